test_that("exceedance is the share of draws above each threshold, row by row", {
  draws <- small_draws()
  table <- exceedance(draws, "art_coverage", c(0.7, 0.81), time = 2)
  values <- draws$sample$alpha_t2_out
  expect_equal(table$probability, c(rowMeans(values > 0.7), rowMeans(values > 0.81)))
  expect_equal(table$area_id, rep(small_data()$mf_out$area_id, 2))
  expect_length(unique(exceedance(draws, "anc_prevalence", 0.1)$calendar_quarter), 4)
})

test_that("a fit of a bare input has numbered rows, and absent outputs are refused", {
  fit <- naomi_fit(small_input(), "simple", "eb")
  expect_named(
    exceedance(fit, "incidence", 0.01, M = 10),
    c("time", "row", "indicator", "above", "probability")
  )
  expect_refusal(exceedance(fit, "incidence", 0.01, time = 2), "argument", "time 2")
  expect_refusal(exceedance(fit, "aware_plhiv_prop", 0.9), "argument")
})

test_that("a percentage for a share, and a number of draws for given draws, are flagged", {
  expect_caution(exceedance(small_draws(), "art_coverage", 95, time = 2), "threshold", "0.95")
  expect_no_warning(exceedance(small_draws(), "plhiv", 95, time = 2))
  expect_caution(exceedance(small_draws(), "plhiv", 95, time = 2, M = 50), "ignored", "200 draws")
})
