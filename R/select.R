#' Choose the data to fit
#'
#' The second of three steps from a country's tables to model input. Arguments and result are those
#' of the function in `naomi`. A `NULL` table, id, quarter or year leaves that source out.
#'
#' Programme counts are summed up to the model areas. An observation with a missing count is left
#' out, but in a sum a missing count is 0; a message says so either way. If the ART table lacks a
#' quarter, counts are interpolated linearly. The first is carried back by less than a year, and
#' the last is never carried forward. If only some areas have the quarter, the others are left out
#' with a warning, as in `naomi`; [naomi_run()] interpolates those that report yearly.
#'
#' A fault in a row is an error if the model would use the row. Otherwise the row is passed over,
#' and one warning lists all such rows. A survey that lacks an indicator gives a warning too.
#'
#' @param naomi_mf A model frame, from [naomi_model_frame()].
#' @param survey_hiv_indicators,anc_testing,art_number Tables from the [readers]. The last two may
#'   be `NULL`.
#' @param prev_survey_ids,artcov_survey_ids,recent_survey_ids,vls_survey_ids The surveys that give
#'   prevalence (at least one), ART coverage, recent infection and viral suppression. One survey
#'   cannot give both ART coverage and suppression.
#' @param artnum_calendar_quarter_t1,artnum_calendar_quarter_t2 The quarters of the ART counts for
#'   the first two times.
#' @param anc_clients_year_t2,anc_clients_year_t2_num_months The year of the count of ANC clients
#'   for the second time, and how many months it covers.
#' @param anc_prev_year_t1,anc_prev_year_t2,anc_artcov_year_t1,anc_artcov_year_t2 The years of ANC
#'   prevalence and ART coverage for the first two times.
#' @param use_kish_prev,use_kish_artcov,use_kish_recent,use_kish_vls Whether the sample size is the
#'   Kish effective size, or else the number of observations.
#' @param deff_prev,deff_artcov,deff_recent,deff_vls Design effects, which divide that size.
#' @param use_survey_aggregate Whether to use survey rows for wider areas, ages or both sexes. They
#'   must then not overlap. Otherwise only rows for the model's own strata are used.
#' @param spec_program_data Unused. See [prepare_spectrum_naomi_comparison()].
#'
#' @return A `naomi_data`: the model frame with the observations (`prev_dat`, `artnum_t1_dat` and
#'   so on), and `full_data`, which has the rows that were not used too.
#' @examples
#' country <- simulate_country(n_areas = 4)
#' tables <- country[c("areas", "population", "spectrum")]
#' frame <- do.call(naomi_model_frame, c(unname(tables), country$options$frame))
#' data <- select_naomi_data(
#'   frame, country$survey, country$anc, country$art,
#'   prev_survey_ids = "SIMULATED2020", artcov_survey_ids = "SIMULATED2020",
#'   recent_survey_ids = NULL
#' )
#' data
#' @export
select_naomi_data <- function(naomi_mf, survey_hiv_indicators, anc_testing, art_number,
                              prev_survey_ids, artcov_survey_ids, recent_survey_ids,
                              vls_survey_ids = NULL,
                              artnum_calendar_quarter_t1 = naomi_mf$calendar_quarter1,
                              artnum_calendar_quarter_t2 = naomi_mf$calendar_quarter2,
                              anc_clients_year_t2 = quarter_year(naomi_mf$calendar_quarter2),
                              anc_clients_year_t2_num_months = 12,
                              anc_prev_year_t1 = quarter_year(naomi_mf$calendar_quarter1),
                              anc_prev_year_t2 = quarter_year(naomi_mf$calendar_quarter2),
                              anc_artcov_year_t1 = anc_prev_year_t1,
                              anc_artcov_year_t2 = anc_prev_year_t2,
                              use_kish_prev = TRUE, deff_prev = 1,
                              use_kish_artcov = TRUE, deff_artcov = 1,
                              use_kish_recent = TRUE, deff_recent = 1,
                              use_kish_vls = TRUE, deff_vls = 1,
                              use_survey_aggregate = FALSE, spec_program_data = NULL) {
  check_given(names(formals())[1:7])
  check_frame(naomi_mf, "naomi_mf", "a_model_frame")
  local_area_names(naomi_mf$areas)
  convert_arguments(
    `_ids$` = to_text, `^artnum` = to_quarter, `year|^deff` = to_numbers, `^use_` = to_flag,
    optional = "_ids$|_t[12]$"
  )
  options <- mget(names(formals())[-(1:4)])
  check_selection_options(options)
  lineage <- area_lineage(naomi_mf$areas)
  given <- function(table) if (length(table) > 0) table
  selections <- with_one_list_of_unused_rows(list(
    survey = select_survey(
      as_input_table(survey_hiv_indicators, "survey"), naomi_mf, lineage, options
    ),
    anc = select_anc(given(anc_testing), naomi_mf, lineage, options),
    art = select_art(given(art_number), naomi_mf, lineage, options)
  ))
  selections <- without_empty_districts(selections, naomi_mf)
  survey <- selections$survey
  anc <- selections$anc
  art <- selections$art

  data <- unclass(naomi_mf)
  data$mf_model <- with_age_effects(data$mf_model, survey$used)
  added <- c(survey$used, anc$used, art$used, list(
    data_options = c(survey$options, options[c(
      "artnum_calendar_quarter_t1", "artnum_calendar_quarter_t2",
      "anc_prev_year_t1", "anc_prev_year_t2"
    )]),
    full_data = list(survey_full_mf = survey$all, artnum_full_mf = art$all, anc_full_mf = anc$all)
  ))
  data[names(added)] <- added
  # The Navigator's checklist asks these two whether any ANC data are used.
  for (time in which(lengths(options[paste0("anc_prev_year_t", 1:2)]) == 0)) {
    data$data_options[paste0("anc_prev_year_t", time)] <- options[paste0("anc_artcov_year_t", time)]
  }
  structure(data, class = c("naomi_data", "naomi_mf"))
}

