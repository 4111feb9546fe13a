# With many districts, the joint mode puts the effects that they share far from their posterior.
# `fit$recentring` has the `surrogate` that moves the Laplace approximation there, and the `latent`
# mode that results. `fit$optresults` then describes the moved marginal.

wants_recentring <- function(fit) {
  is_specification(fit$source) &&
    (fit$method == "nuts" || (fit$method == "importance" && fit$settings$correct_mean))
}

recentre <- function(fit, execution) {
  tryCatch(with_recentring(fit, execution), naomirs_error_inner_solve = function(error) {
    # MCMC stays exact with a poor guide.
    if (fit$method != "nuts") {
      caution("recentring", c(
        "The Laplace approximation could not be centred, so the estimates may be biased.",
        i = "Check them against {.code method = \"nuts\"}.",
        i = "See {.code help(\"naomirs-diagnostics\")}."
      ))
    }
    fit$is_off_centre <- TRUE
    fit
  })
}

with_recentring <- function(fit, execution) {
  found <- run_on_target(
    native_recentre, fit_target(fit), execution, as.double(fit$par), fit$optresults$hessian
  )
  if (!is.null(found)) {
    fit$recentring <- found[c("surrogate", "latent")]
    fit$optresults$mode[] <- found$theta
    fit$optresults$hessian <- marginal_hessian(fit_target(fit), fit$optresults$mode, execution)
  }
  fit
}
