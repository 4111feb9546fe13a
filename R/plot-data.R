# Estimates against the observations of the same areas, sexes and ages.

observed_indicators <- c(
  prevalence = "prevalence", art_coverage = "art_coverage", art_current = "art_current",
  anc_prevalence = "anc_prevalence_age_matched", anc_art_coverage = "anc_art_coverage_age_matched"
)

observations_of <- function(outputs, indicator, are_estimates = FALSE) {
  columns <- c(stratum_labels, "indicator", "source", summary_names)
  table <- outputs[["inputs_outputs"]] %||%
    tibble::tibble(take_rows(outputs$indicators, 0), source = character())
  take_rows(
    table,
    table$indicator == observed_indicators[[indicator]] & (are_estimates | !is.na(table$mean)) &
      startsWith(table$source, "Naomi estimate") == are_estimates,
    columns
  )
}

# Whether the estimates as fitted are known. Calibration leaves them beside the data, but not in the
# outputs of calibrated draws that 0.2.0 saved.
has_uncalibrated <- function(outputs) {
  if (!is_calibrated(outputs)) {
    return(TRUE)
  }
  kept <- observations_of(outputs, "prevalence", TRUE)
  table <- take_rows(outputs$indicators, outputs$indicators$indicator == "prevalence")
  !isTRUE(all.equal(kept$mean, table$mean[match_rows(kept, table, stratum_labels)]))
}

stage_title <- function(outputs, is_after) {
  if (!is_calibrated(outputs)) {
    tr("not calibrated")
  } else if (is_after) {
    tr("after calibration")
  } else {
    tr("before calibration")
  }
}

# Each observation with its estimate. Calibration does not move those of antenatal care.
data_pairs <- function(outputs, indicator, is_after = FALSE) {
  observed <- with_pooled_adults(observations_of(outputs, indicator), outputs$indicators)
  estimates <- if (is_after || is_antenatal(indicator) || !is_calibrated(outputs)) {
    take_rows(outputs$indicators, outputs$indicators$indicator == indicator)
  } else {
    with_pooled_adults(observations_of(outputs, indicator, TRUE), outputs$indicators)
  }
  estimates <- take_rows(estimates, match_rows(observed, estimates, stratum_labels))
  tibble::tibble(
    observed[stratum_labels], indicator = rep(indicator, nrow(observed)),
    source = sub("^interpolated", tr("interpolated"), sub("^programme ", "", observed$source)),
    observed_lower = observed$lower, observed_upper = observed$upper, observed = observed$mean,
    estimate = or_else(estimates$mean, estimates$mode), estimates[c("lower", "upper")]
  )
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
  pooled[summary_names] <- NA_real_
  pooled$mean <-
    c(rowsum(weights * or_else(parts$mean, parts$mode), group) / rowsum(weights, group))
  pooled$sex <- if (all(model_sexes %in% parts$sex)) "both" else pooled$sex
  pooled$age_group <- "Y015_049"
  pooled$source <- tr("%s (pooled)", pooled$source)
  bind_rows(list(observed, pooled))
}

plot_against_data <- function(outputs, indicator, sex, age_group, area_level, is_after) {
  check_choice(indicator, names(observed_indicators))
  is_after <- is_after || !has_uncalibrated(outputs)
  rows <- data_pairs(outputs, indicator, is_after)
  if (nrow(rows) == 0) {
    fail("no_observations", indicator)
  }
  rows <- named_by_area(at_level(rows, outputs$meta_area, area_level), outputs$meta_area)
  is_count <- indicator == "art_current"
  is_one_group <- !is_count || !is.null(c(sex, age_group))
  if (is_one_group) {
    rows <- in_group(rows, sex, age_group)
  }
  subtitle <- c(if (is_one_group) describe_group(rows), stage_title(outputs, is_after))
  scatter_against_data(rows, indicator, if (is_count) "sqrt" else "identity") +
    outlier_names(rows, if (is_count) sqrt else identity) +
    ggplot2::labs(subtitle = paste(subtitle, collapse = ", "))
}

# The areas whose points lie farthest from the line.
outlier_names <- function(rows, scale) {
  rows <- take_rows(rows, order(-abs(scale(rows$observed) - scale(rows$estimate))))
  rows <- utils::head(take_rows(rows, !duplicated(rows$area_id)), 5)
  list(
    ggplot2::geom_text(
      columns(label = "area_name"), rows, colour = "grey20", size = 3, hjust = "inward",
      vjust = -0.9, check_overlap = TRUE, show.legend = FALSE
    ),
    ggplot2::geom_point(data = rows, colour = "grey20", shape = 1, size = 3, show.legend = FALSE)
  )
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