check_selection_options <- function(options) {
  check_each <- function(pattern, check, ..., is_optional = FALSE) {
    chosen <- options[grep(pattern, names(options))]
    chosen <- if (is_optional) Filter(length, chosen) else chosen
    Map(check, chosen, name = names(chosen), MoreArgs = list(...))
  }
  check_each("_ids$", check_strings)
  check_each("^artnum", check_quarter, is_optional = TRUE)
  check_each("year_t[12]$", check_whole, min = 1900, len = NULL, is_optional = TRUE)
  check_each("^use_", check_flag)
  check_each("^deff_|months$", check_positive)
  if (length(options$prev_survey_ids) == 0) {
    fail("no_prevalence_survey")
  }
  both <- intersect(options$artcov_survey_ids, options$vls_survey_ids)
  if (length(both) > 0) {
    fail("coverage_and_suppression", both)
  }
}

with_age_effects <- function(strata, observed) {
  has_ages <- !all(observed$prev_dat$age_group %in% c("Y000_014", "Y015_049"))
  treated <- bind_rows(observed[c("artcov_dat", "vls_dat")])
  rho <- age_effects(strata, observed$prev_dat, has_ages, "spec_prev_t1", "spec_prev15to49_t1")
  alpha <- age_effects(
    strata, treated, has_ages && nrow(treated) > 0, "spec_artcov_t1", "spec_artcov15to49_t1"
  )
  strata[c("logit_rho_offset", "logit_alpha_offset", "rho_a_fct", "alpha_a_fct")] <-
    list(rho$offset, alpha$offset, rho$factor, alpha$factor)
  strata
}

#' @export
print.naomi_mf <- function(x, ...) {
  counts <- vapply(x[grep("_dat$", names(x))], nrow, 0L)
  cat(
    sprintf(
      "<%s> %d model areas in %s, at %s\n", class(x)[[1]], nrow(x$mf_areas),
      listing(x$areas$area_name[match(x$model_options$area_scope, x$areas$area_id)], 3),
      listing(model_quarters(x))
    ),
    sprintf("%7d rows of %s\n", counts, dataset_titles()[sub("_dat$", "", names(counts))]),
    sep = ""
  )
  invisible(x)
}
