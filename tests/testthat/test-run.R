faults_of <- function(...) {
  tryCatch(validate_model_options(...), naomirs_error_run = function(error) error$faults)
}

test_that("a run gives what its steps give, without a warning", {
  run <- small_run()
  expect_named(run, c("data", "draws", "output"))
  expect_length(attr(run, "warnings"), 0)
  draws <- sample_marginals(naomi_fit(run$data, method = "eb"), 200, seed = 1000)
  expected <- output_package(calibrate_draws(draws, calibration_of(strat = "sex_age_group")))
  expect_equal(run$output$indicators, disaggregate_0to4_outputs(expected, run$data)$indicators)
  expect_equal(output_package(run$draws)$indicators, expected$indicators)
  expect_equal(run$output$inputs_outputs, output_package(draws)$inputs_outputs)
  expect_coherent_table(run$output)
  expect_equal(run$data$artnum_t2_dat$art_current, small_data()$artnum_t2_dat$art_current)
  expect_output(print(run), "calibrated to Spectrum")
})

test_that("an option bounds the chains, unless an argument does", {
  request <- small_request()
  run <- function(...) {
    options <- c(request$options, max_mcmc_iterations = "24", adapt_delta = 0.9)
    options$no_of_samples <- 20
    naomi_run(request$data, options, ...)$draws
  }
  expect_caution(draws <- run(warmup = 20), "accuracy", "max_mcmc_iterations.*options of a run")
  expect_equal(c(draws$diagnostics$iterations, draws$settings$adapt_delta), c(24, 0.9))
  expect_caution(draws <- run(warmup = 20, max_iterations = 16), "accuracy")
  expect_equal(draws$diagnostics$iterations, 16)
  expect_no_warning(run(method = "eb"))
})

test_that("options mean the same in every form, and absent ones take their defaults", {
  given <- small_request()$options
  given$max_iterations <- NULL
  convert <- function(options) convert_options(tidy_options(options, "options"), fault_collector())
  as_text <- c(
    lapply(given, function(x) tolower(as.character(x))), psnu_level = "", deff_prev = list(list())
  )
  as_text[grep("^(area_s|survey)", names(given))] <- given[grep("^(area_s|survey)", names(given))]
  expect_identical(convert(as_text), convert(given))
  options <-
    convert(c(given[names(given) != "calendar_quarter_t4"], max_iteration = "7", permissive = 1))
  expect_equal(
    options[c("calendar_quarter_t4", "max_iterations")], list("CY2026Q1", 7), ignore_attr = TRUE
  )
  expect_equal(expect_silent(convert(c(given, max_iter = 9)))$max_iterations, 9)
  expect_caution(convert(c(given, artatend = TRUE)), "option", "artatend")
})

test_that("ids in the options file keep their spelling, and nothing in it is run", {
  file <- withr::local_tempfile(lines = "a: [010, 1.10, N, 0x1F, 2016, true, 2.0]\nb: !expr stop()")
  expect_equal(
    read_yaml_file(file), list(a = list("010", "1.10", "N", "0x1F", 2016L, TRUE, 2), b = "stop()")
  )
  expect_refusal(naomi_run(file), "file", "sections")
  expect_refusal(naomi_run(withr::local_tempfile(lines = "a: [")), "file", "line")
})

test_that("all faults are reported at once", {
  request <- small_request()
  request$data$population <- "absent.csv"
  request$data$pjnz <- pjnz_with(simulated.shiny90 = NULL)
  changes <- list(
    area_level = NULL, area_scope = "{Atlantis}", calendar_quarter_t4 = "CY2024Q1",
    artattend_t2 = "true",
    include_art_t1 = "false", anc_prevalence_year1 = "2019", survey_prevalence = "DHS",
    deff_prev = "x",
    spectrum_plhiv_calibration_level = "national"
  )
  faults <- faults_of(request$data, utils::modifyList(request$options, changes))
  expected <- c(
    "area_level must be given", "deff_prev` must be a number",
    "calendar_quarter_t4, CY2024Q1, must be after",
    "artattend_t2 needs both", "absent.csv", "{Atlantis}, which the file of areas lacks", "Shiny90",
    "2019, which the ANC file lacks. It has 2020, 2023", "DHS, which the survey file lacks",
    "`spectrum_artnum_calibration_level` must be one of"
  )
  for (text in expected) {
    expect_match(faults, text, fixed = TRUE, all = FALSE)
  }
})

