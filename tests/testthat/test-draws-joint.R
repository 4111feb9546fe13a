skip_if_not_installed("posterior")

total_rate <- function(draws, design = matrix(1, 12)) {
  values <- unclass(posterior::as_draws_matrix(draws))
  block <- function(name) t(values[, startsWith(colnames(values), name), drop = FALSE])
  colSums(exp(design %*% block("beta") + block("by_patient")[rep(1:6, each = 2), ]))
}

test_that("each row is a joint draw, so a total has its own spread, on any grid", {
  for (s in c(0, 2)) {
    draws <- sample_marginals(aghq_pca(large_counts_model(), s = s), 500, seed = 1)
    expect_close(sd(total_rate(draws)) / sqrt(sum(large_counts)), 1, 0.1)
    expect_equal(nrow(unique(draws$theta)), 3^s)
    expect_equal(c(posterior::as_draws(draws)[, , "beta"]), draws$thetasamples$beta)
    at_nodes <- colSums(2 * exp(t(t(draws$samps) + draws$theta$beta)))
    expect_close(sd(at_nodes) / sqrt(sum(large_counts)), 1, 0.1)
  }
})

test_that("so is each row of Laplace marginals, and of a Naomi fit", {
  marginals <- laplace_marginals(aghq_pca(large_counts_model()), 1:2)
  draws <- sample_marginals(marginals, 500, seed = 1)
  expect_setequal(c(posterior::as_draws(draws)[, , "by_patient[1]"]), draws$samps[1, ])
  expect_lt(sd(total_rate(draws)) / sqrt(sum(large_counts)), 1.5)

  draws <- sample_marginals(quadrature_fit(), 200, seed = 1)
  values <- posterior::as_draws_rvars(draws)
  spread <- posterior::draws_of(log(posterior::rvar_sd(values$ui_lambda_x)))
  expect_gt(cor(c(spread), draws$thetasamples$log_sigma_lambda_x), 0.7)
})

test_that("nearly collinear hyperparameters stay in their valley", {
  # The intercept and the slope of a calendar year.
  model <- list(par = c(0, 0, 0), fn = function(x) {
    2 * x[[3]] - exp(x[[3]]) + dt(x[[2]], 5, log = TRUE) + dnorm(x[[1]] + 2000 * x[[2]], log = TRUE)
  })
  draws <- sample_marginals(aghq_pca(model), 2000, seed = 1)$thetasamples
  expect_close(sd(draws[[1]] + 2000 * draws[[2]]), 1, 0.15)
  expect_close(quantile(draws[[2]], 0.975), qt(0.975, 5), 0.03)
})

test_that("summaries of a fit, of its draws and in a comparison are of one posterior", {
  fit <- quadrature_fit()
  draws <- sample_marginals(fit, 1000, seed = 1)
  compared <- compare_posteriors(draws, draws, "parameter", outputs = NULL)
  expected <- summary(fit)
  for (found in list(summary(draws), compared)) {
    found <- found[match(expected$parameter, found$parameter), ]
    expect_close(found$sd / expected$sd, rep(1, nrow(found)), 0.02)
    expect_close((found$mean - expected$mean) / expected$sd, rep(0, nrow(found)), 0.01)
  }
})

test_that("an MCMC fit converts with all its draws, by chain and by name", {
  fit <- exact_fit()
  converted <- posterior::as_draws(fit)
  expect_equal(dim(converted), c(1700, 4, nrow(fit$chains)))
  expect_equal(c(converted[, 2, "beta_rho[2]"]), fit$chains[2, 1701:3400])
})
