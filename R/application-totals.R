#' Programme data at every level
#'
#' Sums ART or ANC counts up the hierarchy of areas, as `naomi` does for its web application. Each
#' date has the deepest level that it was reported at. Every area of that level gets its rows, blank
#' where the file has none, and blanks count as 0 in the sums.
#'
#' `hintr_validate_art_programme_data()` and its twin say in which years the districts' totals
#' differ from Spectrum's. `calculate_prevalence_art_coverage()` adds those two rates to an ANC
#' table.
#'
#' @param art,anc,shape A table, or the path of its file.
#' @param meta_areas A table of `area_id`, `parent_area_id` and `area_name`.
#' @param data An ANC table.
#' @param art_naomi_spectrum_comparison,anc_naomi_spectrum_comparison That table of
#'   [prepare_spectrum_naomi_comparison()].
#' @return `aggregate_art()` and `aggregate_anc()` give a tibble of counts, with labels of the areas
#'   and dates. Its `area_hierarchy` is `build_hierarchy_label()`: the names from level 1 down,
#'   joined by "/". The validations give a list of `warnings`, as in [hintr_run_model()].
#' @seealso [review_inputs()], which finds the errors in such data.
#' @examples
#' country <- simulate_country(n_areas = 4)
#' aggregate_art(country$art, country$areas)
#' @export
aggregate_art <- function(art, shape) {
  check_given(c("art", "shape"))
  areas <- plain_areas(shape)
  art <- given_art(art, areas)
  dates <- deepest_levels(art, "calendar_quarter", areas)
  strata <- vctrs::vec_unique(as_table(art, c("calendar_quarter", "age_group", "sex")))
  strata$area_level <- dates$area_level[match(strata$calendar_quarter, dates$calendar_quarter)]
  table <- at_all_levels(art, strata, art_counts_of(art), areas)
  table$year <- calendar_quarter_to_year(table$calendar_quarter)
  table$quarter <- calendar_quarter_to_quarter(table$calendar_quarter)
  table$time_period <- paste(table$year, table$quarter)
  with_hierarchy(table, areas, c(
    "area_id", "area_level", "area_name", "area_level_label", "parent_area_id", "area_sort_order",
    "sex", "age_group", "time_period", "year", "quarter", "calendar_quarter", art_counts_of(art)
  ))
}

#' @rdname aggregate_art
#' @export
aggregate_anc <- function(anc, shape) {
  check_given(c("anc", "shape"))
  areas <- plain_areas(shape)
  anc <- given_anc(anc)
  known <- take_rows(anc, anc$area_id %in% areas$area_id)
  strata <- take_rows(known, !duplicated(known$year), c("year", "age_group", "area_id"))
  strata$area_level <- areas$area_level[match(strata$area_id, areas$area_id)]
  table <- at_all_levels(anc, strata[-3], anc_counts_of(anc), areas)
  table$time_period <- as.character(table$year)
  table$calendar_quarter <- sprintf("CY%sQ4", table$year)
  with_hierarchy(tibble::tibble(table, quarter = "Q4", sex = "female"), areas, c(
    "area_id", "year", "age_group", "area_level", anc_counts_of(anc), "area_name",
    "area_level_label", "area_sort_order", "parent_area_id", "time_period", "quarter", "sex",
    "calendar_quarter"
  ))
}

plain_areas <- function(shape) {
  as_table(without_geometry(given_areas(shape)))
}

art_counts_of <- function(art) {
  counts <-
    c("art_current", "art_current_adjusted", "art_new", "vl_tested_12mos", "vl_suppressed_12mos")
  intersect(counts, names(art))
}

anc_counts_of <- function(anc) {
  counts <- c(
    "anc_clients", "anc_known_pos", "anc_already_art", "anc_tested", "anc_tested_pos",
    "anc_known_neg", "births_facility"
  )
  intersect(counts, names(anc))
}

deepest_levels <- function(table, date, areas) {
  table$area_level <- areas$area_level[match(table$area_id, areas$area_id)]
  table <- take_rows(table, order(-table$area_level), c(date, "area_level"))
  take_rows(table, !duplicated(table[[date]]))
}

