#' Review a country's files before fitting
#'
#' An exact fit of a typing error is an exact wrong answer. `review_inputs()` looks for such errors,
#' with no fit. It holds each count against its district's other dates, its neighbours' trend, the
#' population, the survey and Spectrum; and it checks every row, the population and the map.
#' `vignette("review", "naomirs")` lists the checks. No number is ever changed.
#'
#' [naomi_run()] reviews first, warns of serious findings in the rows that it uses, and keeps all
#' findings, as `info/review.csv` in its zip. [plot.naomi_review()] shows them, and [naomi_report()]
#' makes a page of them.
#'
#' @section Answering a finding:
#' Correct the file, or give the finding's `id` in one of two options of the run:
#' * `accept_findings`: the number is right, and no warning is wanted.
#' * `leave_out`: the row of ART, ANC or survey data is not to be fitted. If rows are summed to a
#'   model area, that whole sum is left out.
#'
#' An id has the form `source/area_id/period/sex/age_group/column`, without the parts that do not
#' apply. Its start stands for all that begin so: `"anc_testing/MWI_4_11/2023"` is a district's
#' year, and `"survey/MWI_4_11"` all its survey rows.
#'
#' @param data The `data` of [naomi_run()]. Or a run, whose review is wanted.
#' @param options The options of [naomi_run()], or any of them. They tell which rows are used.
#' @param x A review.
#' @param n How many findings to print.
#' @param ... Unused.
#' @inheritParams add_output_labels
#' @return A `naomi_review`. Its table `findings` has first those that could move the estimates
#'   most:
#' * `source`: the role of the file in `data`.
#' * `area_id`, `area_name`, `period`, `sex`, `age_group`, `column`: what it is about.
#' * `row`: where that is, counting from below the header and leaving out blank rows.
#' * `value`, `expected`: what is there, and what other data suggest or allow.
#' * `is_used`: whether a run uses it, or `NA` if the options do not tell.
#' * `severity`: `"serious"` for what is probably an error, or else `"check"`.
#' * `text`: the finding in a sentence.
#' * `status`, `id`: `"open"`, `"accepted"` or `"left out"`; and its name in the options.
#' @examples
#' folder <- tempfile()
#' country <- simulate_country(n_areas = 8, path = folder)
#' art <- country$art
#' art$art_current[[8]] <- round(art$art_current[[8]] / 10)
#' review <- review_inputs(list(
#'   pjnz = file.path(folder, "spectrum.PJNZ"), shape = country$areas,
#'   population = country$population, survey = country$survey, art_number = art
#' ))
#' review
#' @export
review_inputs <- function(data, options = NULL, language = NULL) {
  check_given("data")
  local_language(language)
  review <- if (inherits(data, "naomi_run")) {
    warn_of_ignored(list(options = options), "for_a_run")
    attr(data, "review") %||% fail("no_review")
  } else {
    review_request(run_request(data, options))
  }
  review[c("findings", "language")] <- list(worded_findings(review), current_language())
  review
}

# What a run would refuse in a file is a finding, but a fault in the request is an error.
review_request <- function(request) {
  faults <- fault_collector()
  files <- input_files(request$data, faults, required = character())
  options <- convert_options(request$options, faults, is_whole = FALSE)
  lapply(stats::na.omit(files$path), function(path) faults$catch(check_file(path)))
  faults$raise()
  tables <- read_inputs(files, options)
  absent <- setdiff(required_roles, files$role)
  refused <- c(tables$faults, lapply(stats::setNames(nm = absent), function(role) {
    phrase("missing_file", role)
  }))
  review <- review_tables(tables, refused, file_names(files), options)
  without_left_out(tables, options)
  warn_of_idle_acceptance(review, options)
  review
}

file_names <- function(files) {
  names <- ifelse(is.na(files$path), paste0("data$", files$role), files$filename)
  lapply(split(names, files$role), listing, 2)
}

# With these a run would be wrong throughout, so it stops unless they are accepted.
refused_kinds <- c("other_country", "several_sources", "off_level")

review_for_run <- function(tables, files, options, faults) {
  review <- review_tables(tables, list(), file_names(files), options)
  findings <- review$findings
  is_refused <- is_pressing(findings) & review$kinds %in% refused_kinds
  for (row in utils::head(which(is_refused), 10)) {
    faults$add("refused_finding", finding = review$phrases[[row]], key = findings$id[[row]])
  }
  warn_of_idle_acceptance(review, options)
  review
}

warn_of_findings <- function(review) {
  rows <- which(is_pressing(review$findings))
  if (length(rows) > 0) {
    caution(
      "serious_findings", findings = review$phrases[utils::head(rows, 10)],
      others = if (length(rows) > 10) phrase("and_more", count = length(rows) - 10),
      key = review$findings$id[[rows[[1]]]]
    )
  }
}

warn_of_idle_acceptance <- function(review, options) {
  idle <- Filter(function(id) !any(are_named(review$findings$id, id)), options$accept_findings)
  if (length(idle) > 0) {
    caution("idle_acceptance", idle)
  }
}

# Rows keep their numbers. An ART count is blanked where that leaves it out, since a gap in its
# series would be filled.
without_left_out <- function(tables, options) {
  chosen <- options$leave_out
  kinds <- Filter(function(kind) !is.null(tables[[kind]]), c("survey", "art", "anc"))
  if (length(chosen) == 0 || is.null(tables$areas)) {
    return(tables)
  }
  ids <- Map(row_ids, tables[kinds], kinds, list(tables$areas))
  unknown <- Filter(function(id) !any(are_named(unlist(ids), id, may_hold = TRUE)), chosen)
  if (length(unknown) > 0) {
    fail("nothing_to_leave_out", unknown)
  }
  for (kind in kinds) {
    table <- tables[[kind]]
    table$input_row <- input_rows(table, seq_len(nrow(table)))
    is_chosen <- are_named(ids[[kind]], chosen, may_hold = TRUE)
    area <- respell(table$area_id, tables$areas$area_id)
    level <- if (kind != "survey") options$area_level
    whole <- or_else(area_at_level(area, tables$areas, level), area)
    sums <- row_ids(replace(table, "area_id", list(whole)), kind, tables$areas)
    is_chosen <- sums %in% sums[is_chosen]
    is_blanked <- is_chosen & kind == "art" & (whole == area) %in% TRUE
    table[is_blanked, intersect(c("art_current", "art_current_adjusted"), names(table))] <- NA
    tables[[kind]] <- take_rows(table, !is_chosen | is_blanked)
  }
  tables
}

row_ids <- function(table, kind, areas) {
  path_ids(list(
    table_roles[[kind]], respell(table$area_id, areas$area_id), table[[date_column(kind)]],
    table[["sex"]] %||% NA, table$age_group
  ))
}

area_at_level <- function(ids, areas, level) {
  lineage <- area_lineage(areas)
  lineage <- take_rows(lineage, lineage$ancestor_id %in% areas$area_id[areas$area_level %in% level])
  lineage$ancestor_id[match(ids, lineage$area_id)]
}
