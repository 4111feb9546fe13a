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
  labels <- parameter_labels(fit)$parameter
  parameters <- chain_diagnostics(fit$chains, labels, settings$chains, execution)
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

# Native, since the posterior package would keep the other threads waiting for a tenth of the fit.
chain_diagnostics <- function(points, labels, n_chains, execution) {
  found <- run_native(
    function(settings) native_mixing(points, as.double(nrow(points)), n_chains, settings),
    execution
  )
  tibble::tibble(parameter = labels, rhat = found$rhat, ess_bulk = found$ess_bulk)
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
