# How each kind of fit gives the marginals and the moments of its hyperparameters.

hyper_margins <- function(fit, which, execution) {
  stats::setNames(find_margins(fit, which, execution), hyper_labels(fit)[which])
}

find_margins <- function(fit, which, execution) {
  UseMethod("find_margins")
}

#' @export
find_margins.default <- function(fit, which, execution) {
  warn_of_improper_tails(intersect(fit[["improper"]], hyper_labels(fit)[which]))
  lapply(which, weighted_margin, posterior_nodes(fit))
}

#' @export
find_margins.naomirs_mode <- function(fit, which, execution) {
  optresults <- curvature(fit, execution)
  sds <- sqrt(diag(hyper_frame(optresults)$covariance))
  scores <- seq(-6, 6, 0.02)
  lapply(which, function(j) new_margin(optresults$mode[[j]] + sds[[j]] * scores, -scores^2 / 2))
}

# The density is smoothed, but the distribution function is the nodes' own.
weighted_margin <- function(hyper, nodes) {
  rows <- order(nodes$thetas[hyper, ])
  x <- nodes$thetas[hyper, rows]
  weights <- proportions(nodes$probabilities[rows])
  spread <- sqrt(sum(weights * (x - sum(weights * x))^2))
  bandwidth <- max(0.8 * spread * sum(weights^2)^0.2, 1e-8)
  smooth <- stats::density(x, bandwidth, weights = weights, n = 1024)
  below <- cumsum(weights) - weights / 2
  list(
    value = smooth$x, pdf = smooth$y,
    cdf = stats::approx(x, below, smooth$x, yleft = 0, yright = 1, ties = "ordered")$y
  )
}

moment_nodes <- function(fit, execution) {
  UseMethod("moment_nodes")
}

#' @export
moment_nodes.default <- function(fit, execution) {
  warn_of_improper_tails(fit[["improper"]])
  posterior_nodes(fit)
}

#' @export
moment_nodes.naomirs_mode <- function(fit, execution) {
  if (length(fit$par) > 0) copula_nodes(fit, execution) else NextMethod()
}

#' @export
moment_nodes.naomirs_quadrature <- function(fit, execution) {
  if (any(fit$diagnostics$levels == 1)) copula_nodes(fit, execution) else NextMethod()
}

# For a fit whose nodes do not move in every direction.
copula_nodes <- function(fit, execution) {
  fit$optresults <- curvature(fit, execution)
  margins <- hyper_margins(fit, seq_along(fit$par), execution)
  count <- 20000
  root <- chol(stats::cov2cor(hyper_frame(fit$optresults)$covariance))
  scores <- with_own_seed(1, matrix(stats::rnorm(count * length(margins)), count)) %*% root
  # Ranks make each margin exact, so that only the dependence is left to chance.
  thetas <- vapply(seq_along(margins), function(j) {
    margin_quantiles(margins[[j]], (rank(scores[, j]) - 0.5) / count)
  }, numeric(count))
  list(thetas = t(thetas), probabilities = rep(1 / count, count))
}
