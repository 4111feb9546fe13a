# Weighted hyperparameter nodes, kept in the shape that `aghq` gives them.

warn_of_failed_nodes <- function(found) {
  if (found$failed_nodes > 0) {
    caution("failed_nodes", count = found$failed_nodes, total = found$nodes)
  }
}

warn_of_unsolved_nodes <- function(probabilities, unsolved) {
  lost <- probabilities[unsolved]
  if (length(lost) > 0) {
    caution("unsolved_nodes", count = length(lost), share = sum(lost))
  }
}

normalise_nodes <- function(nodes) {
  thetas <- t(nodes$thetas)
  colnames(thetas) <- sprintf("theta%d", seq_len(ncol(thetas)))
  list(
    nodesandweights = data.frame(
      thetas,
      weights = nodes$weights,
      logpost = nodes$log_densities,
      logpost_normalized = nodes$log_densities - nodes$log_normconst
    ),
    lognormconst = nodes$log_normconst
  )
}

# The best account of the hyperparameters that a fit has: `thetas` in columns, and `probabilities`.
# Those of a Laplace approximation also have `weights` for plain integrals, the negative log
# marginal's `values`, and maybe a list of latent `modes`.
posterior_nodes <- function(fit) {
  UseMethod("posterior_nodes")
}

#' @export
posterior_nodes.naomirs_chains <- function(fit) {
  thetas <- unname(chain_thetas(fit))
  list(thetas = thetas, probabilities = rep(1 / ncol(thetas), ncol(thetas)))
}

#' @export
posterior_nodes.naomirs_nodes <- function(fit) {
  table <- fit$normalized_posterior$nodesandweights
  list(
    thetas = t(unname(data.matrix(table[seq_along(fit$par)]))) + 0,
    modes = fit[["node_modes"]],
    weights = table$weights,
    values = -table$logpost,
    probabilities = table$weights * exp(table$logpost_normalized)
  )
}

#' @export
posterior_nodes.naomirs_mode <- function(fit) {
  list(
    thetas = matrix(as.double(fit$optresults$mode %||% fit$par), ncol = 1),
    weights = 1, probabilities = 1, values = fit[["objective"]]
  )
}

check_positive_weights <- function(nodes, purpose) {
  if (any(nodes$probabilities < 0)) {
    fail("negative_weights", purpose = phrase(purpose))
  }
}

choose_nodes <- function(nodes, count, seed) {
  unwrap(native_choose_nodes(nodes$probabilities, as.double(count), seed))
}

warn_of_repair <- function(frame) {
  if (frame$repaired > 0) {
    caution("hessian", count = frame$repaired)
  }
}

# Empirical Bayes needs no Hessian, so its fits have none until it is asked for.
curvature <- function(fit, execution) {
  fit <- laplace_companion(fit, execution)
  optresults <- fit$optresults %||%
    list(mode = fit$par, hessian = marginal_hessian(fit_target(fit), fit$par, execution))
  if (is.null(fit$optresults)) {
    warn_of_repair(hyper_frame(optresults))
  }
  optresults
}
