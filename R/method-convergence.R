# Whether the search found a mode, and whether the data conflict there.

largest_residual <- 8
largest_pooled_residual <- 5
largest_art_ratio <- 2

largest_gradient <- function(fit) {
  max(abs(c(0, fit[["gradient"]])))
}

has_run_out <- function(fit) {
  fit$convergence != 0 && fit$message == describe_stop(FALSE, is_at_limit = TRUE)
}

# MCMC does not need the mode, but conflicts among the data concern every method.
warn_of_poor_optimum <- function(fit, needs_mode = TRUE) {
  is_naomi <- is_specification(fit$source)
  residuals <- if (is_naomi) residuals_at_mode(fit)
  conflicts <- if (is_naomi) data_conflicts(fit, residuals)
  has_failed <- needs_mode && fit$convergence != 0
  if (!has_failed && length(conflicts) == 0) {
    return(invisible())
  }
  has_folded <- has_failed && !is.null(fit[["fold"]])
  worst <- if (!has_folded || length(conflicts) > 0) worst_observations(fit, residuals)
  caution(
    if (has_folded) "fold" else if (has_failed) "convergence" else "data_conflict",
    reason = fit$message, gradient = largest_gradient(fit),
    details = c(if (has_folded) list(why_no_approximation(fit)), conflicts, worst)
  )
}

worst_observations <- function(fit, residuals) {
  if (!is.null(residuals)) {
    worst <- residuals[utils::head(order(-abs(residuals$residual)), 3), ]
    worst$area_id <- dataset_areas(worst, fit$source, area_titles)
    phrases("worst_observation", worst)
  }
}

data_conflicts <- function(fit, residuals = residuals_at_mode(fit)) {
  count <- sum(abs(c(0, residuals$residual)) > largest_residual, na.rm = TRUE)
  Filter(length, c(
    art_beyond_plhiv(fit),
    list(survey_overruled(fit, residuals), if (count > 0) phrase("unexplained", count))
  ))
}

# Precise programme counts can drag a district far from its survey, with no one row standing out.
survey_overruled <- function(fit, residuals) {
  data <- fit$source$input$data
  survey <- take_rows(residuals %||% list(), residuals$source == dataset_titles()[["prev"]])
  if (nrow(survey) == 0) {
    return(NULL)
  }
  covered <- Matrix::t(data$A_prev %*% data$Z_x > 0)
  observed <- as.vector(covered %*% survey$observed)
  expected <- as.vector(covered %*% survey$expected)
  misfits <- abs(observed - expected) / sqrt(expected + 1)
  worst <- which.max(misfits)
  if (isTRUE(misfits[worst] > largest_pooled_residual)) {
    phrase(
      "survey_overruled",
      area_id = area_titles(fit$source$district_ids[[worst]]), observed = observed[[worst]],
      expected = expected[[worst]]
    )
  }
}

# Attendance from other districts lets the model fit such counts, so no residual shows them.
art_beyond_plhiv <- function(fit) {
  data <- fit$source$input$data
  rows <- stratum_rows(fit$source)
  lapply(if (fit$source$model == "full") 1:2 else 1, function(time) {
    name <- paste0("artnum_t", time)
    plhiv <- output_draws(fit$source, fit$par.full, output_name("plhiv", time), quietly())[rows]
    ratio <- data[[paste0("x_", name)]] / as.vector(observed_strata(data, name) %*% plhiv)
    worst <- which.max(ratio * (data[[paste0("x_", name)]] >= 100))
    if (isTRUE(ratio[worst] > largest_art_ratio) && data[[paste0("x_", name)]][worst] >= 100) {
      area_id <- observed_areas(fit$source, name, area_titles)[[worst]]
      phrase("art_beyond_plhiv", time, area_id, ratio = ratio[[worst]])
    }
  })
}
