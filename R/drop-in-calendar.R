#' Dates and ages, as naomi writes them
#'
#' A calendar quarter is text such as `"CY2023Q4"`. Its id counts quarters from 1900, as a century
#' month code counts months. Labels follow `options(naomirs.language)`.
#'
#' @param year Whole numbers.
#' @param quarter Numbers from 1 to 4.
#' @param calendar_quarter Calendar quarters.
#' @param quarter_id Their ids, as from [calendar_quarter_to_quarter_id()].
#' @param date Dates, of class `Date`.
#' @param age Ages in years.
#' @return A vector of numbers or of text, as in the examples.
#' @examples
#' convert_calendar_quarter(2023, 4)
#' convert_quarter_id(2023, 4)
#' calendar_quarter_to_year("CY2023Q4")
#' calendar_quarter_to_quarter("CY2023Q4")
#' calendar_quarter_labels("CY2023Q4")
#' calendar_quarter_labels_short("CY2023Q4")
#' c(year_labels(496), quarter_number(496))
#' c(quarter_labels(496), quarter_year_labels(496))
#' cmc_date(as.Date("2023-12-01"))
#' cut_naomi_age_group(c(0, 17, 85))
#' @name calendar
NULL

#' @rdname calendar
#' @export
convert_quarter_id <- function(year, quarter) {
  check_whole(year, min = -Inf, len = NULL)
  check_whole(quarter, max = 4, len = NULL)
  year_quarter_id(year, quarter)
}

#' @rdname calendar
#' @export
convert_calendar_quarter <- function(year, quarter) {
  quarter_id_to_calendar_quarter(convert_quarter_id(year, quarter))
}

#' @rdname calendar
#' @export
year_labels <- function(quarter_id) {
  1900 + (given_numbers(quarter_id) - 1) %/% 4
}

#' @rdname calendar
#' @export
quarter_number <- function(quarter_id) {
  (given_numbers(quarter_id) - 1) %% 4 + 1
}

#' @rdname calendar
#' @export
quarter_labels <- function(quarter_id) {
  sub(" [0-9]+$", "", quarter_year_labels(quarter_id))
}

#' @rdname calendar
#' @export
quarter_year_labels <- function(quarter_id) {
  calendar_quarter_labels(quarter_id_to_calendar_quarter(quarter_id))
}

#' @rdname calendar
#' @export
calendar_quarter_to_year <- function(calendar_quarter) {
  year_labels(calendar_quarter_to_quarter_id(calendar_quarter))
}

#' @rdname calendar
#' @export
calendar_quarter_to_quarter <- function(calendar_quarter) {
  c("Q1", "Q2", "Q3", "Q4")[quarter_number(calendar_quarter_to_quarter_id(calendar_quarter))]
}

#' @rdname calendar
#' @export
calendar_quarter_labels <- function(calendar_quarter) {
  local_language(NULL)
  is_missing <- is.na(calendar_quarter_to_quarter_id(calendar_quarter))
  replace(quarter_label(as.character(calendar_quarter)), is_missing, NA)
}

#' @rdname calendar
#' @export
calendar_quarter_labels_short <- function(calendar_quarter) {
  paste(calendar_quarter_to_year(calendar_quarter), calendar_quarter_to_quarter(calendar_quarter))
}

#' @rdname calendar
#' @export
cmc_date <- function(date) {
  check_class(date, "Date", "some_dates")
  parts <- as.POSIXlt(date)
  12 * parts$year + parts$mon + 1
}

#' @rdname calendar
#' @export
cut_naomi_age_group <- function(age) {
  c(NA, five_year_ages)[findInterval(given_numbers(age), age_start(five_year_ages)) + 1]
}

# Some may be missing.
given_numbers <- function(x, name = rlang::caller_arg(x)) {
  if (!is.numeric(x) && !(is.atomic(x) && all(is.na(x)))) {
    refuse_argument(x, "numbers_or_missing", name)
  }
  x
}
