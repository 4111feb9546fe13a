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
