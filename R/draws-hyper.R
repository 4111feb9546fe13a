# Continuous draws of the hyperparameters, from those of a quadrature fit's nodes.

# Tracing the marginals of more would cost far more than the fit did.
most_traced_hyperparameters <- 6

# `NULL` where `thetas` are continuous already.
continuous_thetas <- function(fit, thetas, seed, execution) {
  UseMethod("continuous_thetas")
}

#' @export
continuous_thetas.default <- function(fit, thetas, seed, execution) {
  NULL
}

# Each draw keeps to the cell of its node, so it stays dependent on its latent values.
#' @export
continuous_thetas.naomirs_quadrature <- function(fit, thetas, seed, execution) {
  if (length(fit$par) == 0) {
    return(NULL)
  }
  axes <- hyper_frame(fit$optresults, fit$settings$decomposition)$axes
  to_scores <- function(thetas) solve(axes, thetas - fit$optresults$mode, tol = 0)
  nodes <- posterior_nodes(fit)
  grid <- to_scores(nodes$thetas)
  scores <- to_scores(thetas)
  jitter <- with_own_seed(seed, matrix(stats::runif(2 * length(scores)), 2 * nrow(scores)))
  for (j in seq_len(nrow(scores))) {
    scores[j, ] <-
      spread_along_axis(scores[j, ], jitter[j, ], grid[j, ], fit$diagnostics$levels[[j]], nodes)
  }
  thetas <- fit$optresults$mode + axes %*% scores
  if (nrow(thetas) <= most_traced_hyperparameters) {
    margins <- find_margins(fit, seq_along(fit$par), execution)
    for (j in seq_along(margins)) {
      shares <- (rank(thetas[j, ]) - jitter[nrow(thetas) + j, ]) / ncol(thetas)
      thetas[j, ] <- margin_quantiles(margins[[j]], shares)
    }
  }
  thetas
}

# The density along an axis is a normal one, times a ratio that is interpolated between its nodes.
spread_along_axis <- function(scores, jitter, grid, n_levels, nodes) {
  if (n_levels == 1) {
    return(stats::qnorm(jitter))
  }
  level <- ceiling(rank(grid, ties.method = "first") * n_levels / length(grid))
  total <- function(values) c(rowsum(values, level))
  points <- total(grid) * n_levels / length(grid)
  shares <- total(nodes$probabilities)
  log_ratios <- log(shares / total(nodes$weights)) + points^2 / 2
  log_ratio <- stats::splinefun(points, pmax(log_ratios - max(log_ratios), -30), "monoH.FC")
  fine <- seq(min(points) - 4, max(points) + 4, length.out = 1000)
  cell <- findInterval(scores, midpoints(points)) + 1
  margin <- new_margin(fine, log_ratio(fine) - fine^2 / 2)
  margin_quantiles(margin, cumsum(shares)[cell] - shares[cell] * jitter)
}
