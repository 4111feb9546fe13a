#' A simulated country
#'
#' Makes every input table of the model for a country that does not exist. The survey, ANC and ART
#' data are drawn from the full model, at known parameters. Nothing in it is a real estimate.
#'
#' The country has provinces and districts; of two or more districts, one is an island. A
#' district has about 300,000 people. The survey, of late 2020, has an effective size of about
#' 25,000, and 100 more for each district. Programme data are for 2020 and 2023. District
#' effects are drawn from their priors at fixed hyperparameters, and age patterns follow a simple
#' national epidemic, which is also the Spectrum table. The `conditions` change some of that.
#' Spectrum is not fitted to the data, so with many seeds a run warns that the two disagree.
#'
#' @param n_areas The number of districts.
#' @param seed A whole number that fixes the country. R's own random stream is left as it was,
#'   unless this is `NULL`.
#' @param path A folder (or zip file) to write the tables to, as templates for real ones. With them
#'   come `spectrum.PJNZ` and `run-options.yml`, for [naomi_run()]. The options are the defaults of
#'   `naomi`'s web application, for the round of 2024. That PJNZ holds only what this package reads,
#'   and its pregnancies and awareness by age are projected afresh.
#' @param overwrite Whether to replace files that are there.
#' @param survey_level Whether the survey table has rows for each `"district"` or `"province"`.
#' @param conditions `"moderate"`, or one in which the hyperparameters and national effects vary
#'   from country to country too:
#'   * `"present"` has what makes today's data hard to fit: ART coverage of 90-98% in adults and
#'     near 100% in children, few recent infections in the survey, and 3% more people on ART than
#'     Spectrum has.
#'   * `"weak"` has a low prevalence, and 55-80% of adults on ART. Its one survey, of 2016, is half
#'     as large, covers ages 15-49, and measures only prevalence. Spectrum has the programme's
#'     totals on ART, but its PLHIV, awareness, infections and ages are in error: true coverage is
#'     up to 15 points from Spectrum's.
#'   * `"strong"` has the usual survey and 80-92% of adults on ART. Spectrum errs as in a weak
#'     country, but by up to 5 points.
#'
#' @return `simulate_country()` gives a list of:
#' * `areas`, `population`, `spectrum`, `survey`, `art`, `anc`: the tables, as the [readers] give
#'   them.
#' * `options`: the other arguments of [naomi_model_frame()] (`frame`) and [select_naomi_data()]
#'   (`select`).
#' * `truth`: the true `parameters`, and the true prevalence, ART coverage and incidence at the
#'   first two times (`indicators`). `published` has the true numbers of [prior_sensitivity()]'s
#'   rows.
#'
#' `demo_data()` gives the same country as a `naomi_data`, ready to fit.
#' @examples
#' country <- simulate_country(n_areas = 4, seed = 1)
#' country$survey
#' demo_data(n_areas = 4, seed = 1)
#' @export
simulate_country <- function(n_areas = 32, seed = 1, path = NULL, overwrite = FALSE,
                             survey_level = "district", conditions = "moderate") {
  simulated <- simulate_with_frame(n_areas, seed, survey_level, conditions)
  country <- simulated$country
  if (is.null(path)) {
    return(country)
  }
  tables <- country[c("areas", "population", "spectrum", "survey", "art", "anc")]
  names(tables) <- paste0(names(tables), c(".geojson", rep(".csv", 5)))
  tables$spectrum.PJNZ <- function(file) write_simulated_pjnz(country, simulated$history, file)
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

# Gives the `country`, its `frame`, and the whole `history` of its Spectrum table.
simulate_with_frame <- function(n_areas, seed, survey_level, conditions) {
  check_whole(n_areas)
  check_limit(n_areas, "areas", "lower", name = "n_areas")
  check_choice(survey_level, c("district", "province"))
  check_choice(conditions, names(country_conditions))
  kind <- country_conditions[[conditions]]
  withr::local_seed(
    resolve_seed(seed),
    .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection"
  )
  areas <- simulate_areas(n_areas)
  epidemic <- drawn_from_ranges(kind$epidemic)
  history <- simulate_epidemic(n_areas, epidemic)
  is_recent <- history$year >= quarter_year(kind$quarters[[1]]) - 4
  spectrum <- take_rows(history, is_recent)
  country <- list(
    areas = areas,
    population = simulate_population(areas$area_id[areas$area_level == 2], spectrum, kind$quarters),
    spectrum = spectrum
  )
  options <- simulated_options(kind$quarters, usual_conditions$survey_indicators, survey_level)
  frame <- frame_country(c(country, options = list(options)))
  observed <- simulate_observations(
    frame, options, if (survey_level == "province") 1 else 2, conditions
  )
  country <- c(country, observed[c("survey", "art", "anc", "truth")])
  country$options <- simulated_options(kind$quarters, kind$survey_indicators, survey_level)
  if (!is.null(kind[["spectrum_errors"]])) {
    errors <- kind$spectrum_errors
    history <- simulate_epidemic(n_areas, epidemic, stats::rnorm(1, 0, errors$incidence))
    history <- mistaken_spectrum(history, frame, observed$outputs, observed$art, errors$coverage)
    country$spectrum <- take_rows(history, is_recent)
    frame <- frame_country(country)
  }
  list(country = country, frame = frame, history = history)
}

simulated_options <- function(quarters, indicators, survey_level) {
  kinds <- c(prev = "prevalence", artcov = "art_coverage", recent = "recent_infected")
  ids <- lapply(kinds, function(kind) if (kind %in% indicators) simulated_survey_id(quarters))
  list(
    frame = stats::setNames(as.list(quarters), paste0("calendar_quarter", 1:4)),
    select = c(
      stats::setNames(ids, paste0(names(ids), "_survey_ids")),
      use_survey_aggregate = survey_level == "province"
    )
  )
}

simulate_population <- function(ids, spectrum, quarters) {
  n <- length(ids)
  national <- spectrum[spectrum$year == 2020, ]
  group <- paste(national$sex, five_year_ages[pmin(national$age %/% 5, 16) + 1])
  pattern <- rowsum(national$totpop, group)[, 1]
  table <- crossing(
    area_id = ids, source = "Simulated",
    calendar_quarter = c(sprintf("CY%dQ2", quarter_year(quarters[[1]]) - 2), "CY2026Q2"),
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
