#' Fit and calibrate, as naomi's web application does
#'
#' These take the arguments of the functions in `naomi`, and write the same files, so that the
#' `hintr` package can call them in their place. Each package reads the other's handles and files.
#' In your own scripts, [naomi_run()] does both steps at once.
#'
#' @section Exact runs:
#' By default they give `naomi`'s numbers: empirical Bayes, its graph, and its calibration of
#' summaries. With `options(naomirs.exact = TRUE)`, or the environment variable
#' `NAOMIRS_EXACT=true`, a fit is that of [naomi_run()], with its review of the inputs and its
#' checks. Its file then has the element `naomirs`, which holds the draws, and those are what
#' `hintr_calibrate()` calibrates.
#'
#' @section Warnings, progress and language:
#' Warnings are not R warnings. Each is signalled with the class `naomi_warning`, and returned with
#' its `text` and the `locations` of the pages that show it. Progress is signalled with the class
#' `progress`. Those, errors and labels follow `options(naomirs.language)`.
#'
#' @param data A list of files by role, as for [naomi_run()]. All are paths, or all are lists of
#'   `path`, `hash` and `filename`.
#' @param options A list of options, as for [naomi_run()].
#' @param model_output_path,calibrate_output_path Where to save the run, as `.qs2` or `.rds`. The
#'   first needs the package of that name, and is the default where that is installed.
#' @param plot_data_path Where to save the labelled estimates of the first three times. This may
#'   also be `.duckdb`.
#' @param validate Whether to return the warnings about the options. Faults are errors in any case.
#' @param output The handle that `hintr_run_model()` gave.
#' @param calibration_options A list of all nine options of [calibrate_outputs()].
#' @return A handle of class `hintr_output`: a list of `plot_data_path`, `model_output_path`, the
#'   `version` of `naomi` whose format the files have, and that step's `warnings`.
#'   [read_hintr_output()] reads the files.
#' @seealso [hintr-downloads], [hintr_calibrate_plot()], and `vignette("switching", "naomirs")`.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 4, path = folder)
#' request <- yaml::read_yaml(file.path(folder, "run-options.yml"))
#' files <- lapply(request$data, function(name) file.path(folder, name))
#' fitted <- hintr_run_model(files, request$options)
#' calibrated <- hintr_calibrate(fitted, request$calibration_options)
#' head(hintr_calibrate_plot(calibrated))
#' hintr_prepare_coarse_age_group_download(calibrated)
#' @export
hintr_run_model <- function(data, options, model_output_path = stored_path(), validate = TRUE) {
  check_given(c("data", "options"))
  convert_arguments(validate = to_flag)
  is_kept <- function(x) as_switch(validate) || !identical(x$locations, "model_options")
  found <- in_application({
    stored_type(model_output_path)
    fit_for_application(format_data_input(data), options, is_exact_deployment())
  }, is_kept)
  stored <- with_warnings(found, "model_fit")
  in_application(hintr_save(stored, model_output_path))
  build_hintr_output(NULL, model_output_path, found$warnings)
}

fit_for_application <- function(data, options, is_exact) {
  progress <- fit_progress()
  local_watcher(progress$watch)
  progress$reach("prepare_inputs")
  request <- run_request(data, options)
  # Older forms sent these with the fit, which has no use for them.
  request$calibration_options <- list()
  request$options$rng_seed <- run_seed(NULL, request$options[["rng_seed"]])
  fit <- list(method = if (is_exact) "auto" else "eb", align_graph = is_exact, settings = list())
  prepared <- prepare_run(request, is_exact, is_reviewed = is_exact)
  progress$reach("fit_model")
  fitted <- fit_for_run(prepared, fit)
  progress$reach("uncertainty")
  draws <- draw_for_run(fitted, prepared, fit)
  progress$reach("prepare_outputs")
  info <- prepared$info[c("inputs.csv", "options.yml", "packages.csv", if (is_exact) "review.csv")]
  info$fit.yml <- if (is_exact) fit_record(fit)
  info <- lapply(info, paste0, "\n", collapse = "")
  local_area_names(prepared$data$areas)
  output <- structure(output_package(draws, prepared$data, na.rm = TRUE), info = info)
  warn_of_high_rates(output$indicators, "high_rates")
  progress$reach("end")
  stored <-
    list(output_package = output, naomi_data = prepared$data, info = info, warnings = list())
  # As bytes, which `naomi` can read without this package.
  stored$naomirs <- if (is_exact) list(draws = serialize(replace(draws, "naomi_data", NULL), NULL))
  stored
}

# An exact run's outputs keep their warnings too, for its zip and report.
with_warnings <- function(found, step) {
  stored <- found$value
  stored$warnings[step] <- list(found$warnings)
  if (!is.null(stored[["naomirs"]])) {
    stored$naomirs$records <- c(stored$naomirs$records, lapply(found$raised, warning_record))
    attr(stored$output_package, "warnings") <- stored$naomirs$records
  }
  stored
}

#' @rdname hintr_run_model
#' @export
hintr_calibrate <- function(output, calibration_options, plot_data_path = stored_path(),
                            calibrate_output_path = stored_path()) {
  check_given(c("output", "calibration_options"))
  start <- Sys.time()
  found <- in_application({
    stored_type(plot_data_path, is_table = TRUE)
    stored_type(calibrate_output_path)
    assert_model_output_version(output, "2.5.7")
    absent <- setdiff(names(calibration_choices), names(calibration_options))
    if (length(absent) > 0) {
      fail("absent_calibration_options", absent)
    }
    tell_progress(tr("Calibrating outputs - %s elapsed", elapsed_since(start)))
    calibrate_stored(stored_run(output), calibration_options)
  }, function(x) "model_calibrate" %in% x$locations)
  stored <- with_warnings(found, "calibrate")
  in_application({
    tell_progress(tr("Saving outputs - %s elapsed", elapsed_since(start)))
    shown <- stored$output_package
    shown$indicators <- at_first_times(shown$indicators, shown)
    hintr_save(add_output_labels(shown, language = current_language()), plot_data_path)
    hintr_save(stored, calibrate_output_path)
  })
  build_hintr_output(plot_data_path, calibrate_output_path, found$warnings)
}

calibrate_stored <- function(stored, given) {
  if (!is.null(stored$info[["calibration_options.yml"]])) {
    fail("calibrated_handle")
  }
  data <- stored$naomi_data
  info <- attr(stored$output_package, "info")
  faults <- fault_collector()
  options <- convert_calibration(tidy_options(given, "calibration_options"), faults)
  faults$raise()
  if (is.null(stored[["naomirs"]]) || is.null(options)) {
    local_area_names(data$areas)
    options <- given[names(calibration_choices)]
    output <- do.call(calibrate_outputs, c(list(stored$output_package, data), options))
    output <- disaggregate_0to4_outputs(output, data)
    warn_of_high_rates(output$indicators, "high_calibrated_rates")
  } else {
    draws <- unserialize(stored$naomirs$draws)
    draws$naomi_data <- data
    prepared <- list(data = data, calibration = options)
    output <- publish_run(prepared, draws, current_language())$output
  }
  stored$output_package <- structure(output, info = info)
  stored$info$calibration_options.yml <- yaml::as.yaml(given)
  # Nothing reads the draws after this, and every download would have to load them.
  stored$naomirs$draws <- NULL
  stored
}

# The application shows no fourth time.
at_first_times <- function(table, output) {
  quarters <- utils::head(sort(output$meta_period$calendar_quarter), 3)
  take_rows(table, table$calendar_quarter %in% quarters)
}