test_that("files and options must suit each other", {
  request <- small_request()
  without <- function(role) faults_of(request$data[names(request$data) != role], request$options)
  expect_match(without("art_number"), "no ART file")
  expect_match(without("anc_testing"), "ANC file lacks")
  expect_match(without("shape"), "shape must be given")
  expect_match(
    faults_of(replace(request$data, "pjnz", region_pjnz(3)), request$options), "codes 0.*have 3"
  )
  file <- country_file("run-options.yml")
  expect_match(faults_of(file, list(area_level = "0")), "cannot be 0")
  expect_match(faults_of(file, list(area_level = 1)), "population table has no")
  expect_caution(found <- validate_model_options(file, list(artattend = FALSE)), "attendance")
  expect_equal(found$warnings[[1]]$locations, "model_options")
})

test_that("a run takes its adjustments from Spectrum, and says that it does", {
  request <- small_request()
  request$data$art_number <- withr::local_tempfile(fileext = ".csv")
  write_table(
    tibble::tibble(small_country()$art, art_adjustment_factor = 2), request$data$art_number
  )
  factors <- spectrum_block("AdultARTAdjFactor", 3:4, rep(0.9, 47))
  request$data$pjnz <- list(
    path = pjnz_with(simulated.DP = c(member_lines("simulated.DP"), factors)), hash = "1",
    filename = "x"
  )
  expect_caution(expect_caution(prepared <- prepare_run(request), "adjustment"), "programme")
  ratios <- prepared$data$artnum_t2_dat$art_current / small_data()$artnum_t2_dat$art_current
  expect_equal(ratios, ifelse(prepared$data$artnum_t2_dat$age_group == "Y015_999", 0.9, 1))
  expect_equal(prepared$info$inputs.csv[[2]], "\"pjnz\",\"x\",\"1\",NA")
})

test_that("a calibration that fails does not lose the fit, and high rates are named", {
  prepared <- prepare_run(small_request())
  prepared$data$spectrum_calibration$art_current_spectrum <- NA_real_
  draws <- without_calibration(small_run()$draws)
  expect_identical(expect_refusal(publish_run(prepared, draws, "en"), "calibration")$draws, draws)
  output <- small_outputs()
  output$indicators$mean[match("prevalence", output$indicators$indicator)] <- 0.51
  expect_caution(
    warn_of_high_rates(output$indicators, "high_rates"), "high_rates",
    "above 50% in 1 row.*\n.*CY2020Q4"
  )
})

test_that("the script does a run from a shell, and its status says how it went", {
  zip <- withr::local_tempfile(fileext = ".zip")
  status <- function(...) {
    script <- system.file("scripts", "naomi-run.R", package = "naomirs")
    system2(
      file.path(R.home("bin"), "Rscript"), shQuote(c(script, ...)), stdout = FALSE, stderr = FALSE
    )
  }
  expect_equal(status(country_file("art.csv"), zip), 2)
  expect_equal(status(country_file("run-options.yml"), zip, "--method=eb", "--language=pt"), 0)
  expect_true(
    "Todas as idades" %in% sub("^t", "T", read_output_package(zip)$indicators$age_group_label)
  )
  for (flag in list(NULL, "--overwrite=false", "--overwrite=maybe")) {
    expect_equal(status(country_file("run-options.yml"), zip, flag), 2)
  }
})

test_that("a run reads and writes in a folder whose name has a space and accents", {
  skip_if_not(l10n_info()[["UTF-8"]])
  folder <- file.path(withr::local_tempdir(), "Donn\u00e9es d'\u00e9t\u00e9 (2)")
  simulate_country(5, seed = 1, path = folder)
  run <- naomi_run(file.path(folder, "run-options.yml"), list(no_of_samples = 200), method = "eb")
  expect_equal(run$output$indicators, small_run()$output$indicators)
  zip <- saved_zip(run$output, folder = folder)
  expect_equal(read_output_package(zip)$indicators$mean, run$output$indicators$mean)
  tables <- write_outputs(run$output, file.path(folder, "r\u00e9sultats"))
  expect_true(file.exists(file.path(tables, "indicators.csv")))
})
