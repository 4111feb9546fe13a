# Which findings bear on a run, and what its options say of them.

# NA where the options do not tell.
are_used <- function(findings, inputs) {
  options <- inputs$options
  if (is.null(options$calendar_quarter_t1) || is.null(options$calendar_quarter_t2)) {
    return(rep(NA, nrow(findings)))
  }
  rules <- list(
    art_number = is_art_used, anc_testing = is_anc_used, population = is_population_used,
    survey = function(rows, inputs) rows$period %in% option_values(options, "^survey_")
  )
  is_used <- rep(TRUE, nrow(findings))
  for (source in names(rules)) {
    rows <- which(findings$source == source & !is.na(findings$period))
    is_used[rows] <- rules[[source]](take_rows(findings, rows), inputs)
  }
  is_used & is_in_scope(findings$area_id, inputs)
}

# An area is in scope if any part of it is.
is_in_scope <- function(ids, inputs) {
  scope <- inputs$options$area_scope
  lineage <- inputs$lineage
  related <- c(
    lineage$area_id[lineage$ancestor_id %in% scope], lineage$ancestor_id[lineage$area_id %in% scope]
  )
  length(related) == 0 | is.na(ids) | ids %in% related
}

option_values <- function(options, pattern) {
  unlist(options[grep(pattern, names(options))])
}

option_quarters <- function(options, times) {
  as.character(unlist(options[paste0("calendar_quarter_t", times)]))
}

is_art_used <- function(rows, inputs) {
  options <- inputs$options
  is_included <- c(isTRUE(options$include_art_t1), isTRUE(options$include_art_t2))
  quarters <- option_quarters(options, which(is_included))
  art <- inputs$art
  time <- known_quarter_id(rows$period)
  is_near <- is_around(time, c(time, art$time), quarters)
  if (NROW(art) == 0) {
    return(is_near)
  }
  dated <- take_rows(art, is_art_dated(art, quarters))
  is_near | !is.na(match_rows(rows, dated, c("area_id", "period")))
}

is_around <- function(time, times, quarters) {
  !is.na(time) & time %in% times_around(times, quarter_id(quarters))
}

is_anc_used <- function(rows, inputs) {
  is_in <- function(kind) {
    rows$period %in% option_values(inputs$options, paste0("^anc_", kind, "[12]$"))
  }
  is_measure <- function(...) rows$measure %in% c(...)
  # A run refuses an impossible count in any column of a year that it uses.
  is_whole <- !rows$kind %in% c(series_kinds, ratio_kinds, "off_spectrum") | is.na(rows$measure) |
    rows$kind %in% c("part_year", "copied_row", "swapped")
  of_positives <- is_whole | is_measure("anc_known_pos", "anc_tested_pos", "anc_positivity")
  of_status <- is_measure("anc_tested", "anc_known_neg", "anc_status", "anc_prevalence")
  of_treatment <- is_measure("anc_already_art", "anc_art_coverage")
  (is_in("prevalence_year") & (of_positives | of_status)) |
    (is_in("art_coverage_year") & (of_positives | of_treatment)) |
    (is_in("clients_year") & (is_whole | is_measure("anc_clients")))
}

is_population_used <- function(rows, inputs) {
  time <- known_quarter_id(rows$period)
  level <- inputs$areas$area_level[match(rows$area_id, inputs$areas$area_id)]
  is_around(time, c(time, inputs$people$times), option_quarters(inputs$options, 1:4)) &
    (level %in% inputs$level | rows$area_id %in% c(inputs$top, NA))
}

# From the widest part to the narrowest, so that the start of an id stands for all that follow it.
path_ids <- function(parts) {
  parts <- lapply(parts, function(part) ifelse(is.na(part), "", paste0("/", part)))
  substring(do.call(paste0, c(unname(parts), recycle0 = TRUE)), 2)
}

finding_ids <- function(findings) {
  last <- or_else(findings$measure, findings$kind)
  path_ids(c(findings[c("source", "area_id", "period", "sex", "age_group")], list(last)))
}

# Whether each of `ids` is within, or holds, any of the `chosen`.
are_named <- function(ids, chosen, may_hold = FALSE) {
  ids <- paste0(to_lower(ids), "/", recycle0 = TRUE)
  chosen <- paste0(sub("/+$", "", to_lower(as.character(chosen))), "/", recycle0 = TRUE)
  is_named <- function(id) startsWith(ids, id) | (may_hold & startsWith(id, ids))
  Reduce(`|`, lapply(chosen, is_named), logical(length(ids)))
}

with_decisions <- function(findings, options) {
  rows <- path_ids(findings[c("source", "area_id", "period", "sex", "age_group")])
  is_left_out <- are_named(findings$id, options$leave_out) |
    (!is.na(findings$row) & are_named(rows, options$leave_out, may_hold = TRUE))
  findings$status <- rep("open", nrow(findings))
  findings$status[are_named(findings$id, options$accept_findings)] <- "accepted"
  findings$status[is_left_out] <- "left out"
  findings$is_used[is_left_out] <- FALSE
  findings
}

# The areas whose data a user has vouched for, by the role of their file.
accepted_areas <- function(review) {
  findings <- review$findings
  is_accepted <- findings$status == "accepted"
  if (any(is_accepted)) split(findings$area_id[is_accepted], findings$source[is_accepted])
}
