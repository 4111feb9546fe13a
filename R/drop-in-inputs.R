#' Interpolate a population
#'
#' Interpolates on the log scale, and holds the first and last values beyond their dates.
#'
#' @param population_agesex A table as from [read_population()].
#' @param calendar_quarters The quarters that are wanted.
#' @param y Values, of which the missing ones are wanted.
#' @param x Their times.
#' @param rule 2 to hold the ends, or 1 to leave values beyond them unknown.
#' @param replace_na What an unknown value becomes.
#' @return A tibble of `area_id`, `source`, `calendar_quarter`, `sex`, `age_group` and `population`.
#'   `log_linear_interp()` gives `y`, filled in.
#' @examples
#' interpolate_population_agesex(simulate_country(n_areas = 4)$population, "CY2021Q2")
#' log_linear_interp(c(100, NA, 400), 1:3)
#' @export
interpolate_population_agesex <- function(population_agesex, calendar_quarters) {
  check_given(c("population_agesex", "calendar_quarters"))
  columns <- c("area_id", "source", "calendar_quarter", "sex", "age_group", "population")
  if (!is.data.frame(population_agesex) || !all(columns %in% names(population_agesex))) {
    refuse_argument(population_agesex, "a_table_with", "population_agesex", columns)
  }
  table <- as_table(population_agesex, columns)
  repeated <- which(vctrs::vec_duplicate_detect(table[-6]))
  if (length(repeated) > 0) {
    fail("repeated_population", rows = repeated)
  }
  series <- row_keys(table[c("area_id", "source", "sex", "age_group")])
  time <- calendar_quarter_to_quarter_id(table$calendar_quarter)
  times <- sort(unique(time))
  values <- spread(table$population, series, max(series), time, times)
  wanted <- take_rows(table, match(seq_len(max(series)), series))
  bind_rows(lapply(sort(unique(calendar_quarter_to_quarter_id(calendar_quarters))), function(at) {
    wanted$calendar_quarter <- quarter_id_to_calendar_quarter(at)
    wanted$population <- log_linear(values, times, at, is_held = TRUE)
    wanted
  }))
}

#' @rdname interpolate_population_agesex
#' @export
log_linear_interp <- function(y, x, rule = 2, replace_na = 0) {
  convert_arguments(rule = to_numbers)
  check_numbers(x, length(given_numbers(y)))
  check_whole(rule, max = 2)
  known <- x[!is.na(y)]
  is_inside <- x >= min(known, Inf) & x <= max(known, -Inf)
  filled <- vapply(x, function(at) log_linear(rbind(y), x, at, is_held = TRUE), 0)
  replace(filled, length(known) == 0 | (rule == 1 & !is_inside), replace_na)
}

#' What a Spectrum file is of
#'
#' @param pjnz The path of a PJNZ.
#' @return Its region's code, which is 0 for a nation; its region's name, or `NA`; or the name of
#'   its projection. A zip of several files gives a value for each.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 4, path = folder)
#' read_spectrum_region_code(file.path(folder, "spectrum.PJNZ"))
#' @export
read_spectrum_region_code <- function(pjnz) {
  region_field(pjnz, "region_code")
}

#' @rdname read_spectrum_region_code
#' @export
read_spectrum_region_name <- function(pjnz) {
  names <- region_field(pjnz, "region_name")
  replace(names, names == "", NA)
}

#' @rdname read_spectrum_region_code
#' @export
read_spectrum_projection_name <- function(pjnz) {
  region_field(pjnz, "name")
}

region_field <- function(pjnz, field) {
  unlist(lapply(read_regions(pjnz, native_pjnz_programme), `[[`, field))
}

#' @importFrom magrittr %>%
#' @export
magrittr::`%>%`
