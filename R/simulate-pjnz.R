# The simulated country's Spectrum file, and the options of its run.

write_simulated_pjnz <- function(country, history, file) {
  folder <- withr::local_tempdir()
  write_lines(simulated_dp(country, history), file.path(folder, "simulated.DP"))
  write_lines(c(
    spectrum_block("Projection General", 4, simulated_version),
    spectrum_block("Projection Name", 2, "Simulated country"),
    spectrum_block("Projection Parameters", 2, 0),
    spectrum_block("Projection Parameters - Subnational Region Name2", 2:3, rbind("", 0))
  ), file.path(folder, "simulated.PJN"))
  # The log rates of testing from 2000 to 2019, and then middling values of all the ratios.
  parameters <- c(seq(-4, -1, length.out = 20), rep(0, 10), c(1, 1, -1, -1, 0, 0, rep(-1.5, 4), 0))
  dir.create(file.path(folder, "model_outputs"))
  write_lines(paste(parameters, collapse = ","), file.path(folder, "model_outputs", "par.csv"))
  write_zip(file.path(folder, "simulated.shiny90"), "model_outputs/par.csv", folder)
  write_zip(file, paste0("simulated.", c("DP", "PJN", "shiny90")), folder)
}

# Its years are dated at 1 July, as the simulated table's are.
simulated_version <- "6.1"

# `values` has a row for each of `rows`, and starts in the fourth column. A vector serves them all.
spectrum_block <- function(tag, rows, values) {
  values <- if (is.matrix(values)) values else t(replicate(length(rows), c(values, "")))
  lines <- rep(",,,", max(rows))
  lines[rows] <- paste0(",,,", apply(values, 1, paste, collapse = ","))
  c(sprintf("<%s>", tag), lines, "<End>")
}

simulated_dp <- function(country, history) {
  years <- unique(history$year)
  history <- history[order(history$year, history$sex == "female"), ]
  # By age within sex, males first; and by year.
  results <- lapply(history[-(1:6)], matrix, ncol = length(years))
  c(
    spectrum_block("FirstYear MV2", 2, min(years)), spectrum_block("FinalYear MV2", 2, max(years)),
    spectrum_block("ValidVers MV", 2, simulated_version),
    dp_results(results), dp_demography(results), dp_disease(years),
    dp_programme(results, years, country)
  )
}

# The sex and age of each row of the results.
result_sex <- rep(0:1, each = 81)
result_age <- rep(0:80, 2)

dp_results <- function(results) {
  stacked <- 3 + 81 * result_sex + result_age
  interleaved <- 3 + result_sex + 3 * result_age
  grouped <- 6 + result_sex + 3 * (result_age %/% 5)
  in_groups <- function(counts) rowsum(counts, grouped, reorder = FALSE)
  risk <- in_groups(results$infections) / in_groups(results$totpop - results$hivpop)
  at_14 <- function(counts) counts[result_age == 14, ]
  entrants <- matrix(0, 84, ncol(risk))
  entrants[c(1, 43), ] <- at_14(results$hivpop - results$artpop)
  entrants[c(7, 49), ] <- at_14(results$artpop)
  c(
    spectrum_block("BigPop MV3", stacked, results$totpop),
    spectrum_block("HIVBySingleAge MV2", stacked, results$hivpop),
    spectrum_block("AidsDeathsByAge MV2", stacked, 0.08 * (results$hivpop - results$artpop)),
    spectrum_block("OnARTBySingleAge MV", interleaved, results$artpop),
    spectrum_block("NewInfectionsBySingleAge MV", interleaved, results$infections),
    spectrum_block("HIV MV", unique(grouped), in_groups(results$hivpop)),
    spectrum_block("NewInfections MV", unique(grouped), in_groups(results$infections)),
    spectrum_block("NeedARTDec31 MV", unique(grouped), in_groups(results$hivpop)),
    spectrum_block("DistOfHIV MV2", 3:36, risk * (rep(0:16, 2) >= 3)),
    spectrum_block("HIVSexRatio MV", 2, colSums(risk[21:27, ]) / colSums(risk[4:10, ])),
    spectrum_block("ChAged14ByCD4Cat MV", 2:85, entrants)
  )
}

dp_demography <- function(results) {
  yearly <- function(value) rep(value, ncol(results$totpop))
  before <- results$totpop[, 1]
  younger <- c(NA, utils::head(before, -1)) + before * (result_age == 80)
  survival <- ifelse(result_age == 0, 0.96, pmin(results$totpop[, 2] / younger, 1))
  fertility <- rowsum(stats::na.omit(results$asfr), rep(1:7, each = 5))
  c(
    spectrum_block("TFR MV", 2, colSums(fertility)), spectrum_block("ASFR MV", 3:9, fertility),
    spectrum_block("SexBirthRatio MV", 2, yearly(103)),
    spectrum_block(
      "SurvRate MV2", 3 + 82 * result_sex + result_age + (result_age == 80), survival %o% yearly(1)
    ),
    spectrum_block("MigrRate MV2", c(4, 6), yearly(0)),
    spectrum_block("MigrAgeDist MV2", 3:36, yearly(1))
  )
}

