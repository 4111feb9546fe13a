#' Plot the answers to questions
#'
#' Each shows a row for each area, with its name. Of more than `most` areas it shows the first in
#' the plot's order, and says so.
#'
#' @param x The result of [indicator_draws()], [rank_areas()], [indicator_change()],
#'   [cascade_targets()], [compare_estimates()], [data_influence()], [cross_validate()] or
#'   [predictive_ranks()].
#' @param y For differences and influence, the indicator to show.
#' @param sex,age_group,calendar_quarter,area_level Which rows to show, as for
#'   [plot.naomi_output()].
#' @param most The most areas to show.
#' @param ... Unused.
#' @inheritParams add_output_labels
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' draws <- sample_marginals(naomi_fit(demo_data(n_areas = 6), method = "eb"), seed = 1)
#' plot(rank_areas(draws, "prevalence", top = 2))
#' plot(predictive_ranks(draws, seed = 1))
#' @name plot-answers
NULL

#' @rdname plot-answers
#' @export
plot.naomi_indicator_draws <- function(x, y, most = 50, ..., language = NULL) {
  local_plot(language, missing(y), list(...))
  rows <- as_table(x, setdiff(names(x), "value"))
  rows <- tibble::tibble(rows, row_intervals(t(posterior::draws_of(x$value))))
  interval_plot(in_panels(rows), -rows$mean, most, tr("Means, with 95% intervals"))
}

#' @rdname plot-answers
#' @export
plot.naomi_ranks <- function(x, y, most = 50, ..., language = NULL) {
  local_plot(language, missing(y), list(...))
  rows <- in_panels(as_table(x))
  title <- tr("Ranks, with 95% intervals")
  area_plot(rows, seq_len(nrow(rows)), most, "rank", title) +
    list(
      ggplot2::geom_vline(xintercept = rows$top[[1]] + 0.5, colour = "grey50", linetype = 2),
      ggplot2::geom_linerange(columns(xmin = "rank_lower", xmax = "rank_upper"), colour = "grey50"),
      probability_points(tr("Probability of the top %d", as.integer(rows$top[[1]]))),
      ggplot2::scale_x_continuous(breaks = function(ends) unique(pmax(round(pretty(ends)), 1)))
    )
}

#' @rdname plot-answers
#' @export
plot.naomi_change <- function(x, y, most = 50, ..., language = NULL) {
  local_plot(language, missing(y), list(...))
  title <- tr("Change from %s to %s", quarter_label(x$from[[1]]), quarter_label(x$to[[1]]))
  interval_plot(in_panels(as_table(x)), -x$mean, most, title) + zero_line()
}

#' @rdname plot-answers
#' @export
plot.naomi_cascade <- function(x, y, most = 50, ..., language = NULL) {
  local_plot(language, missing(y), list(...))
  rows <- as_table(x)
  groups <- group_titles(rows)
  steps <- tr(unname(step_titles[rows$step]))
  has_one_group <- length(unique(groups)) == 1
  rows$panel <- in_order(if (has_one_group) steps else paste0(steps, "\n", groups))
  title <- paste0(tr("The treatment cascade"), if (has_one_group) paste0("\n", groups[[1]]))
  area_plot(rows, ifelse(rows$step == "all", rows$mean, Inf), most, "mean", title) +
    list(
      ggplot2::geom_vline(columns(xintercept = "target"), colour = "grey50", linetype = 2),
      ggplot2::geom_linerange(columns(xmin = "lower", xmax = "upper"), colour = "grey50"),
      probability_points(tr("Probability of meeting the target")),
      ggplot2::scale_x_continuous(labels = percent_labels(), n.breaks = 4)
    )
}

step_titles <- c(
  aware = "Aware", on_art = "Of those, on ART", suppressed = "Of those, suppressed",
  all = "All steps"
)

#' @rdname plot-answers
#' @export
plot.naomi_influence <- function(x, y = "plhiv", age_group = "Y015_999", most = 50, ...,
                                 language = NULL) {
  local_plot(language, TRUE, list(...))
  rows <- in_panels(with_value(with_value(as_table(x), "indicator", y), "age_group", age_group))
  rows$change <- rows$without / rows$with - 1
  rows$source <- in_order(tr(unname(omission_titles[rows$source])))
  title <- tr("Change in the estimate without each source")
  area_plot(rows, -abs(rows$change), most, "change", title) +
    list(
      zero_line(), ggplot2::geom_point(columns(colour = "source", shape = "source"), size = 2),
      ggplot2::scale_x_continuous(labels = percent_labels()), ggplot2::scale_shape(name = NULL),
      colour_scale(), legend_below()
    )
}

omission_titles <- c(
  survey = "Without the survey", art = "Without ART counts", anc = "Without ANC data"
)

