# Models that live in R, as callbacks for the native methods. Those minimise, as TMB does.

is_tmb_object <- function(obj) {
  is.list(obj) && is.environment(obj[["env"]]) && is.function(obj$env$f)
}

new_foreign_source <- function(obj, start) {
  if (!is.list(obj) || !is.function(obj[["fn"]])) {
    refuse_argument(obj, "a naomi_objective, a TMB object or a list with a function `fn`", "obj")
  }
  for (name in c("gr", "he")) {
    if (!is.null(obj[[name]])) {
      check_class(obj[[name]], "function", "a function", paste0("obj$", name))
    }
  }
  if (is_tmb_object(obj)) new_tmb_source(obj, start) else new_density_source(obj, start)
}

new_density_source <- function(obj, start) {
  check_numbers(start, name = "startingvalue")
  theta <- as.double(start)
  names(theta) <- if (rlang::is_named(start)) names(start) else paste0("theta", seq_along(start))
  list(obj = obj, start = list(latent = numeric(), theta = theta), labels = names(start))
}

new_tmb_source <- function(obj, start) {
  if (!is.null(obj$env$profile)) {
    fail("argument", c(
      "A TMB object made with {.arg profile} does not give a marginal density.",
      i = "Put those parameters in {.arg random} instead."
    ))
  }
  latent <- obj$env$par[obj$env$random]
  list(obj = obj, start = list(latent = latent, theta = replace_start(obj$par, start)))
}

has_latent_field <- function(source) {
  length(start_values(source)$latent) > 0
}

# A callback's answer, which the native code trusts to have the right length.
checked_answer <- function(answer, count, name) {
  force(answer)
  if (inherits(answer, "Matrix")) {
    answer <- as.matrix(answer)
  }
  if (!is_number_like(answer) || length(answer) != count) {
    fail("callback", "{.fn {name}} must give {count} number{?s}, not {describe_value(answer)}.")
  }
  as.double(answer)
}

# The negative log marginal of the hyperparameters, with `hessian` if that is not left to the
# native differences.
foreign_marginal <- function(source) {
  obj <- source$obj
  m <- length(source$start$theta)
  sign <- if (is_tmb_object(obj)) 1 else -1
  wrap <- function(name, count) {
    if (!is.null(obj[[name]])) {
      function(theta) {
        sign * checked_answer(obj[[name]](stats::setNames(theta, source$labels)), count, name)
      }
    }
  }
  value <- wrap("fn", 1)
  gradient <- wrap("gr", m)
  by_differences <- function(theta) {
    if (is.null(gradient)) numDeriv::hessian(value, theta) else numDeriv::jacobian(gradient, theta)
  }
  list(
    value = value,
    gradient = gradient %||% function(theta) numDeriv::grad(value, theta),
    hessian = if (!has_latent_field(source)) wrap("he", m^2) %||% by_differences
  )
}

foreign_hessian <- function(source, theta) {
  hessian <- if (!is_specification(source)) foreign_marginal(source)$hessian
  if (!is.null(hessian)) {
    values <- matrix(hessian(unname(theta)), length(theta))
    (values + t(values)) / 2
  }
}

# The native methods see the latent values first, and TMB has them where the template put them.
tmb_joint <- function(obj) {
  env <- obj$env
  native_order <- c(env$random, seq_along(env$par)[-env$random])
  in_tmb_order <- function(point) replace(env$par, native_order, point)
  gradient <- function(point) env$f(in_tmb_order(point), order = 1)[native_order]
  hessian <- function(point) env$spHess(in_tmb_order(point), random = TRUE)
  pattern <- hessian(env$par[native_order])
  list(
    latent = list(
      i = pattern@i + 1,
      j = as.double(rep(seq_len(ncol(pattern)), diff(pattern@p))),
      start = as.double(env$par[env$random]),
      n_hyper = as.double(length(obj$par))
    ),
    joint_value = function(point) env$f(in_tmb_order(point), order = 0),
    joint_gradient = gradient,
    joint_hessian = function(point) hessian(point)@x,
    half_log_det_gradient = function(point) {
      if (is.null(env$L.created.by.newton)) {
        obj$fn(point[-seq_along(env$random)])
      }
      # TMB remembers the ordering of its own factor, so ours must share it.
      at <- hessian(point)
      factor <- Matrix::update(env$L.created.by.newton, at)
      with_log_det <- env$h(in_tmb_order(point), order = 1, hessian = at, L = factor)
      with_log_det[native_order] - gradient(point)
    }
  )
}

foreign_settings <- function(source) {
  marginal <- foreign_marginal(source)
  c(
    list(threads = 1, marginal_value = marginal$value, marginal_gradient = marginal$gradient),
    if (has_latent_field(source)) tmb_joint(source$obj)
  )
}
