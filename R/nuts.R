# Exact MCMC. `chains` has a point (latent values, then hyperparameters) in each column, one chain
# after another.

highest_rhat <- 1.01
least_ess_per_chain <- 100

add_chains <- function(fit, execution) {
  settings <- fit$settings
  check_draw_limit(settings$chains * settings$draws, length(fit$par.full))
  proposal <- c(importance_settings(max_nodes = 750), seed = settings$seed)
  result <- run_on_target(
    native_nuts, fit_target(fit), execution,
    as.double(fit$optresults$mode), fit$optresults$hessian, proposal, settings
  )
  fit$chains <- result$points
  parameters <- chain_diagnostics(fit$chains, parameter_labels(fit)$parameter, settings$chains)
  fit$diagnostics <- c(
    list(
      max_rhat = max(parameters$rhat),
      min_ess = min(parameters$ess_bulk),
      divergences = sum(result$divergences),
      parameters = parameters
    ),
    result[c("step_size", "mean_steps", "hyper_acceptance")]
  )
  problems <- chain_problems(fit)
  if (length(problems) > 0) {
    caution("mcmc", c(
      "The chains may not represent the posterior: {problems}.",
      i = "See {.code help(\"naomirs-diagnostics\")}."
    ))
  }
  fit
}

chain_diagnostics <- function(points, labels, n_chains) {
  by_parameter <- function(statistic, if_stuck) {
    # posterior warns where it caps an ESS above the number of draws, which is no fault.
    values <- suppressWarnings(apply(points, 1, function(x) statistic(matrix(x, ncol = n_chains))))
    replace(values, is.na(values), if_stuck)
  }
  tibble::tibble(
    parameter = labels,
    rhat = by_parameter(posterior::rhat, Inf),
    ess_bulk = by_parameter(posterior::ess_bulk, 0)
  )
}

chain_problems <- function(fit) {
  found <- fit$diagnostics
  c(
    if (found$max_rhat > highest_rhat) sprintf("the largest R-hat is %.3f", found$max_rhat),
    if (found$min_ess < least_ess_per_chain * fit$settings$chains) {
      sprintf("the smallest effective sample size is %.0f", found$min_ess)
    },
    if (found$divergences > 0) {
      iterations <- ncol(fit$chains) * fit$settings$thin
      sprintf("%.0f of %.0f iterations diverged", found$divergences, iterations)
    }
  )
}
