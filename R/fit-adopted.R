# Fits that hold a real TMB object: `naomi`'s, or a user's own that was given its class.

adopt_tmb_fit <- function(fit, name) {
  if (!is_tmb_object(fit[["obj"]]) || !is.numeric(fit[["par.full"]])) {
    fail("no_model", name)
  }
  env <- fit$obj$env
  fit$par <- fit$par.full[!seq_along(fit$par.full) %in% env$random]
  fit$latent_mode <- unname(fit$par.full[env$random])
  source <- standard_specification(fit) %||% new_tmb_source(fit$obj, NULL)
  fit[c("method", "settings", "source", "format_version")] <-
    list("eb", eb_settings(), source, format_version)
  as_fit(fit)
}

# `NULL` unless the template is the model of our engine, which a changed copy of `naomi`'s is not.
standard_specification <- function(fit) {
  env <- fit$obj$env
  input <- structure(list(data = env$data, par_init = env$parameters), class = "naomi_tmb_input")
  is_standard <- function(source) {
    layout <- engine(source)
    if (!identical(layout$names, names(fit$par.full)) || !setequal(layout$latent, env$random)) {
      return(FALSE)
    }
    value <- solve_laplace(new_target(source, fit$latent_mode), fit$par)$value
    ours <- report_outputs(source, fit$par.full, quietly())
    isTRUE(abs(value - fit[["objective"]]) < 0.01) && !is.null(fit[["mode"]]) &&
      isTRUE(all.equal(lapply(fit$mode, c), ours[names(fit$mode)], 1e-6, check.attributes = FALSE))
  }
  tryCatch(
    Find(is_standard, list(new_specification(input, "full"))),
    naomirs_error_input = function(error) NULL, naomirs_error_inner_solve = function(error) NULL
  )
}
