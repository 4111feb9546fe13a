#' Calibrate summaries to Spectrum
#'
#' Official estimates are moved so that their totals are Spectrum's. `calibrate_outputs()` moves
#' the summaries, as in `naomi`, and `disaggregate_0to4_outputs()` then adds the ages under 1 and 1
#' to 4, by Spectrum's shares. Where you have the draws, prefer [calibrate_draws()]: moved limits
#' can contradict each other, and counts can be negative. Outputs of calibrated draws are split draw
#' by draw.
#'
#' Each time is calibrated alone, in this order: people with HIV, those on ART, new infections, and
#' the unaware. The logistic method shifts the logit of every stratum's rate by the same amount,
#' and so keeps it between 0 and 1. The proportional method scales the counts, and may not. ANC
#' indicators and `art_attendance` are not calibrated.
#'
#' A calibrated interval is the model's own, moved to Spectrum's level. It holds none of Spectrum's
#' uncertainty. See `vignette("switching", "naomirs")` for the faults of `naomi` that are mended.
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
#' @return The outputs, calibrated or split. `fit$spectrum_calibration` has Spectrum's counts
#'   beside the model's, before and after.
#' @examples
#' data <- demo_data(n_areas = 4)
#' draws <- sample_marginals(naomi_fit(data, method = "eb"), 200, seed = 1)
#' out <- calibrate_outputs(
#'   output_package(draws), data, "national", "sex_age_coarse", "national", "sex_age_coarse",
#'   "national", "sex_age_coarse", "national", "sex_age_coarse"
#' )
#' out <- disaggregate_0to4_outputs(out, data)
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
  check_frame(naomi_mf, "naomi_mf", "the_fitted_data")
  local_area_names(naomi_mf$areas)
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
  "plhiv_calibrated" %in% names(output$fit[["spectrum_calibration"]]) &&
    !has_no_targets(output$fit[["calibration_options"]])
}

has_no_targets <- function(options) {
  levels <- unlist(options[calibration_option(calibration_steps, "level")])
  length(levels) == length(calibration_steps) && all(to_choice(levels) == "none")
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
  known <- c(names(calibration_choices), "spectrum_se", "spectrum_population_calibration")
  unknown <- setdiff(names(options), known)
  if (length(unknown) > 0) {
    caution("unknown_calibration_options", unknown)
  }
  checked <- lapply(stats::setNames(nm = names(calibration_choices)), function(name) {
    check_choice(options[[name]], calibration_choices[[name]], name)
    options[[name]]
  })
  checked$spectrum_se <- checked_spectrum_se(options[["spectrum_se"]])
  checked
}

# `NULL` for none, so that the usual options are just those of `naomi`.
checked_spectrum_se <- function(given) {
  errors <- (if (is_brief(given)) unlist(given) else NA) %||% 0
  counts <- c(plhiv = 0, infections = 0)
  is_named <- rlang::is_dictionaryish(errors) && all(names(errors) %in% names(counts))
  is_single <- length(errors) == 1 && is.null(names(errors))
  if (!is_finite_vector(errors, 1:2) || any(errors < 0 | errors >= 1) || !(is_named || is_single)) {
    refuse_argument(given, "relative_errors", "spectrum_se")
  }
  if (any(errors > 0)) {
    if (is_single) as.double(errors) else as.list(replace(counts, names(errors), errors))
  }
}
