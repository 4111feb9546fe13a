# Its options, a row of its ART table, its fit and its calibration are each at fault.
warned_run <- once(function() {
  request <- small_request()
  art <- rbind(small_country()$art, edited("art", "area_id", 1, awkward_names[[3]])[1, ])
  request$data$art_number <- tempfile(fileext = ".csv")
  write_table(art, request$data$art_number)
  options <- utils::modifyList(request$options, list(
    area_scope = "SIM_1_1", spectrum_population_calibration = "none", no_of_samples = 20,
    max_iterations = 12, artatend = TRUE
  ))
  calibration <- calibration_of(calibrate_method = "proportional")
  suppressWarnings(naomi_run(request$data, options, calibration, method = "eb"))
})

test_that("a run keeps each warning as an id, its values and its stage", {
  table <- run_warnings(warned_run())
  rows <- match(c("unknown_options", "unused_rows", "convergence", "partial_region"), table$id)
  expect_equal(table$stage[rows], c("inputs", "inputs", "fit", "calibration"))
  expect_equal(table$values[[rows[[1]]]], list(unknown = "artatend"))
  records <- attr(warned_run(), "warnings")
  expect_equal(vapply(records, `[[`, "", "text"), table$text)
  expect_equal(records[[rows[[4]]]]$locations, "model_calibrate")
  expect_identical(run_warnings(warned_run()$output), table)
  expect_equal(dim(run_warnings(small_run())), c(0, 4))
})

test_that("a zip gives them back in each language, also without those of one stage", {
  output <- warned_run()$output
  zip <- saved_zip(output)
  texts <- lapply(stats::setNames(nm = languages), function(language) {
    expect_equal(run_warnings(zip, language)$text, run_warnings(output, language)$text)
    run_warnings(zip, language)$text
  })
  expect_false(any(texts$en == texts$fr | texts$en == texts$pt))
  expect_match(texts$fr, paste("Ligne 21:", awkward_names[[3]]), fixed = TRUE, all = FALSE)
  expect_match(texts$pt, "limite de itera.* Entre as observa", all = FALSE)

  back <- read_output_package(zip)
  attr(back, "warnings") <- Filter(function(x) x$stage != "calibration", attr(back, "warnings"))
  kept <- run_warnings(saved_zip(back))
  expect_equal(kept$text, texts$en[run_warnings(output)$stage != "calibration"])
})

test_that("a warning that the catalogue cannot word keeps its text", {
  log <- warning_log()
  expect_warning(log$during("fit", warning("theirs {x}")), "theirs")
  records <- c(log$records(), list(
    list(text = "From a later version.", id = "new", stage = "fit"),
    list(text = "With other values.", id = "hessian", values = list(), stage = "fit"),
    list(text = "From format 3.", locations = "model_fit")
  ))
  table <- run_warnings(structure(list(), class = "naomi_run", warnings = records), "fr")
  expect_equal(table$text, vapply(records, `[[`, "", "text"))
  expect_equal(table$stage, c(rep("fit", 3), NA))
  members <- members_of(saved_zip(small_run()$output))
  members$`info/warnings.yml` <- "- not a record"
  expect_refusal(run_warnings(zip_of(members)), "file", "warnings.yml")
})
