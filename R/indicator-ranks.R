#' Rank areas, and measure change
#'
#' `rank_areas()` ranks the areas in each draw, so that a rank has an interval. `indicator_change()`
#' takes the difference between two times in each draw. Both have a `plot()` method.
#'
#' Times after the second are projections, which carry on Spectrum's national trend.
#'
#' @inheritParams indicator_draws
#' @param top How many areas count as the top.
#' @param decreasing Whether the highest value has rank 1, or else the lowest.
#' @param from,to One time each, by its number or quarter.
#' @return A tibble with the labels of [indicator_draws()], and a `mean`, `median`, and 95% interval
#'   from `lower` to `upper`.
#' * For `rank_areas()` those are of the indicator. It adds the median `rank` with `rank_lower` and
#'   `rank_upper`, and the `probability` of being among the `top`. The first areas come first.
#' * For `indicator_change()` they are of the change. It has the quarters `from` and `to`, the means
#'   `before` and `after`, and the `probability` of a rise.
#' @examples
#' draws <- sample_marginals(naomi_fit(demo_data(n_areas = 6), method = "eb"), seed = 1)
#' rank_areas(draws, "incidence", top = 2, sex = "female", age_group = "Y015_024")
#' indicator_change(draws, "art_coverage", age_group = "Y015_999")
#' @export
rank_areas <- function(x, indicator, top = 5, decreasing = TRUE, areas = NULL, sex = "both",
                       age_group = "Y015_049", time = NULL, M = 1000, threads = NULL, seed = NULL,
                       progress = NULL) {
  check_given(c("x", "indicator"))
  check_whole(top)
  check_flag(decreasing)
  warn_of_unused_count(x, if (!missing(M)) M)
  execution <- execution(threads, progress)
  draws <- labelled_draws(x, M, seed, execution)
  found <- group_draws(draws, indicator, areas, sex, age_group, time, execution)
  contest <- vctrs::vec_group_id(found$labels[c("indicator", stratum_labels[-1])])
  ranks <- found$values
  for (rows in split(seq_along(contest), contest)) {
    own <- found$values[rows, , drop = FALSE] * if (decreasing) -1 else 1
    ranks[rows, ] <- apply(own, 2, rank, ties.method = "min")
  }
  limits <- apply(ranks, 1, stats::quantile, c(0.5, 0.025, 0.975), type = 1, names = FALSE)
  table <- tibble::tibble(
    found$labels, row_intervals(found$values), rank = limits[1, ], rank_lower = limits[2, ],
    rank_upper = limits[3, ], top, probability = rowMeans(ranks <= top)
  )
  with_class(take_rows(table, order(contest, rowMeans(ranks))), "naomi_ranks")
}

#' @rdname rank_areas
#' @export
indicator_change <- function(x, indicator, from = 1, to = 2, areas = NULL, sex = "both",
                             age_group = "Y015_049", M = 1000, threads = NULL, seed = NULL,
                             progress = NULL) {
  check_given(c("x", "indicator"))
  warn_of_unused_count(x, if (!missing(M)) M)
  execution <- execution(threads, progress)
  draws <- labelled_draws(x, M, seed, execution)
  times <- c(chosen_times(from, draws, "from"), chosen_times(to, draws, "to"))
  if (length(times) != 2 || times[[1]] == times[[2]]) {
    fail("not_two_times")
  }
  found <- group_draws(draws, indicator, areas, sex, age_group, times, execution)
  quarters <- model_quarters(draws$naomi_data)[times]
  is_first <- found$labels$calendar_quarter == quarters[[1]]
  before <- found$values[is_first, , drop = FALSE]
  after <- found$values[!is_first, , drop = FALSE]
  with_class(tibble::tibble(
    found$labels[is_first, setdiff(names(found$labels), "calendar_quarter")],
    from = quarters[[1]], to = quarters[[2]], row_intervals(after - before),
    probability = rowMeans(after > before), before = rowMeans(before), after = rowMeans(after)
  ), "naomi_change")
}
