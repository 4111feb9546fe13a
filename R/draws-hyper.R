# Continuous draws of the hyperparameters, from those of a quadrature fit's nodes.

# `NULL` where `thetas` are continuous already.
continuous_thetas <- function(fit, thetas, seed, execution) {
  UseMethod("continuous_thetas")
}

#' @export
continuous_thetas.default <- function(fit, thetas, seed, execution) {
  NULL
}

# Each draw keeps to the cell of its node, and so to the dependence that the grid found.
#' @export
continuous_thetas.naomirs_quadrature <- function(fit, thetas, seed, execution) {
  if (length(fit$par) == 0) {
    return(NULL)
  }
  frame <- hyper_frame(fit$optresults, fit$settings$decomposition)
  to_scores <- function(thetas) solve(frame$axes, thetas - fit$optresults$mode, tol = 0)
  nodes <- posterior_nodes(fit)
  grid <- to_scores(nodes$thetas)
  # Ranks among a few draws would say little.
  others <- if (ncol(thetas) < 1000) choose_nodes(nodes, 1000 - ncol(thetas), seed)
  scores <- cbind(to_scores(thetas), grid[, others, drop = FALSE])
  jitter <- with_own_seed(seed, matrix(stats::runif(length(scores)), nrow(scores)))
  for (j in seq_len(nrow(scores))) {
    scores[j, ] <-
      spread_along_axis(scores[j, ], jitter[j, ], grid[j, ], fit$diagnostics$levels[[j]], nodes)
  }
  spread <- fit$optresults$mode + frame$axes %*% scores
  margins <- find_margins(fit, seq_along(fit$par), execution)
  with_margins(spread, margins, frame$covariance)[, seq_len(ncol(thetas)), drop = FALSE]
}

# Nearly collinear hyperparameters lie in a valley, which the least error of a margin would make
# them leave. So no draw is moved across one.
with_margins <- function(thetas, margins, covariance) {
  sds <- sqrt(diag(covariance))
  moves <- vapply(seq_along(margins), function(j) {
    shares <- (rank(thetas[j, ]) - 0.5) / ncol(thetas)
    (margin_quantiles(margins[[j]], shares) - thetas[j, ]) / sds[[j]]
  }, numeric(ncol(thetas)))
  parts <- eigen(stats::cov2cor(covariance), symmetric = TRUE)
  thetas + sds * tcrossprod(parts$vectors[, parts$values > 0.01, drop = FALSE]) %*% t(moves)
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
