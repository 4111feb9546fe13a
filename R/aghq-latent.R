# Latent models that are written in R, with their own derivatives.

#' @rdname aghq
#' @export
marginal_laplace <- function(ff, k, startingvalue, transformation = default_transformation(),
                             optresults = NULL, control = default_control_marglaplace(), ...) {
  validate_control(control, "marglaplace")
  if (!is_log_density(ff)) {
    refuse_argument(ff, "a_log_density", "ff")
  }
  check_class(startingvalue, "list", "a_list")
  check_numbers(startingvalue[["W"]], name = "startingvalue$W")
  check_numbers(startingvalue[["theta"]], name = "startingvalue$theta")
  ff <- lapply(ff[c("fn", "gr", "he")], signed, if (control$negate) -1 else 1, list(...))
  solve_at <- latent_solver(ff, startingvalue$W)
  solve_at(startingvalue$theta) %||% fail("no_latent_mode")
  marginal <- list(fn = function(theta) solve_at(theta)$log_integral %||% NaN)
  if (isTRUE(k == 1)) {
    return(new_laplace(optresults %||% optimize_theta(marginal, startingvalue$theta)))
  }
  source <- new_foreign_source(marginal, startingvalue$theta)
  quad <- new_aghq(source, k, transformation, optresults, NULL, control)
  if (control$onlynormconst) {
    return(quad)
  }
  quad <- with_gaussians(quad, function(theta) {
    found <- solve_at(stats::setNames(theta, source$labels))
    if (!is.null(found)) {
      names(found$mode) <- paste0("W", seq_along(found$mode))
    }
    found
  })
  quad$modesandhessians$logpost <- quad$normalized_posterior$nodesandweights$logpost
  quad
}

is_log_density <- function(ff) {
  is.list(ff) && all(vapply(ff[c("fn", "gr", "he")], is.function, TRUE))
}

# A function of the hyperparameters, which sets out from the last mode, and else from the `start`.
latent_solver <- function(ff, start) {
  force(ff)
  last <- start
  function(theta) {
    given <- lapply(ff, function(f) function(latent) f(latent, theta))
    found <- newton_mode(given, last) %||% newton_mode(given, start)
    last <<- found$mode %||% start
    found
  }
}

# The `mode` of a log density, the `hessian` of its negative there, and Laplace's `log_integral`;
# or `NULL`. The native solver needs a fixed pattern of sparsity, which these may lack.
newton_mode <- function(ff, start) {
  at <- list(mode = start, value = checked_answer(ff$fn(start), 1, "fn"))
  last_decrement <- Inf
  for (iteration in seq_len(if (is.finite(at$value)) 200 else 0)) {
    gradient <- checked_answer(ff$gr(at$mode), length(start), "gr")
    hessian <- -ff$he(at$mode)
    newton <- damped_step(hessian, gradient)
    decrement <- sum(newton$step * gradient)
    # Near the mode each step squares the decrement, until the noise of the derivatives stops that.
    is_done <- decrement < 1e-20 || (decrement < 1e-8 && decrement > 0.1 * last_decrement)
    if (is.null(newton) || is_done) {
      is_peak <- !is.null(newton) && newton$damping == 0
      at$log_integral <- if (is_peak) at$value + log_gaussian_volume(hessian)
      return(if (is_peak) c(at, list(hessian = hessian)))
    }
    at <- climb(ff$fn, at, newton$step, decrement)
    last_decrement <- if (is.null(at)) return(NULL) else decrement
  }
}

climb <- function(fn, at, step, decrement) {
  for (length in 2^-(0:40)) {
    mode <- at$mode + length * step
    value <- checked_answer(without_idle_warnings(fn(mode)), 1, "fn")
    if (isTRUE(value > at$value + 1e-4 * length * decrement - 1e-9 * (1 + abs(at$value)))) {
      return(list(mode = mode, value = value))
    }
  }
}

# Newton's step, with as little damping as makes the Hessian positive definite.
damped_step <- function(hessian, gradient) {
  hessian <- as_square(hessian)
  for (damping in c(0, 10^(-6:6))[all(is.finite(gradient))]) {
    damped <- hessian
    if (damping > 0) {
      Matrix::diag(damped) <- Matrix::diag(hessian) + damping * (abs(Matrix::diag(hessian)) + 1)
    }
    root <- precision_root(damped)
    step <- if (!is.null(root)) root$solve(gradient)
    if (!is.null(step) && all(is.finite(step))) {
      return(list(step = step, damping = damping))
    }
  }
}

as_square <- function(hessian) {
  if (inherits(hessian, "sparseMatrix")) {
    return(Matrix::forceSymmetric(methods::as(hessian, "CsparseMatrix")))
  }
  matrix(as.double(as.matrix(hessian)), sqrt(length(hessian)))
}

# Functions that `solve` by a precision, and `colour` standard normal values; or `NULL` if it is not
# positive definite.
precision_root <- function(precision) {
  is_sparse <- inherits(precision, "sparseMatrix")
  unless_indefinite <- function(condition) if (is_interruption(condition)) stop(condition)
  root <- tryCatch(
    if (is_sparse) Matrix::Cholesky(precision, LDL = FALSE) else chol(precision),
    error = unless_indefinite, warning = unless_indefinite
  )
  if (is.null(root)) {
    return(NULL)
  }
  by_factor <- function(values, system) as.matrix(Matrix::solve(root, values, system = system))
  colour <- function(z) if (is_sparse) by_factor(by_factor(z, "Lt"), "Pt") else backsolve(root, z)
  solve <- function(values) {
    c(if (is_sparse) by_factor(values, "A") else colour(backsolve(root, values, transpose = TRUE)))
  }
  list(solve = solve, colour = colour)
}

# The log of the integral of a Gaussian whose peak is 1.
log_gaussian_volume <- function(precision) {
  precision <- as_square(precision)
  (nrow(precision) * log(2 * pi) - Matrix::determinant(precision)$modulus[[1]]) / 2
}
