#' Fit and sample as the naomi package does
#'
#' These take the arguments of the functions of the same names in `naomi`, and return the same
#' fields, so that a script keeps working. They use empirical Bayes on the full model;
#' [naomi_fit()] has better methods. See `vignette("switching", "naomirs")`.
#'
#' @param tmb_input A `naomi_tmb_input`, from [prepare_tmb_inputs()] of either package.
#' @param outer_verbose Whether to print each iteration of the optimiser.
#' @param inner_verbose Accepted for `naomi`'s sake. The inner solves print nothing.
#' @param max_iter The most iterations of the optimiser.
#' @param progress `NULL`, or an object whose `iterate_fit()` is called on each iteration.
#' @param fit A `naomi_fit`, by any method and from either package. A fit of your own TMB model,
#'   with its `obj`, `par.full` and that class, gives draws of whatever its template reports.
#' @param nsample The number of draws, at least 2.
#' @param rng_seed A whole number that fixes the draws and goes to [set.seed()] too, or `NULL` to
#'   use R's own stream.
#' @param random_only For an empirical Bayes fit, `FALSE` draws the hyperparameters too, from the
#'   joint Gaussian approximation. The other methods always draw them.
#' @param verbose Whether to say what is being done.
#'
#' @return `fit_tmb()` gives a [naomi_fit()] that also has `obj`, its [naomi_objective()].
#'
#' `sample_tmb()` adds `sample` to the fit. It is a list with a matrix of rows by draws for each
#' output: see [plain_sample()]. From a fit by `fit_tmb()` it takes `naomi`'s plain Gaussian draws,
#' whose intervals for ART counts are several times too wide; from any other, those of
#' [sample_marginals()].
#'
#' @examples
#' data <- demo_data(n_areas = 4)
#' fit <- fit_tmb(prepare_tmb_inputs(data), outer_verbose = FALSE)
#' fit <- sample_tmb(fit, nsample = 100, rng_seed = 1)
#' dim(fit$sample$rho_t1_out)
#' @export
fit_tmb <- function(tmb_input, outer_verbose = TRUE, inner_verbose = FALSE, max_iter = 250,
                    progress = NULL) {
  check_class(tmb_input, "naomi_tmb_input", "a_tmb_input")
  convert_arguments(verbose = to_flag, max_iter = to_numbers, progress = identity)
  check_flag(outer_verbose)
  check_flag(inner_verbose)
  if (!is.null(progress) && !(is.recursive(progress) && is.function(progress$iterate_fit))) {
    refuse_argument(progress, "a_progress_object", "progress")
  }
  source <- new_specification(tmb_input, "full")
  execution <- execution(on_iteration = iteration_reporter(outer_verbose, progress))
  execution$progress <- execution$progress && !outer_verbose
  fit <- fit_source(source, start_values(source)$theta, "eb", eb_settings(), max_iter, execution)
  if (outer_verbose && fit$convergence == 0) {
    notify("converged", reason = fit$message)
  }
  fit$obj <- fit_objective(fit)
  fit
}

iteration_reporter <- function(is_verbose, progress) {
  count <- 0
  function(objective, largest_gradient) {
    if (is_verbose) {
      cat(sprintf("%3d: %14.5f  largest gradient %.3g\n", count, objective, largest_gradient))
    }
    count <<- count + 1
    if (!is.null(progress)) {
      progress$iterate_fit()
    }
  }
}

#' @rdname fit_tmb
#' @export
sample_tmb <- function(fit, nsample = 1000, rng_seed = NULL, random_only = TRUE, verbose = FALSE) {
  check_class(fit, "naomi_fit", "a_naomi_fit")
  convert_arguments(
    nsample = to_numbers, rng_seed = to_seed, `random_only|verbose` = to_flag
  )
  check_whole(nsample, min = 2)
  check_flag(random_only)
  own <- own_fit(fit)
  seed <- resolve_seed(rng_seed)
  # Scripts written for `naomi` count on this to fix their own later draws.
  if (!is.null(rng_seed)) {
    set.seed(rng_seed)
  }
  if (as_switch(verbose)) {
    notify("sampling", nsample)
  }
  if (!is_specification(own$source)) {
    fit$sample <- sample_tmb_reports(own, nsample, seed, random_only, execution())
    return(fit)
  }
  draws <- if (random_only || !inherits(own, "naomirs_mode")) {
    sample_marginals(own, nsample, seed, plain = !is.null(own[["obj"]]))
  } else {
    as_before(draw_jointly(own, nsample, seed), execution())
  }
  if (inherits(fit, "naomirs_draws")) {
    return(draws)
  }
  fit$sample <- draws$sample[names(reported_sizes(own$source))]
  fit
}

draw_jointly <- function(fit, count, seed) {
  check_draw_limit(count, length(fit$par.full))
  points <- run_on(
    native_draw_joint, fit_target(fit), execution(),
    as.double(fit$par), curvature(fit, execution())$hessian, as.double(count), seed
  )
  new_draws(fit, split_points(points, length(fit$latent_mode)))
}
