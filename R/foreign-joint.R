# The joint density of a model in R, with whatever a wrapper of `obj$fn` adds to it or makes of the
# hyperparameters. A point is the latent values and then the hyperparameters.

# The negative log density's `value` and `gradient`, and a template's own `parameters`, at a point.
# They can be used until `frame` ends.
local_joint <- function(source, frame = parent.frame()) {
  if (!has_latent_field(source)) {
    return(local_plain_joint(source, frame))
  }
  check_unchanged(source)
  obj <- source$obj
  env <- obj$env
  local_tmb_object(obj, frame = frame)
  ours <- c(env$random, seq_along(env$par)[-env$random])
  theirs <- order(ours)
  joint <- list(
    value = function(point) env$f(point[theirs], order = 0),
    gradient = function(point) env$f(point[theirs], order = 1)[ours],
    parameters = function(point) point[theirs]
  )
  is_own <- function(f) is.function(f) && identical(environment(f), env)
  if (is_own(obj$fn) && is_own(obj$gr)) joint else local_wrapped_joint(source, joint, frame)
}

local_plain_joint <- function(source, frame) {
  marginal <- local_marginal(new_target(source), frame)
  parameters <- function(point) {
    marginal$value(point)
    source$obj$env$last.par
  }
  c(marginal, list(parameters = parameters))
}

# The original `obj$fn` and `obj$gr` ask `ff()` for the Laplace approximation. While that gives the
# `template`'s joint density instead, a wrapper of them gives its own.
local_wrapped_joint <- function(source, template, frame) {
  env <- source$obj$env
  is_latent <- seq_along(env$par) <= length(env$random)
  latent <- reached <- slopes <- NULL
  joint_in_place <- function(theta, order = 0, ...) {
    reached <<- c(latent, theta)
    if (order == 0) template$value(reached) else (slopes <<- template$gradient(reached))[!is_latent]
  }
  rlang::local_bindings(ff = joint_in_place, tracemgc = FALSE, .env = env, .frame = frame)
  check_interruption <- interruption_watch()
  ask <- function(name, point, count) {
    latent <<- point[is_latent]
    reached <<- slopes <<- NULL
    answer <- without_idle_warnings(source$obj[[name]](point[!is_latent]))
    check_interruption()
    checked_answer(answer, count, name)
  }
  value <- function(point) ask("fn", point, 1)
  gradient <- function(point) {
    hyper <- ask("gr", point, sum(!is_latent))
    if (is.null(reached)) {
      return(NaN * point)
    }
    c((slopes %||% template$gradient(reached))[is_latent], hyper)
  }
  parameters <- function(point) {
    value(point)
    template$parameters(reached %||% (NaN * point))
  }
  if (is.null(source$obj[["gr"]])) {
    gradient <- function(point) {
      hyper <-
        numDeriv::jacobian(function(theta) value(c(point[is_latent], theta)), point[!is_latent])
      c(env$f(parameters(point), order = 1)[env$random], hyper)
    }
  }
  joint <- list(value = value, gradient = gradient, parameters = parameters)
  check_wrapper(joint, source)
  joint
}

# What a wrapper adds must not depend on the latent values, as it would if it scaled the density.
check_wrapper <- function(joint, source) {
  latent <- source[["fingerprint"]]$anchor %||% source$start$latent
  theta <- source[["fingerprint"]]$thetas[[1]] %||% source$start$theta
  added <- vapply(c(0, 1e-2), function(shift) {
    point <- c(latent + shift * sin(seq_along(latent)), theta)
    joint$value(point) - source$obj$env$f(joint$parameters(point), order = 0)
  }, 0)
  if (!isTRUE(abs(diff(added)) < 1e-6)) {
    fail("opaque_wrapper")
  }
}

# The pattern of the latent Hessian, as the native methods take it.
latent_layout <- function(source) {
  env <- source$obj$env
  pattern <- env$spHess(env$par, random = TRUE)
  list(
    i = pattern@i + 1,
    j = as.double(rep(seq_len(ncol(pattern)), diff(pattern@p))),
    start = as.double(env$par[env$random]),
    n_hyper = as.double(length(source$start$theta))
  )
}

joint_values <- function(source, points, execution) {
  if (is_specification(source)) {
    return(run_on(native_joint_values, new_target(source), execution, points))
  }
  apply(points, 2, local_joint(source)$value)
}
