copy_of_country <- function(frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  file.copy(dir(country_folder(), full.names = TRUE), folder)
  folder
}

test_that("a run repeats from its zip with its method and seed, and notices a changed file", {
  folder <- copy_of_country()
  withr::local_seed(1)
  first <- naomi_run(
    file.path(folder, "run-options.yml"), list(no_of_samples = 50, rng_seed = ""),
    method = "eb", fixed = c(log_sigma_rho_x = -1)
  )
  zip <- saved_zip(first$output, single_csv = TRUE, overwrite = TRUE, folder = folder)
  expect_equal(naomi_run(zip)$output$indicators, first$output$indicators)
  expect_equal(
    fit_request(run_request(zip, NULL), list(method = "auto")),
    list(method = "auto", align_graph = TRUE, settings = rlang::set_names(list()))
  )
  expect_true(validate_model_options(small_request()$data, zip)$valid)
  cat("\n", file = file.path(folder, "anc.csv"), append = TRUE)
  expect_caution(validate_model_options(zip), "changed_files", "anc.csv")
})

test_that("the template has the application's defaults, and its record has switches as text", {
  options <- small_request()$options
  expect_true(all(unlist(options[c("rho_paed_x_term", "artattend_t2", "anchor_home_district")])))
  expect_equal(small_request()$calibration_options, calibration_of(strat = "sex_age_group"))
  recorded <- yaml::yaml.load(attr(small_run()$output, "info")$options.yml)
  expect_identical(c(recorded$include_art_t2, recorded$alpha_xst_term), c("true", "false"))
  expect_false(any(vapply(recorded, is.logical, TRUE)))
})

test_that("an option counts in either list, and a clash is told", {
  file <- country_file("run-options.yml")
  level <- list(spectrum_infections_calibration_level = "none")
  population <- list(spectrum_population_calibration = "none")
  calibration <- utils::modifyList(small_request()$calibration_options, level)
  request <- run_request(file, c(level, spectrum_se = 0.1), population)
  expect_equal(request$calibration_options, c(calibration, spectrum_se = 0.1))
  expect_equal(request$options[names(population)], population)
  expect_caution(run_request(file, level, calibration_of()), "option", names(level))
  placeholders <- with_calibration_options(list(), NULL)
  expect_no_warning(request <- run_request(file, placeholders, calibration_of()))
  expect_equal(request$calibration_options, calibration_of())
  expect_caution(changed_calibration(small_run()$draws, population), "option", "fit again")
})

test_that("four levels of none are no calibration", {
  none <- calibration_of("none")
  expect_output(print(recalibrate(small_run(), none)), "not calibrated")
  expect_false(is_calibrated(calibrated(small_outputs(), small_data(), none)))
})

test_that("a row of totals and decimal commas in the session change nothing", {
  folder <- copy_of_country()
  cat("Total,,,,115904\n", file = file.path(folder, "art.csv"), append = TRUE)
  withr::local_options(OutDec = ",")
  file <- file.path(folder, "run-options.yml")
  expect_caution(
    run <- naomi_run(file, list(no_of_samples = 200), method = "eb"),
    "unused_rows", "Row 21: Total"
  )
  expect_length(attr(run, "warnings"), 1)
  expect_equal(run$output$indicators, small_run()$output$indicators)
  expect_equal(expect_silent(c(with_commas(1234.5), format_numbers(0.25))), c("1,234.5", "0.25"))
})