# The `counts` of each of the `strata`, for all areas of its `area_level` and above.
at_all_levels <- function(table, strata, counts, areas) {
  keys <- setdiff(names(strata), "area_level")
  pairs <- match_all(strata$area_level, areas$area_level)
  cells <- tibble::tibble(area_id = areas$area_id[pairs$to], take_rows(strata, pairs$from, keys))
  # A repeated row is shown as it stands.
  found <- vctrs::vec_locate_matches(cells, as_table(table, names(cells)))
  cells <- tibble::tibble(take_rows(cells, found$needles), take_rows(table, found$haystack, counts))
  lineage <- area_lineage(areas)
  lineage <- take_rows(lineage, lineage$steps > 0)
  above <- match_all(cells$area_id, lineage$area_id)
  labels <-
    tibble::tibble(area_id = lineage$ancestor_id[above$to], take_rows(cells, above$from, keys))
  totals <- sum_by(labels, take_rows(cells, above$from, counts))
  totals[counts] <- as.data.frame(totals$sums)
  bind_rows(list(cells, totals))
}

with_hierarchy <- function(table, areas, columns) {
  areas$area_hierarchy <- build_hierarchy_label(areas)
  columns <- c(columns, "area_hierarchy")
  labels <- setdiff(columns, names(table))
  table[labels] <- take_rows(areas, match(table$area_id, areas$area_id), labels)
  take_rows(table, order(table$year, table$area_sort_order, table$calendar_quarter), columns)
}

#' @rdname aggregate_art
#' @export
build_hierarchy_label <- function(meta_areas) {
  columns <- c("area_id", "parent_area_id", "area_name")
  if (!is.data.frame(meta_areas) || !all(columns %in% names(meta_areas))) {
    refuse_argument(meta_areas, "a_table_with", "meta_areas", columns)
  }
  areas <- take_rows(meta_areas, !duplicated(meta_areas$area_id), columns)
  parent <- match(areas$parent_area_id, areas$area_id)
  parent[is.na(areas$parent_area_id[parent])] <- NA
  labels <- names <- as.character(areas$area_name)
  above <- parent
  # The bound is for a hierarchy that runs in a circle.
  for (step in seq_len(min(nrow(areas), 20))) {
    labels <- ifelse(is.na(above), labels, paste(names[above], labels, sep = "/"))
    above <- parent[above]
  }
  labels[match(meta_areas$area_id, areas$area_id)]
}

# nolint start: object_length_linter.

#' @rdname aggregate_art
#' @export
calculate_prevalence_art_coverage <- function(data) {
  rates <- anc_rates(given_anc(data))
  data[c("anc_prevalence", "anc_art_coverage")] <- rates[c("anc_prevalence", "anc_art_coverage")]
  data
}

#' @rdname aggregate_art
#' @export
hintr_validate_art_programme_data <- function(art_naomi_spectrum_comparison) {
  table <- checked_comparison(art_naomi_spectrum_comparison, "value_spectrum_adjusted")
  table$difference <- table$value_naomi - table$value_spectrum_adjusted
  in_application(warn_of_differences(list(art = table)))["warnings"]
}

#' @rdname aggregate_art
#' @export
hintr_validate_anc_programme_data <- function(anc_naomi_spectrum_comparison) {
  table <- checked_comparison(anc_naomi_spectrum_comparison, "value_spectrum")
  in_application(warn_of_differences(list(anc = table)))["warnings"]
}

# nolint end

checked_comparison <- function(table, theirs, name = rlang::caller_arg(table)) {
  columns <- c("indicator", "year", "value_naomi", theirs)
  if (!is.data.frame(table) || !all(columns %in% names(table))) {
    refuse_argument(table, "a_table_with", name, columns)
  }
  table
}

anc_rates <- function(anc) {
  positive <- anc$anc_known_pos + anc$anc_tested_pos
  known <- anc$anc_known_pos + anc$anc_tested + anc$anc_known_neg
  list(
    anc_total_pos = positive, anc_status = known, anc_prevalence = positive / known,
    anc_art_among_known = anc$anc_already_art / anc$anc_known_pos,
    anc_art_coverage = anc$anc_already_art / positive
  )
}
