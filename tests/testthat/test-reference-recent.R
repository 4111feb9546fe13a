for (case in c(recent_cases, production_cases)) {
  test_that(paste0(case, ": the default method is right on present-day data, without a warning"), {
    fit <- expect_no_warning(naomi_fit(recent_data(reference_path(), case), seed = 1))
    draws <- sample_marginals(fit, 4000, seed = 1)
    expect_true(is_right(recent_errors(draws, reference_path(), case)))
  })
}

test_that("empirical Bayes names the cause of central-west's fold", {
  expect_caution(
    naomi_fit(recent_data(reference_path(), "central-west"), method = "eb"), "fold",
    "ART coverage in children at T2"
  )
})

test_that("a peak beside a plateau is trusted long before the bound", {
  data <- setting_data(reference_path(), production_settings(reference_path())[["dhs-no-art"]])
  expect_no_warning(naomi_fit(data, seed = 1, max_mcmc_iterations = 5000))
})

test_that("without a survey of coverage, that rests on the prior, and the preset holds it", {
  setting <- production_settings(reference_path())[["low-dhs-no-art"]]
  data <- setting_data(reference_path(), setting)
  draws <- function(priors) sample_marginals(naomi_fit(data, seed = 1, priors = priors), 1000, 1)
  raw <- draws("naomi")
  table <- prior_sensitivity(raw)
  expect_true(all(table$is_sensitive[published_groups(table) == "art_coverage Y015_999"]))
  expect_false(any(table$is_sensitive[table$indicator == "art_current"]))
  expect_lt(mean(drawn_totals(draws("spectrum"), "art_coverage", "Y015_999", TRUE)), 0.82)

  options <- calibration_of(strat = "sex_age_group")
  moved <- far_calibrated(raw, options)
  expect_coherent_draws(moved)
  expect_spectrum_totals(moved, "sex_age_group")
  expect_kept_widths(raw, moved, options)
  expect_coherent_table(disaggregate_0to4_outputs(output_package(moved), data))
})