#' @rdname plot-answers
#' @export
plot.naomi_scores <- function(x, y, most = 50, ..., language = NULL) {
  local_plot(language, missing(y), list(...))
  rows <- summarise_groups(x, c("model", "source", "area_id", "area_name"), function(rows) {
    list(score = mean(x$log_score[rows]))
  })
  rows$panel <- in_order(tr(rows$source))
  area_plot(rows, rows$score, most, "score", tr("Mean log score of the data left out")) +
    list(
      ggplot2::geom_point(columns(colour = "model")), colour_scale(), legend_below(),
      ggplot2::scale_x_continuous(labels = in_current_language(format_numbers), n.breaks = 4)
    )
}

#' @rdname plot-answers
#' @export
plot.naomirs_ranks <- function(x, y, most = 50, ..., language = NULL) {
  local_plot(language, missing(y), list(...))
  rows <- as_table(x)
  rows$panel <- in_order(tr(rows$source))
  rows$area_id <- rows[["area_id"]] %||% rows$source
  rows$area_name <- or_else(rows[["area_name"]] %||% rows$area_id, rows$area_id)
  title <- tr("Each observation's rank in its predictive distribution")
  extremity <- stats::ave(stats::qnorm(pmin(pmax(rows$rank, 1e-9), 1 - 1e-9))^2, rows$area_id)
  area_plot(rows, -extremity, most, "rank", title) +
    list(
      ggplot2::geom_vline(xintercept = c(0.025, 0.975), colour = "grey50", linetype = 2),
      ggplot2::geom_point(colour = plot_colours[[1]], alpha = 0.5, size = 1),
      ggplot2::scale_x_continuous(breaks = 0:1, limits = 0:1)
    )
}

local_plot <- function(language, lacks_y, others, frame = parent.frame()) {
  local_language(language, frame)
  warn_of_ignored(c(if (!lacks_y) list(y = TRUE), others), "in_this_plot")
}

group_titles <- function(rows) {
  groups <- vctrs::vec_group_id(rows[intersect(stratum_labels[-1], names(rows))])
  describe <- if ("calendar_quarter" %in% names(rows)) describe_stratum else describe_group
  vapply(unname(split(rows, groups)), describe, "")[groups]
}

in_panels <- function(rows) {
  rows$panel <- in_order(paste0(indicator_title(rows$indicator), "\n", group_titles(rows)))
  rows
}

# Areas run down the page in the order of `first`, with a facet for each `panel`.
area_plot <- function(rows, first, most, x, title) {
  check_whole(most)
  areas <- unique(take_rows(rows, order(first), c("area_id", "area_name")))
  shown <- utils::head(areas, most)
  is_shared <- shown$area_name %in% shown$area_name[duplicated(shown$area_name)]
  names <- ifelse(is_shared, paste(shown$area_name, shown$area_id), shown$area_name)
  rows$area <- factor(rows$area_id, rev(shown$area_id), rev(names))
  wrapped <- if (nlevels(rows$panel) > 4) ggplot2::label_wrap_gen(10) else "label_value"
  new_plot(
    take_rows(rows, !is.na(rows$area)), columns(x = x, y = "area"),
    title = title, x = NULL, y = NULL,
    subtitle = if (nrow(areas) > most) tr("The first %d of %d areas", nrow(shown), nrow(areas))
  ) +
    ggplot2::facet_wrap("panel", scales = "free_x", nrow = 1, labeller = wrapped) +
    ggplot2::theme(
      axis.text.y = ggplot2::element_text(size = if (nrow(shown) > 20) 7 else 10),
      strip.text = ggplot2::element_text(size = if (nlevels(rows$panel) > 4) 7 else 9),
      panel.spacing.x = ggplot2::unit(if (nlevels(rows$panel) > 4) 0.6 else 1.2, "lines")
    )
}

interval_plot <- function(rows, first, most, title) {
  is_incidence <- rows$indicator == "incidence"
  rows[c("mean", "lower", "upper")] <- rows[c("mean", "lower", "upper")] * 1000^is_incidence
  format <- if (all(is_rate(rows$indicator) & !is_incidence)) format_percent else format_numbers
  area_plot(rows, first, most, "mean", title) +
    ggplot2::geom_linerange(columns(xmin = "lower", xmax = "upper"), colour = "grey50") +
    ggplot2::geom_point(colour = plot_colours[[1]]) +
    ggplot2::scale_x_continuous(labels = in_current_language(format), n.breaks = 4)
}

zero_line <- function() {
  ggplot2::geom_vline(xintercept = 0, colour = "grey50", linetype = 2)
}

probability_points <- function(title) {
  list(
    ggplot2::geom_point(columns(fill = "probability"), shape = 21, size = 2.3),
    ggplot2::scale_fill_viridis_c(title, limits = 0:1, breaks = 0:2 / 2, labels = percent_labels()),
    legend_below()
  )
}
