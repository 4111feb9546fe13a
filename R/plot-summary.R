#' The plots of naomi's summary report
#'
#' These take the arguments of the functions in `naomi`. [plot.naomi_output()] has the same views
#' with less to type. `th_map()` is a theme without the labels of the axes.
#'
#' @param naomi_geom The result of `add_output_labels(outputs, geometry = TRUE)`.
#' @param naomi_output A run, outputs, or the path of their zip.
#' @param indicator,age,sex_disag The ids of the indicator, age group and sex.
#' @param calendar_quarter A quarter, or the number of one of the outputs' times.
#' @param level The level of the areas. The default is the finest.
#' @param colour_palette `"red"`, `"blue"` or `"green"`.
#' @param fig_title,legend_title,x_title,y_title Titles.
#' @param legend_label,label_format A function that formats the values.
#' @param breaks About how many classes of colour to use.
#' @param masc_label,fem_label The names of the sexes.
#' @param above_label,below_label The names of the areas above and below the nation.
#' @return A ggplot object, or a theme.
#' @examplesIf rlang::is_installed("ggplot2")
#' draws <- sample_marginals(naomi_fit(demo_data(n_areas = 6), method = "eb"), 200, seed = 1)
#' out <- output_package(draws)
#' map_outputs(add_output_labels(out, geometry = TRUE), "plhiv", "CY2023Q4", "Y015_999", "both")
#' pop_pyramid_outputs(out, indicator = "plhiv")
#' district_barplot(out, "prevalence", "Y015_049", "both")
#' @export
map_outputs <- function(naomi_geom, indicator, calendar_quarter, age, sex_disag, level = NULL,
                        colour_palette = "red", fig_title = NULL, legend_title = NULL,
                        legend_label = ggplot2::waiver(), breaks = 6) {
  check_given(c("naomi_geom", "indicator", "calendar_quarter", "age", "sex_disag"))
  check_class(naomi_geom, "sf", "labelled_shapes")
  convert_arguments(`level|breaks` = to_numbers)
  rows <- at_quarter(with_value(naomi_geom, "indicator", indicator), calendar_quarter)
  rows <- at_level(in_group(rows, sex_disag, age), rows, level)
  shades <- palette_shades(colour_palette)
  new_plot(sf::st_sf(rows), columns(fill = "mean"), title = fig_title) +
    list(
      ggplot2::geom_sf(colour = "grey60", linewidth = 0.15), ggplot2::coord_sf(datum = NA),
      ggplot2::scale_fill_steps(
        name = legend_title, low = shades[[1]], high = shades[[3]], labels = legend_label,
        n.breaks = breaks
      )
    )
}

#' @rdname map_outputs
#' @export
pop_pyramid_outputs <- function(naomi_output, calendar_quarter = 2, indicator,
                                colour_palette = "blue", x_title = NULL, y_title = "Age",
                                fig_title = NULL, legend_label = abs, masc_label = "Male",
                                fem_label = "Female") {
  check_given(c("naomi_output", "indicator"))
  convert_arguments(x_title = identity)
  local_language(NULL)
  outputs <- given_estimates(naomi_output, "naomi_output")
  rows <- age_rows(summary_rows(outputs, indicator, calendar_quarter), outputs$meta_area, NULL)
  sexes <- tr(c(masc_label, fem_label))
  rows$sex <- factor(rows$side, c(-1, 1), sexes)
  shades <- stats::setNames(palette_shades(colour_palette)[2:3], sexes)
  plot_pyramid(
    rows, outputs$meta_area, legend_label, ggplot2::scale_fill_manual(NULL, values = shades)
  ) +
    ggplot2::labs(
      title = fig_title, subtitle = NULL, x = x_title, y = if (!is.null(y_title)) tr(y_title)
    )
}

#' @rdname map_outputs
#' @export
district_barplot <- function(naomi_output, indicator, age, sex_disag, level = NULL,
                             calendar_quarter = 2, label_format = NULL, x_title = NULL,
                             fig_title = NULL, legend_title = NULL, colour_palette = "blue",
                             above_label = "Above", below_label = "Below") {
  check_given(c("naomi_output", "indicator", "age", "sex_disag"))
  convert_arguments(level = to_numbers)
  local_language(NULL)
  outputs <- given_estimates(naomi_output, "naomi_output")
  areas <- outputs$meta_area
  rows <- in_group(summary_rows(outputs, indicator, calendar_quarter), sex_disag, age)
  nation <- take_rows(rows, rows$area_id %in% areas$area_id[areas$area_level == 0])
  rows <- in_panels(named_by_area(at_level(rows, areas, level), areas))
  sides <- tr(c(below_label, above_label))
  rows$side <- factor(rows$estimate > c(nation$estimate, -Inf)[[1]], c(FALSE, TRUE), sides)
  format <- indicator_format(indicator)
  national <- if (nrow(nation) > 0) paste(format(nation$estimate), interval_text(nation, format))
  area_plot(rows, -rows$estimate, nrow(rows), "estimate", fig_title) +
    list(
      ggplot2::geom_col(columns(fill = "side"), show.legend = nrow(nation) > 0),
      ggplot2::geom_linerange(columns(xmin = "lower", xmax = "upper"), na.rm = TRUE),
      ggplot2::geom_vline(xintercept = nation$estimate, linetype = 2),
      ggplot2::scale_x_continuous(x_title, labels = label_format %||% format),
      ggplot2::scale_fill_manual(
        paste(c(legend_title, national), collapse = "\n"),
        values = stats::setNames(palette_shades(colour_palette)[2:3], sides)
      ),
      legend_below()
    )
}

#' @rdname map_outputs
#' @export
th_map <- function() {
  need_package("ggplot2", "to_plot")
  ggplot2::theme_minimal() + ggplot2::theme(axis.text = ggplot2::element_blank())
}

summary_rows <- function(outputs, indicator, time) {
  rows <- with_value(outputs$indicators, "indicator", indicator)
  if (is.numeric(time)) {
    check_whole(time, max = nrow(outputs$meta_period), name = "calendar_quarter")
    time <- outputs$meta_period$calendar_quarter[[time]]
  }
  rows <- at_quarter(rows, time)
  rows$estimate <- or_else(rows$mean, rows$mode)
  rows
}

# Pale, middling and dark.
palette_shades <- function(name) {
  palettes <- c(red = "Reds 3", blue = "Blues 3", green = "Greens 3")
  check_choice(name, names(palettes), "colour_palette")
  grDevices::hcl.colors(9, palettes[[name]])[c(8, 6, 2)]
}
