# How well chains have mixed, and what to do if they have not.

# What single parameters must meet under "nuts".
highest_rhat <- 1.01
least_ess_per_chain <- 100

# Beyond this a number is plainly unmixed, under any method.
unmixed_limits <- list(rhat = 1.05, ess = 100)

mixing_table <- function(columns) {
  found <- matrix(columns, ncol = 4)
  tibble::tibble(
    rhat = found[, 1], ess_bulk = found[, 2], ess_tail = found[, 3], is_finite = found[, 4] == 1
  )
}

# `points` has a draw in each column, one chain after another.
mixing_of <- function(points, n_chains, execution) {
  mixing_table(run_native(
    function(context) native_mixing(points, as.double(nrow(points)), n_chains, context), execution
  ))
}

# R-hat's excess over 1, like the inverse of an effective size, falls in step with the length.
mixing_shortfalls <- function(mixing, least_ess, highest_rhat) {
  pmax(
    least_ess / mixing$ess_bulk, unmixed_limits$ess / mixing$ess_tail,
    (mixing$rhat - 1) / (highest_rhat - 1)
  )
}

# The worst come first. Fits of the third format have no tails, and by default no such table.
unmixed_parameters <- function(fit, least_ess, highest_rhat) {
  table <- fit$diagnostics[["parameters"]]
  if (is.null(table)) {
    return(character())
  }
  table$ess_tail <- table[["ess_tail"]] %||% Inf
  shortfalls <- mixing_shortfalls(table, least_ess, highest_rhat)
  table$parameter[order(-shortfalls)][seq_len(sum(shortfalls > 1, na.rm = TRUE))]
}

# Even independent draws cannot meet the goals if they are fewer than this.
least_draws <- function(fit) {
  UseMethod("least_draws")
}

# An estimate of the effective size needs some room below the number of draws.
#' @export
least_draws.naomirs_auto <- function(fit) {
  ceiling(1.25 * accuracy_goals$typical_ess / fit$settings$chains)
}

# Chance alone takes the largest R-hat of thousands of parameters over its goal in shorter chains.
#' @export
least_draws.naomirs_nuts <- function(fit) {
  5 * least_ess_per_chain
}

chain_advice <- function(fit) {
  found <- fit$diagnostics
  is_few <- fit$settings$draws < min(least_draws(fit), fit$settings$max_iterations)
  counts <- surprising_art(fit$source)
  is_at_bound <- found$iterations >= fit$settings$max_iterations || length(counts) > 0
  Filter(length, list(
    if (length(counts) > 0) phrase("check_art", counts),
    if (is_few) phrase("raise_draws", least = least_draws(fit)),
    if (is_at_bound) phrase("raise_iterations", more = 4 * max(found$iterations, 5000)),
    if (found$divergences > 0) phrase("raise_acceptance"),
    if (!has_latent_field(fit$source)) phrase("name_random_effects")
  ))
}
