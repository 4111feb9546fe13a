# The review of a country's tables. Each check takes the `inputs` below, and gives findings.

# `tables` are those that could be read, `faults` has the phrases of the others by role, and
# `filenames` names each role's file. `options` may be lacking, or only partly given.
review_tables <- function(tables, faults, filenames, options) {
  map <- review_map(tables, options)
  local_area_names(map$areas)
  rows <- review_rows(tables, map)
  inputs <- c(map[c("areas", "lineage", "level", "top")], rows$sound, list(
    shapes = tables$areas, spectrum = tables$spectrum, programme = tables[["programme"]],
    options = options, graph_of = map$graph_of
  ))
  inputs$people <- population_array(inputs)
  inputs$series <- programme_series(inputs)
  found <- c(
    unname(Map(refusal_findings, faults, names(faults))),
    list(map$findings, rows$findings, review_countries(tables), review_regions(tables)),
    list(review_population(inputs), review_series(inputs), review_ratios(inputs)),
    list(review_totals(inputs))
  )
  findings <- finished_findings(bind_findings(found), inputs, filenames)
  structure(
    list(
      findings = findings[finding_columns], phrases = findings$phrase, kinds = findings$kind,
      language = "en", areas = tables$areas, links = map$links, series = inputs$series,
      rates = district_rates(inputs), pyramids = pyramids(inputs)
    ),
    class = "naomi_review"
  )
}

# Serious findings that nobody has answered, in the rows that a run uses or may use.
is_pressing <- function(findings) {
  findings$severity == "serious" & !is_idle(findings)
}

is_idle <- function(findings) {
  findings$is_used %in% FALSE | findings$status != "open"
}

review_summary <- function(review) {
  findings <- review$findings
  tr(
    "Probable errors: %d. To check: %d. Accepted, or not in use: %d.", sum(is_pressing(findings)),
    sum(!is_pressing(findings) & !is_idle(findings)), sum(is_idle(findings))
  )
}

#' @rdname review_inputs
#' @export
print.naomi_review <- function(x, n = 10, ..., language = NULL) {
  local_language(language)
  check_whole(n, min = 0)
  shown <- utils::head(x$findings, n)
  texts <- vapply(utils::head(x$phrases, n), finding_text, "")
  lines <- Map(function(state, text, id) {
    c(strwrap(sprintf("[%s] %s", state, text), exdent = 2), paste0("  id: ", id))
  }, finding_states(shown), texts, shown$id)
  rest <- nrow(x$findings) - nrow(shown)
  writeLines(c(
    paste("<naomi_review>", review_summary(x)), unlist(lines),
    if (rest > 0) tr("The table $findings has %d more.", rest)
  ))
  invisible(x)
}

finding_states <- function(findings) {
  use <- ifelse(findings$status != "open", findings$status, "not in use")
  paste0(tr(findings$severity), ifelse(is_idle(findings), paste0(", ", tr(use)), ""))
}

finding_text <- function(phrase) {
  cli::ansi_strip(one_line(phrase))
}

# The findings with their `text` in the current language.
worded_findings <- function(review) {
  findings <- review$findings
  if (current_language() != review$language) {
    findings$text <- vapply(review$phrases, finding_text, "")
  }
  findings
}
