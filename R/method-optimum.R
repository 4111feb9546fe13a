# The mode of the hyperparameters' marginal.

# A fit has converged if no element of the gradient is larger. The optimiser aims lower.
small_gradient <- 1e-3

# With `par`, `objective`, `gradient`, `latent_mode`, `convergence`, `message` and counts of work.
# One that `gives_up` stops on the side of a fold, whose top can take long to reach.
find_optimum <- function(source, start, max_iter, execution, gives_up = FALSE) {
  path <- if (length(start) > 0) {
    choose_basin(new_target(source), start, max_iter, execution, gives_up)
  }
  result <- if (gives_up && !is.null(path) && is_on_fold(path$gradients, fold_gradient)) {
    c(path$last, is_at_limit = FALSE, evaluations = 0L)
  } else {
    finish_search(source, start, path, max_iter, execution)
  }
  result$iterations <- sum(result$iterations, path$iterations)
  result$evaluations <- result$evaluations + (path$evaluations %||% 0L)
  describe_optimum(result, names(start), all(abs(result$gradient) <= small_gradient))
}

describe_optimum <- function(result, labels, is_converged) {
  list(
    par = stats::setNames(result$theta, labels),
    objective = result$value,
    convergence = as.integer(!is_converged),
    iterations = result$iterations,
    evaluations = c(`function` = 0L, gradient = 0L) + result$evaluations,
    message = describe_stop(is_converged, result$is_at_limit),
    gradient = stats::setNames(result$gradient, labels),
    latent_mode = result$latent_mode
  )
}

finish_search <- function(source, start, path, max_iter, execution) {
  none <- matrix(0, length(start), 0)
  run_on(
    native_optimise, new_target(source, path$last$latent_mode), execution,
    as.double(path$par %||% start), path$thetas %||% none, path$gradients %||% none,
    small_gradient / 2, as.double(max_iter - sum(path$iterations))
  )
}

describe_stop <- function(is_converged, is_at_limit) {
  if (is_converged) {
    "the gradient is small"
  } else if (is_at_limit) {
    "iteration limit reached without convergence"
  } else {
    "no step lowers the objective, but the gradient is not small"
  }
}

# Naomi's marginal can have several modes. Setting out as `naomi` does, with nlminb() from the
# same start, is the only way to be sure of ending in the same one.
choose_basin <- function(target, start, max_iter, execution, gives_up) {
  report <- progress_reporter(environment())
  path <- unwrap(native_open_path(
    engine(target$source)$handle,
    list(anchor = as.double(target$anchor), threads = execution$threads)
  ))
  on.exit(native_close_path(path))
  quiet <- quietly()
  evaluate <- function(theta, ceiling = Inf) {
    step <- function(context) native_follow_path(path, as.double(theta), ceiling, context)
    c(run_native(step, quiet), list(theta = theta))
  }
  latest <- evaluate(start)
  recent <- list(latest)
  visited <- list()
  # nlminb() does not move uphill, so a gradient there would be wasted.
  ceiling <- Inf
  move_to <- function(theta) {
    latest <<- Find(function(at) all(at$theta == theta), recent) %||% evaluate(theta, ceiling)
    # After trying a longer step, nlminb() often comes back to the one before.
    recent <<- c(list(latest), utils::head(recent, 2))
    latest
  }
  objective <- function(theta) {
    tryCatch(
      if (anyNA(theta)) Inf else move_to(theta)$value,
      naomirs_error_inner_solve = function(error) Inf
    )
  }
  gradient <- function(theta) {
    if (length(move_to(theta)$gradient) == 0) {
      latest <<- evaluate(theta)
    }
    visited <<- c(visited, list(latest))
    ceiling <<- latest$value
    if (execution$progress) {
      report("Optimising", length(visited), 0)
    }
    if (!is.null(execution$on_iteration)) {
      execution$on_iteration(latest$value, max(abs(latest$gradient)))
    }
    if (!all(is.finite(latest$gradient))) {
      fail("infinite_gradient")
    }
    # nlminb() stops at a gradient of 0.
    ends <- cbind(visited[[1]]$gradient, latest$gradient)
    latest$gradient * !(gives_up && is_on_fold(ends, 100 * fold_gradient))
  }
  # Once so little is left to gain the mode is settled, and the native optimiser finishes sooner.
  settled <- min(2e-3 / abs(latest$value), 1e-5)
  control <- list(iter.max = max_iter, eval.max = 2 * max_iter + 20, rel.tol = settled)
  c(
    stats::nlminb(start, objective, gradient, control = control),
    list(
      thetas = do.call(cbind, lapply(visited, `[[`, "theta")),
      gradients = do.call(cbind, lapply(visited, `[[`, "gradient")),
      last = visited[[length(visited)]]
    )
  )
}
