#' The posterior of any model
#'
#' Integrates over the hyperparameters of a model, by adaptive Gauss-Hermite quadrature or by
#' importance sampling, with its latent values (TMB's random effects) integrated out by the Laplace
#' approximation. Or draws from its exact posterior, by MCMC. See `vignette("tmb", "naomirs")`.
#'
#' Some functions call the model again later. They stop if it no longer gives the values that it
#' gave, as happens when a loop changes a variable that it reads.
#'
#' @param obj One of:
#'   * a [naomi_objective()];
#'   * an object from `TMB::MakeADFun()`, with or without random effects, whose template gives a
#'     *negative* log density, priors included;
#'   * a list with a *log* posterior `fn`, and optionally its gradient `gr` and Hessian `he`, as
#'     the `aghq` package takes.
#' @param startingvalue Start values of the hyperparameters. The default is `obj$par`.
#' @param method `"pca_aghq"` for quadrature by any `rule`, `"importance"`, or `"nuts"` for exact
#'   MCMC.
#' @inheritParams naomi_fit
#' @inheritSection naomi_fit Settings of the methods
#'
#' @return An `aghq_pca` fit, with the fields of a [naomi_fit()] apart from `par.full` and `mode`.
#'   For a `naomi_objective` it is a whole `naomi_fit`. `optresults$hessian` is that of the
#'   negative log density, and `optresults$ff` has the log density's `fn`, `gr` and `he`.
#'
#' @seealso [hyper_summaries], [sample_marginals()], [report_draws()], [laplace_marginals()], and
#'   [aghq()] for scripts that use that package.
#' @examples
#' counts <- c(3, 5, 4, 7, 2)
#' log_posterior <- function(log_rate) {
#'   sum(dpois(counts, exp(log_rate), log = TRUE)) + dexp(exp(log_rate), log = TRUE) + log_rate
#' }
#' fit <- aghq_pca(list(fn = log_posterior), k = 5, startingvalue = 0)
#' fit
#' hyper_moment(fit, exp)
#' @export
aghq_pca <- function(obj, k = 3, s = 8, startingvalue = obj[["par"]], ...,
                     method = "pca_aghq", max_iter = 1000,
                     threads = NULL, seed = NULL, progress = NULL) {
  check_class(obj, c("list", "naomi_objective"), "a_model")
  check_choice(method, c("pca_aghq", "importance", "nuts"))
  execution <- execution(threads, progress)
  source <- if (inherits(obj, "naomi_objective")) {
    own_specification(obj$target$source)
  } else {
    new_foreign_source(obj, startingvalue)
  }
  start <- replace_start(start_values(source)$theta, startingvalue)
  grid <- c("k", "s")[c(!missing(k), !missing(s))]
  if (missing(s) && length(k) > 1) {
    s <- length(k)
  }
  settings <- method_settings(method, source, k, s, seed, list(...))
  warn_of_unused_settings(method, settings, seed, c(grid, ...names()))
  fit <- fit_source(source, start, method, settings, max_iter, execution)
  structure(fit, class = union("aghq_pca", class(fit)))
}
