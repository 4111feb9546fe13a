#' The warnings of a run
#'
#' A run keeps its warnings as data, in its `output` and in the zip of that. So they can be read
#' later, and in any language.
#'
#' @param x The result of [naomi_run()], its `output`, or the path of its zip.
#' @inheritParams add_output_labels
#' @return A tibble with a row for each warning:
#' * `stage`: `"inputs"`, `"review"`, `"fit"`, `"outputs"` or `"calibration"`.
#' * `id`, `values`: the kind of warning, and a list of its particulars. Another package's warning
#'   has the id `"other"`, and keeps its own words.
#' * `text`: the warning in words.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 5, path = folder)
#' options <- list(no_of_samples = 100, artattend = FALSE)
#' run <- naomi_run(file.path(folder, "run-options.yml"), options, method = "eb")
#' run_warnings(run, language = "fr")$text
#' @export
run_warnings <- function(x, language = NULL) {
  local_language(language)
  if (!is.character(x)) {
    check_class(x, c("naomi_run", "naomi_output"), "a_run_or_output")
  }
  records <- if (is.character(x)) stored_warnings(open_output_zip(x)) else attr(x, "warnings")
  # A run that was saved in format 3 has only the text of each.
  field <- function(name, otherwise) lapply(records, function(record) record[[name]] %||% otherwise)
  tibble::tibble(
    stage = as.character(unlist(field("stage", NA))),
    id = as.character(field("id", "other")), values = field("values", list()),
    text = vapply(as.list(records), reworded, "")
  )
}

# A zip may be from another version, whose ids or values today's catalogue cannot word.
reworded <- function(record) {
  tryCatch(cli::ansi_strip(one_line(record)), error = function(error) record$text)
}
