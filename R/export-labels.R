#' Label the estimates
#'
#' Adds the names of areas, ages, times and indicators to the table of estimates, and sorts it, as
#' the function in `naomi` does.
#'
#' @param naomi_output A `naomi_output`, labelled or not.
#' @param geometry Whether to add each area's centre and boundary.
#' @param language The language of labels and text: `"en"`, `"fr"` or `"pt"`. The default is the
#'   option `naomirs.language`; else that of `naomi`, if it is loaded; else English. The French and
#'   Portuguese are model-translated. Ids and file formats are the same in every language.
#' @return A tibble, which with `geometry` is an `sf` object.
#' @examples
#' data <- demo_data(n_areas = 2)
#' out <- output_package(naomi_fit(data, model = "simple", method = "eb"))
#' add_output_labels(out, language = "fr")
#' @export
add_output_labels <- function(naomi_output, geometry = FALSE, language = NULL) {
  convert_arguments(geometry = to_flag)
  naomi_output <- output_of(naomi_output)
  check_outputs(naomi_output)
  labelled_indicators(in_labels_of(naomi_output, language), as_switch(geometry))
}

labelled_indicators <- function(output, geometry = FALSE) {
  table <- output$indicators
  area <- looked_up(table, "area_id", output$meta_area)
  age <- looked_up(table, "age_group", output$meta_age_group)
  period <- looked_up(table, "calendar_quarter", output$meta_period)
  indicator <- looked_up(table, "indicator", output$meta_indicator)
  labelled <- c(
    area[c("area_level", "area_level_label", if (geometry) "area_sort_order")],
    table["area_id"], area["area_name"], table[c("sex", "age_group")], age["age_group_label"],
    table["calendar_quarter"], period["quarter_label"], table["indicator"],
    indicator["indicator_label"], table[summary_names],
    area[if (geometry) c("center_x", "center_y")]
  )
  labelled <- take_rows(labelled, order(
    area$area_level, area$area_sort_order, table$calendar_quarter, indicator$indicator_sort_order,
    table$sex, age$age_group_sort_order,
    method = "radix"
  ))
  if (!geometry) {
    return(labelled)
  }
  if (!inherits(output$meta_area, "sf")) {
    fail("no_boundaries")
  }
  rows <- match(labelled$area_id, output$meta_area$area_id)
  labelled$geometry <- sf::st_geometry(output$meta_area)[rows]
  sf::st_as_sf(labelled)
}

# The row of `meta` for each row of `table`.
looked_up <- function(table, column, meta, meta_column = column) {
  take_rows(without_geometry(meta), match(table[[column]], meta[[meta_column]]))
}

# Outputs keep the labels that they have, unless some language is asked for or set.
in_labels_of <- function(output, language) {
  if (local_language(language) == "en" && is.null(language)) {
    return(output)
  }
  fresh <- looked_up(output$meta_indicator, "indicator", indicator_metadata())
  is_known <- !is.na(fresh$indicator)
  for (column in c("indicator_label", "description")) {
    output$meta_indicator[[column]][is_known] <- fresh[[column]][is_known]
  }
  output$meta_age_group$age_group_label <- age_label(output$meta_age_group$age_group)
  output$meta_period$quarter_label <- quarter_label(output$meta_period$calendar_quarter)
  output
}

attendance_labels <- c(
  reside_area_id = "reside_area_name", attend_area_id = "attend_area_name",
  age_group = "age_group_label", calendar_quarter = "quarter_label"
)

unlabelled_attendance <- function(table) {
  as_table(table, setdiff(names(table), attendance_labels))
}

# A subset of the outputs may have labels that its metadata no longer hold.
labelled_attendance <- function(output) {
  table <- output$art_attendance
  home <- looked_up(table, "reside_area_id", output$meta_area, "area_id")
  clinic <- looked_up(table, "attend_area_id", output$meta_area, "area_id")
  found <- list(
    home$area_name, clinic$area_name,
    looked_up(table, "age_group", output$meta_age_group)$age_group_label,
    looked_up(table, "calendar_quarter", output$meta_period)$quarter_label
  )
  columns <- names(unlabelled_attendance(table))
  table <- as_table(table)
  table[attendance_labels] <- Map(function(labels, name) {
    ifelse(is.na(labels), table[[name]] %||% NA_character_, labels)
  }, found, attendance_labels)
  columns <- stats::na.omit(c(rbind(columns, attendance_labels[columns])))
  take_rows(
    table, order(home$area_sort_order, clinic$area_sort_order, table$calendar_quarter), columns
  )
}
