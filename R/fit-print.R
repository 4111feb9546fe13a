#' Print and summarise fits and draws
#'
#' @param x,object A fit, draws or outputs.
#' @param ... For `summary()` of a fit, `which`, `transformation`, `labels`, `threads` and
#'   `progress`, as in [hyper_summaries]. Otherwise unused.
#' @return `print()` returns its argument. `summary()` gives a tibble with the mean, standard
#'   deviation, median and 95% interval: of each hyperparameter for a fit, of every parameter for
#'   draws, and of the chosen latent values for [laplace_marginals()].
#' @examples
#' fit <- naomi_fit(demo_data(n_areas = 4), model = "simple", method = "eb")
#' summary(fit)
#' @export
print.naomi_fit <- function(x, ...) {
  cat(describe_fit(own_fit(x)), sep = "\n")
  invisible(x)
}

#' @export
print.aghq_pca <- print.naomi_fit

describe_fit <- function(fit) {
  is_naomi <- is_specification(fit$source)
  c(
    sprintf(
      "<%s> %s, by %s", if (is_naomi) "naomi_fit" else "aghq_pca",
      if (is_naomi) paste("the", fit$source$model, "Naomi model") else "a model in R",
      method_titles[[fit$method]]
    ),
    sprintf("%d latent values, %d hyperparameters", length(fit$latent_mode), length(fit$par)),
    if (is_naomi && !is_default_priors(priors_of(fit$source))) describe_priors(fit$source$priors),
    if (lacks_approximation(fit)) {
      strwrap(paste(one_line(why_no_approximation(fit)), "The estimates do not need it."))
    } else {
      sprintf("Objective %.3f at the mode: %s", fit$objective, fit$message)
    },
    describe_method(fit),
    if (!is_deferring(fit) && isTRUE(is.finite(fit$diagnostics$log_normconst))) {
      sprintf("log p(y) = %.3f", fit$diagnostics$log_normconst)
    },
    if (!is_naomi && !is.null(fit$diagnostics[["mean_shift"]])) {
      sprintf("The latent mode is %.2f SDs from the mean", fit$diagnostics$mean_shift)
    },
    if (!is.null(fit[["laplace"]])) {
      sprintf("Laplace marginals of %d latent values", length(fit$laplace$which))
    }
  )
}

describe_method <- function(fit) {
  UseMethod("describe_method")
}

#' @export
describe_method.naomirs_mode <- function(fit) {
  NULL
}

#' @export
describe_method.naomirs_auto <- function(fit) {
  doubts <- sprintf("Not to be trusted: %s", as_text(accuracy_doubts(fit)))
  unmixed <- unmixed_parameters(fit, unmixed_limits$ess, unmixed_limits$rhat)
  strwrap(c(
    describe_accuracy(fit), doubts,
    if (length(unmixed) > 0) as_text(list(phrase("unmixed_by_default", unmixed)))
  ))
}

#' @export
describe_method.naomirs_nuts <- function(fit) {
  found <- fit$diagnostics
  unmixed <- unmixed_parameters(fit, least_ess_per_chain * fit$settings$chains, highest_rhat)
  c(
    sprintf(
      "%s draws; smallest ESS %.0f, largest R-hat %.3f, %.0f divergences",
      with_commas(ncol(fit$chains)), found$min_ess, found$max_rhat, found$divergences
    ),
    if (length(unmixed) > 0) strwrap(sprintf("Not mixed: %s.", listing(unmixed, 5)))
  )
}

#' @export
describe_method.naomirs_quadrature <- function(fit) {
  sprintf(
    "%s nodes, along directions that hold %.0f%% of the variance",
    with_commas(fit$diagnostics$nodes), 100 * fit$diagnostics$variance_share
  )
}

#' @export
describe_method.naomirs_importance <- function(fit) {
  found <- fit$diagnostics
  sprintf(
    "%s nodes, of which %.0f are effective; Pareto k %.2f",
    with_commas(found$nodes), found$effective_nodes, found$pareto_k
  )
}
