test_that("a run stands for its draws and its outputs", {
  run <- small_run()
  expect_equal(plot(run)$data, plot(run$output)$data)
  expect_equal(predictive_ranks(run, seed = 1), predictive_ranks(run$draws, seed = 1))
  expect_equal(exceedance(run, "prevalence", 0.1), exceedance(run$draws, "prevalence", 0.1))
  expect_equal(posterior::ndraws(posterior::as_draws(run)), 200)
  expect_equal(
    members_of(saved_zip(run))$indicators.csv, members_of(saved_zip(run$output))$indicators.csv
  )
  headline <- summary(run, areas = "District 3")
  found <- match_rows(headline, run$output$indicators, c("indicator", stratum_labels))
  expect_equal(headline$mean, run$output$indicators$mean[found])
  expect_equal(nrow(headline), 6)
})

test_that("spreadsheets get every estimate with its names, in sheets that they can open", {
  run <- small_run()
  folder <- write_outputs(run, withr::local_tempdir(), overwrite = TRUE)
  expect_true("District 3" %in% utils::read.csv(file.path(folder, "key-estimates.csv"))$area_name)
  sheets <- lapply(dir(file.path(folder, "by-indicator"), full.names = TRUE), utils::read.csv)
  expect_equal(sum(vapply(sheets, nrow, 0L)), nrow(run$output$indicators))
  parts <- grep("^by-indicator/plhiv-", names(named_tables(run$output, most = 1000)))
  expect_length(parts, ceiling(sum(run$output$indicators$indicator == "plhiv") / 1000))
})

test_that("many runs are made from their files, and a bad one costs no other", {
  files <- c(good = country_file("run-options.yml"), bad = country_file("absent.yml"))
  expect_caution(
    runs <- naomi_run_many(files, options = list(no_of_samples = 200), method = "eb"),
    "failed_fits", "bad"
  )
  expect_equal(runs$good$output$indicators, small_run()$output$indicators)
  expect_s3_class(runs$bad, "naomirs_error")
})
