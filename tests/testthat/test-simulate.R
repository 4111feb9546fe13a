test_that("a seed fixes the country, and leaves R's stream alone", {
  withr::local_seed(5)
  before <- .Random.seed
  expect_equal(simulate_country(5, seed = 1), small_country())
  expect_identical(.Random.seed, before)
  expect_false(identical(simulate_country(5, seed = 2)$survey, small_country()$survey))
})

test_that("the files are templates that read back as the tables", {
  folder <- withr::local_tempdir()
  country <- simulate_country(5, path = folder)
  readers <- list(
    population = read_population, spectrum = read_spectrum, survey = read_survey_indicators,
    art = read_art_number, anc = read_anc_testing
  )
  for (name in names(readers)) {
    expect_equal(readers[[name]](file.path(folder, paste0(name, ".csv"))), country[[name]])
  }
  expect_equal(
    read_area_merged(file.path(folder, "areas.geojson"))$area_name, country$areas$area_name
  )
  expect_match(country$areas$area_name[[1]], "Simulated")
})

test_that("a fit recovers the truth", {
  truth <- subset(small_country()$truth$indicators, age_group == "Y015_049")
  estimates <- small_outputs()$indicators
  estimates <- estimates[match_rows(truth, estimates, setdiff(names(truth), "value")), ]
  expect_gt(mean(truth$value > estimates$lower & truth$value < estimates$upper), 0.8)
})

test_that("present-day conditions are as described", {
  country <- simulate_country(12, seed = 1, conditions = "present")
  coverage <- function(ages) {
    subset(
      country$truth$indicators,
      indicator == "art_coverage" & area_id == "SIM" & sex == "both" & age_group == ages &
        calendar_quarter == "CY2023Q4"
    )$value
  }
  expect_close(coverage("Y015_999"), 0.94, 0.04)
  expect_gt(coverage("Y000_014"), 0.97)
  recent <- subset(country$survey, indicator == "recent_infected")
  expect_lt(sum(recent$estimate * recent$n_eff_kish), 20)
  reported <- sum(subset(country$art, calendar_quarter == "CY2023Q4")$art_current)
  expect_close(reported / sum(subset(country$spectrum, year == 2023)$artpop_dec31), 1.04, 0.03)
})

test_that("a weak country has one old survey, and a Spectrum that is right only about ART", {
  errors <- vapply(1:6, function(seed) {
    country <- simulate_country(4, seed, conditions = "weak")
    surveyed <- describe_rows(country$survey, c("indicator", "survey_id"))
    expect_equal(unique(surveyed), "prevalence SIMULATED2016")
    expect_equal(unique(country$art$sex), "both")
    spectrum <- subset(
      frame_country(country)$spectrum_calibration,
      calendar_quarter == "CY2023Q4" & age_start(age_group) >= 15
    )
    counted <- subset(country$art, calendar_quarter == "CY2023Q4" & age_group == "Y015_999")
    expect_close(sum(spectrum$art_current_spectrum), sum(counted$art_current), 1e-3)
    truth <- subset(country$truth$published, indicator == "plhiv" & age_group == "Y015_999")
    expect_lt(sum(truth$value) / sum(spectrum$population_spectrum), 0.04)
    sum(counted$art_current) * (1 / sum(spectrum$plhiv_spectrum) - 1 / sum(truth$value))
  }, 0)
  expect_lt(max(abs(errors)), 0.15)
  expect_gt(stats::sd(errors), 0.03)
})
