test_that("marginals are right even along directions that the grid leaves out", {
  shapes <- c(1.5, 3, 6, 12, 30, 50)
  fit <- aghq_pca(log_gamma_density(shapes), k = 3, s = 1)
  quantiles <- hyper_quantiles(fit, transformation = exp)
  expect_close(quantiles$quantile, qgamma(quantiles$probability, rep(shapes, each = 3)), 0.005, 0)
  expect_close(hyper_moment(fit), digamma(shapes), 0.005)
  expect_close(summary(fit)$sd, sqrt(trigamma(shapes)), 0.005, 0)
})

test_that("a marginal integrates over a hyperparameter whose scale depends on it", {
  funnel <- function(x) dnorm(x[[1]], log = TRUE) + dnorm(x[[2]], 0, exp(x[[1]] / 2), log = TRUE)
  fit <- aghq_pca(list(fn = funnel), startingvalue = c(0, 0.1))
  expect_close(hyper_quantiles(fit, which = 1)$quantile, qnorm(c(0.025, 0.5, 0.975)), 0.01)
})

test_that("densities follow increasing and decreasing transformations", {
  fit <- aghq_pca(log_gamma_density(5), k = 5)
  rate <- hyper_density(fit, transformation = list(totheta = log, fromtheta = exp))
  expect_close(rate$pdf, dgamma(rate$value, 5), 1e-3)
  expect_close(rate$cdf, pgamma(rate$value, 5), 1e-3)
  scale <- hyper_density(fit, transformation = function(x) exp(-x))
  expect_close(scale$cdf, pgamma(1 / scale$value, 5, lower.tail = FALSE), 1e-3)
  expect_refusal(hyper_density(fit, transformation = cos), "argument", "monotone")
  expect_refusal(hyper_density(fit, "absent"), "argument", "absent")
})

test_that("every method summarises a hyperparameter that has only its prior", {
  for (fit in list(small_fit(), importance_fit(), quadrature_fit())) {
    found <- summary(fit, which = "OmegaT_raw")
    expect_close(c(found$mean, found$sd), c(0, 1), 0.15)
  }
  expect_refusal(log_normconst(small_fit()), "argument")
})

test_that("each hyperparameter can have its own transformation and label", {
  fit <- aghq_pca(log_gamma_density(c(6, 3, 4)), startingvalue = c(a = 0, b = 0, b = 0))
  found <- summary(
    fit,
    transformation = list(b = exp, `b[2]` = list(fromtheta = function(x) exp(2 * x))),
    labels = c(a = "log rate", b = "rate")
  )
  expect_equal(found$parameter, c("log rate", "rate[1]", "rate[2]"))
  expect_close(found$mean, c(digamma(6), 3, 20), 0.005)
  by_position <- hyper_quantiles(fit, 0.5, 2, list(NULL, exp, NULL), labels = c("x", "y", "z"))
  expect_equal(by_position$parameter, "y")
  expect_close(by_position$quantile, qgamma(0.5, 3), 0.005)
  expect_refusal(summary(fit, transformation = list(c = exp)), "argument", "a and b|a, b")
  expect_refusal(summary(fit, transformation = list(totheta = log)), "argument")
  expect_refusal(summary(fit, labels = c("x", "x", "y")), "argument", "more than one")
})

test_that("a table of normalising constants shows their decimals", {
  fit <- aghq_pca(list(fn = function(x) 2 * x - exp(x) - 3323, par = 0), k = 1)
  expect_output(print(normconst_table(fit, k = c(1, 9), s = 1)), "-3323.041.*-3323.00")
})
