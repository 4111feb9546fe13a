#' @rdname write_datapack_csv
#' @export
write_navigator_checklist <- function(naomi_output, path, recent_quarter = NULL,
                                      future_quarter = NULL, round = NULL) {
  naomi_output <- output_of(naomi_output)
  check_outputs(naomi_output)
  check_string(path)
  round <- round_for(naomi_output, round, NULL, recent_quarter, future_quarter)
  table <- navigator_checklist(naomi_output, round)
  path <- with_ending(path, "csv")
  write_one_file(path, function(file) write_standard_csv(table, file, na = "NA"))
}

checklist_file <- "unaids_navigator_checklist.csv"

checklist_items <- c(
  Package_created = "The outputs were saved",
  Package_has_all_data = "The outputs have all of their input data",
  Opt_recent_qtr = "The second time is this round's present",
  Opt_future_proj_qtr = "The third time is this round's projection",
  Opt_area_ID_selected = "The model covers the whole country",
  Opt_calendar_survey_match = "The first time is that of a survey in use",
  Opt_recent_survey_only = "Only the latest survey is used",
  Opt_ART_coverage = "A survey's ART coverage is used, if there is any",
  Opt_ANC_data = "ANC data are used",
  Opt_ART_data = "ART counts are used",
  Opt_ART_attendance_yes = "Attendance is modelled at the times that have ART counts",
  Model_fit = "The model was fitted",
  Cal_Population = "The population is calibrated at Spectrum's level",
  Cal_PLHIV = "People with HIV are calibrated at Spectrum's level, by sex and coarse age",
  Cal_ART = "People on ART are calibrated at Spectrum's level, by sex and coarse age",
  Cal_KOS = "Awareness is calibrated at Spectrum's level, by sex and coarse age",
  Cal_new_infections = "New infections are calibrated at Spectrum's level, by sex and coarse age",
  Cal_method = "Calibration is by the logistic method"
)

navigator_checklist <- function(output, round) {
  model <- output$fit[["model_options"]]
  data <- output$fit[["data_options"]]
  areas <- output$meta_area
  passes <- c(
    Package_created = TRUE, Package_has_all_data = TRUE, Model_fit = TRUE,
    if (!is.null(model)) {
      c(
        Opt_recent_qtr = identical(model[["calendar_quarter_t2"]], round$recent_quarter),
        Opt_future_proj_qtr = identical(model[["calendar_quarter_t3"]], round$future_quarter),
        Opt_area_ID_selected = any(areas$area_level[areas$area_id %in% model$area_scope] == 0)
      )
    },
    if (!is.null(data)) data_checks(data),
    if (!is.null(model) && !is.null(data)) joint_checks(model, data),
    calibration_checks(output$fit[["calibration_options"]], areas)
  )
  tibble::tibble(
    NaomiCheckPermPrimKey = names(checklist_items), NaomiCheckDes = unname(checklist_items),
    TrueFalse = unname(passes[names(checklist_items)])
  )
}

are_set <- function(options, names) {
  !vapply(options[names], is_absent, TRUE)
}

data_checks <- function(data) {
  available <- data[["artcov_survey_available"]]
  latest <- max("", unlist(data[["prev_survey_available_quarters"]]), na.rm = TRUE)
  c(
    Opt_recent_survey_only = all(unlist(data[["prev_survey_quarters"]]) %in% latest),
    Opt_ART_coverage = length(available) == 0 || any(available %in% data[["artcov_survey_ids"]]),
    Opt_ANC_data = any(are_set(data, paste0("anc_prev_year_t", 1:2))),
    Opt_ART_data = any(are_set(data, paste0("artnum_calendar_quarter_t", 1:2)))
  )
}

joint_checks <- function(model, data) {
  has_art <- are_set(data, paste0("artnum_calendar_quarter_t", 1:2))
  is_on <- function(name) isTRUE(as.logical(model[[name]]))
  c(
    Opt_calendar_survey_match = any(model[["calendar_quarter_t1"]] %in% data$prev_survey_quarters),
    Opt_ART_attendance_yes =
      is_on("artattend") == any(has_art) && is_on("artattend_t2") == all(has_art)
  )
}

calibration_checks <- function(options, areas) {
  if (is.null(options)) {
    return(NULL)
  }
  level <- if (all(areas$spectrum_region_code == 0, na.rm = TRUE)) "national" else "subnational"
  is_expected <- function(step) {
    identical(options[[calibration_option(step, "level")]], level) &&
      identical(options[[calibration_option(step, "strat")]], "sex_age_coarse")
  }
  c(
    Cal_Population = identical(options[["spectrum_population_calibration"]], level),
    Cal_PLHIV = is_expected("plhiv"), Cal_ART = is_expected("artnum"),
    Cal_KOS = is_expected("aware"), Cal_new_infections = is_expected("infections"),
    Cal_method = identical(options[["calibrate_method"]], "logistic")
  )
}
