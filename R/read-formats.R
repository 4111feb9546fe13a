# The columns of each input table, by type. A star marks those that are optional.

table_formats <- list(
  areas = c(
    text = "area_id area_name parent_area_id area_level_label",
    whole = "area_level area_sort_order",
    number = "spectrum_region_code center_x* center_y*"
  ),
  population = c(
    text = "area_id source* calendar_quarter sex age_group",
    number = "population asfr*"
  ),
  survey = c(
    text = "indicator survey_id survey_mid_calendar_quarter* area_id sex age_group",
    whole = "survey_year* n_clusters* n_observations",
    number = "n_eff_kish estimate std_error* ci_lower* ci_upper*"
  ),
  art = c(
    text = "area_id sex age_group calendar_quarter*",
    whole = "year*",
    number = "art_current art_current_adjusted* art_adjustment_factor* art_new* vl_tested_12mos*
      vl_suppressed_12mos*"
  ),
  anc = c(
    text = "area_id age_group",
    whole = "year",
    number = "anc_clients anc_known_pos anc_already_art anc_tested anc_tested_pos anc_known_neg*
      births_facility*"
  ),
  spectrum = c(
    text = "iso3* spectrum_country* spectrum_region_name sex",
    whole = "year quarter age",
    number = "spectrum_region_code totpop hivpop artpop artpop_dec31 infections unaware asfr
      pregprev pregartcov art_dec31_reported* art_dec31_attend* art_dec31_reside*"
  )
)

table_format <- function(kind) {
  marked <- strsplit(table_formats[[kind]], "\\s+")
  columns <- unlist(marked, use.names = FALSE)
  list(
    name = sub("*", "", columns, fixed = TRUE),
    type = rep(names(marked), lengths(marked)),
    is_required = !endsWith(columns, "*")
  )
}

absent_columns <- function(names, kind) {
  format <- table_format(kind)
  lacks_date <- kind == "art" && !any(c("year", "calendar_quarter") %in% names)
  c(setdiff(format$name[format$is_required], names), if (lacks_date) "calendar_quarter")
}

# These count people, and districts' counts run to thousands.
count_columns <- c(
  "population", "art_current", "anc_clients", "anc_known_pos", "anc_already_art", "anc_tested",
  "anc_tested_pos", "anc_known_neg"
)
spelled_columns <-
  c("area_id", "area_name", "parent_area_id", "survey_id", "reside_area_id", "attend_area_id")

# Codes have one spelling. Other text only loses the spaces around it, and an id may be "NA".
tidy_text <- function(text, name) {
  text <- trim(as_label(text))
  text[text %in% c("", if (!name %in% spelled_columns) "NA")] <- NA
  switch(name,
    sex = ,
    indicator = per_distinct(text, to_lower),
    age_group = ,
    calendar_quarter = ,
    survey_mid_calendar_quarter = per_distinct(text, to_upper),
    text
  )
}

# R writes a missing id as "NA" too: in a blank row, and as the parent of the top area.
without_blanks <- function(columns) {
  table <- as_table(columns)
  is_blank <- function(values) if (is.character(values)) values %in% c(NA, "NA") else is.na(values)
  still_blank <- function(rows, values) rows[is_blank(values[rows])]
  blank <- Reduce(still_blank, table, seq_len(nrow(table)))
  with_top_area(if (length(blank) > 0) take_rows(table, -blank) else table)
}

with_top_area <- function(table) {
  parents <- table[["parent_area_id"]]
  if (!is.null(parents)) {
    is_top <- parents %in% "NA" & (table$area_id %in% "NA" | !"NA" %in% table$area_id)
    table$parent_area_id[is_top] <- NA
  }
  table
}

# A table that a user passes in, which need not have come through a reader.
as_input_table <- function(table, kind, name = rlang::caller_arg(table)) {
  check_class(table, "data.frame", "a_data_frame", name)
  absent <- absent_columns(names(table), kind)
  if (length(absent) > 0) {
    fail("absent_columns", name, absent)
  }
  format <- table_format(kind)
  known <- intersect(names(table), c(format$name, "input_row"))
  columns <- Map(function(values, column, type) {
    if (!is.atomic(values) || !is.null(dim(values))) {
      fail("nested_column", column, name)
    }
    if (type %in% "text") {
      return(tidy_text(values, column))
    }
    # In the other tables, an infinite value matters only in a row that is used.
    as_input_numbers(values, column, name, is_finite = kind %in% c("areas", "spectrum"))
  }, unclass(table)[known], known, format$type[match(known, format$name)])
  with_top_area(tibble::new_tibble(columns, mends_gaps = attr(table, "mends_gaps")))
}

# Text is read as in a file whose decimal mark is a point, but nothing may part its thousands.
as_input_numbers <- function(values, column, name, is_finite = FALSE) {
  numbers <- without_integer64(values)
  if (is.numeric(numbers)) {
    numbers <- if (is.object(numbers)) as.double(numbers) else numbers
    wrong <- which(is_finite & is.infinite(numbers))
  } else {
    text <- tidy_number(replace(as.character(values), is.na(values), ""))
    numbers <- per_distinct(text, as_plain_number)
    wrong <- which(nzchar(text) & !is.finite(numbers))
  }
  if (length(wrong) > 0) {
    fail("not_numbers", column, name, rows = wrong, text = as.character(values[wrong[[1]]]))
  }
  numbers
}

with_defaults <- function(table, ...) {
  defaults <- list(...)
  for (name in setdiff(names(defaults), names(table))) {
    table[[name]] <- rep(defaults[[name]], nrow(table))
  }
  table
}

# A year alone stands for its last quarter.
with_art_quarters <- function(art, refuse) {
  art <- with_defaults(art, calendar_quarter = NA_character_)
  year <- art[["year"]] %||% NA
  from_year <- is.na(art$calendar_quarter) & !is.na(year)
  art$calendar_quarter[from_year] <- paste0("CY", year[from_year], "Q4")
  clashing <- which(suppressWarnings(quarter_year(art$calendar_quarter)) != year)
  if (length(clashing) > 0) {
    refuse(clashing)
  }
  art
}

with_anc_defaults <- function(anc) {
  anc <- with_defaults(anc, anc_known_neg = 0, births_facility = NA_real_)
  anc$anc_known_neg[is.na(anc$anc_known_neg)] <- 0
  anc
}
