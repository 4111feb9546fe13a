#' Draw from the posterior
#'
#' From an MCMC fit, takes evenly spaced draws from the chains. Asked for more than its chains hold
#' (4,000), the default method runs them again at greater length, and `"nuts"` repeats draws.
#'
#' From any other fit, picks hyperparameter nodes by their probabilities, and draws the latent
#' values from the Gaussian approximation at each. Naomi's ART counts are so precise that they
#' confine the latent values to a thin curved sheet, which a Gaussian leaves. So each draw is moved
#' back to it.
#'
#' @param fit A fit from [naomi_fit()], [aghq_pca()] or [laplace_marginals()].
#' @param M The number of draws.
#' @param plain `TRUE` leaves Gaussian draws where they fall, as `naomi` and Howes and others (2025)
#'   do. Intervals for the numbers on ART are then several times too wide.
#' @inheritParams naomi_fit
#'
#' @return The fit, with the class `naomirs_draws` and these fields added:
#' * `samps`: a matrix of latent values by draws.
#' * `theta`: a data frame of the hyperparameters at which each of those was drawn. Naomi's outputs
#'   are computed from these two.
#' * `thetasamples`: a list of draws of each hyperparameter, which `summary()` describes.
#' * `sample`: for Naomi, the draws of its outputs. [plain_sample()] has their names and rows.
#'
#' The two differ for a quadrature fit, whose `theta` are the nodes of its grid, as in Howes and
#' others. `thetasamples` spreads each node over its cell and along the directions that the grid
#' leaves out, and has the marginals of [hyper_summaries]. Do not pair it with `samps`.
#'
#' `posterior::as_draws()` and [report_draws()] give joint draws. For a quadrature fit they move
#' each draw of the latent values to its `thetasamples`, which takes an inner solve for each. Of an
#' MCMC fit, `as_draws()` gives every draw, by chain.
#'
#' A node whose inner solve fails is left out, with a warning. New draws from calibrated ones are
#' calibrated too.
#'
#' @examples
#' fit <- naomi_fit(demo_data(n_areas = 4), method = "eb")
#' draws <- sample_marginals(fit, 200, seed = 1)
#' summary(draws)
#' @export
sample_marginals <- function(fit, M = 1000, seed = NULL, threads = NULL, progress = NULL,
                             plain = FALSE) {
  fit <- own_fit(fit)
  check_whole(M)
  check_flag(plain)
  check_draw_limit(M, length(fit$latent_mode) + length(fit$par))
  execution <- execution(threads, progress)
  seed <- resolve_seed(seed)
  on_sheet <- !plain && is_specification(fit$source)
  drawn <- draw_points(fit, M, seed, execution, on_sheet)
  drawn$continuous <- continuous_thetas(fit, drawn$thetas, seed, execution)
  as_before(with_joint_draws(new_draws(fit, drawn), seed, on_sheet, execution), execution)
}

# `drawn` has `latent` and `thetas`, a draw to a column; and maybe `chain`, `log_proposal`, or
# `continuous` draws in place of `thetas` that are a grid's nodes.
# Draws that were moved have the density of the plain ones, and the `plain_seed` that gives those.
new_draws <- function(fit, drawn) {
  blocks <- lapply(start_values(fit$source), names)
  fit$samps <- structure(drawn$latent, dimnames = list(blocks$latent, NULL))
  by_parameter <- function(thetas) {
    stats::setNames(as.data.frame(t(unname(thetas))), indexed_names(blocks$theta))
  }
  fit$theta <- by_parameter(drawn$thetas)
  fit$thetasamples <- as.list(by_parameter(drawn[["continuous"]] %||% drawn$thetas))
  fit$log_proposal <- drawn$log_proposal
  fit$plain_seed <- drawn$plain_seed
  fit$chain <- drawn[["chain"]]
  fit$joint <- drawn[["joint"]]
  if (is_specification(fit$source)) {
    fit$sample <- new_sample(fit)
  }
  structure(fit, class = union("naomirs_draws", class(fit)))
}

# Draws as they are; those behind `sample_tmb()`'s result; or new ones from a fit that has none.
own_draws <- function(x, count, seed, execution, name = rlang::caller_arg(x)) {
  force(name)
  x <- own_fit(x, name)
  if (inherits(x, "naomirs_draws")) {
    return(without_failed_draws(x, !is.finite(colSums(x$samps))))
  }
  origin <- sample_origin(x[["sample"]])
  if (!is.null(origin)) {
    held <- as.list(origin)
    drawn <- list(latent = held$samps, thetas = t(data.matrix(held$theta)))
    return(new_draws(x, c(drawn, held[intersect(c("log_proposal", "plain_seed"), names(held))])))
  }
  sample_marginals(x, count, seed, execution$threads, execution$progress)
}

# `count` is the argument `M`, or `NULL` if it was not given.
warn_of_unused_count <- function(x, count) {
  x <- draws_of(x)
  held <- NROW(x[["theta"]] %||% sample_origin(x[["sample"]])$theta)
  if (held > 0 && !is.null(count) && !isTRUE(count == held)) {
    warn_of_ignored(list(M = count), "draws_are_held", held)
  }
}

without_failed_draws <- function(draws, is_failed) {
  if (!any(is_failed)) {
    return(draws)
  }
  if (all(is_failed)) {
    fail("no_finite_draw")
  }
  caution("failed_draws", draws = which(is_failed), total = length(is_failed))
  joint <- draws[["joint"]]
  if (!is.null(joint[["points"]])) {
    joint$points <- joint$points[, !is_failed, drop = FALSE]
  }
  new_draws(draws, list(
    latent = draws$samps[, !is_failed, drop = FALSE], joint = joint,
    thetas = t(data.matrix(draws$theta))[, !is_failed, drop = FALSE],
    continuous = do.call(rbind, draws$thetasamples)[, !is_failed, drop = FALSE],
    log_proposal = draws[["log_proposal"]][!is_failed], chain = draws[["chain"]][!is_failed],
    plain_seed = draws[["plain_seed"]]
  ))
}

evenly_spaced <- function(available, most) {
  count <- min(available, most)
  ceiling(seq_len(count) * available / count - 1e-9)
}

# Latent values and then hyperparameters, by draws, with a label on each row.
drawn_points <- function(draws) {
  points <- rbind(draws$samps, t(data.matrix(draws$theta)))
  rownames(points) <- parameter_labels(draws)$parameter
  points
}

# The same, with hyperparameters that are not confined to the nodes of a grid. Each row has its
# marginal, but a column need not be a joint draw.
continuous_points <- function(draws) {
  draws$theta[] <- draws$thetasamples
  drawn_points(draws)
}

#' @export
print.naomirs_draws <- function(x, ...) {
  cat(sprintf("<naomirs_draws> %s draws from\n", with_commas(nrow(x$theta))))
  NextMethod()
}

#' @rdname print.naomi_fit
#' @export
summary.naomirs_draws <- function(object, ...) {
  warn_of_ignored(list(...), "in_this_summary")
  points <- continuous_points(own_draws(object))
  summaries <- row_summaries(points)
  tibble::tibble(
    parameter = rownames(points),
    mean = summaries[, 1], sd = summaries[, 2], median = summaries[, 3],
    lower = summaries[, 4], upper = summaries[, 5]
  )
}
