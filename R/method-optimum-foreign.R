# The mode of a model in R. Each round of the search runs along the axes that the last one found.

# The fields of `find_optimum()`, with `optresults` and the `source` as it proved usable.
find_foreign_optimum <- function(source, max_iter, execution) {
  found <- search_foreign(source, max_iter, execution)
  if (is.null(found)) {
    caution("wrong_gradient")
    source$obj[c("gr", "he")] <- NULL
    found <- search_foreign(source, max_iter, execution)
  }
  found$latent_mode <-
    if (has_latent_field(source)) tmb_latent_mode(source, found$theta) else numeric()
  labels <- names(source$start$theta)
  optimum <- describe_optimum(found, labels, found$distance <= small_gradient)
  dimnames(found$hessian) <- list(labels, labels)
  optresults <- list(mode = optimum$par, hessian = found$hessian, convergence = optimum$convergence)
  c(optimum, list(optresults = optresults, source = source))
}

# `NULL` if the model's gradient is wrong. `distance` is from the mode, in SDs.
search_foreign <- function(source, max_iter, execution) {
  marginal <- local_marginal(new_target(source))
  start <- as.double(source$start$theta)
  found <- list(
    theta = start, value = value_at_start(marginal, source), gradient = numeric(), distance = 0,
    hessian = matrix(0, 0, 0), iterations = 0L, evaluations = c(1L, 0L), is_at_limit = FALSE
  )
  if (length(start) == 0) {
    return(found)
  }
  # Far from the mode, little curvature is no reason for a long step.
  frame <- new_axes(start, pmin(axis_widths(marginal, new_axes(start, 1)), pmax(abs(start), 1)))
  for (round in 1:10) {
    # Noise can keep a search going for ever, so it is looked for between rounds.
    allowed <- min(max_iter - found$iterations, 100 + 5 * length(start))
    step <- search_along(marginal, frame, allowed, execution)
    found$iterations <- found$iterations + step$iterations
    step$is_at_limit <- step$is_at_limit && found$iterations >= max_iter
    found[c("value", "is_at_limit")] <- step[c("value", "is_at_limit")]
    found$evaluations <- found$evaluations + step$evaluations
    found$theta <- frame$origin <- point_at(step$theta, frame)
    curvature <- measure_curvature(marginal, frame, has_latent_field(source))
    noise <- checked_noise(marginal, curvature$frame, step$value)
    least_step <- max(0.01, 10 * sqrt(noise))
    if (!is.null(marginal$gradient) && !has_right_gradient(marginal, curvature, least_step)) {
      return(NULL)
    }
    check_has_peak(curvature)
    frame <- curvature$next_frame
    slopes <- along_axes(marginal, frame)$gradient(0 * start)
    found$distance <- max(abs(replace(slopes, is.na(slopes), Inf)))
    if (is_search_over(found$distance, step, round, noise)) {
      break
    }
  }
  if (found$distance > small_gradient && marginal$faults()$count > 0) {
    stop(marginal$faults()$first)
  }
  found$gradient <- from_axes(slopes, frame)
  found$hessian <- natural_hessian(marginal, curvature)
  found
}

checked_noise <- function(marginal, frame, value) {
  noise <- noise_level(marginal, frame)
  # A kink looks like noise too, but only where it is.
  beside <- replace(frame, "origin", list(point_at(0.3 + 0 * frame$origin, frame)))
  if (noise > 1e-4 + 1e-14 * abs(value) && noise_level(marginal, beside) > 0.1 * noise) {
    fail("noisy_model", noise)
  }
  noise
}

is_search_over <- function(distance, step, round, noise) {
  is_stuck <- is.infinite(distance) || (round > 1 && step$iterations == 0)
  distance < min(max(1e-5, 10 * sqrt(noise)), small_gradient) || step$is_at_limit || is_stuck
}

search_along <- function(marginal, frame, max_iter, execution) {
  none <- matrix(0, length(frame$origin), 0)
  run_native(
    function(context) {
      native_optimise(context, 0 * frame$origin, none, none, 1e-7, as.double(max_iter))
    },
    execution, c(marginal_callbacks(along_axes(marginal, frame)), list(anchor = numeric()))
  )
}

# The curvature is along axes of about one SD, so that of a plateau is only noise beside 0.1.
check_has_peak <- function(curvature) {
  if (all(eigen(curvature$hessian, symmetric = TRUE, only.values = TRUE)$values < -0.1)) {
    fail("no_peak")
  }
}

value_at_start <- function(marginal, source) {
  value <- marginal$value(as.double(source$start$theta))
  if (!is.finite(value)) {
    fail("bad_start", notes = list(
      if (has_latent_field(source)) phrase("tmb_solve_failed"),
      if (length(source$start$theta) > 0) phrase("give_a_start")
    ))
  }
  value
}
