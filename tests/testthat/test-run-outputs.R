small_run_with <- function(calibration_options, ...) {
  file <- country_file("run-options.yml")
  naomi_run(file, list(no_of_samples = 200), calibration_options, method = "eb", ...)
}

test_that("a saved run that is calibrated again is the run of those options", {
  changes <- list(spectrum_infections_calibration_strat = "age_group", spectrum_se = "0.02")
  again <- recalibrate(unserialize(serialize(small_run(), NULL)), changes)
  expected <- small_run_with(changes)
  expect_equal(again$output$indicators, expected$output$indicators)
  expect_equal(again$output$fit, expected$output$fit)
  expect_equal(attr(again$output, "info")$options.yml, attr(expected$output, "info")$options.yml)
  expect_equal(again$output$fit$calibration_options$spectrum_se, 0.02)
})

test_that("a calibration can be taken away and put back", {
  raw <- recalibrate(small_run(), NULL)
  expect_output(print(raw), "not calibrated")
  expected <- disaggregate_0to4_outputs(raw_outputs(), run_data())
  expect_equal(raw$output$indicators, expected$indicators)
  again <- recalibrate(raw, small_request()$calibration_options)
  expect_equal(again$output$indicators, small_run()$output$indicators)
  expect_refusal(recalibrate(raw, list(spectrum_se = 0.1)), "run", "calibration_level")
  expect_refusal(recalibrate(raw$output, NULL), "argument", "naomi_run")
})

test_that("calibrating again replaces the warnings of calibration, and keeps the others", {
  run <- small_run()
  run$data <- with_target("infections_spectrum", function(table) table$infections_spectrum / 2)
  attr(run, "warnings") <- list(warning_record(phrase("own_adjustments")))
  expect_caution(run <- recalibrate(run, list()), "large_shifts")
  expect_equal(run_warnings(run)$id, c("own_adjustments", "large_shifts"))
  expect_match(run_warnings(run$output, "fr")$text[[2]], "Nouvelles infections.*baisse")
  expect_equal(run_warnings(recalibrate(run, NULL))$id, "own_adjustments")
})

test_that("naomi's method keeps naomi's calibration", {
  run <- small_run_with(NULL, align_graph = FALSE)
  options <- small_request()$calibration_options
  expected <- calibrated(output_package(without_calibration(run$draws)), run$data, options)
  expect_equal(run$output$indicators, disaggregate_0to4_outputs(expected, run$data)$indicators)
  expect_equal(recalibrate(run, list())$output$indicators, run$output$indicators)
})

test_that("a zip records its priors and Spectrum's error, and repeats with them", {
  priors <- naomi_priors("spectrum", beta_rho = list(mean = c(-3, 0), sd = 1 / 3))
  run <- small_run_with(list(spectrum_se = list(infections = 0.2)), priors = priors)
  expect_identical(run$draws$priors, priors)
  folder <- withr::local_tempdir()
  file.copy(dir(country_folder(), full.names = TRUE), folder)
  zip <- saved_zip(run$output, overwrite = TRUE, folder = folder)
  expect_equal(as_priors(read_output_package(zip)$fit$priors), priors)
  again <- naomi_run(zip)
  expect_equal(again$output$indicators, run$output$indicators, tolerance = 1e-6)
  options <- file.path(folder, "run-options.yml")
  cat("priors: spectrum\n", file = options, append = TRUE)
  expect_identical(prepare_run(run_request(options, NULL))$priors, naomi_priors("spectrum"))
  expect_refusal(naomi_run(options, priors = "flat"), "run", "priors")
})
