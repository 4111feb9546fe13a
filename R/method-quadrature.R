# Adaptive Gauss-Hermite quadrature.

# Every summary and draw needs the marginals, and a model in R may have changed by then.
#' @export
run_method.naomirs_quadrature <- function(fit, start, max_iter, execution) {
  fit <- NextMethod()
  with_traces(fit, execution)
}

with_traces <- function(fit, execution) {
  fit$traces <- unless_unsolved(trace_hyperparameters(fit, execution))
  fit
}

# For each hyperparameter, its `log_density` at some points `x`, and how its tails end.
trace_hyperparameters <- function(fit, execution) {
  mode <- as.double(fit$optresults$mode)
  target <- c(fit_target(fit), list(path_start = mode, expects_faults = TRUE))
  has_gradient <- is_specification(fit$source) || !is.null(fit$source$obj[["gr"]])
  if (length(mode) > 0) {
    run_on(native_hyper_marginals, target, execution, mode, fit$optresults$hessian, has_gradient)
  }
}

#' @export
add_nodes.naomirs_quadrature <- function(fit, execution) {
  settings <- fit$settings
  frame <- hyper_frame(fit$optresults, settings$decomposition)
  warn_of_repair(frame)
  shares <- c(0, cumsum(frame$variances) / sum(frame$variances))
  s <- settings$s %||% choose_directions(shares, settings)
  levels <- c(rep_len(settings$k, s), rep(1, length(fit$par) - s))
  nodes <- run_on(
    native_integrate, fit_target(fit), execution,
    as.double(fit$par), frame$axes, as.double(levels), settings$rule == "sparse"
  )
  fit$normalized_posterior <- normalise_nodes(nodes)
  fit$normalized_posterior$grid <-
    grid_record(levels, settings$rule, fit$optresults$mode, frame$covariance)
  fit$diagnostics <- list(
    nodes = length(nodes$weights),
    failed_nodes = sum(!is.finite(nodes$log_densities)),
    s = s,
    levels = levels,
    variance_share = shares[[s + 1]],
    log_normconst = nodes$log_normconst
  )
  warn_of_failed_nodes(fit$diagnostics)
  fit
}

# With the fields of `mvQuad`'s grid that `aghq` and its users read.
grid_record <- function(levels, rule, mode, covariance) {
  list(
    dim = length(levels), type = rep("GHe", length(levels)), level = matrix(levels, 1),
    ndConstruction = if (rule == "sparse") "sparse" else "product",
    features = list(m = unname(mode), C = covariance)
  )
}

# `shares` of the variance start with that of no directions.
choose_directions <- function(shares, settings) {
  enough <- sum(shares < settings$variance - 1e-12)
  affordable <- sum(settings$k^seq_len(length(shares) - 1) <= settings$max_nodes)
  min(enough, affordable, length(shares) - 1)
}
