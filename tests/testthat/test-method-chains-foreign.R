skip_if_not_installed("posterior")

exact <- function(obj, ...) aghq_pca(obj, method = "nuts", seed = 1, ...)
drawn <- function(fit, name) c(posterior::as_draws(fit)[, , name])
distance <- function(draws, cdf) max(abs(cdf(sort(draws)) - seq_along(draws) / length(draws)))

test_that("the chains reach the neck and the mouth of a funnel", {
  # Only the last of the groups has data, so the others and their half-normal SD keep their prior.
  obj <- grouped_model(5, 10)
  fit <- expect_silent(exact(obj))
  sd <- exp(drawn(fit, "log_sd"))
  expect_lt(distance(sd, function(x) 2 * pnorm(x) - 1), 0.04)
  expect_close(mean(sd < 0.05), 2 * pnorm(0.05) - 1, 0.015)
  expect_lt(distance(drawn(fit, "by_patient[1]") / sd, pnorm), 0.03)
  # The intercept's prior is flat beside the likelihood, so the rate has a gamma posterior.
  total <- c(posterior::draws_of(report_draws(fit)$total))
  expect_lt(distance(total, function(x) pgamma(x, 5)), 0.03)
})

test_that("a wrapper's prior and change of scale count, with or without its gradient", {
  # With the group's effect held near 0, the intercept's posterior is a plain integral.
  obj <- grouped_model(c(3, 4), c(1, 1))
  wrapped <- replace(obj, c("fn", "gr"), list(
    function(par) obj$fn(c(2, 1) * par) + 2 * par[[1]]^2 + 50 * (par[[2]] + 6)^2,
    function(par) c(2, 1) * obj$gr(c(2, 1) * par) + c(4 * par[[1]], 100 * (par[[2]] + 6))
  ))
  density <- function(x) exp(14 * x - 2 * exp(2 * x) - 2 * x^2)
  cdf <- Vectorize(function(x) integrate(density, -3, x)$value / integrate(density, -3, 3)$value)
  fit <- exact(wrapped, chains = 2, draws = 600, warmup = 50, max_mcmc_iterations = 3000)
  expect_lt(distance(drawn(fit, "beta"), cdf), 0.05)
  totals <- c(posterior::draws_of(report_draws(fit, "total")$total))
  expect_close(totals, 2 * exp(2 * drawn(fit, "beta") + drawn(fit, "by_patient")), 1e-8)

  slopes <- function(source) local_joint(source)$gradient(c(0.01, 0.3, -5))
  bare <- fit$source
  bare$obj$gr <- NULL
  expect_close(slopes(bare), slopes(fit$source), 1e-5)
  expect_identical(environment(obj$env$ff), obj$env)
  tempered <-
    replace(obj, c("fn", "gr"), list(function(x) obj$fn(x) / 2, function(x) obj$gr(x) / 2))
  expect_refusal(suppressWarnings(exact(tempered)), "tmb_object", "no joint density")
})

test_that("a density in R is sampled in any units, and a seed fixes its chains", {
  unit <- c(1e-6, 1e4)
  shapes <- c(1.5, 8)
  model <- list(
    fn = function(x) sum(shapes * (x - 1e3) / unit - exp((x - 1e3) / unit)),
    gr = function(x) (shapes - exp((x - 1e3) / unit)) / unit, par = c(a = 1e3, b = 1e3)
  )
  fit <- expect_silent(exact(model, chains = 2, draws = 1000, max_mcmc_iterations = 5000))
  expect_s3_class(fit, c("aghq_pca", "naomirs_nuts", "naomirs_chains"), exact = TRUE)
  expect_output(print(fit), "smallest ESS")
  for (j in 1:2) {
    values <- exp((drawn(fit, c("a", "b")[[j]]) - 1e3) / unit[[j]])
    expect_lt(distance(values, function(x) pgamma(x, shapes[[j]])), 0.05)
  }
  short <- function(threads) {
    suppressWarnings(exact(model, draws = 20, warmup = 20, threads = threads))$chains
  }
  expect_identical(short(1), short(2))
  expect_caution(exact(model, draws = 20, warmup = 20), "mcmc", "random effects")
})
