skip_if_not_installed("posterior")

test_that("chains mix, and report their diagnostics", {
  found <- exact_fit()$diagnostics
  expect_lt(found$max_rhat, 1.01)
  expect_gt(found$min_ess, 400)
  expect_output(print(exact_fit()), "R-hat")
  expect_equal(posterior::nchains(posterior::as_draws(sample_marginals(exact_fit(), 400))), 4)
})

test_that("a hyperparameter without data keeps its half-normal prior", {
  sigma <- exp(sample_marginals(exact_fit(), 4000)$theta$log_sigma_rho_xa)
  expect_close(c(mean(sigma), mean(sigma^2)), 0.5 * c(sqrt(2 / pi), 0.5), 0.02)
})

test_that("short chains warn, as do more draws than they hold", {
  expect_caution(
    fit <- simple_fit(method = "nuts", warmup = 20, draws = 20, seed = 1), "mcmc",
    "effective sample size"
  )
  expect_caution(sample_marginals(fit, 100), "repeated_draws")
})
