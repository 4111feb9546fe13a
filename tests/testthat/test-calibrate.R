national <- function(output, indicator, sex = "female", age_group = "Y015_999", time = 2) {
  rows <- output$indicators
  rows[rows$area_id == rows$area_id[[1]] & rows$indicator == indicator & rows$sex == sex &
    rows$age_group == age_group & rows$calendar_quarter == simulated_quarters[[time]], ]
}

test_that("every method meets Spectrum's totals in each of its groups", {
  for (method in c("logistic", "proportional")) {
    for (strat in c("age_coarse", "sex_age_group")) {
      options <- calibration_of("subnational", strat, calibrate_method = method)
      output <- suppressWarnings(
        calibrated(raw_outputs(), run_data(), options),
        classes = "naomirs_warning_negative_counts"
      )
      table <- output$fit$spectrum_calibration
      group <-
        if (strat == "age_coarse") age_start(table$age_group) < 15 else describe_rows(table[3:4])
      for (count in names(recorded_counts)) {
        sums <-
          rowsum(table[paste0(count, c("_calibrated", "_spectrum"))], paste(group, table[[5]]))
        expect_close(stats::na.omit(sums)[[1]], stats::na.omit(sums)[[2]], 1e-9)
      }
      is_women <- table$sex == "female" & table$calendar_quarter == simulated_quarters[[2]]
      for (name in c("plhiv", "plhiv_attend")) {
        found <- national(output, name, age_group = "Y000_999")$mean
        expect_equal(found, sum(table$plhiv_calibrated[is_women]))
      }
    }
  }
})

test_that("the logistic method shifts a group's logits alike, in every summary", {
  strata <- function(output) {
    rows <- take_rows(output$indicators, output$indicators$indicator == "prevalence")
    take_rows(rows, rows$calendar_quarter == simulated_quarters[[1]] & rows$sex == "male" &
      rows$age_group %in% five_year_ages[-(1:3)] & rows$area_id %in% run_data()$mf_areas$area_id)
  }
  before <- strata(raw_outputs())
  after <- strata(small_calibrated())
  shifts <-
    stats::qlogis(as.matrix(after[c(6, 8:11)])) - stats::qlogis(as.matrix(before[c(6, 8:11)]))
  expect_lt(diff(range(shifts)), 1e-9)
  slope <- function(rows) rows$mean * (1 - rows$mean)
  expect_equal(after$se / before$se, slope(after) / slope(before))
})

test_that("rates are those of the calibrated counts, at the last time too", {
  mean_of <- function(name) national(small_calibrated(), name, time = 4)$mean
  expect_equal(
    mean_of("incidence"), mean_of("infections") / (mean_of("population") - mean_of("plhiv"))
  )
  expect_equal(value_of(small_calibrated(), "anc_clients"), value_of(raw_outputs(), "anc_clients"))
  none <- calibrated(raw_outputs(), run_data(), calibration_of("none"))
  expect_equal(
    value_of(none, "art_current", "upper"), value_of(raw_outputs(), "art_current", "upper")
  )
})

test_that("outputs without draws are calibrated by their mode, and none is calibrated twice", {
  output <- calibrated(output_package(without_draws(raw_draws())), run_data(), calibration_of())
  expect_equal(national(output, "plhiv")$mode, national(small_calibrated(), "plhiv")$mean)
  expect_refusal(calibrated(output, run_data(), calibration_of()), "calibration", "already")
  expect_refusal(calibrated(raw_outputs(), run_data(), calibration_of("all")), "argument")
})

test_that("a target out of reach is named", {
  beyond <- with_target("art_current_spectrum", function(table) 1.01 * table$plhiv_spectrum)
  expect_refusal(
    calibrated(raw_outputs(), beyond, calibration_of()), "calibration",
    "art_current_residents, CY2020Q4, female Y000_014: Spectrum has [0-9,.]+, out of"
  )
  expect_caution(
    calibrated(raw_outputs(), beyond, calibration_of(calibrate_method = "proportional")),
    "negative_counts", "untreated_plhiv_num"
  )
  many <- with_target("infections_spectrum", function(table) table$infections_spectrum + 1)
  expect_caution(
    calibrated(
      raw_outputs(), many, calibration_of(spectrum_infections_calibration_strat = "age_group")
    ),
    "calibration", "infections, CY2020Q4, Y005_009: 0, where Spectrum has 2"
  )
})

test_that("calibrating part of a region to all of it warns", {
  data <- run_data()
  extra <- data$areas[nrow(data$areas), ]
  extra$area_id <- "Left out"
  data$areas <- rbind(data$areas, extra)
  expect_caution(calibrated(raw_outputs(), data, calibration_of()), "partial_region", "Left out")
})

test_that("the two youngest ages add up to 0-4, in Spectrum's shares, however often split", {
  split <- disaggregate_0to4_outputs(small_calibrated(), run_data())
  at <- function(name, age) national(split, name, age_group = age)$upper
  expect_equal(at("plhiv", "Y000_000") + at("plhiv", "Y001_004"), at("plhiv", "Y000_004"))
  shares <- run_data()$spectrum_0to4distribution
  is_it <- shares$indicator == "infections" & shares$calendar_quarter == simulated_quarters[[2]]
  expect_equal(
    at("infections", "Y000_000") / at("infections", "Y000_004"), shares$distribution[is_it][[1]]
  )
  infants <- function(name) national(split, name, age_group = "Y000_000")$mean
  expect_equal(infants("prevalence"), infants("plhiv") / infants("population"))
  expect_identical(disaggregate_0to4_outputs(split, run_data()), split)
  early <- disaggregate_0to4_outputs(raw_outputs(), run_data())
  expect_equal(calibrated(early, run_data(), calibration_of())$indicators, split$indicators)
})
