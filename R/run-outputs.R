#' Calibrate a run in another way
#'
#' Gives what [naomi_run()] would have given with other options of calibration, without fitting
#' again. `plot(run$output, type = "calibration")` shows what calibration did.
#'
#' @param run The result of [naomi_run()], which may have been saved by any version.
#' @param calibration_options A list of the options of [calibrate_draws()] to change, or `NULL` for
#'   no calibration. A run that is not calibrated needs them all.
#' @inheritParams naomi_fit
#' @return The run, with new `draws`, `output` and warnings of calibration.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 5, path = folder)
#' run <- naomi_run(file.path(folder, "run-options.yml"), list(no_of_samples = 100), method = "eb")
#' recalibrate(run, list(spectrum_se = 0.1))
#' recalibrate(run, NULL)
#' @export
recalibrate <- function(run, calibration_options, threads = NULL, progress = NULL) {
  check_given(c("run", "calibration_options"))
  check_class(run, "naomi_run", "a_run")
  execution <- execution(threads, progress)
  withr::local_options(naomirs.threads = execution$threads, naomirs.progress = execution$progress)
  draws <- own_draws(run$draws, name = "run")
  log <- warning_log(Filter(precedes_outputs, attr(run, "warnings")))
  calibration <- if (!is.null(calibration_options)) {
    log$during("inputs", changed_calibration(draws, calibration_options))
  }
  info <- with_recorded_calibration(attr(run$output, "info"), calibration)
  prepared <- list(data = run$data, calibration = calibration, info = info)
  new <- log$during("outputs", publish_run(prepared, without_calibration(draws), "en"))
  labels <- grep("^meta_", names(run$output), value = TRUE)
  new$output[labels] <- run$output[labels]
  new_run(new, log$records(), attr(run, "review"))
}

precedes_outputs <- function(record) {
  if (!is.null(record[["stage"]])) {
    return(!record$stage %in% c("outputs", "calibration"))
  }
  # Format 3 has only the pages. Those of calibration also show the comparison of the inputs.
  !"model_calibrate" %in% record$locations ||
    identical(record$locations, catalogue_entry("programme")$pages)
}

changed_calibration <- function(draws, changes) {
  changes <- tidy_options(changes, "calibration_options")
  warn_of_population_option(changes, draws$naomi_data$calibration_options)
  options <- as.list(draws$calibration$options)
  options[names(changes)] <- changes
  faults <- fault_collector()
  calibration <- convert_calibration(options, faults)
  faults$raise()
  calibration
}

with_recorded_calibration <- function(info, calibration) {
  if (!is.null(info[["options.yml"]])) {
    options <- yaml::yaml.load(paste(info$options.yml, collapse = "\n"))
    info$options.yml <- yaml_lines(with_calibration_options(options, calibration))
  }
  info
}

new_run <- function(parts, warnings, review) {
  attr(parts$output, "warnings") <- warnings
  structure(parts, class = "naomi_run", warnings = warnings, review = review)
}

publish_run <- function(prepared, draws, language) {
  data <- prepared$data
  options <- prepared$calibration
  local_area_names(data$areas)
  summarise <- function(draws) {
    withr::with_options(list(naomirs.language = language), output_package(draws, data, TRUE))
  }
  keeping_fit <- function(code) {
    tryCatch(code, naomirs_error_calibration = function(error) {
      fail_with_notes(error, list(phrase("fit_is_kept")), draws = draws)
    })
  }
  if (is.null(options) || gives_naomi_numbers(draws, options)) {
    output <- summarise(draws)
    warn_of_high_rates(output$indicators, "high_rates")
    if (!is.null(options)) {
      output <- keeping_fit(do.call(calibrate_outputs, c(list(output, data), options)))
      # The summaries have just given the others.
      draws <- suppressWarnings(calibrate_draws(draws, options, data), classes = repeated_warnings)
    }
  } else {
    warn_of_high_rates(some_estimates(draws, data, "prevalence", 1:3), "high_rates")
    draws <- keeping_fit(calibrate_draws(draws, options, data))
    output <- summarise(draws)
  }
  if (!is.null(options)) {
    warn_of_high_rates(output$indicators, "high_calibrated_rates")
  }
  output <- structure(disaggregate_0to4_outputs(output, data), info = prepared$info)
  list(data = data, draws = draws, output = output)
}

repeated_warnings <- paste0("naomirs_warning_", c("calibration", "partial_region", "non_finite"))

# Only `method = "eb"` with `align_graph = FALSE` leaves a run's draws plain.
gives_naomi_numbers <- function(draws, options) {
  draws$method == "eb" && is.null(draws[["plain_seed"]]) && is.null(options[["spectrum_se"]])
}
