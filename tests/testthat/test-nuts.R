test_that("chains mix, and report their diagnostics", {
  found <- exact_fit()$diagnostics
  expect_lt(found$max_rhat, 1.01)
  expect_gt(found$min_ess, 400)
  expect_output(print(exact_fit()), "R-hat")
  skip_if_not_installed("posterior")
  expect_equal(posterior::nchains(posterior::as_draws(sample_marginals(exact_fit(), 400))), 4)
})

test_that("R-hat and effective sizes equal those of the posterior package", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  for (n_chains in c(1, 4)) {
    for (n_draws in c(12, 21, 500)) {
      n <- n_chains * n_draws
      series <- function(correlation) c(stats::filter(rnorm(n), correlation, "recursive"))
      points <- rbind(
        series(0), series(0.95), series(-0.9), round(series(0.5)), rcauchy(n),
        series(0) + seq_len(n) / n_draws, series(0) * seq_len(n)
      )
      found <- chain_diagnostics(points, seq_len(nrow(points)), n_chains, quietly(2))
      theirs <- function(statistic) {
        suppressWarnings(apply(points, 1, function(x) statistic(matrix(x, n_draws))))
      }
      expect_equal(found$rhat, theirs(posterior::rhat))
      expect_equal(found$ess_bulk, theirs(posterior::ess_bulk))
    }
  }
})

test_that("chains that never move count as unmixed", {
  found <- chain_diagnostics(rbind(rep(1, 40), rep(1:2, each = 20)), 1:2, 2, quietly())
  expect_equal(found$rhat, c(Inf, Inf))
  expect_true(all(found$ess_bulk < 10))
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
