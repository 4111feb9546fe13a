#' Read a country's files
#'
#' These read the input tables of the Naomi model, as the functions of the same names in `naomi`
#' do. [simulate_country()] writes a set of files to use as templates.
#'
#' @section Columns:
#' * Areas: `area_id`, `area_name`, `area_level`, `area_level_label`, `parent_area_id`,
#'   `spectrum_region_code`, `area_sort_order`. Optional: `center_x`, `center_y`.
#' * Population: `area_id`, `calendar_quarter`, `sex`, `age_group`, `population`. Optional:
#'   `source`, `asfr`.
#' * Survey: `indicator`, `survey_id`, `area_id`, `sex`, `age_group`, `n_observations`,
#'   `n_eff_kish`, `estimate`. Optional: `survey_mid_calendar_quarter`, `n_clusters`, `std_error`,
#'   `ci_lower`, `ci_upper`.
#' * ART: `area_id`, `sex`, `age_group`, `art_current`, and `calendar_quarter` or `year` (its last
#'   quarter). Optional: `art_current_adjusted`.
#' * ANC: `area_id`, `age_group`, `year`, `anc_clients`, `anc_known_pos`, `anc_already_art`,
#'   `anc_tested`, `anc_tested_pos`. Optional: `anc_known_neg` (blank is 0), `births_facility`.
#' * Spectrum: `spectrum_region_code`, `spectrum_region_name`, `year`, `quarter`, `sex`, `age` (0
#'   to 80), `totpop`, `hivpop`, `artpop`, `artpop_dec31`, `infections`, `unaware`, `asfr`,
#'   `pregprev`, `pregartcov`.
#'
#' Quarters are written `CY2016Q1`, and age groups `Y015_049` or `Y015_999` (15 and over).
#'
#' @section Formats:
#' A table may be a spreadsheet (`.xlsx`, `.xls`), or text parted by commas, semicolons, tabs or
#' bars, in UTF-8, UTF-16 or Windows-1252. Titles above the header, blank rows, and letter case and
#' stray spaces in headers and codes do no harm. Numbers may have decimal commas and thousands
#' separators. Where commas part the cells, a quoted `"2,031"` is thousands unless another number
#' shows a decimal comma. In other files, it is an error if nothing tells which it is.
#'
#' @param file A path. For `read_area_merged()`, GeoJSON or anything else that `sf` reads. For
#'   `read_spectrum()`, a table, or Spectrum's own files as [extract_pjnz_naomi()] takes them.
#' @param all_columns Whether to keep the ART table's optional columns. If `art_current_adjusted`
#'   is kept, the model uses it where it is given.
#' @param decimal_mark `"."` or `","`; or `NULL` to tell from the file.
#' @return A tibble, which for `read_area_merged()` is an `sf` object.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 4, path = folder)
#' read_area_merged(file.path(folder, "areas.geojson"))
#' read_population(file.path(folder, "population.csv"))
#' read_spectrum(file.path(folder, "spectrum.PJNZ"))
#' read_survey_indicators(file.path(folder, "survey.csv"))
#' read_art_number(file.path(folder, "art.csv"))
#' read_anc_testing(file.path(folder, "anc.csv"))
#' @name readers
NULL

read_table <- function(file, kind, decimal_mark) {
  if (!is.null(decimal_mark)) {
    check_choice(decimal_mark, c(".", ","))
  }
  check_file(file)
  if (dir.exists(file)) {
    refuse_file(file, "is_folder")
  }
  may_be_plain <- !identical(decimal_mark, ",") && !is_workbook(file)
  columns <- if (may_be_plain) read_plain_csv(file, table_format(kind))
  columns <- columns %||% read_any_table(file, kind, decimal_mark)
  check_file_columns(file, names(columns), kind)
  take_rows(columns, !Reduce(`&`, lapply(columns, is.na)))
}

