#' Lay out the model for a country
#'
#' The first of three steps from a country's tables to model input, before [select_naomi_data()]
#' and [prepare_tmb_inputs()]. It builds the strata, the graph of neighbours, the population at each
#' time and the offsets and projections that come from Spectrum. Arguments and result are those of
#' the function in `naomi`.
#'
#' @param area_merged The areas, from [read_area_merged()]. If their borders are untidy, a warning
#'   says which neighbours are lost, and [mend_neighbours()] finds them.
#' @param population_agesex The population of the model areas, from [read_population()]. It is
#'   interpolated log-linearly, and held constant outside each stratum's dates. Where a blank
#'   shortens those, there is a warning, and [naomi_run()] uses the other districts' growth.
#' @param spec The Spectrum table, from [read_spectrum()] or [extract_pjnz_naomi()].
#' @param scope The ids of the areas to cover. The default is the top area.
#' @param level The area level to model. The default is the finest.
#' @param calendar_quarter1,calendar_quarter2,calendar_quarter3,calendar_quarter4 The four times,
#'   in order, such as `"CY2016Q1"`: the survey, the present, and two projections.
#' @param age_groups,sexes The five-year age groups and sexes to model. They must include women
#'   aged 15 to 49.
#' @param omega The share by which ART lowers transmission.
#' @param rita_param The test for recent infection, as a list: its mean duration in years `OmegaT0`
#'   with standard deviation `sigma_OmegaT`, the false-recent rate `betaT0` with `sigma_betaT`, and
#'   the cut-off in years `ritaT`.
#' @param sigma_u_sd Unused.
#' @param artattend Whether people may attend for ART in a neighbouring district.
#' @param artattend_t2 Whether that pattern may change by the second time.
#' @param artattend_log_gamma_offset The prior log odds of attending in a given neighbour.
#' @param anchor_home_district Whether a district's attraction applies to its own residents too.
#' @param rho_paed_15to49f_ratio Whether children's prevalence follows that of women aged 15 to 49.
#' @param rho_paed_x_term Whether children's prevalence has a district effect of its own.
#' @param alpha_xst_term Whether ART coverage may change by district and sex. This needs ART counts
#'   by sex.
#' @param logit_nu_mean,logit_nu_sd The prior for viral suppression among people on ART, on the
#'   logit scale.
#' @param spectrum_population_calibration `"national"` scales the population of each sex and age to
#'   Spectrum's, `"subnational"` does so in each Spectrum region, and `"none"` does not.
#' @param output_aware_plhiv Whether the outputs include awareness of HIV status.
#' @param adjust_area_growth Whether projections allow for each district's own population growth.
#' @param psnu_level An area level that is recorded in the options, for [write_datapack_csv()].
#'
#' @return A `naomi_mf`: a list with the strata `mf_model`, the rows of the outputs `mf_out`, and
#'   the other fields that `naomi` gives. The adjacency `M` and precision `Q` are sparse matrices
#'   beyond 1,000 districts, and ordinary ones below.
#' @examples
#' country <- simulate_country(n_areas = 4)
#' frame <- naomi_model_frame(
#'   country$areas, country$population, country$spectrum,
#'   calendar_quarter1 = "CY2020Q4", calendar_quarter2 = "CY2023Q4",
#'   calendar_quarter3 = "CY2024Q3", calendar_quarter4 = "CY2025Q3"
#' )
#' frame$mf_areas
#' @export
naomi_model_frame <- function(area_merged, population_agesex, spec,
                              scope = area_merged$area_id[is.na(area_merged$parent_area_id)],
                              level = max(area_merged$area_level),
                              calendar_quarter1, calendar_quarter2, calendar_quarter3,
                              calendar_quarter4 = "CY2024Q3",
                              age_groups = five_year_ages, sexes = c("male", "female"),
                              omega = 0.7,
                              rita_param = list(
                                OmegaT0 = 130 / 365,
                                sigma_OmegaT = (24 / 365) / (2 * stats::qnorm(0.975)),
                                betaT0 = 0, sigma_betaT = 1e-5, ritaT = 1
                              ),
                              sigma_u_sd = 1, artattend = TRUE, artattend_t2 = FALSE,
                              artattend_log_gamma_offset = -4, anchor_home_district = TRUE,
                              rho_paed_15to49f_ratio = TRUE, rho_paed_x_term = FALSE,
                              alpha_xst_term = FALSE, logit_nu_mean = 2, logit_nu_sd = 0.3,
                              spectrum_population_calibration = "national",
                              output_aware_plhiv = TRUE, adjust_area_growth = FALSE,
                              psnu_level = NULL) {
  check_given(c("area_merged", "population_agesex", "spec", paste0("calendar_quarter", 1:3)))
  check_class(area_merged, "sf", "an_sf_object")
  link_rules <- attr(area_merged, "link_rules")
  area_merged <- as_area_table(area_merged, sf::st_geometry(area_merged), "area_merged")
  area_table <- sf::st_drop_geometry(area_merged)
  local_area_names(area_table)
  check_hierarchy(area_table)
  convert_arguments(
    `^(scope|age_groups|sexes)$` = to_text, quarter = to_quarter, calibration = to_choice,
    `level|omega|offset|_sd$|_mean$` = to_numbers, rita = function(x) lapply(x, to_numbers),
    `^(artattend|anchor|rho|alpha|output|adjust)` = to_flag
  )
  options <- mget(names(formals())[-(1:3)])
  check_frame_options(options)
  warn_of_ignored(list(sigma_u_sd = if (!isTRUE(sigma_u_sd == 1)) sigma_u_sd), "in_this_model")
  quarters <- model_quarters(options)

  geography <- model_geography(area_table, scope, level)
  ids <- unname(geography$ids)
  districts <- data.frame(
    area_id = ids,
    area_idx = seq_along(ids),
    spectrum_region_code = area_table$spectrum_region_code[match(ids, area_table$area_id)],
    area_idf = factor(ids, ids)
  )
  regions <- sort(unique(districts$spectrum_region_code), na.last = TRUE)
  with_one_list_of_unused_rows({
    spectrum <- spectrum_arrays(as_input_table(spec, "spectrum"), regions, quarters)
    raw_population <- interpolate_population(
      as_input_table(population_agesex, "population"), sort_as_text(ids), quarters, area_table
    )
  })
  frame <- c(
    stratum_fields(districts, raw_population, spectrum, options),
    graph_fields(model_graph(area_merged, geography$ids, link_rules), districts, options),
    list(
      area_aggregation = geography$aggregation,
      areas = area_merged,
      calibration_options = options["spectrum_population_calibration"],
      model_options = recorded_options(options),
      spectrum_0to4distribution = infant_shares(spectrum, quarters),
      output_aware_plhiv = output_aware_plhiv && has_awareness(spectrum)
    ),
    options
  )
  structure(c(frame, output_frames(frame))[frame_fields], class = "naomi_mf")
}

