#' Fit a model by the calls of the aghq package
#'
#' These have the arguments and fields of Alex Stringer's package `aghq`, so that its scripts run
#' unchanged. They are layers over [aghq_pca()], and [report_draws()], [laplace_marginals()] and the
#' other functions of this package take their results too.
#'
#' The nodes, weights, normalising constants and moments are `aghq`'s. The marginals are those of
#' [hyper_summaries], which are more accurate than an interpolation of `k` points.
#'
#' @param ff A list with a log density `fn`, and optionally its gradient `gr` and Hessian `he`; or a
#'   TMB object, with `negate = TRUE` in `control`. For `marginal_laplace()`, all three are
#'   functions of the latent values `W` and of `theta`, with derivatives in `W`.
#' @param k The number of nodes along each direction.
#' @param startingvalue Where the search for the mode starts. For `marginal_laplace()`, a list of
#'   `W` and `theta`.
#' @param transformation The scale of summaries: see [make_transformation()].
#' @param optresults A result of `optimize_theta()`, in place of a search.
#' @param basegrid A Gauss-Hermite grid from `mvQuad::createNIGrid()`, in place of `k`.
#' @param control See [default_control()].
#' @param whichfirst The parameter along whose axis the grid is laid.
#' @param ndConstruction `"product"` or `"sparse"`.
#' @param ... Further arguments of the functions in `ff`.
#' @return `aghq()` gives a list of `normalized_posterior`, `optresults`, `control`,
#'   `transformation` and `marginals`. The marginal Laplace functions add `modesandhessians`, which
#'   has the latent `mode` and Hessian `H` at each node. `optimize_theta()` gives the `optresults`,
#'   `normalize_logpost()` the `normalized_posterior`, and `laplace_approximation()` both, with the
#'   second as `lognormconst`.
#' @references Stringer (2021). Implementing approximate Bayesian inference using adaptive
#'   quadrature: the aghq package. arXiv:2101.04468.
#' @seealso [aghq_summaries], [aghq_fields].
#' @examples
#' log_gamma <- list(fn = function(log_rate) 6 * log_rate - 2 * exp(log_rate))
#' fit <- aghq(log_gamma, 7, 0, make_transformation(log, exp))
#' summary(fit)
#' get_log_normconst(laplace_approximation(log_gamma, 0))
#' @export
aghq <- function(ff, k, startingvalue, transformation = default_transformation(), optresults = NULL,
                 basegrid = NULL, control = default_control(), ...) {
  validate_control(control)
  source <- aghq_source(ff, startingvalue, control, ...)
  new_aghq(source, if (!missing(k)) k, transformation, optresults, basegrid, control)
}

#' @rdname aghq
#' @export
marginal_laplace_tmb <- function(ff, k, startingvalue, transformation = default_transformation(),
                                 optresults = NULL, basegrid = NULL,
                                 control = default_control_tmb(), ...) {
  validate_control(control, "tmb")
  if (!is_tmb_object(ff) || length(ff$env$random) == 0) {
    refuse_argument(ff, "a_tmb_object", "ff")
  }
  source <- aghq_source(ff, startingvalue, control, ...)
  quad <- new_aghq(source, if (!missing(k)) k, transformation, optresults, basegrid, control)
  if (control$onlynormconst) {
    return(quad)
  }
  fit <- attr(quad, "naomirs_fit") <- add_mean_shift(own_fit(quad), execution())
  names(quad$normalized_posterior$nodesandweights)[seq_along(fit$par)] <-
    make.unique(names(fit$par), "")
  marginal <- local_marginal(fit_target(fit))
  with_gaussians(quad, function(theta) {
    marginal$value(theta)
    par <- ff$env$last.par
    # TMB overwrites its Hessian in place.
    list(mode = par[ff$env$random], hessian = rlang::duplicate(ff$env$spHess(par, random = TRUE)))
  })
}

#' @rdname aghq
#' @export
optimize_theta <- function(ff, startingvalue, control = default_control(), ...) {
  check_control_values(control)
  source <- aghq_source(ff, startingvalue, control, ...)
  # Differences along every axis of so many parameters would take far longer than the search.
  is_large <- length(startingvalue) > 50 && !is_tmb_object(ff) && is_log_density(source$obj)
  if (is_large) {
    found <- newton_mode(source$obj, startingvalue) %||% fail("no_latent_mode")
    convergence <- in_optimiser_terms(0L, control)
    return(c(list(ff = source$obj), found[c("mode", "hessian")], convergence = convergence))
  }
  fit <- add_optimum(unfitted(source, NULL), NULL, 1000, execution())
  warn_of_poor_optimum(fit)
  aghq_optresults(fit, control)
}

#' @rdname aghq
#' @export
normalize_logpost <- function(optresults, k, whichfirst = 1, basegrid = NULL,
                              ndConstruction = "product", ...) {
  check_optresults(optresults)
  m <- length(optresults$mode)
  check_whole(whichfirst, max = m)
  first <- c(whichfirst, seq_len(m)[-whichfirst])
  fn <- function(theta) optresults$ff$fn(theta[order(first)], ...)
  source <- new_foreign_source(list(fn = fn), optresults$mode[first])
  settings <- grid_settings(m, if (!missing(k)) k, basegrid, ndConstruction)
  hessian <- as.matrix(optresults$hessian)[first, first, drop = FALSE]
  optimum <- list(mode = optresults$mode[first], hessian = hessian)
  fit <- at_optimum(unfitted(source, settings), optimum)
  posterior <- add_nodes(fit, execution())$normalized_posterior
  names(posterior$nodesandweights)[seq_len(m)] <- paste0("theta", first)
  posterior[c("nodesandweights", "grid", "lognormconst")]
}

#' @rdname aghq
#' @export
laplace_approximation <- function(ff, startingvalue, optresults = NULL, control = default_control(),
                                  ...) {
  validate_control(control)
  new_laplace(optresults %||% optimize_theta(ff, startingvalue, control, ...))
}

new_laplace <- function(optresults) {
  check_optresults(optresults)
  mode <- optresults$mode
  logpost <- optresults$ff$fn(mode)[[1]]
  log_weight <- log_gaussian_volume(optresults$hessian)
  nodesandweights <- data.frame(
    t(stats::setNames(mode, paste0("theta", seq_along(mode)))),
    weights = exp(log_weight), logpost, logpost_normalized = -log_weight
  )
  grid <- grid_record(rep(1, length(mode)), "product", mode, NULL)
  posterior <-
    list(nodesandweights = nodesandweights, grid = grid, lognormconst = logpost + log_weight)
  structure(
    list(lognormconst = posterior, optresults = optresults),
    class = c("naomirs_laplace", "laplace")
  )
}
