#' Plot a check
#'
#' @param x The result of [compare_posteriors()], [posterior_contraction()] or
#'   [predictive_coverage()].
#' @param y,... Unused.
#' @inheritParams add_output_labels
#' @return A ggplot object: the Kolmogorov-Smirnov statistic or the contraction by block, or the
#'   coverage of each data source against its nominal level.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- naomi_fit(demo_data(n_areas = 4), model = "simple", method = "eb")
#' plot(posterior_contraction(fit, seed = 1))
#' plot(predictive_coverage(fit, levels = 1:9 / 10, seed = 1))
#' @export
plot.naomirs_comparison <- function(x, y, ..., language = NULL) {
  local_language(language)
  warn_of_ignored(c(if (!missing(y)) list(y = y), list(...)), "in_this_plot")
  plot_by_block(x, "ks", "Distance from the reference posterior", "Kolmogorov-Smirnov statistic")
}

#' @rdname plot.naomirs_comparison
#' @export
plot.naomirs_contraction <- function(x, y, ..., language = NULL) {
  local_language(language)
  warn_of_ignored(c(if (!missing(y)) list(y = y), list(...)), "in_this_plot")
  plot_by_block(
    x, "contraction", "How far the data narrow each prior",
    "1 - posterior variance / prior variance"
  )
}

plot_by_block <- function(table, column, title, axis) {
  table <- as_table(table)
  blocks <- table[["block"]] %||% table$kind
  table$kind <- tr(table$kind)
  table$block <- stats::reorder(blocks, table[[column]])
  alpha <- if (anyDuplicated(paste(table[["fit"]], blocks))) 0.4 else 1
  points <- if (is.null(table[["fit"]])) {
    ggplot2::geom_point(colour = plot_colours[[1]], alpha = alpha)
  } else {
    table$fit <- in_order(table$fit)
    points <- ggplot2::geom_point(columns(colour = "fit"), alpha = alpha)
    list(points, colour_scale(), legend_below())
  }
  new_plot(table, columns(x = column, y = "block"), title = title, x = axis, y = NULL) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50") +
    points +
    ggplot2::facet_wrap("kind", scales = "free_y", nrow = 1) +
    ggplot2::scale_x_continuous(n.breaks = 3) +
    ggplot2::theme(axis.text = ggplot2::element_text(size = 8))
}

#' @rdname plot.naomirs_comparison
#' @export
plot.naomirs_coverage <- function(x, y, ..., language = NULL) {
  local_language(language)
  warn_of_ignored(c(if (!missing(y)) list(y = y), list(...)), "in_this_plot")
  table <- as_table(x)
  table$source <- in_order(tr(table$source))
  new_plot(
    table, columns(x = "level", y = "coverage"),
    title = "Observations inside their predictive intervals",
    x = "Probability of the interval", y = "Share of observations inside"
  ) +
    ggplot2::geom_abline(colour = "grey50", linetype = 2) +
    ggplot2::geom_point(colour = plot_colours[[1]]) +
    ggplot2::facet_wrap("source") +
    ggplot2::scale_x_continuous(labels = percent_labels(), limits = 0:1, breaks = 0:2 / 2) +
    ggplot2::scale_y_continuous(labels = percent_labels(), limits = 0:1, breaks = 0:2 / 2) +
    ggplot2::theme(
      panel.spacing = ggplot2::unit(1.5, "lines"), strip.clip = "off",
      strip.text = ggplot2::element_text(size = 9)
    )
}
