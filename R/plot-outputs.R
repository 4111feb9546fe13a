#' Plot estimates
#'
#' Maps and charts of the outputs, as ggplot objects that you can add to. Incidence is shown per
#' 1,000 people without HIV.
#'
#' @param x A `naomi_output`, or the result of [exceedance()].
#' @param y An indicator, such as `"prevalence"`, `"art_coverage"` or `"incidence"`.
#' @param type One of:
#'   * `"map"`: the posterior mean, or the mode if there are no draws.
#'   * `"uncertainty"`: a map of the width of the 95% interval.
#'   * `"counts"`: a map with a circle for each area, whose size is a count such as `"plhiv"`.
#'   * `"ranked"`: named bars in order, with 95% intervals, for the first `most` areas.
#'   * `"age"`: profiles by age and sex, with 95% intervals.
#'   * `"pyramid"`: the same as bars, with men to the left.
#'   * `"data"`: estimates against observations. There are survey data for `"prevalence"` and
#'     `"art_coverage"`, ART data for `"art_current"`, and ANC data for `"anc_prevalence"` and
#'     `"anc_art_coverage"`. Survey rows by five-year group are pooled over ages 15 to 49. The
#'     five areas farthest from their data are named.
#'   * `"calibration"`: Spectrum's national counts by age and sex, beside the model's before and
#'     after calibration. It shows all four counts, unless `y` is one of them.
#' @param sex,age_group The group to show. The default is both sexes (women, for ANC indicators)
#'   aged 15 to 49; for ART data, every group reported.
#' @param calendar_quarter The time to show. The default is the second, which is the present, or the
#'   only one. Data are shown at every time.
#' @param area_level The level of the areas to show. The default is the model's.
#' @param area_id The areas to map, or whose age profiles to show. The default is the largest.
#' @param most The most areas to rank.
#' @param calibrated Whether to set the data beside the calibrated estimates, and not those fitted.
#' @param ... Unused. An argument that a type of plot has no use for gets a warning.
#' @inheritParams add_output_labels
#' @return A ggplot object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' draws <- sample_marginals(naomi_fit(demo_data(n_areas = 8), method = "eb"), 200, seed = 1)
#' out <- output_package(draws)
#' plot(out, "prevalence")
#' plot(out, "incidence", type = "age")
#' plot(out, "art_current", type = "data")
#' plot(exceedance(draws, "art_coverage", above = 0.81))
#' @export
plot.naomi_output <- function(x, y = "prevalence", type = "map", sex = NULL, age_group = NULL,
                              calendar_quarter = NULL, area_level = NULL, area_id = NULL, ...,
                              most = 50, calibrated = FALSE, language = NULL) {
  local_language(language)
  check_flag(calibrated)
  check_choice(y, x$meta_indicator$indicator, "indicator")
  check_choice(
    type, c("map", "uncertainty", "counts", "ranked", "age", "pyramid", "data", "calibration")
  )
  idle <- switch(type,
    pyramid = , age = c("sex", "age_group", "area_level"), data = c("calendar_quarter", "area_id"),
    calibration = c("sex", "age_group", "area_level", "area_id"), character()
  )
  warn_of_ignored(c(mget(idle, environment()), list(...)), "in_this_plot")
  if (type == "calibration") {
    return(plot_calibration(x, if (!missing(y)) y, calendar_quarter))
  }
  if (type == "data") {
    return(plot_against_data(x, y, sex, age_group, area_level, calibrated))
  }
  rows <- at_quarter(take_rows(x$indicators, x$indicators$indicator == y), calendar_quarter)
  rows$estimate <- ifelse(is.na(rows$mean), rows$mode, rows$mean)
  if (type %in% c("age", "pyramid")) {
    rows <- age_rows(rows, x$meta_area, area_id)
    return(if (type == "age") plot_ages(rows, x$meta_area) else plot_pyramid(rows, x$meta_area))
  }
  rows <- in_areas(in_group(rows, sex, age_group), x$meta_area, area_id)
  switch(type,
    map = plot_map(rows, "estimate", x$meta_area, area_level, indicator_title(y)),
    uncertainty = plot_uncertainty(rows, x$meta_area, area_level),
    counts = plot_counts(at_level(rows, x$meta_area, area_level), x$meta_area),
    ranked = plot_ranked(named_by_area(at_level(rows, x$meta_area, area_level), x$meta_area), most)
  )
}

plot_uncertainty <- function(rows, areas, area_level) {
  rows$width <- rows$upper - rows$lower
  if (all(is.na(rows$width))) {
    fail("no_intervals")
  }
  title <- tr("%s: width of the 95%% interval", indicator_title(rows$indicator[[1]]))
  plot_map(rows, "width", areas, area_level, title, palette = "cividis")
}

