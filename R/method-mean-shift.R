# A Gaussian at the mode of the latent values misses their mean. Small shifts add up in a total.

# In SDs. A 95% interval that is this far out misses twice as often as it should on one side.
largest_mean_shift <- 0.75

# For a model in R whose draws will be centred on the mode.
add_mean_shift <- function(fit, execution) {
  if (!has_latent_field(fit$source) || !isFALSE(fit$settings[["correct_mean"]])) {
    return(fit)
  }
  shift <-
    unless_unsolved(run_on(native_mean_shift, fit_target(fit), execution, as.double(fit$par)))
  fit$diagnostics$mean_shift <- shift$largest %||% NA_real_
  if (isTRUE(shift$largest > largest_mean_shift)) {
    worst <- which.max(abs(shift$each))
    caution(
      "mean_shift",
      total = shift$largest, single = abs(shift$each[[worst]]),
      label = parameter_labels(fit)$parameter[[worst]]
    )
  }
  fit
}