frame_fields <- c(
  "mf_model", "mf_out", "mf_anc_out", "mf_areas", "mf_artattend", "artattend_t2",
  "rho_paed_x_term", "alpha_xst_term", "area_aggregation", "A_out", "A_anc_out", "Lproj_t1t2",
  "Lproj_t2t3", "Lproj_t3t4", "areas", "age_groups", "sexes", paste0("calendar_quarter", 1:4),
  "spectrum_calibration", "calibration_options", "model_options", "spectrum_0to4distribution",
  "output_aware_plhiv", "omega", "rita_param", "logit_nu_mean", "logit_nu_sd", "M", "Q"
)

check_frame_options <- function(options) {
  check_each <- function(check, names, ...) {
    Map(check, options[names], name = names, MoreArgs = list(...))
  }
  check_each(check_strings, "scope")
  check_each(check_whole, "level", min = 0)
  check_each(check_quarter, paste0("calendar_quarter", 1:4))
  check_each(check_choices, "age_groups", choices = five_year_ages)
  check_each(check_choices, "sexes", choices = model_sexes)
  check_each(check_choice, "spectrum_population_calibration", c("national", "subnational", "none"))
  check_each(
    check_numbers, c("omega", "artattend_log_gamma_offset", "logit_nu_mean", "logit_nu_sd"), 1
  )
  check_each(check_flag, c(
    "artattend", "artattend_t2", "anchor_home_district", "rho_paed_15to49f_ratio",
    "rho_paed_x_term", "alpha_xst_term", "output_aware_plhiv", "adjust_area_growth"
  ))
  if (options$omega < 0 || options$omega > 1) {
    refuse_argument(options$omega, "a_share", "omega")
  }
  for (name in c("OmegaT0", "sigma_OmegaT", "betaT0", "sigma_betaT", "ritaT")) {
    check_numbers(as.list(options$rita_param)[[name]], 1, paste0("rita_param$", name))
  }
  if (!"female" %in% options$sexes || !is_age_covered("Y015_049", unique(options$age_groups))) {
    fail("no_fertile_women")
  }
  quarters <- model_quarters(options)
  early <- which(diff(quarter_id(quarters)) <= 0)[1]
  if (!is.na(early)) {
    fail("unordered_quarters", time = early, quarters)
  }
}

recorded_options <- function(options) {
  c(
    list(area_scope = options$scope, area_level = options$level),
    stats::setNames(as.list(model_quarters(options)), paste0("calendar_quarter_t", 1:4)),
    options[c("artattend", "artattend_t2", "anchor_home_district", "psnu_level")]
  )
}

has_awareness <- function(spectrum) {
  is_known <- !all(is.na(spectrum$unaware))
  if (!is_known) {
    caution("no_awareness")
  }
  is_known
}

graph_fields <- function(adjacency, districts, options) {
  pairs <- attendance_pairs(
    adjacency, districts$area_id, options$artattend, options$artattend_log_gamma_offset
  )
  districts$n_neighbors <- tabulate(pairs$reside_area_idx) - 1
  # `naomi` has these dense, which for thousands of districts would outweigh all the rest.
  store <- if (nrow(districts) <= 1000) as.matrix else identity
  list(
    mf_areas = districts, mf_artattend = pairs,
    M = store(adjacency), Q = store(scaled_precision(adjacency))
  )
}
