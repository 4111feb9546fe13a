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
