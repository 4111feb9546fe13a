# A quadrature fit's `samps` were drawn at its nodes, so they do not belong with its continuous
# `thetasamples`. Joint draws take the same random numbers to the Gaussians at those.

# Latent values and then hyperparameters, by draws, with a label on each row.
joint_points <- function(draws, execution) {
  if (!inherits(draws, "naomirs_quadrature") || !has_latent_field(draws$source)) {
    return(continuous_points(draws))
  }
  draws[["joint"]]$points %||% find_joint_points(draws, execution)
}

find_joint_points <- function(draws, execution) {
  points <- continuous_points(draws)
  gaussians <- list(
    thetas = unname(split_points(points, nrow(draws$samps))$thetas), modes = list(),
    correct_mean = isTRUE(draws$settings$correct_mean)
  )
  is_failed <- logical(ncol(points))
  draw <- function(on_sheet, replacements = matrix(0, 0, 0)) {
    drawn <- run_on(
      native_draw_mixture, fit_target(draws), execution,
      c(gaussians, on_sheet = on_sheet), seq_len(ncol(points)) + 0, replacements,
      draws[["joint"]]$seed %||% 1
    )
    is_failed[drawn$failed] <<- TRUE
    replace(draws$samps, !col(draws$samps) %in% drawn$failed, drawn$latent)
  }
  on_sheet <- draws[["joint"]]$on_sheet %||% !is.null(draws[["plain_seed"]])
  skewed <- draws[["laplace"]]$which
  latent <- draw(on_sheet && is.null(skewed))
  for (row in skewed) {
    latent[row, ] <- sort(draws$samps[row, ])[rank(latent[row, ], ties.method = "first")]
  }
  points[seq_len(nrow(latent)), ] <-
    if (on_sheet && !is.null(skewed)) draw(TRUE, latent) else latent
  if (any(is_failed)) {
    caution("draws_at_nodes", count = sum(is_failed), total = length(is_failed))
    points[, is_failed] <- drawn_points(draws)[, is_failed]
  }
  points
}

# Naomi's outputs do not need the points, and its model is plain data, so it finds them on request.
with_joint_draws <- function(draws, seed, on_sheet, execution) {
  if (inherits(draws, "naomirs_quadrature") && has_latent_field(draws$source)) {
    draws$joint <- list(seed = seed, on_sheet = on_sheet)
    draws$joint$points <- if (!is_specification(draws$source)) find_joint_points(draws, execution)
  }
  draws
}

# Draws by chains by variables, from a matrix with a draw in each column.
by_chain <- function(values, chain) {
  lengths <- table(chain %||% rep(1, ncol(values)))
  n_chains <- if (all(lengths == lengths[[1]])) length(lengths) else 1
  dimensions <- c(ncol(values) / n_chains, n_chains, nrow(values))
  array(t(values), dimensions, list(NULL, NULL, rownames(values)))
}

# All the draws that an MCMC fit holds, or else `count` new ones.
whole_draws <- function(x, count, seed, execution, name = rlang::caller_arg(x)) {
  fit <- own_fit(x, name)
  if (inherits(fit, "naomirs_chains") && !inherits(fit, "naomirs_draws")) {
    return(new_draws(fit, spaced_points(fit, ncol(fit$chains))))
  }
  own_draws(fit, count, seed, execution)
}

#' @exportS3Method posterior::as_draws
as_draws.naomi_fit <- function(x, ...) { # nolint: object_name_linter.
  draws <- whole_draws(x, 1000, NULL, execution())
  posterior::as_draws_array(by_chain(joint_points(draws, execution()), draws[["chain"]]))
}

#' @exportS3Method posterior::as_draws
as_draws.aghq_pca <- as_draws.naomi_fit # nolint: object_name_linter.
