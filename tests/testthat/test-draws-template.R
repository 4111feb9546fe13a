skip_if_not_installed("posterior")

template_draws_once <- once(function() {
  sample_marginals(aghq_pca(large_counts_model(), correct_mean = TRUE), 400, seed = 1)
})

test_that("REPORT and ADREPORT give their values at each joint draw", {
  draws <- template_draws_once()
  reported <- report_draws(draws)
  expect_s3_class(reported, "draws_rvars")
  expect_equal(lapply(reported, dim), list(rate = 12, sd = 2, total = 1))
  parameters <- posterior::as_draws_rvars(draws)
  expect_equal(mean(reported$sd), c(mean(exp(parameters$log_sd)), 1), ignore_attr = TRUE)
  expect_equal(
    posterior::draws_of(reported$rate[3]),
    posterior::draws_of(exp(parameters$beta + parameters$by_patient[2])),
    ignore_attr = TRUE
  )
  expect_close(mean(reported$total), sum(large_counts), 0.005)
  expect_equal(summary(reported)$variable[13:15], c("sd[1]", "sd[2]", "total"))
  expect_refusal(report_draws(draws, "absent"), "argument", "absent.*rate")
  expect_refusal(report_draws(small_draws()), "argument", "output_package")
})

test_that("exceedance takes reported values, or the draws behind them", {
  draws <- template_draws_once()
  limits <- qgamma(c(0.5, 0.9), sum(large_counts))
  found <- exceedance(report_draws(draws), "total", above = limits)
  expect_close(found$probability, c(0.5, 0.1), 0.06)
  expect_equal(exceedance(draws, "total", above = limits), found)
  expect_equal(exceedance(draws, "rate", above = 100)$probability[c(5, 7)], c(0, 1))
})

test_that("a SIMULATE block gives replicates by name, and ranks of the data among them", {
  draws <- template_draws_once()
  replicates <- report_draws(draws, c("seizures", "rate"), seed = 1)
  expect_identical(report_draws(draws, c("seizures", "rate"), seed = 1), replicates)
  errors <- posterior::draws_of((replicates$seizures - replicates$rate) / sqrt(replicates$rate))
  expect_close(c(mean(errors), sd(errors)), c(0, 1), 0.05)
  expect_named(report_draws(draws), c("rate", "sd", "total"))

  ranks <- predictive_ranks(draws, 400, seed = 1)
  rates <- posterior::draws_of(replicates$rate)
  expected <- rowMeans(ppois(large_counts - 1, t(rates)) + dpois(large_counts, t(rates)) / 2)
  expect_close(ranks$rank, expected, 0.1)
  expect_equal(predictive_coverage(draws, 0.99, seed = 1)$coverage, 1)
  silent <- sample_marginals(aghq_pca(joint_model(3), s = 0, correct_mean = TRUE), 5)
  expect_refusal(predictive_ranks(silent), "argument", "SIMULATE")
  expect_refusal(report_draws(silent), "argument", "any numbers")
})

test_that("reported matrices keep their shape, and lists are numbered", {
  found <- numbers_in(list(a = diag(2), b = list(1, list(2:3)), c = "text", d = numeric()))
  expect_equal(found, list(a = diag(2), b1 = 1, b21 = 2:3))
})
