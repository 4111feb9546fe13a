skip_if_not_installed("loo")

test_that("weights recover the normalising constant of a nearly Gaussian model", {
  examples <- tmb_examples()
  data <- withr::with_seed(1, examples$joint_data(6))
  # Large samples make the latent values nearly Gaussian.
  data[c("surveyed", "survey_positive")] <- lapply(data[c("surveyed", "survey_positive")], `*`, 500)
  fit <- aghq_pca(examples$joint_objective(data), k = 3, s = 2)
  check <- psis_check(fit, seed = 1)
  expect_lt(check$pareto_k, 0.7)
  expect_lt(abs(check$log_normconst - log_normconst(fit)), 0.1)
})

test_that("Naomi fits give a row, which is NA where there is no density to check", {
  expect_true(is.finite(psis_check(sample_tmb(small_fit(), 100, 1))$pareto_k))
  marginals <- laplace_marginals(small_fit(), 1)
  expect_message(check <- psis_check(marginals, 100), class = "naomirs_message_no_density")
  expect_true(is.na(check$pareto_k))
})

test_that("a prior that wraps the objective counts, and the limit follows the number of draws", {
  fit <- aghq_pca(with_added_prior(large_counts_model(), 0, 0.5))
  check <- psis_check(fit, 1000, seed = 1)
  expect_lt(abs(check$log_normconst - log_normconst(fit)), 0.05)
  expect_equal(check[c("limit", "is_reliable")], tibble::tibble(limit = 2 / 3, is_reliable = TRUE))
  expect_equal(vapply(c(100, 4000), highest_pareto_k, 0), c(0.5, 0.7))
})