#' @rdname plot.naomi_output
#' @export
plot.naomi_exceedance <- function(x, y, sex = NULL, age_group = NULL, calendar_quarter = NULL,
                                  area_level = NULL, ..., language = NULL) {
  local_language(language)
  warn_of_ignored(c(if (!missing(y)) list(y = y), list(...)), "in_this_plot")
  areas <- attr(x, "areas")
  if (is.null(areas)) {
    fail("no_map")
  }
  rows <- in_group(at_quarter(x, calendar_quarter), sex, age_group)
  indicator <- rows$indicator[[1]]
  shown <- indicator_format(indicator)
  if ("above" %in% names(rows)) {
    rows$threshold <- in_order(tr("Above %s", shown(rows$above)))
    title <- tr("%s: probability of exceeding a threshold", indicator_title(indicator))
  } else {
    rows$threshold <- in_order(tr("Below %s", shown(rows$below)))
    title <- tr("%s: probability of falling short of a threshold", indicator_title(indicator))
  }
  plot_map(rows, "probability", areas, area_level, title, "magma", percent_labels(), c(0, 1)) +
    ggplot2::facet_wrap("threshold")
}

with_value <- function(rows, column, value) {
  check_choice(value, unique(rows[[column]]), column)
  take_rows(rows, rows[[column]] == value)
}

at_quarter <- function(rows, quarter) {
  with_value(rows, "calendar_quarter", quarter %||% present_quarter(rows))
}

present_quarter <- function(rows) {
  max(utils::head(sort(unique(rows$calendar_quarter)), 2))
}

in_group <- function(rows, sex, age_group) {
  usual <- function(column, value) if (value %in% rows[[column]]) value else rows[[column]][[1]]
  rows <- with_value(rows, "sex", sex %||% usual("sex", "both"))
  with_value(rows, "age_group", age_group %||% usual("age_group", "Y015_049"))
}

# Those `area_id`, and the areas inside them.
in_areas <- function(rows, areas, area_id) {
  if (is.null(area_id)) {
    return(rows)
  }
  check_choices(area_id, areas$area_id)
  lineage <- area_lineage(areas)
  take_rows(rows, rows$area_id %in% lineage$area_id[lineage$ancestor_id %in% area_id])
}

at_level <- function(rows, areas, area_level) {
  levels <- areas$area_level[match(rows$area_id, areas$area_id)]
  area_level <- area_level %||% max(levels)
  if (!is_finite_vector(area_level, 1) || !area_level %in% levels) {
    refuse_argument(area_level, "one_of", "area_level", choices = sort(levels))
  }
  take_rows(rows, levels == area_level)
}

plot_map <- function(rows, column, areas, area_level, title, palette = "viridis",
                     labels = indicator_format(rows$indicator[[1]]), limits = NULL) {
  rows <- at_level(rows, areas, area_level)
  # A title starts at the map's edge, so beside a narrow country it has little room.
  title <- sub(": ", ":\n", title, fixed = TRUE)
  shapes <- sf::st_geometry(areas)[match(rows$area_id, areas$area_id)]
  new_plot(
    sf::st_sf(rows, geometry = shapes), columns(fill = column),
    title = title, subtitle = describe_stratum(rows), fill = NULL
  ) +
    ggplot2::geom_sf(colour = "grey60", linewidth = 0.15) +
    ggplot2::coord_sf(datum = NA) +
    ggplot2::scale_fill_viridis_c(option = palette, labels = labels, limits = limits)
}

plot_counts <- function(rows, areas) {
  indicator <- rows$indicator[[1]]
  check_choice(indicator, indicators_where(is_rate = FALSE), "indicator")
  shapes <- sf::st_geometry(areas)[match(rows$area_id, areas$area_id)]
  # On the plane, where GEOS takes any real boundary.
  centres <- sf::st_centroid(sf::st_set_crs(shapes, NA), of_largest_polygon = TRUE)
  new_plot(
    sf::st_sf(rows, geometry = sf::st_set_crs(centres, sf::st_crs(shapes))), columns(),
    title = indicator_title(indicator), subtitle = describe_stratum(rows), size = NULL
  ) +
    ggplot2::geom_sf(data = shapes, fill = "grey95", colour = "grey60", linewidth = 0.15) +
    ggplot2::geom_sf(columns(size = "estimate"), colour = plot_colours[[1]], alpha = 0.6) +
    ggplot2::coord_sf(datum = NA) +
    ggplot2::scale_size_area(
      max_size = min(12, 50 / sqrt(nrow(rows))), labels = indicator_format(indicator)
    )
}

named_by_area <- function(rows, areas) {
  rows$area_name <- areas$area_name[match(rows$area_id, areas$area_id)]
  rows
}

plot_ranked <- function(rows, most) {
  area_plot(in_panels(rows), -rows$estimate, most, "estimate", tr("Means, with 95% intervals")) +
    ggplot2::geom_col(fill = plot_colours[[6]]) +
    ggplot2::geom_linerange(columns(xmin = "lower", xmax = "upper"), na.rm = TRUE) +
    ggplot2::scale_x_continuous(labels = indicator_format(rows$indicator[[1]]))
}
