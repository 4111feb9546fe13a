#' Write a report on estimates, or on a review of the inputs
#'
#' Writes one HTML file, which needs no connection. It opens with the headline estimates and
#' whatever needs attention. Readers can then explore any indicator on a map, in ranked bars and in
#' a table, look at one area, and set the estimates beside the data and Spectrum. The sources and
#' the checks come last. Without JavaScript it shows the summary, one map and the fixed tables.
#'
#' A run gives the fullest page. Outputs and zips have no draws to check, and their programme data
#' are only those of the model's years. The page has three significant digits, and incidence per
#' 1,000. It needs the htmltools and jsonlite packages, and plotly for its charts.
#'
#' The page of a review has its findings and plots. That needs ggplot2, rmarkdown and Pandoc.
#'
#' `system.file("orderly", package = "naomirs")` has an example of its use in an orderly project.
#'
#' @param x The result of [naomi_run()] or [review_inputs()], a `naomi_output` of either package, a
#'   Naomi fit, or draws from one. Or the path of a zip of outputs, or of any of these as saved by
#'   [saveRDS()].
#' @param file The path of the HTML file to write.
#' @param title The title. The default names the country.
#' @param overwrite Whether to replace a file that is there.
#' @inheritParams exceedance
#' @inheritParams add_output_labels
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("htmltools", "jsonlite"))
#' fit <- naomi_fit(demo_data(n_areas = 4), method = "eb")
#' naomi_report(fit, tempfile(fileext = ".html"), M = 200, seed = 1)
#' @export
naomi_report <- function(x, file = "naomi-report.html", naomi_data = NULL, title = NULL,
                         overwrite = FALSE, M = 1000, threads = NULL, seed = NULL,
                         progress = NULL, language = NULL) {
  check_given("x")
  local_language(language)
  check_string(file)
  check_string(title %||% "default", "title")
  check_flag(overwrite)
  lapply(c("htmltools", "jsonlite"), need_package, "to_report")
  check_targets(file, overwrite)
  if (is.character(x)) {
    check_file(x)
    x <- if (is_zip(x)) read_output_package(x) else reading(x, readRDS(x))
  }
  check_class(x, c("naomi_run", "naomi_output", "naomi_fit", "naomi_review"), "a_subject_of_report")
  count <- if (!missing(M)) M
  if (inherits(x, c("naomi_review", "naomi_output"))) {
    warn_of_ignored(list(naomi_data = naomi_data, M = count, seed = seed), "without_a_fit")
  } else {
    warn_of_unused_count(x, count)
  }
  execution <- execution(threads, progress)
  withr::local_options(
    naomirs.threads = execution$threads, naomirs.progress = execution$progress, OutDec = "."
  )
  html <- if (inherits(x, "naomi_review")) {
    review_page(x, title)
  } else if (inherits(x, "naomi_output")) {
    report_page(output_content(x), title)
  } else {
    report_page(fit_content(x, naomi_data, M, resolve_seed(seed), execution), title)
  }
  write_safely(file, overwrite, function(stage) {
    write_lines(html, file.path(stage, "report.html"))
    file.path(stage, "report.html")
  })
  invisible(file)
}

# What a page tells of: the `outputs`, the records of `warnings`, and the `checks`.
output_content <- function(outputs) {
  check_outputs(outputs, "x")
  local_area_names(outputs$meta_area)
  warnings <- attr(outputs, "warnings")
  list(
    outputs = in_labels_of(outputs, current_language()),
    warnings = warnings %||% quiet_records(warn_of_estimates(outputs)),
    is_approximate = !recorded_method(outputs) %in% c("auto", "nuts"),
    checks = c(input_findings(recorded_findings(outputs)), unchecked_findings(warnings))
  )
}

# With a fit there are also its `draws`, their `coverage` of the data, and perhaps a run's `review`
# and `comparison` with Spectrum. The fit is judged as it was before any calibration.
fit_content <- function(x, naomi_data, count, seed, execution) {
  data <- fitted_data(draws_of(x), naomi_data)
  local_area_names(data$areas)
  draws <- own_draws(x, count, seed, execution)
  fitted <- without_calibration(draws)
  outputs <- if (inherits(x, "naomi_run")) x$output else output_package(draws, data, na.rm = TRUE)
  review <- attr(x, "review")
  coverage <- predictive_coverage(fitted, 0.95, seed = seed)
  list(
    outputs = in_labels_of(outputs, current_language()),
    warnings = attr(x, "warnings") %||% quiet_records({
      warn_of_prior_sensitivity(draws)
      warn_of_estimates(outputs)
    }),
    is_approximate = !draws$method %in% c("auto", "nuts"),
    checks = c(
      input_findings(if (!is.null(review)) worded_findings(review)),
      report_findings(fitted, coverage, accepted_areas(review))
    ),
    draws = draws, coverage = coverage, review = review, comparison = data[["spectrum_comparison"]]
  )
}

# The page shows them.
quiet_records <- function(code) {
  log <- warning_log()
  suppressWarnings(log$during("outputs", code), classes = "naomirs_warning")
  log$records()
}

# What can still be checked where no warnings were recorded.
warn_of_estimates <- function(outputs) {
  table <- outputs$indicators
  warn_of_high_rates(table, if (is_calibrated(outputs)) "high_calibrated_rates" else "high_rates")
  negative <- take_rows(table, which(table$mean < -1e-6))
  if (nrow(negative) > 0) {
    caution("negative_estimates", rows = describe_rows(negative, c("indicator", stratum_labels)))
  }
  if (is_calibrated(outputs)) {
    warn_of_large_shifts(outputs$fit$spectrum_calibration, present_quarter(table))
  }
}

report_file <- function(...) {
  read_text(system.file("report", ..., package = "naomirs", mustWork = TRUE))
}
