# A fit calls its model again later, by when the variables that the model reads may have changed.
# So its source keeps a `fingerprint`: the model's values at a few points, and TMB's data.

with_fingerprint <- function(fit) {
  axes <- hyper_frame(fit$optresults)$axes
  # No symmetry of a model hides a change along this direction.
  direction <- c(axes %*% (sin(seq_along(fit$par)) + 2)) / sqrt(max(length(fit$par), 1))
  fingerprint <- list(
    thetas = lapply(c(0, 1, -1), function(sign) unname(fit$par) + sign * direction),
    anchor = fit$latent_mode, data = template_data(fit$source)
  )
  fingerprint$values <- fingerprint_values(fit$source, fingerprint)
  fit$source$fingerprint <- fingerprint
  fit
}

# Earlier formats have only the value at the mode.
with_fingerprint_of_mode <- function(fit) {
  fit$source$fingerprint <- fit$source[["fingerprint"]] %||% list(
    thetas = list(unname(fit$par)), anchor = fit$latent_mode, data = template_data(fit$source),
    values = fit$objective
  )
  fit
}

# A template's reports read these afresh, though its density does not.
template_data <- function(source) {
  if (is_tmb_object(source$obj)) source$obj$env$data
}

fingerprint_values <- function(source, fingerprint) {
  source$fingerprint <- NULL
  marginal <- local_marginal(new_target(source, fingerprint$anchor))
  vapply(fingerprint$thetas, marginal$value, 0)
}

check_unchanged <- function(source) {
  fingerprint <- source[["fingerprint"]]
  if (is.null(fingerprint)) {
    return(invisible())
  }
  before <- fingerprint$values
  now <- fingerprint_values(source, fingerprint)
  is_same <-
    ifelse(is.finite(before), abs(now - before) < 1e-5 + 1e-9 * abs(before), !is.finite(now))
  if (!isTRUE(all(is_same)) || !identical(template_data(source), fingerprint$data)) {
    fail("changed_model")
  }
}
