# The importance method, whose work is all native.

# Fewer draws bear less (Vehtari and others 2024).
highest_pareto_k <- function(count) {
  min(1 - 1 / log10(count), 0.7)
}

#' @export
add_nodes.naomirs_importance <- function(fit, execution) {
  fit <- recentre(fit, execution)
  warn_if_off_centre(fit)
  warn_of_repair(hyper_frame(fit$optresults))
  fit <- add_importance(fit, execution)
  warn_of_failed_nodes(fit$diagnostics)
  warn_of_poor_weights(fit)
  fit
}

# The first proposal is fitted to the fit's `pilot` draws, if it has any.
add_importance <- function(fit, execution) {
  draws <- fit[["pilot"]] %||% matrix(0, 0, 0)
  result <- run_on(
    native_importance, fit_target(fit), execution,
    as.double(fit$optresults$mode), fit$optresults$hessian, draws, fit$settings
  )
  fit$normalized_posterior <- normalise_nodes(result$nodes)
  fit$node_modes <- result$modes
  fit$diagnostics <- c(
    list(
      nodes = length(result$nodes$weights),
      failed_nodes = sum(!is.finite(result$nodes$log_densities))
    ),
    result[c("effective_nodes", "pareto_k", "rounds")],
    result$nodes["log_normconst"]
  )
  fit
}

warn_of_poor_weights <- function(fit) {
  if (!has_good_weights(fit)) {
    caution("importance", !!!fit$diagnostics[c("effective_nodes", "nodes", "pareto_k")])
  }
}

has_good_weights <- function(fit) {
  fit$diagnostics$effective_nodes >= fit$settings$min_ess &&
    fit$diagnostics$pareto_k <= highest_pareto_k(fit$diagnostics$nodes)
}
