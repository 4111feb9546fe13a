#' Summarise the hyperparameters
#'
#' The normalising constant, moments, marginal densities, distribution functions and quantiles of
#' the hyperparameters of any fit.
#'
#' A PCA grid hardly moves in some hyperparameters, so the marginals of a quadrature fit do not
#' come from its nodes. Each is traced along its own ridge, with the other hyperparameters
#' integrated out afresh: by quadrature if there is one, and else by a Laplace approximation. The
#' fit does that, and keeps the result. It takes 30 to 150 evaluations for each hyperparameter. A
#' model with no gradient takes about `40 m` for each of `m`, and with six or more of them the
#' correlations among the others are taken to be as at the mode.
#' Moments use the nodes if the grid moves in every direction, and otherwise those marginals,
#' joined by the correlations at the mode.
#'
#' A warning names any hyperparameter whose density does not fall off in a tail. Its posterior is
#' improper, and the summaries describe only the part near the mode.
#'
#' Importance and MCMC fits use their nodes or draws. An empirical Bayes fit has only the Gaussian
#' approximation at its mode, which its draws do not leave.
#' For the default method, `log_normconst()` uses the importance nodes
#' that the fit keeps, and places more if their weights are poor.
#'
#' @param fit A fit from [naomi_fit()] or [aghq_pca()].
#' @param f A function from the named vector of hyperparameters to one or more numbers.
#' @param which Hyperparameters, by name or position. The default is all of them.
#' @param probs Probabilities, between 0 and 1.
#' @param transformation A vectorised monotone function, such as `exp`, from the scale of the fit to
#'   the scale to report; or a list with such a function `fromtheta`, as in `aghq`. Or a list of
#'   either kind, with one for each hyperparameter or some by name, as `list(log_sd = exp)`.
#' @param labels Names to report: one for each hyperparameter or some by name, as
#'   `c(log_sd = "sd")`.
#' @inheritParams naomi_fit
#'
#' @return `log_normconst()` gives log p(y), and `hyper_moment()` the posterior mean of `f`.
#'   `hyper_density()` gives a tibble of `parameter`, `value`, `pdf` and `cdf`, and
#'   `hyper_quantiles()` one of `parameter`, `probability` and `quantile`.
#' @examples
#' log_gamma <- list(fn = function(log_rate) 6 * log_rate - 2 * exp(log_rate))
#' fit <- aghq_pca(log_gamma, k = 7, startingvalue = c(log_rate = 0))
#' log_normconst(fit)
#' hyper_moment(fit, exp)
#' hyper_quantiles(fit, transformation = exp)
#' qgamma(c(0.025, 0.5, 0.975), 6, 2)
#' plot(pdf ~ value, hyper_density(fit, transformation = exp), type = "l")
#' @name hyper_summaries
NULL

#' @rdname hyper_summaries
#' @export
hyper_moment <- function(fit, f = identity, threads = NULL, progress = NULL) {
  fit <- own_fit(fit)
  check_class(f, "function", "a_function")
  nodes <- moment_nodes(fit, execution(threads, progress))
  at <- function(node) f(stats::setNames(nodes$thetas[, node], hyper_labels(fit)))
  used <- which(nodes$probabilities != 0)
  first <- at(used[[1]])
  values <- vapply(used, function(node) {
    checked_answer(at(node), length(first), "f")
  }, numeric(length(first)))
  n_failed <- sum(colSums(!is.finite(matrix(values, length(first)))) > 0)
  if (n_failed > 0) {
    caution("infinite_moment", count = n_failed, total = length(used))
  }
  stats::setNames(c(matrix(values, length(first)) %*% nodes$probabilities[used]), names(first))
}

#' @rdname hyper_summaries
#' @export
hyper_density <- function(fit, which = NULL, transformation = NULL,
                          threads = NULL, progress = NULL, labels = NULL) {
  execution <- execution(threads, progress)
  bind_rows(chosen_margins(own_fit(fit), which, transformation, labels, execution), "parameter")
}

#' @rdname hyper_summaries
#' @export
hyper_quantiles <- function(fit, probs = c(0.025, 0.5, 0.975), which = NULL,
                            transformation = NULL, threads = NULL, progress = NULL, labels = NULL) {
  check_share(probs, len = NULL)
  execution <- execution(threads, progress)
  margins <- chosen_margins(own_fit(fit), which, transformation, labels, execution)
  bind_rows(lapply(margins, function(margin) {
    list(probability = probs, quantile = margin_quantiles(margin, probs))
  }), "parameter")
}

summarise_hyperparameters <- function(fit, which = NULL, transformation = NULL,
                                      threads = NULL, progress = NULL, labels = NULL) {
  margins <- chosen_margins(fit, which, transformation, labels, execution(threads, progress))
  bind_rows(lapply(margins, summarise_margin), "parameter")
}

chosen_margins <- function(fit, which, transformation, labels, execution) {
  if (length(fit$par) == 0) {
    fail("no_hyperparameters")
  }
  rows <- select_parameters(which, names(fit$par))
  transformations <- transformations_by_parameter(transformation, names(fit$par))[rows]
  labels <- labels_by_parameter(labels, names(fit$par))[rows]
  margins <- Map(function(margin, transformation) {
    if (is.null(transformation)) margin else transform_margin(margin, transformation)
  }, hyper_margins(fit, rows, execution), transformations)
  stats::setNames(margins, labels)
}

#' @rdname print.naomi_fit
#' @export
summary.naomi_fit <- function(object, ...) {
  summarise_hyperparameters(own_fit(object), ...)
}

#' @export
summary.aghq_pca <- summary.naomi_fit