dp_disease <- function(years) {
  by_stage <- function(tag, rows, values) spectrum_block(tag, rows, rep(values, 4))
  mortality <- 0.005 * 2.3^(0:6)
  treated <- c(`0to6` = 0.04, `7to12` = 0.015, Gt12 = 0.006)
  c(
    by_stage("AdultDistNewInfectionsCD4 MV", 3:4, c(60, 40, rep(0, 5))),
    by_stage("AdultAnnRateProgressLowerCD4 MV", 3:4, c(0.15, 0.25, 0.4, 0.7, 0.4, 0.7, 0)),
    by_stage("AdultMortByCD4NoART MV", 3:4, mortality),
    unlist(lapply(names(treated), function(duration) {
      by_stage(
        sprintf("AdultMortByCD4WithART%s MV2", duration), 2:3, treated[[duration]] * 1.3^(0:6)
      )
    })),
    spectrum_block("HIVTFR MV4", 2:8, c(1.2, 1, 0.9, 0.8, 0.8, 0.7, 0.7) %o% (0 * years + 1)),
    spectrum_block("FertCD4Discount MV", 2, c(0, 1, 0.95, 0.85, 0.7, 0.5, 0.4, 0.3)),
    spectrum_block("RatioWomenOnART MV", 2, 0.85),
    spectrum_block("CD4ThreshHoldAdults MV", 2, ifelse(years < 2010, 350, 999)),
    spectrum_block("PopsEligTreat MV", 3:9, c(0, 0, 2010)),
    spectrum_block("PercLostFollowup MV", 2, 0 * years + 2),
    spectrum_block("MedCD4CountInit MV", 2, 0 * years)
  )
}

# As a country does, this one enters its districts' totals for the years that it has them.
dp_programme <- function(results, years, country) {
  band <- ifelse(result_age < 15, 1, 2 + result_sex)
  on_art <- rowsum(results$artpop_dec31, band)
  totals <-
    with(country$art, tapply(art_current, list(age_group, quarter_year(calendar_quarter)), sum))
  reported <- match(colnames(totals), years)
  on_art[1, reported] <- totals[1, ]
  on_art[2, reported] <- round(totals[2, ] * proportions(on_art[2:3, reported], 2)[1, ])
  on_art[3, reported] <- totals[2, ] - on_art[2, reported]
  anc <- function(columns) {
    counts <- matrix(-9999, length(columns), length(years))
    sums <- rowsum(as.matrix(country$anc[columns]), country$anc$year)
    counts[, match(rownames(sums), years)] <- t(sums)
    counts
  }
  tests <- c("anc_clients", "anc_tested", "anc_tested_pos", "anc_known_pos", "anc_known_neg")
  c(
    spectrum_block("HAARTBySex MV", 4:5, round(on_art[2:3, ])),
    spectrum_block("HAARTBySexPerNum MV", 4:5, 0 * years),
    spectrum_block("ChildTreatInputs MV3", 3:6, rbind(round(on_art[1, ]), -9999, -9999, -9999)),
    spectrum_block("ChildARTByAgeGroupPerNum MV2", 3, 0 * years),
    spectrum_block("ChildARTCalc MV2", 9, colSums(results$hivpop[band == 1, ])),
    spectrum_block("ANCTestingValues MV4", c(2:5, 10), anc(tests)),
    spectrum_block("ARVRegimen MV3", 11, cbind(0, anc("anc_already_art"))),
    spectrum_block(
      "KnowledgeOfStatusInput MV4", 2:4, rowsum(results$hivpop - results$unaware, band)
    )
  )
}

# With the defaults of `naomi`'s web application, which countries use.
simulated_request <- function(country) {
  quarters <- unlist(country$options$frame, use.names = FALSE)
  years <- quarter_year(quarters[1:2])
  select <- country$options$select
  list(
    data = list(
      pjnz = "spectrum.PJNZ", shape = "areas.geojson", population = "population.csv",
      survey = "survey.csv", art_number = "art.csv", anc_testing = "anc.csv"
    ),
    options = c(
      list(area_scope = country$areas$area_id[[1]], area_level = 2L),
      stats::setNames(as.list(quarters), paste0("calendar_quarter_t", 1:4)),
      survey_prevalence = select$prev_survey_ids, survey_art_coverage = select$artcov_survey_ids,
      list(
        survey_recently_infected = NULL,
        use_survey_aggregate = select$use_survey_aggregate,
        include_art_t1 = TRUE, include_art_t2 = TRUE, artattend = TRUE, artattend_t2 = TRUE,
        artattend_log_gamma_offset = -4L, anchor_home_district = TRUE,
        anc_prevalence_year1 = years[[1]], anc_prevalence_year2 = years[[2]],
        anc_art_coverage_year1 = years[[1]], anc_art_coverage_year2 = years[[2]],
        anc_clients_year2 = years[[2]], anc_clients_year2_num_months = 12L,
        spectrum_population_calibration = "national", output_aware_plhiv = TRUE,
        rho_paed_x_term = TRUE, rho_paed_15to49f_ratio = TRUE,
        alpha_xst_term = FALSE, adjust_area_growth = FALSE,
        max_iterations = 250L, no_of_samples = 1000L, rng_seed = 1000L
      )
    ),
    calibration_options = stats::setNames(
      as.list(c(rep(c("national", "sex_age_group"), 4), "logistic")), names(calibration_choices)
    )
  )
}
