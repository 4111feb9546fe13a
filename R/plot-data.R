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

# A survey may have only five-year rows, which are too noisy to show one at a time.
with_pooled_adults <- function(observed, indicators) {
  parts <- take_rows(observed, observed$age_group %in% five_year_ages & observed$sex != "both" &
    is_age_within(observed$age_group, "Y015_049"))
  if ("Y015_049" %in% observed$age_group || nrow(parts) == 0) {
    return(observed)
  }
  base <- if (parts$indicator[[1]] == "prevalence") "population" else "plhiv"
  sizes <- take_rows(indicators, indicators$indicator == base)
  weights <- sizes$mode[match_rows(parts, sizes, stratum_labels)]
  group <- row_keys(parts[c("area_id", "source")])
  pooled <- take_rows(parts, match(seq_len(max(group)), group))
  pooled$mean <- c(rowsum(weights * parts$mean, group) / rowsum(weights, group))
  pooled$sex <- if (all(model_sexes %in% parts$sex)) "both" else pooled$sex
  pooled$age_group <- "Y015_049"
  pooled$source <- tr("%s (pooled)", pooled$source)
  bind_rows(list(observed, pooled))
}

plot_against_data <- function(outputs, indicator, sex, age_group, area_level) {
  check_choice(indicator, names(observed_indicators))
  observed <- observations_of(outputs, indicator)
  if (nrow(observed) == 0) {
    fail("no_observations", indicator)
  }
  observed <- at_level(observed, outputs$meta_area, area_level)
  is_count <- indicator == "art_current"
  is_one_group <- !is_count || !is.null(c(sex, age_group))
  if (is_one_group) {
    observed <- in_group(with_pooled_adults(observed, outputs$indicators), sex, age_group)
  }
  estimates <- take_rows(outputs$indicators, outputs$indicators$indicator == indicator)
  estimates <- take_rows(estimates, match_rows(observed, estimates, stratum_labels))
  estimates$estimate <- ifelse(is.na(estimates$mean), estimates$mode, estimates$mean)
  estimates$observed <- observed$mean
  estimates$source <-
    sub("^interpolated", tr("interpolated"), sub("^programme ", "", observed$source))
  scatter_against_data(estimates, indicator, if (is_count) "sqrt" else "identity") +
    ggplot2::labs(subtitle = if (is_one_group) describe_group(observed))
}

scatter_against_data <- function(rows, indicator, scale) {
  format <- indicator_format(indicator)
  limits <- range(rows[c("observed", "estimate", "lower", "upper")], na.rm = TRUE)
  breaks <- if (scale == "sqrt") signif(pretty(sqrt(limits), 3)^2, 1) else ggplot2::waiver()
  new_plot(
    rows, columns(x = "observed", y = "estimate", colour = "source", shape = "source"),
    title = indicator_label(indicator), x = "Observed", y = "Estimate and 95% interval",
    shape = NULL
  ) +
    ggplot2::geom_abline(colour = "grey50", linetype = 2) +
    ggplot2::geom_linerange(
      columns(ymin = "lower", ymax = "upper"),
      alpha = 0.5, na.rm = TRUE, show.legend = FALSE
    ) +
    ggplot2::geom_point() +
    ggplot2::scale_x_continuous(labels = format, trans = scale, limits = limits, breaks = breaks) +
    ggplot2::scale_y_continuous(labels = format, trans = scale, limits = limits, breaks = breaks) +
    list(colour_scale(), legend_below(), ggplot2::theme(plot.margin = ggplot2::margin(6, 20, 6, 6)))
}
