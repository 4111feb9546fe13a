# Exact MCMC. `chains` has a point (latent values, then hyperparameters) in each column, one chain
# after another.

highest_rhat <- 1.01
least_ess_per_chain <- 100

# The estimates do not rest on the mode, so a fault there is no cause for a warning.
#' @export
run_method.naomirs_chains <- function(fit, start, max_iter, execution) {
  note_large_country(fit$source)
  optimum <- unless_unsolved(add_optimum(fit, start, max_iter, execution, gives_up = TRUE))
  if (!is.null(optimum) && is.null(optimum[["fold"]])) {
    warn_of_poor_optimum(optimum, needs_mode = has_run_out(optimum))
    return(with_deferred_companion(add_chains(optimum, execution), execution))
  }
  fit <- centre_on_chains(add_chains(optimum %||% fit, execution), execution)
  warn_of_poor_optimum(fit, needs_mode = FALSE)
  with_companion(fit, without_approximation(new_companion(fit)))
}

# Stands in for the mode: the mean of the hyperparameters, and the latent mode given those.
centre_on_chains <- function(fit, execution) {
  centre <- lapply(split_points(cbind(rowMeans(fit$chains)), n_latent(fit)), drop)
  fit$par <- stats::setNames(centre$thetas, names(start_values(fit$source)$theta))
  solved <- unless_unsolved(solve_laplace(new_target(fit$source, centre$latent), fit$par, TRUE))
  fit$latent_mode <- solved$latent_mode %||% centre$latent
  fit$objective <- solved$value %||% NA_real_
  fit$gradient <- replace(fit$par, TRUE, solved$gradient %||% NA)
  fit$convergence <- 1L
  fit$message <- "the Laplace approximation has no mode, so the posterior mean stands in"
  fit$iterations <- fit[["iterations"]] %||% 0L
  fit$evaluations <- fit[["evaluations"]] %||% c(`function` = 0L, gradient = 0L)
  add_naomi_fields(fit, execution)
}

# Runs until `shortfall(mixing)`, the factor by which the chains are too short, is at most 1.
# `mixing` has `rhat` and `ess_bulk`: of the published numbers of `outputs`, or of every parameter.
run_chains <- function(specification, settings, execution, shortfall, outputs = double()) {
  layout <- engine(specification)
  settings$jumps <- jump_count(specification, are_hypers_judged = length(outputs) == 0)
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

# Each jump of a hyperparameter costs a factorisation. Published numbers gain from them only where districts are few.
jump_count <- function(specification, are_hypers_judged) {
  n_latent <- max(length(start_values(specification)$latent), 1)
  if (are_hypers_judged) min(5000 %/% n_latent, 10) else min(450 %/% n_latent, 3)
}

# R-hat's excess over 1, like the inverse of an effective size, falls in step with the length.
mixing_shortfall <- function(mixing, least_ess, highest_rhat) {
  max(least_ess / min(mixing$ess_bulk), (max(mixing$rhat) - 1) / (highest_rhat - 1))
}

add_chains <- function(fit, execution) {
  UseMethod("add_chains")
}

#' @export
add_chains.naomirs_nuts <- function(fit, execution) {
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
    caution("mcmc", problems)
  }
  fit
}

chain_problems <- function(fit) {
  found <- fit$diagnostics
  least_ess <- least_ess_per_chain * fit$settings$chains
  Filter(length, list(
    if (found$max_rhat > highest_rhat) phrase("largest_rhat", rhat = found$max_rhat),
    if (found$min_ess < least_ess) phrase("smallest_ess", ess = found$min_ess),
    if (found$divergences > 0) phrase("divergences", count = found$divergences)
  ))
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

split_points <- function(points, n_latent) {
  is_latent <- seq_len(nrow(points)) <= n_latent
  list(latent = points[is_latent, , drop = FALSE], thetas = points[!is_latent, , drop = FALSE])
}

note_large_country <- function(specification) {
  n_areas <- length(specification$district_ids)
  if (n_areas > 1000) {
    notify("large", n_areas)
  }
}
