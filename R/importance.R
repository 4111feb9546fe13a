# The importance method, whose work is all native.

highest_pareto_k <- 0.7

add_importance <- function(fit, execution) {
  warn_of_repair(hyper_frame(fit$optresults))
  result <- run_on_target(
    native_importance, fit_target(fit), execution,
    as.double(fit$optresults$mode), fit$optresults$hessian, fit$settings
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
  if (!has_good_weights(fit)) {
    caution("importance", c(
      paste(
        "The importance weights are poor: {round(result$effective_nodes)} of",
        "{fit$diagnostics$nodes} nodes are effective, and Pareto k is {round(result$pareto_k, 2)}."
      ),
      i = "Raise {.arg max_nodes}, or use {.code method = \"nuts\"}.",
      i = "See {.code help(\"naomirs-diagnostics\")}."
    ))
  }
  fit
}

has_good_weights <- function(fit) {
  fit$diagnostics$effective_nodes >= fit$settings$min_ess &&
    fit$diagnostics$pareto_k <= highest_pareto_k
}
