#' Summaries by the calls of the aghq package
#'
#' Marginal densities, quantiles and draws from the results of [aghq()] and its relatives.
#'
#' A marginal is a table of the log density at `k` points. Ours also carry the whole density of
#' [hyper_density()], which these functions use. They interpolate the points instead if the table
#' was changed or is from elsewhere, or if `interpolation` names a way.
#'
#' @param obj A fit, one of its marginals, or a list of those.
#' @param quad A fit.
#' @param margpost A marginal.
#' @param transformation See [make_transformation()]. The default is the fit's own.
#' @param finegrid The values of `theta` at which to give the density.
#' @param interpolation,method `"auto"`, `"polynomial"` or `"spline"`.
#' @param q Probabilities.
#' @param M The number of draws.
#' @param ... For `marginal_posterior()`, a fit, the position `j` of a parameter, and optionally the
#'   points `qq` and a `method`; or else `optresults`, `k` and `j`. By the method `"reuse"` the
#'   table has weights `w`, with which it sums to 1. Otherwise unused.
#' @return For a fit, each but `marginal_posterior()` gives a list, by parameter.
#'   `compute_pdf_and_cdf()` gives tables of `theta`, `pdf`, `cdf`, `transparam` and
#'   `pdf_transparam`. For a latent model, `sample_marginal()` gives that list as `thetasamples`,
#'   after the latent values `samps` and the nodes `theta` at which they were drawn.
#' @examples
#' fit <- aghq(list(fn = function(x) 6 * x - 2 * exp(x)), 5, 0, make_transformation(log, exp))
#' compute_quantiles(fit)
#' qgamma(c(0.025, 0.975), 6, 2)
#' mean(sample_marginal(fit, 1000)[[1]])
#' @name aghq_summaries
NULL

#' @rdname aghq_summaries
#' @export
marginal_posterior <- function(...) {
  of_fit <- function(quad, j, qq = NULL, method = "auto", ...) {
    check_choice(method[[1]], c("auto", "reuse", "correct"), "method")
    fit <- attr(quad, "naomirs_fit") %||% refitted(quad$optresults, get_numquadpoints(quad))
    check_whole(j, max = length(fit$par))
    marginal_table(j, fit, method[[1]] != "correct" && is.null(qq), qq)
  }
  of_optimum <- function(optresults, k, j, ...) {
    of_fit(structure(list(), naomirs_fit = refitted(optresults, k)), j)
  }
  if (any(vapply(list(...), inherits, TRUE, "aghq"))) of_fit(...) else of_optimum(...)
}

refitted <- function(optresults, k) {
  check_optresults(optresults)
  source <- new_foreign_source(optresults$ff, optresults$mode)
  settings <- grid_settings(length(optresults$mode), k, NULL, "product")
  at_optimum(unfitted(source, settings), optresults)
}

marginal_table <- function(j, fit, has_weights, points = NULL) {
  margin <- hyper_margins(fit, j, execution())[[1]]
  rule <- unwrap(native_hermite(as.double(rep_len(fit$settings$k, j)[[j]])))
  sd <- sqrt(hyper_frame(fit$optresults)$covariance[j, j])
  points <- points %||% (fit$par[[j]] + sd * rule$nodes)
  table <- data.frame(points, logmargpost = log_density_of(margin)(points))
  names(table)[[1]] <- paste0("theta", j)
  if (has_weights) {
    table$w <- sd * rule$weights / stats::dnorm(rule$nodes)
    table$logmargpost <- table$logmargpost - log(sum(table$w * exp(table$logmargpost)))
  }
  structure(table, margin = margin, given = table$logmargpost)
}

log_density_of <- function(margin) {
  is_held <- margin$pdf > 0
  stats::splinefun(margin$value[is_held], log(margin$pdf[is_held]), "natural")
}

#' @rdname aghq_summaries
#' @export
interpolate_marginal_posterior <- function(margpost, method = c("auto", "polynomial", "spline")) {
  method <- method[[1]]
  check_choice(method, c("auto", "polynomial", "spline"))
  points <- marginal_points(margpost)
  values <- margpost$logmargpost
  if (method != "polynomial" && length(points) >= 4) {
    return(stats::splinefun(points, values, "natural"))
  }
  if (method == "spline") {
    caution("too_few_for_spline", count = length(points))
  }
  # Lagrange's form.
  function(x) {
    basis <- function(i) Reduce(`*`, lapply(points[-i], function(p) (x - p) / (points[[i]] - p)), 1)
    Reduce(`+`, lapply(seq_along(points), function(i) values[[i]] * basis(i)), 0 * x)
  }
}

marginal_points <- function(margpost) {
  column <- grep("theta", names(margpost))
  if (!is.data.frame(margpost) || length(column) != 1 || is.null(margpost[["logmargpost"]])) {
    refuse_argument(margpost, "a_marginal", "obj")
  }
  margpost[[column]]
}

table_margin <- function(margpost, interpolation) {
  points <- marginal_points(margpost)
  is_unchanged <- identical(attr(margpost, "given"), margpost$logmargpost)
  if (is_unchanged && identical(interpolation, "auto")) {
    return(attr(margpost, "margin"))
  }
  check_whole(length(points), min = 2, name = "k")
  reach <- diff(range(points)) / 2
  value <- seq(min(points) - reach, max(points) + reach, length.out = 1000)
  new_margin(value, interpolate_marginal_posterior(margpost, interpolation)(value))
}

# `f(margin, transformation)`, for one marginal or in a list for each.
for_margins <- function(obj, transformation, interpolation, f) {
  is_fit <- inherits(obj, "aghq")
  transformation <- make_transformation(
    transformation %||% if (is_fit) obj$transformation else default_transformation()
  )
  one <- function(margpost) f(table_margin(margpost, interpolation), transformation)
  marginals <- if (is_fit) obj$marginals else obj
  if (rlang::is_bare_list(marginals)) lapply(marginals, one) else one(marginals)
}

#' @rdname aghq_summaries
#' @export
compute_pdf_and_cdf <- function(obj, transformation = NULL, finegrid = NULL, interpolation = "auto",
                                ...) {
  if (!is.null(finegrid)) {
    check_numbers(finegrid)
  }
  for_margins(obj, transformation, interpolation, function(margin, transformation) {
    theta <- finegrid %||% seq(min(margin$value), max(margin$value), length.out = 1000)
    pdf <- stats::approx(margin$value, margin$pdf, theta, yleft = 0, yright = 0)$y
    data.frame(
      theta, pdf, cdf = stats::approx(margin$value, margin$cdf, theta, rule = 2)$y,
      transparam = transformation$fromtheta(theta),
      pdf_transparam = pdf * transformation$jacobian(theta)
    )
  })
}

#' @rdname aghq_summaries
#' @export
compute_quantiles <- function(obj, q = c(0.025, 0.975), transformation = NULL,
                              interpolation = "auto", ...) {
  check_share(q, len = NULL)
  for_margins(obj, transformation, interpolation, function(margin, transformation) {
    is_falling <- diff(transformation$fromtheta(margin_quantiles(margin, c(0.25, 0.75)))) < 0
    quantiles <- transformation$fromtheta(margin_quantiles(margin, if (is_falling) 1 - q else q))
    stats::setNames(quantiles, paste0(100 * q, "%"))
  })
}
