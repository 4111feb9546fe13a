# Borrowing a user's TMB object: any state of it is safe, and it goes back as it came.

is_tmb_object <- function(obj) {
  is.list(obj) && !inherits(obj, "naomi_objective") && is.environment(obj[["env"]]) &&
    is.function(obj$env$f)
}

new_tmb_source <- function(obj, start) {
  if (!is.null(obj$env$profile)) {
    fail("tmb_profile")
  }
  theta <- replace_start(obj$par, start)
  names(theta) <- names(theta) %||% sprintf("theta%d", seq_along(theta))
  source <- list(obj = obj, start = list(latent = obj$env$par[obj$env$random], theta = theta))
  source$is_reparameterised <- has_latent_field(source) && is_reparameterised(source)
  source
}

# Whether a wrapper of `obj$fn` hands the template other values than it is given.
is_reparameterised <- function(source) {
  theta <- unname(source$start$theta)
  theta <- theta + 1e-9 * seq_along(theta) * (1 + abs(theta))
  local_marginal(new_target(source))$value(theta)
  !identical(template_hyperparameters(source$obj$env), theta)
}

template_hyperparameters <- function(env) {
  unname(env$last.par[-env$random])
}

tmb_state <- c(
  "last.par", "last.par1", "last.par2", "last.par.ok", "last.par.best", "value.best",
  "L.created.by.newton"
)

# With an `anchor`, every inner solve starts there, so that no result depends on those before it.
local_tmb_object <- function(obj, anchor = NULL, frame = parent.frame()) {
  env <- obj$env
  state <- mget(intersect(tmb_state, names(env)), env)
  withr::defer(list2env(state, env), frame)
  revive_tmb_object(env)
  # Other inner methods stop so far from the mode that the marginal is too noisy to differentiate.
  if (!identical(env$inner.method, "newton")) {
    newton <- list(inner.method = "newton", inner.control = list(maxit = 1000, trace = 0))
    rlang::local_bindings(!!!newton, .env = env, .frame = frame)
  }
  # TMB updates its factor in place.
  env$L.created.by.newton <- unserialize(serialize(state$L.created.by.newton, NULL))
  if (length(anchor) > 0) {
    env$last.par.best[env$random] <- anchor
    env$value.best <- -Inf
  }
}

# For a sequence of nearby points, which sets out from the target's `path_start`. This gives a
# function that starts each inner solve from the last one's mode, unless the anchor is nearer.
path_of <- function(target) {
  env <- target$source$obj$env
  last <- NULL
  distance <- function(a, b) sum(((a - b) / target$widths)^2)
  function(answer_at, theta) {
    is_near <- !is.null(last) && distance(theta, last$theta) <= distance(theta, target$path_start)
    for (start in c(if (is_near) list(last$latent), list(target$anchor))) {
      env$last.par.best[env$random] <- start
      answer <- answer_at(theta)
      if (all(is.finite(answer))) {
        last <<- list(theta = theta, latent = env$last.par[env$random])
        break
      }
    }
    answer
  }
}

# Saving, freeing or unloading leaves null pointers. `f()` rebuilds the tapes behind them, where
# `spHess()` would crash R.
revive_tmb_object <- function(env) {
  need_package("TMB", "for_tmb")
  library <- env$DLL
  is_loaded <- function() library %in% names(getLoadedDLLs())
  if (!is_loaded() && !(requireNamespace(library, quietly = TRUE) && is_loaded())) {
    fail("tmb_not_loaded", library)
  }
  tryCatch(env$f(env$par, order = 0), error = function(error) {
    if (is_interruption(error)) {
      stop(error)
    }
    fail("tmb_outdated", library, .fields = list(parent = error))
  })
}

# The native methods give the latent values and then the hyperparameters, and read derivatives in
# the latent values alone.
tmb_joint <- function(source, marginal) {
  env <- source$obj$env
  latent <- seq_along(env$random)
  m <- length(source$start$theta)
  last <- NULL
  for_template <- function(theta) {
    if (!identical(theta, last$theta)) {
      marginal$value(theta)
      last <<- list(theta = theta, values = template_hyperparameters(env))
    }
    last$values
  }
  in_tmb_order <- function(point) {
    par <- env$par
    par[env$random] <- point[latent]
    theta <- point[-latent]
    par[-env$random] <- if (isTRUE(source$is_reparameterised)) for_template(theta) else theta
    par
  }
  padded <- function(slopes) c(slopes[env$random], numeric(m))
  gradient <- function(point) padded(env$f(in_tmb_order(point), order = 1))
  hessian <- function(point) env$spHess(in_tmb_order(point), random = TRUE)
  list(
    latent = latent_layout(source),
    joint_value = function(point) env$f(in_tmb_order(point), order = 0),
    joint_gradient = gradient,
    joint_hessian = function(point) hessian(point)@x,
    half_log_det_gradient = function(point) {
      if (is.null(env$L.created.by.newton)) {
        marginal$value(point[-latent])
      }
      # TMB remembers the ordering of its own factor, so ours must share it.
      at <- hessian(point)
      factor <- Matrix::update(env$L.created.by.newton, at)
      padded(env$h(in_tmb_order(point), order = 1, hessian = at, L = factor)) - gradient(point)
    }
  )
}

tmb_latent_mode <- function(source, theta) {
  local_marginal(new_target(source))$value(theta)
  anchor <- source$obj$env$last.par[source$obj$env$random]
  solve_laplace(new_target(source, anchor), theta)$latent_mode
}
