# Exact MCMC. `chains` has a point (latent values, then hyperparameters) in each column, one chain
# after another.

# The estimates do not rest on the mode, so a fault there is no cause for a warning.
#' @export
run_method.naomirs_chains <- function(fit, start, max_iter, execution) {
  if (!is_specification(fit$source)) {
    return(run_foreign_chains(fit, start, max_iter, execution))
  }
  note_large_country(fit$source)
  warn_of_zero_art(fit$source)
  # Each chain has a thread, and the search gains little from more than a quarter of them.
  beside <- replace(execution, "threads", max(execution$threads %/% 4, 1))
  search <- function(fit) {
    unless_unsolved(add_optimum(fit, start, max_iter, beside, gives_up = TRUE)) %||% fit
  }
  counts <- NULL
  fit <- add_chains(fit, execution, meanwhile = function() {
    counts <<- surprising_art(fit$source)
    # A wrong count slows the search too, which would keep R from ending the chains.
    if (length(counts) == 0) search(fit) else fit
  })
  if (length(counts) > 0) {
    fit <- search(fit)
  }
  warn_of_surprising_art(counts)
  if (!is.null(fit[["par"]]) && is.null(fit[["fold"]])) {
    warn_of_poor_optimum(fit, needs_mode = has_run_out(fit))
    return(with_deferred_companion(fit, execution))
  }
  fit <- centre_on_chains(fit, execution)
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
# `mixing` is a `mixing_table()`: of the `judged_outputs()`, or else of every parameter.
# `meanwhile()` runs beside the chains, and returns the `fit` with whatever it adds.
run_chains <- function(fit, execution, meanwhile, shortfall, judged = NULL) {
  settings <- fit$settings
  check_draw_limit(settings$chains * settings$draws, sum(lengths(start_values(fit$source))))
  allowance <- shortfall_allowance(fit)
  doubted_counts <- reasons_to_stop(fit)
  mixing <- NULL
  rounds <- 0
  judge <- function(columns) {
    mixing <<- mixing_table(columns)
    rounds <<- rounds + 1
    factor <- shortfall(mixing) / allowance
    # Chains that a wrong count holds back would run to their bound.
    if (factor > 1 && factor * rounds > 4 && length(doubted_counts()) > 0) 0 else factor
  }
  callbacks <- list(
    shortfall = judge,
    on_stall = function(...) check_stall(doubted_counts()),
    meanwhile = function(...) {
      fit <<- meanwhile()
      double()
    }
  )
  result <- sample_chains(fit, judged, callbacks, execution)
  parameters <-
    if (is.null(judged)) mixing else mixing_of(result$points, settings$chains, execution)
  list(
    fit = fit,
    points = result$points,
    mixing = mixing,
    parameters = tibble::tibble(parameter = parameter_labels(fit)$parameter, parameters),
    diagnostics = c(
      lapply(result[c("iterations", "divergences", "retries")], sum),
      result[c("step_size", "mean_steps", "hyper_acceptance")]
    )
  )
}

sample_chains <- function(fit, judged, callbacks, execution) {
  UseMethod("sample_chains", fit$source)
}

#' @export
sample_chains.naomi_specification <- function(fit, judged, callbacks, execution) {
  handle <- engine(fit$source)$handle
  settings <- c(fit$settings, jumps = jump_count(fit$source, is.null(judged)))
  judged <- judged %||% lapply(judged_outputs(fit$source), utils::head, 0)
  run_native(
    function(context) native_chains(handle, judged, settings, context), execution, callbacks
  )
}

# Too few draws never meet the goals, so the chains stop once those are nearly independent.
shortfall_allowance <- function(fit) {
  draws <- fit$settings$draws
  least <- least_draws(fit)
  if (draws < least && fit$settings$max_iterations > draws * fit$settings$thin) {
    notify("few_draws", draws, least)
  }
  max(least / draws, 1)
}

# Each jump of a hyperparameter costs a factorisation. Published numbers gain from them only where
# districts are few.
jump_count <- function(specification, are_hypers_judged) {
  n_latent <- max(length(start_values(specification)$latent), 1)
  if (are_hypers_judged) min(5000 %/% n_latent, 10) else min(450 %/% n_latent, 3)
}

add_chains <- function(fit, execution, meanwhile = function() fit) {
  UseMethod("add_chains")
}

#' @export
add_chains.naomirs_nuts <- function(fit, execution, meanwhile = function() fit) {
  least_ess <- least_ess_per_chain * fit$settings$chains
  found <- run_chains(fit, execution, meanwhile, function(mixing) {
    max(mixing_shortfalls(mixing, least_ess, highest_rhat))
  })
  fit <- found$fit
  fit$chains <- found$points
  fit$diagnostics <- c(
    list(
      max_rhat = max(found$mixing$rhat),
      min_ess = min(found$mixing$ess_bulk),
      parameters = found$parameters
    ),
    found$diagnostics
  )
  problems <- chain_problems(fit)
  if (length(problems) > 0) {
    caution("mcmc", problems, advice = chain_advice(fit))
  }
  fit
}

chain_problems <- function(fit) {
  found <- fit$diagnostics
  least_ess <- least_ess_per_chain * fit$settings$chains
  unmixed <- unmixed_parameters(fit, least_ess, highest_rhat)
  Filter(length, list(
    if (length(unmixed) > 0) phrase("unmixed", unmixed),
    if (found$max_rhat > highest_rhat) phrase("largest_rhat", rhat = found$max_rhat),
    if (found$min_ess < least_ess) phrase("smallest_ess", ess = found$min_ess),
    if (found$divergences > 0) phrase("divergences", count = found$divergences)
  ))
}

n_latent <- function(fit) {
  length(start_values(fit$source)$latent)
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
