#' Programme data over time, for the web application's plots
#'
#' Gives each count and ratio that the application can plot, for every area and date. ART counts are
#' first adjusted to Spectrum, by [apply_art_adjustment()]. Plots by sex need rows by sex, and those
#' of children need theirs.
#'
#' @inheritParams aggregate_art
#' @param pjnz The path of a Spectrum file, or of a zip of them.
#' @return A tibble with the labels of [aggregate_art()], the `plot` and its `value`. A missing
#'   value or 0/0 is given as 0. The list `missing_ids` has the areas, at or under the row's, whose
#'   value is missing. At the deepest level, one blank makes all sums of that count and date
#'   missing.
#'
#' `get_art_metadata()` and `get_anc_metadata()` give a list of the `plot_types` that a table
#'   allows, its counts `cols_keep`, and its `calendar_quarters`. The second adds `age_groups`.
#' @examples
#' country <- simulate_country(n_areas = 4)
#' prepare_input_time_series_anc(country$anc, country$areas)
#' get_art_metadata(country$art)
#' @export
prepare_input_time_series_art <- function(art, shape, pjnz) {
  check_given(c("art", "shape", "pjnz"))
  in_application({
    areas <- plain_areas(shape)
    art <- given_art(art, areas)
    comparison <- compare_art(art, areas, extract_pjnz_program_data(pjnz)$art_dec31)
    art <- apply_art_adjustment(art, areas, comparison)
    table <- aggregate_art(art, areas)
    groups <- vctrs::vec_group_id(table[c("area_id", "calendar_quarter")])
    labels <- take_rows(table, !duplicated(groups), c(
      "area_id", "area_name", "area_level", "area_level_label", "parent_area_id", "area_sort_order",
      "time_period", "year", "quarter", "calendar_quarter", "area_hierarchy"
    ))
    values <- art_plot_values(table, groups)
    values <- values[names(values) %in% get_art_metadata(art)$plot_types]
    series_table(labels, values, areas, !grepl("adjusted", names(values)))
  })$value
}

#' @rdname prepare_input_time_series_art
#' @export
prepare_input_time_series_anc <- function(anc, shape) {
  check_given(c("anc", "shape"))
  in_application({
    areas <- plain_areas(shape)
    table <- aggregate_anc(anc, areas)
    counts <- anc_counts_of(table)
    values <- c(
      table[startsWith(names(table), "anc_")], anc_rates(table), table["births_facility"],
      list(births_clients_ratio = table$births_facility / table$anc_clients)
    )
    series_table(table[!names(table) %in% c(counts, "sex")], values, areas, TRUE)
  })$value
}

#' @rdname prepare_input_time_series_art
#' @export
get_art_metadata <- function(art) {
  art <-
    if (is.character(art)) read_art_number(art, all_columns = TRUE) else as_input_table(art, "art")
  counts <- art_counts_of(art)
  loads <- c("vl_tested_12mos", "vl_suppressed_12mos", "vl_coverage", "vl_prop_suppressed")
  plots <- c(
    plots_by_group(c("art", "art_adjusted")), "art_adult_sex_ratio", "art_child_adult_ratio",
    plots_by_group(c(intersect("art_new", counts), if (any(loads %in% counts)) loads))
  )
  is_lacking <- (grepl("_[fm]$|sex", plots) & !any(art$sex %in% model_sexes)) |
    (grepl("child", plots) & !"Y000_014" %in% art$age_group)
  list(
    plot_types = plots[!is_lacking], calendar_quarters = unique(art$calendar_quarter),
    cols_keep = counts
  )
}

#' @rdname prepare_input_time_series_art
#' @export
get_anc_metadata <- function(anc) {
  anc <- given_anc(anc)
  counts <- anc_counts_of(anc)
  list(
    plot_types = c(counts, names(anc_rates(anc)), "births_clients_ratio"), cols_keep = counts,
    calendar_quarters = sprintf("CY%sQ4", unique(anc$year)), age_groups = unique(anc$age_group)
  )
}

series_groups <- c("total", "adult", "adult_f", "adult_m", "child")

# The totals of those on ART are named for their columns.
plots_by_group <- function(measures, groups = series_groups) {
  plots <- sprintf("%s_%s", rep(measures, each = length(groups)), groups)
  sub("^art(_adjusted)?_total$", "art_current\\1", plots)
}

# Every plot's values, for the `groups` of rows.
art_plot_values <- function(table, groups) {
  is_adult <- table$age_group == "Y015_999"
  shares <- cbind(
    TRUE, is_adult, is_adult & table$sex == "female", is_adult & table$sex == "male",
    table$age_group == "Y000_014"
  )
  is_deepest <- table$area_level == max(table$area_level)
  sums <- lapply(c(
    art = "art_current", art_adjusted = "art_current_adjusted", art_new = "art_new",
    vl_tested_12mos = "vl_tested_12mos", vl_suppressed_12mos = "vl_suppressed_12mos"
  ), function(column) {
    counts <- as.double(table[[column]] %||% rep(NA, nrow(table)))
    unname(rowsum(replace(counts, is.na(counts) & !is_deepest, 0) * shares, groups))
  })
  named <- function(matrices) {
    stats::setNames(as.data.frame(do.call(cbind, matrices)), plots_by_group(names(matrices)))
  }
  c(
    named(sums),
    list(
      art_adult_sex_ratio = sums$art[, 3] / sums$art[, 4],
      art_child_adult_ratio = sums$art[, 5] / sums$art[, 2]
    ),
    named(list(
      vl_coverage = sums$vl_tested_12mos / sums$art,
      vl_prop_suppressed = sums$vl_suppressed_12mos / sums$vl_tested_12mos
    ))
  )
}

# A row for each of the `labels` and `values`. `lists_missing` says which values may be missing.
series_table <- function(labels, values, areas, lists_missing) {
  rows <- crossing(
    label = order(labels$area_sort_order, labels$calendar_quarter), plot = seq_along(values)
  )
  value <- do.call(cbind, values)[as.matrix(rows)] + 0
  table <- tibble::tibble(take_rows(labels, rows$label), plot = names(values)[rows$plot])
  is_missing <- is.na(value) & !is.nan(value) & rep_len(lists_missing, length(values))[rows$plot]
  keys <- c("area_id", "calendar_quarter", "plot")
  missing <- take_rows(table, is_missing, keys)
  lineage <- area_lineage(areas)
  above <- match_all(missing$area_id, lineage$area_id)
  holders <- take_rows(missing, above$from)
  ids <- holders$area_id
  holders$area_id <- lineage$ancestor_id[above$to]
  lists <- vctrs::vec_split(ids, holders)
  table$value <- or_else(value, 0)
  table$missing_ids <- as.list(lists$val)[match_rows(table, lists$key, keys)]
  table
}
