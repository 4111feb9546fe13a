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

# Codes have one spelling. Other text only loses the spaces around it.
tidy_text <- function(text, name) {
  text <- trim(as.character(text))
  text[text %in% c("", "NA")] <- NA
  switch(name,
    sex = ,
    indicator = per_distinct(text, tolower),
    age_group = ,
    calendar_quarter = ,
    survey_mid_calendar_quarter = per_distinct(text, toupper),
    text
  )
}

# A table that a user passes in, which need not have come through a reader.
as_input_table <- function(table, kind, name = rlang::caller_arg(table)) {
  check_class(table, "data.frame", "a_data_frame", name)
  absent <- absent_columns(names(table), kind)
  if (length(absent) > 0) {
    fail("absent_columns", name, absent)
  }
  format <- table_format(kind)
  known <- intersect(names(table), format$name)
  columns <- Map(function(values, column, type) {
    if (type == "text") {
      return(tidy_text(values, column))
    }
    # In the other tables, an infinite value matters only in a row that is used.
    is_infinite <- kind %in% c("areas", "spectrum") && is.numeric(values) &&
      any(is.infinite(values))
    if (!(is.numeric(values) || all(is.na(values))) || is_infinite) {
      fail("not_numbers", column, name)
    }
    if (is.numeric(values)) values else as.double(rep(NA, length(values)))
  }, unclass(table)[known], known, format$type[match(known, format$name)])
  tibble::new_tibble(columns)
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
