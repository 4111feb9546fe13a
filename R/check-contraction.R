#' How much the data have narrowed each prior
#'
#' Contraction is 1 minus the posterior variance over the prior variance. Near 1 the data determine
#' a parameter, and near 0 its prior does.
#'
#' Naomi's prior variances are known in closed form, over the priors of the free hyperparameters.
#' Those of spatial effects are for values that sum to zero in each piece of the map. The posterior
#' variances of hyperparameters are those of [hyper_summaries].
#'
#' @inheritParams compare_posteriors
#' @param by The rows of the result: `"block"` or `"parameter"`.
#' @param prior_variance A vector of prior variances, named by block. A model other than Naomi needs
#'   it, and gets rows for those blocks alone.
#' @return A tibble of `kind`, `block` and `contraction`, which has a `plot()` method. By parameter
#'   it has both variances too; by block, `contraction` is the mean over `n` parameters.
#' @examples
#' fit <- naomi_fit(demo_data(n_areas = 4), model = "simple", method = "eb")
#' posterior_contraction(fit, seed = 1)
#' @export
posterior_contraction <- function(x, by = "block", prior_variance = NULL, M = 1000,
                                  threads = NULL, seed = NULL, progress = NULL) {
  check_choice(by, c("block", "parameter"))
  execution <- execution(threads, progress)
  draws <- own_draws(x, M, seed, execution)
  warn_of_unused_count(x, if (!missing(M)) M)
  table <- parameter_labels(draws)
  table$prior_variance <- prior_variances(draws$source, table$block, prior_variance)
  table$posterior_variance <- row_summaries(drawn_points(draws))[, 2]^2
  rows <- which(table$kind == "hyperparameter" & !is.na(table$prior_variance))
  margins <- if (length(rows) > 0) hyper_margins(draws, rows - nrow(draws$samps), execution)
  table$posterior_variance[rows] <- vapply(margins, function(m) summarise_margin(m)$sd^2, 0)
  table <- take_rows(table, !is.na(table$prior_variance))
  table$contraction <- 1 - table$posterior_variance / table$prior_variance
  if (by == "block") {
    table <- summarise_groups(table, c("kind", "block"), function(rows) {
      list(contraction = mean(table$contraction[rows]))
    })
  }
  with_class(table, "naomirs_contraction")
}

prior_variances <- function(source, blocks, given) {
  if (is_specification(source) && is.null(given)) {
    return(naomi_prior_variances(source))
  }
  if (!is_finite_vector(given, NULL) || any(given <= 0) || !all(rlang::names2(given) %in% blocks)) {
    refuse_argument(given, "variances_by_block", "prior_variance", blocks)
  }
  unname(given[blocks])
}

naomi_prior_variances <- function(specification) {
  layout <- engine(specification)
  on_graph <- graph_variances(specification$input$data$Q_x)
  unwrap(native_prior_variances(layout$handle, on_graph))[c(layout$latent, layout$hyper)]
}
