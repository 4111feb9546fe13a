#' Calibrate estimates to Spectrum
#'
#' Official estimates are moved so that their totals are Spectrum's. `calibrate_outputs()` moves
#' the summaries, as in `naomi`, and `disaggregate_0to4_outputs()` then adds the ages under 1 and 1
#' to 4, by Spectrum's shares. `calibrate_draws()` moves the draws to the same mean counts, for
#' [exceedance()] and every other function that takes draws.
#'
#' Each time is calibrated alone, in this order: people with HIV, those on ART, new infections, and
#' the unaware. The logistic method shifts the logit of every stratum's rate by the same amount,
#' and so keeps it between 0 and 1. The proportional method scales the counts, and may not. ANC
#' indicators and `art_attendance` are not calibrated.
#'
#' A calibrated interval is the model's own, moved to Spectrum's level. It holds none of Spectrum's
#' uncertainty. See `vignette("switching", "naomirs")` for the faults of `naomi` that are mended.
#'
#' @section Calibrated draws:
#' In each stratum, one shift of the logit serves all draws, and is chosen to give the calibrated
#' mean. So no draw has more people on ART than with HIV. A rate's mean is then a mean of ratios,
#' where `calibrate_outputs()` gives a ratio of means; they differ by about 1% in a stratum, and
#' less in a district. The intervals of `art_current` are wider than those of `calibrate_outputs()`.
#'
#' @param output A `naomi_output`, from [output_package()] of either package. Without draws, its
#'   `mode` stands in for the mean.
#' @param naomi_mf The `naomi_data` that was fitted.
#' @param spectrum_plhiv_calibration_level,spectrum_artnum_calibration_level Where totals must
#'   match: `"national"`, `"subnational"` (in each Spectrum region), or `"none"`.
#' @param spectrum_aware_calibration_level,spectrum_infections_calibration_level The same, for the
#'   unaware and for new infections.
#' @param spectrum_plhiv_calibration_strat,spectrum_artnum_calibration_strat Among whom they must
#'   match: `"age_coarse"` (under 15, and the rest), `"age_group"` (five-year groups), or
#'   `"sex_age_coarse"` and `"sex_age_group"`, which are by sex as well.
#' @param spectrum_aware_calibration_strat,spectrum_infections_calibration_strat The same, for the
#'   unaware and for new infections.
#' @param calibrate_method `"logistic"` or `"proportional"`.
#' @param draws Draws from a Naomi fit.
#' @param calibration_options A list of the options above, by their names.
#' @inheritParams exceedance
#' @return The outputs or draws, calibrated. In outputs, `fit$spectrum_calibration` has Spectrum's
#'   counts beside the model's, before and after.
#' @examples
#' data <- demo_data(n_areas = 4)
#' draws <- sample_marginals(naomi_fit(data, method = "eb"), 200, seed = 1)
#' out <- calibrate_outputs(
#'   output_package(draws), data, "national", "sex_age_coarse", "national", "sex_age_coarse",
#'   "national", "sex_age_coarse", "national", "sex_age_coarse"
#' )
#' out <- disaggregate_0to4_outputs(out, data)
#' calibrated <- calibrate_draws(draws, out$fit$calibration_options)
#' exceedance(calibrated, "art_coverage", above = 0.81, time = 2)
#' @export
calibrate_outputs <- function(output, naomi_mf, # nolint start: object_length_linter.
                              spectrum_plhiv_calibration_level, spectrum_plhiv_calibration_strat,
                              spectrum_artnum_calibration_level, spectrum_artnum_calibration_strat,
                              spectrum_aware_calibration_level, spectrum_aware_calibration_strat,
                              spectrum_infections_calibration_level,
                              spectrum_infections_calibration_strat,
                              calibrate_method = "logistic") { # nolint end
  check_given(utils::head(names(formals()), -1))
  convert_arguments(calibrat = to_choice)
  check_outputs(output)
  check_class(naomi_mf, "naomi_mf", "the_fitted_data")
  options <- checked_calibration_options(mget(names(calibration_choices)))
  if (is_calibrated(output)) {
    fail("calibrated_outputs")
  }
  is_split <- any(infant_ages %in% output$indicators$age_group)
  output$indicators <- without_infants(output$indicators)
  places <- output_places(output$indicators, naomi_mf)
  calibration <-
    calibrate_means(summary_means(output$indicators, places, naomi_mf), naomi_mf, options)
  output$indicators <- calibrated_summaries(output$indicators, places, calibration$counts, naomi_mf)
  output <- with_calibration_record(output, calibration)
  if (is_split) disaggregate_0to4_outputs(output, naomi_mf) else output
}

