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
#' shows a decimal comma. In other files, it is an error if nothing tells which it is. So is a count
#' such as `11.276` among whole ones, a letter inside a number, and a formula without a value.
#'
#' Text may be compressed by gzip, bzip2, xz or zip. [naomi_limits()] has the largest sizes.
#'
#' @param file A path. For `read_area_merged()`, GeoJSON or anything else that `sf` reads, or a zip
#'   of it. For `read_spectrum()`, a table, or Spectrum's own files as [extract_pjnz_naomi()] takes
#'   them.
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
  check_file_size(file, file.size(file), largest_table())
  may_be_plain <- !identical(decimal_mark, ",") && !is_workbook(file)
  columns <- if (may_be_plain) read_plain_csv(file, table_format(kind))
  columns <- columns %||% read_any_table(file, kind, decimal_mark)
  check_file_columns(file, names(columns), kind)
  if (is.null(decimal_mark)) {
    check_thousands(file, columns)
  }
  without_blanks(columns)
}

check_thousands <- function(file, columns) {
  for (name in intersect(count_columns, names(columns))) {
    rows <- thousands_as_decimals(columns[[name]])
    if (length(rows) > 0) {
      refuse_file(file, "ambiguous_counts", name, counts = columns[[name]][rows])
    }
  }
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
  # A row of sums has its label in the first column. Without an area, it is passed over later.
  if (!is_text[[1]]) {
    has_text <- Reduce(`|`, lapply(columns[is_text], Negate(is.na)))
    columns[[1]][!has_text & is_total(columns[[1]])] <- ""
  }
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
  table <- with_whole_names(table)
  check_file_columns(file, names(table), "areas")
  as_area_table(table, sf::st_geometry(areas), file)
}

as_area_table <- function(table, geometry, name) {
  table <- as_input_table(table, "areas", name)
  geometry <- without_stray_shapes(geometry)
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
    warn_of_ignored(list(decimal_mark = decimal_mark), "for_pjnz")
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
