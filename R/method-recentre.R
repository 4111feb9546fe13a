# With many districts, the joint mode puts the effects that they share far from their posterior.
# `fit$recentring` has the `surrogate` that moves the Laplace approximation there, and the `latent`
# mode that results. `fit$optresults` then describes the moved marginal.

recentre <- function(fit, execution) {
  if (!is_specification(fit$source) || !fit$settings$correct_mean) {
    return(fit)
  }
  tryCatch(with_recentring(fit, execution), naomirs_error_inner_solve = function(error) {
    fit$is_off_centre <- TRUE
    fit
  })
}

warn_if_off_centre <- function(fit) {
  if (isTRUE(fit[["is_off_centre"]])) {
    caution("recentring")
  }
}

with_recentring <- function(fit, execution) {
  found <- run_on(
    native_recentre, fit_target(fit), execution, as.double(fit$par), fit$optresults$hessian
  )
  if (!is.null(found)) {
    fit$recentring <- found[c("surrogate", "latent")]
    fit$optresults$mode[] <- found$theta
    fit$optresults$hessian <- marginal_hessian(fit_target(fit), fit$optresults$mode, execution)
  }
  fit
}
