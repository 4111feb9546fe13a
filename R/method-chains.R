# Exact MCMC. `chains` has a point (latent values, then hyperparameters) in each column, one chain
# after another.

highest_rhat <- 1.01
least_ess_per_chain <- 100

# Runs until `shortfall(mixing)`, the factor by which the chains are too short, is at most 1.
# `mixing` has `rhat` and `ess_bulk`: of the published numbers of `outputs`, or of every parameter.
run_chains <- function(specification, settings, execution, shortfall, outputs = double()) {
  layout <- engine(specification)
  settings$leaps <- leap_count(specification, are_hypers_judged = length(outputs) == 0)
  check_draw_limit(settings$chains * settings$draws, length(layout$start))
  mixing <- NULL
  judge <- function(pairs) {
    mixing <<- tibble::tibble(rhat = pairs[c(TRUE, FALSE)], ess_bulk = pairs[c(FALSE, TRUE)])
    shortfall(mixing)
  }
  result <- run_native(
    function(context) native_chains(layout$handle, outputs, settings, context),
    execution, list(shortfall = judge)
  )
  list(
    points = result$points,
    mixing = mixing,
    diagnostics = c(
      lapply(result[c("iterations", "divergences", "retries")], sum),
      result[c("step_size", "mean_steps", "hyper_acceptance")]
    )
  )
}

# Each leap costs a factorisation. Published numbers gain from them only where districts are few.
leap_count <- function(specification, are_hypers_judged) {
  n_latent <- max(length(start_values(specification)$latent), 1)
  if (are_hypers_judged) min(5000 %/% n_latent, 10) else min(450 %/% n_latent, 3)
}

# R-hat's excess over 1, like the inverse of an effective size, falls in step with the length.
mixing_shortfall <- function(mixing, least_ess, highest_rhat) {
  max(least_ess / min(mixing$ess_bulk), (max(mixing$rhat) - 1) / (highest_rhat - 1))
}

add_chains <- function(fit, execution) {
  least_ess <- least_ess_per_chain * fit$settings$chains
  found <- run_chains(fit$source, fit$settings, execution, function(mixing) {
    mixing_shortfall(mixing, least_ess, highest_rhat)
  })
  fit$chains <- found$points
  fit$diagnostics <- c(
    list(
      max_rhat = max(found$mixing$rhat),
      min_ess = min(found$mixing$ess_bulk),
      parameters = tibble::tibble(parameter = parameter_labels(fit)$parameter, found$mixing)
    ),
    found$diagnostics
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

chain_problems <- function(fit) {
  found <- fit$diagnostics
  c(
    if (found$max_rhat > highest_rhat) tr("the largest R-hat is %.3f", found$max_rhat),
    if (found$min_ess < least_ess_per_chain * fit$settings$chains) {
      tr("the smallest effective sample size is %.0f", found$min_ess)
    },
    if (found$divergences > 0) tr("%.0f trajectories diverged", found$divergences)
  )
}

has_chains <- function(fit) {
  !is.null(fit[["chains"]])
}

n_latent <- function(fit) {
  length(engine(fit$source)$latent)
}

chain_points <- function(fit, columns) {
  split_points(fit$chains[, columns, drop = FALSE], n_latent(fit))
}

chain_thetas <- function(fit) {
  fit$chains[seq.int(to = nrow(fit$chains), length.out = length(fit$par)), , drop = FALSE]
}

draw_from_chains <- function(fit, count, seed, execution) {
  if (fit$method == "auto" && count > ncol(fit$chains)) {
    fit$settings$draws <- ceiling(count / fit$settings$chains)
    fit$settings$max_iterations <- max(fit$settings$max_iterations, fit$settings$draws)
    fit$settings$thin <- 1
    fit <- add_checked_chains(fit, execution)
  }
  kept <- ncol(fit$chains)
  if (count > kept) {
    caution("repeated_draws", c(
      "The chains hold {kept} draws, so some of the {count} are repeats.",
      i = "Fit again with more {.arg draws}."
    ))
  }
  shift <- if (fit$method == "auto") with_own_seed(seed, stats::runif(1, 0, 0.999)) else 0
  chosen <- ceiling((seq_len(count) - shift) * kept / count - 1e-9)
  c(chain_points(fit, chosen), list(chain = ceiling(chosen / fit$settings$draws)))
}
