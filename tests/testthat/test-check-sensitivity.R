test_that("weights move a normal mean as the closed form says, and nothing that is apart from it", {
  # Under the prior N(0, 1) the posterior is N(1, 1/2), and with half its width N(2/5, 1/5).
  x <- 1 + stats::qnorm(stats::ppoints(20000)) / sqrt(2)
  apart <- with_own_seed(1, stats::rnorm(20000))
  found <- weighted_shifts(rbind(x, apart, 1, NaN), cbind(proportions(exp(-3 * x^2 / 2))))
  expect_close(found$shifts[-2], c(-0.6 * sqrt(2), 0, 0), 1e-3)
  expect_lt(abs(found$shifts[[2]]), 3 * found$errors[[2]])
})

test_that("coverage on a plateau rests on the prior, and a run says so once", {
  draws <- sample_marginals(naomi_fit(demo_data(4, conditions = "present"), seed = 1), 1000, 1)
  table <- prior_sensitivity(draws)
  expect_named(table, c("indicator", "area_id", "age_group", "sensitivity", "is_sensitive"))
  expect_true(all(table$is_sensitive[published_groups(table) == "art_coverage Y000_014"]))
  expect_false(any(table$is_sensitive[published_groups(table) == "art_current Y015_999"]))
  expect_caution(
    warn_of_prior_sensitivity(draws), "prior", "Children: ART coverage.*priors = \"spectrum\""
  )
})

test_that("strong data do not, whether as a run or as its draws before calibration", {
  table <- prior_sensitivity(small_run())
  expect_false(any(table$is_sensitive))
  expect_equal(table, prior_sensitivity(raw_draws()))
  expect_refusal(prior_sensitivity(small_run()$output), "argument", "run or fit")
})
