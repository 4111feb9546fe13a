#' Check an approximation against the joint density
#'
#' Weighs each draw by the ratio of the model's joint density to the density that the draw came
#' from, and smooths the weights with `loo::psis()`. Below its `limit`, `pareto_k` says that the
#' approximation covers the posterior well enough to be corrected by weighting. The limit is
#' `1 - 1 / log10(draws)`, and at most 0.7.
#'
#' The test is severe: with hundreds of latent values, small faults in each add up, and it can fail
#' where every marginal is accurate. For `"eb"` it concerns the latent values at the mode of the
#' hyperparameters. For the default method it concerns the importance nodes that the fit keeps, and
#' not its estimates, which are exact. Draws are always checked as they were before any move to the
#' sheet. `"nuts"`, a fold, Laplace marginals and models without latent values have no approximating
#' density to check, so they give `NA` with a message.
#'
#' @inheritParams compare_posteriors
#' @return A tibble of one row: `draws`, `pareto_k`, `effective_draws`, the estimate
#'   `log_normconst`, the `limit`, and whether `pareto_k` is within it, `is_reliable`.
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' fit <- naomi_fit(demo_data(n_areas = 4), model = "simple", method = "eb")
#' psis_check(fit, seed = 1)
#' @export
psis_check <- function(x, M = 4000, threads = NULL, seed = NULL, progress = NULL) {
  need_package("loo", "to_smooth_weights")
  execution <- execution(threads, progress)
  draws <- gaussian_draws(x, M, seed, execution)
  warn_of_unused_count(x, if (!missing(M)) M)
  count <- nrow(draws$theta)
  result <- tibble::tibble(
    draws = count, pareto_k = NA_real_, effective_draws = NA_real_, log_normconst = NA_real_,
    limit = highest_pareto_k(count), is_reliable = NA
  )
  if (is.null(draws[["log_proposal"]]) || !has_latent_field(draws$source)) {
    notify("no_density", why = if (lacks_approximation(draws)) why_no_approximation(draws))
    return(result)
  }
  check_whole(count, min = 50, name = "M")
  joint <- joint_values(draws$source, unname(drawn_points(draws)), execution)
  if (!all(is.finite(joint))) {
    notify("weightless_draws", count = sum(!is.finite(joint)), total = count)
  }
  log_ratios <- -replace(joint, !is.finite(joint), Inf) - draws$log_proposal
  top <- max(log_ratios)
  # loo refuses a weight of zero, and warns of what the result reports anyway.
  smoothed <- suppressWarnings(loo::psis(pmax(log_ratios - top, -700), r_eff = 1))
  result$pareto_k <- loo::pareto_k_values(smoothed)
  result$is_reliable <- result$pareto_k <= result$limit
  result$effective_draws <- loo::psis_n_eff_values(smoothed)
  result$log_normconst <- top + log(mean(stats::weights(smoothed, log = FALSE, normalize = FALSE)))
  result
}

# Only plain draws from the Gaussians have a known density, so others are made again as such.
gaussian_draws <- function(x, count, seed, execution) {
  fit <- own_fit(x)
  gaussians <- checked_gaussians(fit, execution)
  if (is.null(gaussians) || !is.null(fit[["sample"]]) || inherits(fit, "naomirs_draws")) {
    fit <- own_draws(fit, count, seed, execution)
    if (is.null(gaussians) || (is.null(fit[["plain_seed"]]) && is.null(fit[["chains"]]))) {
      return(fit)
    }
    count <- nrow(fit$theta)
  }
  check_whole(count, name = "M")
  check_draw_limit(count, length(fit$latent_mode) + length(fit$par))
  seed <- fit[["plain_seed"]] %||% resolve_seed(seed)
  new_draws(fit, draw_mixture(gaussians, count, seed, execution))
}

# The fit whose mixture of Gaussians is checked, or `NULL`.
checked_gaussians <- function(fit, execution) {
  if (!inherits(fit, c("naomirs_nuts", "laplace_marginals"))) {
    companion <- laplace_companion(fit, execution)
    if (!lacks_approximation(companion)) companion
  }
}
