#' A simulated country
#'
#' Makes every input table of the model for a country that does not exist. The survey, ANC and ART
#' data are drawn from the full model, at known parameters. Nothing in it is a real estimate.
#'
#' The country has provinces and districts; of two or more districts, one is an island. A
#' district has about 300,000 people. The survey, of late 2020, has an effective size of about
#' 25,000, and 100 more for each district. Programme data are for 2020 and 2023. District
#' effects are drawn from their priors at fixed hyperparameters, and age patterns follow a simple
#' national epidemic, which is also the Spectrum table.
#'
#' @param n_areas The number of districts.
#' @param seed A whole number that fixes the country. R's own random stream is left as it was,
#'   unless this is `NULL`.
#' @param path A folder (or zip file) to write the tables to, as templates for real ones. With them
#'   come `spectrum.PJNZ` and `run-options.yml`, for [naomi_run()]. That PJNZ holds only what this
#'   package reads, and its pregnancies and awareness by age are projected afresh.
#' @param overwrite Whether to replace files that are there.
#' @param survey_level Whether the survey table has rows for each `"district"` or `"province"`.
#' @param conditions `"moderate"`, or `"present"` for what makes today's data hard to fit: ART
#'   coverage of 90-98% in adults and near 100% in children, few recent infections in the survey,
#'   and 3% more people on ART than Spectrum has. The hyperparameters and national effects then vary
#'   from country to country too.
#'
#' @return `simulate_country()` gives a list of:
#' * `areas`, `population`, `spectrum`, `survey`, `art`, `anc`: the tables, as the [readers] give
#'   them.
#' * `options`: the other arguments of [naomi_model_frame()] (`frame`) and [select_naomi_data()]
#'   (`select`).
#' * `truth`: the true `parameters`, and the true prevalence, ART coverage and incidence at the
#'   first two times (`indicators`).
#'
#' `demo_data()` gives the same country as a `naomi_data`, ready to fit.
#' @examples
#' country <- simulate_country(n_areas = 4, seed = 1)
#' country$survey
#' demo_data(n_areas = 4, seed = 1)
#' @export
simulate_country <- function(n_areas = 32, seed = 1, path = NULL, overwrite = FALSE,
                             survey_level = "district", conditions = "moderate") {
  country <- simulate_with_frame(n_areas, seed, survey_level, conditions)$country
  if (is.null(path)) {
    return(country)
  }
  tables <- country[c("areas", "population", "spectrum", "survey", "art", "anc")]
  names(tables) <- paste0(names(tables), c(".geojson", rep(".csv", 5)))
  tables$spectrum.PJNZ <- function(file) {
    write_simulated_pjnz(country, simulate_epidemic(n_areas, epidemics[[conditions]]), file)
  }
  tables$`run-options.yml` <-
    function(file) write_lines(yaml_lines(simulated_request(country)), file)
  write_tables(tables, path, overwrite)
  invisible(country)
}

#' @rdname simulate_country
#' @export
demo_data <- function(n_areas = 32, seed = 1, survey_level = "district", conditions = "moderate") {
  simulated <- simulate_with_frame(n_areas, seed, survey_level, conditions)
  select_country(simulated$country, simulated$frame)
}

frame_country <- function(country) {
  tables <- unname(country[c("areas", "population", "spectrum")])
  do.call(naomi_model_frame, c(tables, country$options$frame))
}

select_country <- function(country, frame = frame_country(country)) {
  tables <- list(frame, country$survey, country[["anc"]], country[["art"]])
  do.call(select_naomi_data, c(tables, country$options$select))
}

simulated_survey <- "SIMULATED2020"
simulated_quarters <- c("CY2020Q4", "CY2023Q4", "CY2024Q3", "CY2025Q3")

simulate_with_frame <- function(n_areas, seed, survey_level, conditions) {
  check_whole(n_areas)
  check_limit(n_areas, "areas", "lower", name = "n_areas")
  check_choice(survey_level, c("district", "province"))
  check_choice(conditions, names(epidemics))
  withr::local_seed(
    resolve_seed(seed),
    .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection"
  )
  areas <- simulate_areas(n_areas)
  spectrum <- simulate_epidemic(n_areas, epidemics[[conditions]])
  spectrum <- take_rows(spectrum, spectrum$year >= 2016)
  country <- list(
    areas = areas,
    population = simulate_population(areas$area_id[areas$area_level == 2], spectrum),
    spectrum = spectrum
  )
  options <- list(
    frame = stats::setNames(as.list(simulated_quarters), paste0("calendar_quarter", 1:4)),
    select = list(
      prev_survey_ids = simulated_survey, artcov_survey_ids = simulated_survey,
      recent_survey_ids = simulated_survey, use_survey_aggregate = survey_level == "province"
    )
  )
  frame <- frame_country(c(country, options = list(options)))
  observed <- simulate_observations(
    frame, options, if (survey_level == "province") 1 else 2, conditions
  )
  list(country = c(country, observed, options = list(options)), frame = frame)
}

simulate_population <- function(ids, spectrum) {
  n <- length(ids)
  national <- spectrum[spectrum$year == 2020, ]
  group <- paste(national$sex, five_year_ages[pmin(national$age %/% 5, 16) + 1])
  pattern <- rowsum(national$totpop, group)[, 1]
  table <- crossing(
    area_id = ids, source = "Simulated", calendar_quarter = c("CY2018Q2", "CY2026Q2"),
    sex = model_sexes, age_group = five_year_ages
  )
  district <- match(table$area_id, ids)
  size <- proportions(stats::rlnorm(n, sdlog = 0.5))
  growth <- stats::rnorm(n, 0.025, 0.005)
  # Some districts are younger than others.
  youth <- stats::rnorm(n, 0, 0.004)
  table$population <- unname(round(
    size[district] * pattern[paste(table$sex, table$age_group)] * exp(
      growth[district] * (quarter_year(table$calendar_quarter) - 2020) +
        youth[district] * (20 - age_start(table$age_group))
    )
  ))
  table
}
