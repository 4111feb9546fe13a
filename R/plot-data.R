# Estimates against the observations of the same areas, sexes and ages.

observed_indicators <- c(
  prevalence = "prevalence", art_coverage = "art_coverage", art_current = "art_current",
  anc_prevalence = "anc_prevalence_age_matched", anc_art_coverage = "anc_art_coverage_age_matched"
)

observations_of <- function(outputs, indicator) {
  table <- outputs$inputs_outputs
  take_rows(table, table$indicator == observed_indicators[[indicator]] & !is.na(table$mean) &
    !startsWith(table$source, "Naomi estimate"))
}

plot_against_data <- function(outputs, indicator, sex, age_group, area_level) {
  check_choice(indicator, names(observed_indicators))
  observed <- observations_of(outputs, indicator)
  if (nrow(observed) == 0) {
    fail("argument", "These outputs have no observations of {indicator}.")
  }
  observed <- at_level(observed, outputs$meta_area, area_level)
  is_count <- indicator == "art_current"
  is_one_group <- !is_count || !is.null(c(sex, age_group))
  if (is_one_group) {
    observed <- in_group(observed, sex, age_group)
  }
  estimates <- take_rows(outputs$indicators, outputs$indicators$indicator == indicator)
  labels <- c("area_id", "sex", "age_group", "calendar_quarter")
  estimates <- take_rows(estimates, match_rows(observed, estimates, labels))
  estimates$estimate <- ifelse(is.na(estimates$mean), estimates$mode, estimates$mean)
  estimates$observed <- observed$mean
  estimates$source <- sub("^programme", "Programme data,", observed$source)
  scatter_against_data(estimates, indicator, if (is_count) "sqrt" else "identity") +
    ggplot2::labs(subtitle = if (is_one_group) sub(", [^,]*$", "", describe_stratum(observed)))
}

scatter_against_data <- function(rows, indicator, scale) {
  format <- indicator_format(indicator)
  limits <- range(rows[c("observed", "estimate", "lower", "upper")], na.rm = TRUE)
  breaks <- if (scale == "sqrt") signif(pretty(sqrt(limits), 3)^2, 1) else ggplot2::waiver()
  new_plot(
    rows, columns(x = "observed", y = "estimate"),
    title = paste0(indicator_label(indicator), ": estimates against the data"),
    x = "Observed", y = "Estimate and 95% interval"
  ) +
    ggplot2::geom_abline(colour = "grey50", linetype = 2) +
    ggplot2::geom_linerange(
      columns(ymin = "lower", ymax = "upper"),
      colour = plot_colours[[1]], alpha = 0.5, na.rm = TRUE
    ) +
    ggplot2::geom_point(colour = plot_colours[[1]]) +
    ggplot2::facet_wrap("source") +
    ggplot2::scale_x_continuous(labels = format, trans = scale, limits = limits, breaks = breaks) +
    ggplot2::scale_y_continuous(labels = format, trans = scale, limits = limits, breaks = breaks) +
    ggplot2::theme(panel.spacing = ggplot2::unit(2, "lines"))
}
