# Adaptive Gauss-Hermite quadrature.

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

# `shares` of the variance start with that of no directions.
choose_directions <- function(shares, settings) {
  enough <- sum(shares < settings$variance - 1e-12)
  affordable <- sum(settings$k^seq_len(length(shares) - 1) <= settings$max_nodes)
  min(enough, affordable, length(shares) - 1)
}