read_any_table <- function(file, kind, decimal_mark) {
  format <- table_format(kind)
  cells <- read_cells(file, format$name)
  check_file_columns(file, names(cells$columns), kind)
  known <- intersect(names(cells$columns), format$name)
  type <- format$type[match(known, format$name)]
  columns <- cells$columns[known]
  is_text <- type == "text"
  columns[is_text] <- Map(tidy_text, columns[is_text], known[is_text])
  columns[!is_text] <- parse_numbers(
    file, columns[!is_text], type[!is_text] == "whole", cells, decimal_mark
  )
  columns
}

check_file_columns <- function(file, names, kind) {
  absent <- absent_columns(names, kind)
  if (length(absent) > 0) {
    refuse_file(file, "lacks_columns", absent, notes = phrase("see_readers"))
  }
}

#' @rdname readers
#' @export
read_area_merged <- function(file) {
  areas <- read_boundaries(file)
  table <- sf::st_drop_geometry(areas)
  names(table) <- normalise_names(names(table))
  check_file_columns(file, names(table), "areas")
  format <- table_format("areas")
  for (name in intersect(format$name[format$type != "text"], names(table))) {
    if (is.character(table[[name]])) {
      table[[name]] <- utils::type.convert(trim(table[[name]]), c("", "NA"), as.is = TRUE)
    }
  }
  as_area_table(table, sf::st_geometry(areas), file)
}

read_boundaries <- function(file) {
  check_file(file)
  readable <- file
  if (grepl("json$", file, ignore.case = TRUE)) {
    # GDAL reads JSON in UTF-8 alone.
    readable <- withr::local_tempfile(fileext = ".geojson")
    writeBin(charToRaw(read_text(file)), readable)
  }
  areas <- tryCatch(sf::read_sf(readable), error = function(error) {
    cause <- gsub(readable, file, conditionMessage(error), fixed = TRUE)
    refuse_file(file, "not_geojson", cause)
  })
  if (!inherits(areas, "sf")) {
    refuse_file(file, "no_geometry")
  }
  areas
}

as_area_table <- function(table, geometry, name) {
  table <- as_input_table(table, "areas", name)
  if (!all(c("center_x", "center_y") %in% names(table))) {
    centres <- sf::st_coordinates(sf::st_centroid(sf::st_set_crs(geometry, NA)))
    table[c("center_x", "center_y")] <- list(unname(centres[, 1]), unname(centres[, 2]))
  }
  columns <- c(
    "area_id", "area_name", "area_level", "parent_area_id", "spectrum_region_code",
    "area_sort_order", "center_x", "center_y", "area_level_label"
  )
  table <- table[columns]
  table$geometry <- geometry
  sf::st_as_sf(table)
}

#' @rdname readers
#' @export
read_population <- function(file, decimal_mark = NULL) {
  read_table(file, "population", decimal_mark)
}

#' @rdname readers
#' @export
read_spectrum <- function(file, decimal_mark = NULL) {
  if (length(file) > 1 || is_pjnz(file)) {
    return(pjnz_table(file, uses_shiny90 = TRUE, mends_unaware = TRUE))
  }
  read_table(file, "spectrum", decimal_mark)
}

#' @rdname readers
#' @export
read_survey_indicators <- function(file, decimal_mark = NULL) {
  read_table(file, "survey", decimal_mark)
}

#' @rdname readers
#' @export
read_art_number <- function(file, all_columns = FALSE, decimal_mark = NULL) {
  convert_arguments(all_columns = to_flag)
  check_flag(all_columns)
  art <- with_art_quarters(read_table(file, "art", decimal_mark), function(rows) {
    refuse_file(file, "clashing_dates", rows)
  })
  if (all_columns) art else art[c("area_id", "sex", "age_group", "calendar_quarter", "art_current")]
}

#' @rdname readers
#' @export
read_anc_testing <- function(file, decimal_mark = NULL) {
  with_anc_defaults(read_table(file, "anc", decimal_mark))
}
