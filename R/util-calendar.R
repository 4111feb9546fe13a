# Calendar quarters, such as "CY2016Q1", and their ids, which count quarters from 1900.

is_quarter <- function(x) {
  grepl("^CY[0-9]{4}Q[1-4]$", x)
}

check_quarter <- function(x, name = rlang::caller_arg(x)) {
  if (!rlang::is_string(x) || !is_quarter(x)) {
    refuse_argument(x, "a_quarter", name)
  }
}

quarter_year <- function(quarter) {
  as.integer(substr(quarter, 3, 6))
}

quarter_id <- function(quarter) {
  distinct <- unique(quarter)
  ids <- year_quarter_id(quarter_year(distinct), as.integer(substr(distinct, 8, 8)))
  ids[match(quarter, distinct)]
}

known_quarter_id <- function(quarter) {
  quarter_id(replace(quarter, !is_quarter(quarter), NA))
}

year_quarter_id <- function(year, quarter) {
  as.integer(4 * (year - 1900) + quarter)
}

quarter_label <- function(quarter) {
  templates <- paste(month.name[3 * as.integer(substr(quarter, 8, 8))], "%d")
  tr(templates, quarter_year(quarter))
}

period_metadata <- function(quarters) {
  data.frame(
    calendar_quarter = quarters, quarter_id = quarter_id(quarters),
    quarter_label = quarter_label(quarters)
  )
}

model_quarters <- function(naomi_data) {
  unlist(naomi_data[paste0("calendar_quarter", 1:4)], use.names = FALSE)
}
