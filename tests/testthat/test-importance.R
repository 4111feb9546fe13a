test_that("importance sampling finds a skewed integral and its moments", {
  shapes <- c(0.7, 1, 1.5, 2, 4, 10)
  fit <- aghq_pca(log_gamma_density(shapes), method = "importance", seed = 1)
  expect_lt(abs(log_normconst(fit) - sum(lgamma(shapes))), 0.03)
  expect_close(hyper_moment(fit), digamma(shapes), 0.06)
  expect_gt(fit$diagnostics$effective_nodes, 700)
})

test_that("Pareto k is that of loo", {
  skip_if_not_installed("loo")
  weights <- log(posterior_nodes(importance_fit())$probabilities)
  expected <- loo::pareto_k_values(suppressWarnings(loo::psis(weights, r_eff = 1)))
  expect_close(importance_fit()$diagnostics$pareto_k, expected, 1e-6)
})

test_that("nodes are added while too few are effective, and a warning follows if they stay so", {
  density <- log_gamma_density(c(1, 2))
  fit <- aghq_pca(density, method = "importance", nodes = 90, min_ess = 200, seed = 1)
  expect_gte(fit$diagnostics$effective_nodes, 200)
  expect_caution(
    aghq_pca(density, method = "importance", nodes = 90, min_ess = 500, seed = 1),
    "importance", "of 360 nodes"
  )
})

test_that("the default method is close to exact MCMC, and closer than empirical Bayes", {
  skip_if_not_installed("posterior")
  errors <- lapply(list(importance_fit(), simple_fit(method = "eb")), function(fit) {
    compare_posteriors(fit, exact_fit(), "kind", outputs = NULL, seed = 1)
  })
  expect_lt(errors[[1]]$ks[[1]], 0.035)
  expect_lt(errors[[1]]$ks[[1]], errors[[2]]$ks[[1]] / 2)
})
