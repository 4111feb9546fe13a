# Spectrum's counts by age and sex, beside the model's before and after calibration.

calibration_series <- c(raw = "Before", calibrated = "After", spectrum = "Spectrum")

plot_calibration <- function(output, indicators, calendar_quarter) {
  if (!is_calibrated(output)) {
    fail("not_calibrated")
  }
  check_choices(indicators %||% recorded_counts, recorded_counts, "indicator")
  table <- at_quarter(output$fit$spectrum_calibration, calendar_quarter)
  is_known <- !vapply(table[paste0(names(recorded_counts), "_raw")], anyNA, TRUE)
  counts <- recorded_counts[is_known & recorded_counts %in% (indicators %||% recorded_counts)]
  if (length(counts) == 0) {
    fail("no_calibrated_count", indicators, quarter = table$calendar_quarter[[1]])
  }
  series <- crossing(count = names(counts), kind = names(calibration_series))
  rows <- bind_rows(Map(function(count, kind) {
    totals <- summarise_groups(table, c("sex", "age_group"), function(rows) {
      list(people = sum(table[[paste(count, kind, sep = "_")]][rows]))
    })
    tibble::tibble(totals, label = indicator_label(counts[[count]]), kind)
  }, series$count, series$kind))
  rows$age <- pmin(age_start(rows$age_group) + 2.5, 82.5)
  rows$sex <- tr(unname(sex_labels[rows$sex]))
  rows$label <- in_order(rows$label)
  rows$series <- in_order(tr(unname(calibration_series[rows$kind])))
  is_spectrum <- rows$kind == "spectrum"
  new_plot(
    rows, columns(x = "age", y = "people", colour = "series"),
    title = "Calibration to Spectrum", subtitle = quarter_label(table$calendar_quarter[[1]]),
    x = "Age", y = NULL
  ) +
    list(
      ggplot2::geom_line(data = rows[!is_spectrum, ], linewidth = 0.8),
      ggplot2::geom_point(data = rows[is_spectrum, ], shape = 1, size = 2),
      ggplot2::facet_grid(
        label ~ sex, scales = "free_y", labeller = ggplot2::label_wrap_gen(14)
      ),
      ggplot2::scale_y_continuous(labels = indicator_format("plhiv")),
      ggplot2::scale_colour_manual(
        NULL, values = plot_colours[c(2, 1, 7)], limits = levels(rows$series)
      ),
      ggplot2::guides(colour = ggplot2::guide_legend(
        override.aes = list(linetype = c(1, 1, 0), shape = c(NA, NA, 1))
      )),
      legend_below()
    )
}
