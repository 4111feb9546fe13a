# Estimates by age and sex.

age_rows <- function(rows, areas, area_id) {
  area_id <- area_id %||% areas$area_id[areas$area_level == min(areas$area_level)]
  check_choices(area_id, areas$area_id)
  is_shown <- rows$area_id %in% area_id & rows$sex != "both" & rows$age_group %in% five_year_ages
  rows <- take_rows(rows, is_shown)
  rows$age <- pmin(age_start(rows$age_group) + 2.5, 82.5)
  rows$side <- ifelse(rows$sex == "male", -1, 1)
  rows$sex <- tr(unname(sex_labels[rows$sex]))
  rows
}

area_facets <- function(areas) {
  names <- ggplot2::as_labeller(stats::setNames(areas$area_name, areas$area_id))
  ggplot2::facet_wrap("area_id", labeller = names)
}

plot_ages <- function(rows, areas) {
  indicator <- rows$indicator[[1]]
  time <- quarter_label(rows$calendar_quarter[[1]])
  has_intervals <- !all(is.na(rows$lower))
  new_plot(
    rows, columns(x = "age", y = "estimate", colour = "sex", fill = "sex"),
    title = tr("%s by age and sex", indicator_title(indicator)), x = "Age", y = NULL,
    subtitle = if (has_intervals) tr("%s, with 95%% intervals", time) else time
  ) +
    list(
      if (has_intervals) {
        ggplot2::geom_ribbon(columns(ymin = "lower", ymax = "upper"), alpha = 0.2, colour = NA)
      },
      ggplot2::geom_line(linewidth = 0.8),
      area_facets(areas),
      ggplot2::scale_y_continuous(labels = indicator_format(indicator)),
      colour_scale(), legend_below()
    )
}

plot_pyramid <- function(rows, areas, labels = function(x) format(abs(x)), fills = colour_scale()) {
  values <- c("estimate", "lower", "upper")
  rows[values] <- rows[values] * rows$side
  rows$ages <- factor(rows$age_group, five_year_ages, age_label(five_year_ages))
  format <- indicator_format(rows$indicator[[1]])
  new_plot(
    rows, columns(x = "estimate", y = "ages", fill = "sex"), x = NULL, y = "Age",
    title = tr("%s by age and sex", indicator_title(rows$indicator[[1]])),
    subtitle = quarter_label(rows$calendar_quarter[[1]])
  ) +
    list(
      ggplot2::geom_col(position = "identity", alpha = 0.8),
      ggplot2::geom_linerange(
        columns(xmin = "lower", xmax = "upper"), na.rm = TRUE, show.legend = FALSE
      ),
      ggplot2::scale_x_continuous(labels = labels, limits = function(x) max(abs(x)) * c(-1, 1)),
      area_facets(areas), fills, legend_below()
    )
}
