# Our quadrature fit behind `aghq`'s fields. It travels with them, as the attribute `naomirs_fit`.

# `aghq` reads a log density unless told to `negate` it, whereas we read a TMB object as a negative
# one.
aghq_source <- function(ff, startingvalue, control, ...) {
  if (!is.list(ff) || !is.function(ff[["fn"]])) {
    refuse_argument(ff, "a_model", "ff")
  }
  if (isTRUE(control[["numhessian"]])) {
    ff$he <- NULL
  }
  sign <- if (isTRUE(control[["negate"]]) == is_tmb_object(ff)) 1 else -1
  arguments <- list(...)
  if (sign < 0 || length(arguments) > 0) {
    for (name in intersect(c("fn", "gr", "he"), names(Filter(is.function, ff)))) {
      ff[[name]] <- signed(ff[[name]], sign, arguments)
    }
  }
  new_foreign_source(ff, startingvalue)
}

signed <- function(f, sign, arguments = list()) {
  force(f)
  force(sign)
  force(arguments)
  function(...) sign * do.call(f, c(list(...), arguments))
}

unfitted <- function(source, settings) {
  as_fit(list(
    method = "pca_aghq", settings = settings, source = source, format_version = format_version
  ))
}

grid_settings <- function(m, k, basegrid, construction) {
  if (!is.null(basegrid)) {
    is_grid <- (is.list(basegrid) || is.environment(basegrid)) && isTRUE(basegrid$dim == m)
    if (!is_grid || !identical(unique(c(basegrid$type)), "GHe")) {
      fail("wrong_grid", count = m)
    }
    levels <- c(basegrid$level)
    if (!is.null(k) && !isTRUE(k == max(levels))) {
      caution("grid_sets_k", levels = max(levels))
    }
    construction <- basegrid$ndConstruction
    k <- if (construction == "sparse") max(levels) else levels
  }
  check_choice(construction, c("product", "sparse"), "ndConstruction")
  quadrature_settings(m, k, m, construction, "cholesky")
}

check_optresults <- function(optresults) {
  is_sound <- is.list(optresults) && is_finite_vector(optresults[["mode"]], NULL) &&
    length(optresults[["hessian"]]) == length(optresults$mode)^2
  if (!is_sound) {
    refuse_argument(optresults, "an_optimum", "optresults")
  }
}

# The fit, with a mode and Hessian that were found before.
at_optimum <- function(fit, optresults) {
  check_optresults(optresults)
  source <- fit$source
  check_numbers(optresults$mode, length(source$start$theta), "optresults$mode")
  theta <- as.double(optresults$mode)
  par <- stats::setNames(theta, names(source$start$theta))
  hessian <- matrix(as.double(as.matrix(optresults$hessian)), length(theta))
  with_foreign_optimum(fit, list(
    par = par, objective = local_marginal(new_target(source))$value(theta), convergence = 0L,
    message = "as it was given", source = source,
    latent_mode = if (has_latent_field(source)) tmb_latent_mode(source, theta) else numeric(),
    optresults = list(mode = par, hessian = (hessian + t(hessian)) / 2, convergence = 0L)
  ))
}

aghq_optresults <- function(fit, control) {
  labels <- if (is_tmb_object(fit$source$obj)) names(fit$par) else fit$source$labels
  list(
    ff = fit$optresults$ff,
    mode = stats::setNames(unname(fit$par), if (!is.null(labels)) make.unique(labels, "")),
    hessian = unname(fit$optresults$hessian),
    convergence = in_optimiser_terms(fit$convergence, control)
  )
}

# A script tests for convergence in the terms of the optimiser that it asked for.
in_optimiser_terms <- function(convergence, control) {
  switch(control$method[[1]],
    BFGS = convergence,
    trust = convergence == 0,
    if (convergence == 0) "Success" else "Not converged"
  )
}

new_aghq <- function(source, k, transformation, optresults, basegrid, control) {
  transformation <- make_transformation(transformation)
  settings <- grid_settings(length(source$start$theta), k, basegrid, control$ndConstruction)
  execution <- execution(progress = if (control$verbose) TRUE)
  fit <- unfitted(source, settings)
  fit <- if (is.null(optresults)) {
    add_optimum(fit, NULL, 1000, execution)
  } else {
    at_optimum(fit, optresults)
  }
  warn_of_poor_optimum(fit)
  fit <- add_nodes(fit, execution)
  if (control$onlynormconst) {
    return(fit$normalized_posterior$lognormconst)
  }
  fit <- with_traces(fit, execution)
  is_reused <- control$method_summaries[[1]] != "correct"
  structure(
    list(
      normalized_posterior = fit$normalized_posterior[c("nodesandweights", "grid", "lognormconst")],
      optresults = aghq_optresults(fit, control), control = control,
      transformation = transformation,
      marginals = lapply(seq_along(fit$par), marginal_table, fit, is_reused)
    ),
    class = c("naomirs_aghq", "aghq"), naomirs_fit = fit
  )
}

# `gaussian_at(theta)` gives the `mode` and `hessian` of the latent values.
with_gaussians <- function(quad, gaussian_at) {
  nodes <- quad$normalized_posterior$nodesandweights[seq_along(quad$optresults$mode)]
  gaussians <- apply(unname(as.matrix(nodes)), 1, gaussian_at, simplify = FALSE)
  nodes$mode <- lapply(gaussians, `[[`, "mode")
  nodes$H <- lapply(gaussians, `[[`, "hessian")
  quad$modesandhessians <- nodes
  structure(quad, class = c("naomirs_marginallaplace", "naomirs_aghq", "marginallaplace", "aghq"))
}
