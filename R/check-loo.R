#' Pointwise log-likelihoods, and leaving one out
#'
#' `log_likelihoods()` gives the log-likelihood of every observation in each draw. `loo::loo()`
#' takes a run, fit or draws, and estimates from those how well each observation would be predicted
#' without it.
#'
#' That estimate holds for most survey rows. But each ART and ANC count has a random effect of its
#' own, so leaving it out changes the posterior too much: over half of them have a high Pareto k. A
#' warning says which sources cannot be trusted. For those use [cross_validate()], which refits.
#'
#' @param x A Naomi run or fit, or draws from one.
#' @param M The number of draws to take from a fit that has none.
#' @param ... For [loo::loo()].
#' @inheritParams naomi_fit
#' @return `log_likelihoods()` gives a matrix with a row for each draw and a column for each
#'   observation. Its attribute `observations` labels the columns.
#'
#' `loo::loo()` gives its usual result, with two more tables. `observations` has those labels with
#'   `elpd_loo`, `pareto_k` and `is_trusted`. `sources` has for each source its `n`, its `elpd_loo`,
#'   and how many of its rows are `untrusted`.
#' @examplesIf rlang::is_installed("loo")
#' fit <- naomi_fit(demo_data(n_areas = 4), method = "eb")
#' dim(log_likelihoods(fit, M = 200, seed = 1))
#' loo::loo(fit, seed = 1)$sources
#' @export
log_likelihoods <- function(x, M = 1000, threads = NULL, seed = NULL, progress = NULL) {
  check_given("x")
  check_class(x, c("naomi_run", "naomi_fit"), "a_run_or_fit")
  warn_of_unused_count(x, if (!missing(M)) M)
  execution <- execution(threads, progress)
  pointwise_terms(own_draws(x, M, seed, execution), execution)
}

pointwise_terms <- function(draws, execution) {
  check_draw_limit(nrow(draws$theta), sum(observation_counts(draws$source)))
  fitted <- fitted_observations(draws$source, drawn_parameters(draws), execution)
  terms <- t(do.call(rbind, lapply(fitted, `[[`, "log_likelihood")))
  structure(terms, observations = observation_labels(draws$source, draws[["naomi_data"]]))
}

#' @rdname log_likelihoods
#' @exportS3Method loo::loo
loo.naomi_fit <- function(x, ..., M = 1000, threads = NULL, seed = NULL, progress = NULL) {
  warn_of_unused_count(x, if (!missing(M)) M)
  execution <- execution(threads, progress)
  terms <- pointwise_terms(own_draws(x, M, seed, execution), execution)
  table <- attr(terms, "observations")
  attr(terms, "observations") <- NULL
  # The warning below says the same as loo's own, and for which sources.
  is_of_pareto <- function(warning) grepl("Pareto", conditionMessage(warning))
  arguments <- utils::modifyList(list(r_eff = rep(1, ncol(terms))), list(...))
  result <- withCallingHandlers(
    rlang::exec(loo::loo, terms, !!!arguments),
    warning = function(warning) if (is_of_pareto(warning)) invokeRestart("muffleWarning")
  )
  table$elpd_loo <- unname(result$pointwise[, "elpd_loo"])
  table$pareto_k <- result$diagnostics$pareto_k
  # A row that no draw can miss has a constant term, with no tail to judge.
  is_constant <- apply(terms, 2, function(term) diff(range(term)) < 1e-9)
  table$is_trusted <- table$pareto_k <= highest_pareto_k(nrow(terms)) | is_constant
  result$observations <- table
  result$sources <- summarise_groups(table, "source", function(rows) {
    list(elpd_loo = sum(table$elpd_loo[rows]), untrusted = sum(!table$is_trusted[rows]))
  })
  doubted <- take_rows(result$sources, result$sources$untrusted > 0)
  if (nrow(doubted) > 0) {
    caution("untrusted_loo", sources = phrases("untrusted_source", doubted[-3]))
  }
  result
}

#' @rdname log_likelihoods
#' @exportS3Method loo::loo
loo.naomi_run <- function(x, ...) {
  loo.naomi_fit(x$draws, ...)
}
