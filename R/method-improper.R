# Tails that have no finite integral.

# A few evaluations far from the mode of a model in R, which find most flat tails without a trace.
improper_hyperparameters <- function(fit) {
  marginal <- local_marginal(fit_target(fit))
  covariance <- hyper_frame(fit$optresults)$covariance
  is_improper <- vapply(seq_along(fit$par), function(j) {
    ridge <- covariance[, j] / sqrt(covariance[j, j])
    alone <- ridge * (seq_along(ridge) == j)
    any(vapply(unique(list(ridge, -ridge, alone, -alone)), function(axis) {
      is_flat_tail(function(sds) marginal$value(unname(fit$par) + sds * axis) - fit$objective)
    }, TRUE))
  }, TRUE)
  hyper_labels(fit)[is_improper]
}

is_flat_tail <- function(fall) {
  far <- fall(8)
  if (is.finite(far)) {
    return(far < 10 && isTRUE(abs(fall(16) - far) < log(2)))
  }
  if (is.finite(fall(0.5))) {
    return(FALSE)
  }
  # A mode on a plateau has an SD so large that the model overflows long before it.
  is_one_sided <- function(sds) {
    ahead <- fall(sds)
    isTRUE(abs(ahead) < 1e-3 && fall(-sds) > max(1e-3, 100 * abs(ahead)))
  }
  !is.null(Find(is_one_sided, 2^-(2:60)))
}

warn_of_improper_tails <- function(labels) {
  if (length(labels) > 0) {
    caution("improper", labels)
  }
}