check_outputs <- function(x, name = rlang::caller_arg(x)) {
  check_class(x, "naomi_output", "an_output", name)
  absent <- setdiff(c(stratum_labels, "indicator", summary_names), names(x[["indicators"]]))
  if (length(absent) > 0) {
    fail("incomplete_indicators", name, absent)
  }
}

is_calibrated <- function(output) {
  "plhiv_calibrated" %in% names(output$fit[["spectrum_calibration"]])
}

calibration_levels <- c("national", "subnational", "none")
calibration_steps <- c("plhiv", "artnum", "aware", "infections")

calibration_option <- function(step, what) {
  paste("spectrum", step, "calibration", what, sep = "_")
}

calibration_choices <- c(
  stats::setNames(
    rep(
      list(calibration_levels, c("age_coarse", "sex_age_coarse", "age_group", "sex_age_group")), 4
    ),
    calibration_option(rep(calibration_steps, each = 2), c("level", "strat"))
  ),
  list(calibrate_method = c("logistic", "proportional"))
)

checked_calibration_options <- function(options) {
  check_class(options, "list", "a_list", "calibration_options")
  options$calibrate_method <- options[["calibrate_method"]] %||% "logistic"
  unknown <-
    setdiff(names(options), c(names(calibration_choices), "spectrum_population_calibration"))
  if (length(unknown) > 0) {
    caution("unknown_calibration_options", unknown)
  }
  lapply(stats::setNames(nm = names(calibration_choices)), function(name) {
    check_choice(options[[name]], calibration_choices[[name]], name)
    options[[name]]
  })
}

#' @rdname calibrate_outputs
#' @export
calibrate_draws <- function(draws, calibration_options, naomi_data = NULL, threads = NULL,
                            progress = NULL) {
  check_given(c("draws", "calibration_options"))
  check_class(draws, "naomi_fit", "naomi_draws")
  if (is.null(sample_origin(own_fit(draws)[["sample"]]))) {
    fail("no_draws", name = "draws")
  }
  options <- checked_calibration_options(calibration_options)
  execution <- execution(threads, progress)
  draws <- own_draws(draws)
  data <- fitted_data(draws, naomi_data)
  if (!is.null(draws[["calibration"]])) {
    fail("calibrated_draws")
  }
  handle <- engine(draws$source)$handle
  counts <-
    published_values(draws$source, drawn_parameters(draws), execution, c("plhiv", "infections"))
  draws <- without_failed_draws(draws, !is.finite(colSums(counts)))
  parameters <- drawn_parameters(draws)
  means <-
    run_native(function(context) native_stratum_means(handle, parameters, context), execution)
  calibration <- calibrate_means(counts_by_time(means, data, draws$source$model), data, options)
  targets <- unlist(recursive = FALSE, Map(function(counts, time) {
    stats::setNames(counts, output_name(names(counts), time))
  }, calibration$counts, seq_along(calibration$counts)))
  draws$source$calibration <- run_native(
    function(context) native_calibrating_ratios(handle, parameters, targets, context), execution
  )
  draws$calibration <- calibration[c("options", "table")]
  draws$mode <- report_outputs(draws$source, draws$par.full, execution)
  draws$sample <- new_sample(draws)
  draws$naomi_data <- data
  draws
}

without_calibration <- function(draws) {
  if (!is.null(draws[["calibration"]])) {
    draws$calibration <- draws$source$calibration <- NULL
    draws$mode <- report_outputs(draws$source, draws$par.full, execution())
    draws$sample <- new_sample(draws)
  }
  draws
}

# From the names of outputs to a list by time of lists by indicator.
counts_by_time <- function(means, data, model) {
  lapply(which(output_name("plhiv", 1:4) %in% names(means)), function(time) {
    means[[output_name("population", time)]] <- data$mf_model[[paste0("population_t", time)]]
    counts <- published_counts(time, isTRUE(data$output_aware_plhiv) && model == "full")
    lapply(counts, function(name) means[[output_name(name, time)]])
  })
}
