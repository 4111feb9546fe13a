# A fold: where the likelihood is a wall on one side and flat on the other, the latent Hessian can
# become singular. The Laplace marginal then has a spike, which the optimiser climbs.

# At a fold the gradient is above the first of these, and some curvature is below the second, which
# is less than the priors alone would give.
fold_gradient <- 1e3
fold_curvature <- 0.02

# From the gradients along a search, in columns. A poor start can be steep without a fold.
is_on_fold <- function(gradients, steepness) {
  max(abs(gradients[, ncol(gradients)])) > max(steepness, abs(gradients[, 1]))
}

# A search that has gone astray can end where a projected share is over 1, or a rate below 0.
share_logit <- function(share) stats::qlogis(pmin(pmax(share, 0), 1))
fold_links <- list(
  art_coverage = share_logit, incidence = function(rate) log(pmax(rate, 0)),
  prevalence = share_logit
)

# `NULL`, or what the flat direction moves most: its `indicator`, `age_group`, `area_id` and `time`;
# and for a rate its `value`.
find_fold <- function(fit) {
  flat <- if (largest_gradient(fit) > fold_gradient) flattest_direction(fit)
  if (is.null(flat) || abs(flat$curvature) > fold_curvature) {
    return(NULL)
  }
  attendance_fold(fit$source, flat$direction) %||% rate_fold(fit, flat$direction)
}

attendance_fold <- function(specification, direction) {
  blocks <- names(start_values(specification)$latent)
  most <- which.max(abs(direction))
  time <- match(blocks[[most]], c("log_or_gamma", "log_or_gamma_t1t2"))
  if (!is.na(time)) {
    clinic <- most - match(blocks[[most]], blocks) + 1
    data <- specification$input$data
    strata <- data$A_artattend_mf %*% (data$Xart_gamma %*% data$Xgamma[, clinic])
    district <- which.max(as.vector(Matrix::crossprod(data$Z_x, strata)))
    area_id <- specification$district_ids[[district]]
    list(indicator = "art_current", age_group = "Y000_999", area_id = area_id, time = time)
  }
}

rate_fold <- function(fit, direction) {
  nudge <- 1e-3
  ends <- full_parameters(fit$source, fit$latent_mode + direction %o% c(0, nudge), fit$par)
  moves <- bind_rows(lapply(seq_len(published_time(fit$source)), function(time) {
    bind_rows(lapply(names(fold_links), function(indicator) {
      values <- published_values(fit$source, ends, quietly(), indicator, time)
      slope <- abs(fold_links[[indicator]](values) %*% c(-1, 1))[, 1] / nudge
      tibble::tibble(published_labels(fit$source, indicator), time, value = values[, 1], slope)
    }))
  }))
  # A later time inherits what an earlier one does, and children's incidence follows adults'.
  most <- which(is.finite(moves$slope) & moves$slope > 0.05)
  most <- most[moves$slope[most] > 0.75 * max(0, moves$slope[most])]
  most <- most[order(moves$time[most], moves$age_group[most] != "Y015_999", -moves$slope[most])]
  if (length(most) > 0) as.list(moves[most[[1]], names(moves) != "slope"])
}

# By inverse iteration, which is quick where one curvature is far below the rest.
flattest_direction <- function(fit) {
  hessian <- new_objective(new_target(fit$source, fit$latent_mode))$joint(fit$par.full, order = 2)
  if (!all(is.finite(hessian@x))) {
    return(NULL)
  }
  shifted <- hessian + Matrix::Diagonal(nrow(hessian), 1e-7)
  direction <- sin(seq_len(nrow(hessian)))
  for (iteration in 1:8) {
    direction <- tryCatch(as.vector(Matrix::solve(shifted, direction)), error = function(error) NA)
    direction <- direction / sqrt(sum(direction^2))
  }
  if (!anyNA(direction)) {
    list(direction = direction, curvature = sum(direction * as.vector(hessian %*% direction)))
  }
}

describe_fold <- function(fold) {
  ages <- if (fold$indicator != "art_current") age_words[[fold$age_group]]
  fold$area_id <- area_titles(fold$area_id)
  phrase(paste0("fold_of_", fold$indicator), !!!fold, ages)
}

why_no_approximation <- function(fit) {
  fold <- fit[["fold"]]
  if (is.null(fold)) phrase("not_approximated") else phrase("folds", cause = describe_fold(fold))
}
