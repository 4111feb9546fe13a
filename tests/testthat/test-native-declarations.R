test_that("R derives each indicator as the engine computes it, and has a label for each", {
  mode <- small_fit()$mode
  count <- function(indicator) mode[[output_name(indicator, 2)]]
  for (indicator in indicators_where(is_counted = FALSE)) {
    expect_equal(from_counts(indicator, count), count(indicator), label = indicator)
  }
  expect_setequal(indicator_labels()$indicator, native_indicators()$indicator)
})

test_that("calibration moves every indicator but the population and antenatal ones", {
  raw <- without_calibration(small_run()$draws)
  before <- output_package(raw)
  summaries <- calibrated(before, raw$naomi_data, calibration_of())
  for (after in list(summaries, output_package(small_run()$draws))) {
    is_moved <- function(name) !isTRUE(all.equal(value_of(after, name), value_of(before, name)))
    moved <- Filter(is_moved, indicator_table()$indicator)
    expect_equal(moved, setdiff(indicators_where(is_antenatal = FALSE), "population"))
  }
})

test_that("a count that calibration has no step for is an error", {
  data <- small_data()
  places <- output_places(small_outputs()$indicators, data)
  means <- summary_means(small_outputs()$indicators, places, data)
  means[[1]]$suppressed <- means[[1]]$plhiv
  expect_refusal(calibrate_means(means, data, calibration_of()), "internal", "suppressed")
})
