test_that("a funnel's neck has its own marginal, however far that is from the joint mode", {
  for (shape in list(c(3, 3), c(10, 1), c(20, 1))) {
    funnel <- function(x) {
      dnorm(x[[1]], 0, shape[[2]], log = TRUE) + sum(dnorm(x[-1], 0, exp(x[[1]] / 2), log = TRUE))
    }
    fit <- aghq_pca(list(fn = funnel), s = 1, startingvalue = rep(0.1, shape[[1]]))
    found <- summary(fit, which = 1)
    expect_close(c(found$mean, found$sd) / shape[[2]], c(0, 1), 0.002)
  }
})

test_that("the others are integrated out where their correlation changes", {
  density <- function(x) {
    rho <- 0.9 * tanh(x[[1]])
    dnorm(x[[1]], log = TRUE) + dnorm(x[[2]], x[[1]]^2, log = TRUE) +
      dnorm(x[[3]], rho * (x[[2]] - x[[1]]^2), sqrt(1 - rho^2), log = TRUE)
  }
  fit <- aghq_pca(list(fn = density), startingvalue = rep(0.1, 3))
  expect_close(hyper_quantiles(fit, which = 1)$quantile, qnorm(c(0.025, 0.5, 0.975)), 0.01)
})

test_that("a heavy tail is followed, and is not taken for an improper one", {
  fit <- aghq_pca(list(fn = function(x) dt(x, 2, log = TRUE)), startingvalue = 1)
  expect_close(expect_silent(hyper_quantiles(fit, 0.975))$quantile, qt(0.975, 2), 0.01)
})

test_that("a tail that does not fall off is named by every summary", {
  y <- c(-2.1, 1.9, 0.3, 2.6, -1.4, -2.8, 1.1, 0.2)
  no_prior <- list(fn = function(x) sum(dnorm(y, 0, sqrt(1 + exp(2 * x)), log = TRUE)))
  for (method in c("pca_aghq", "importance")) {
    warnings <- capture_warnings(
      fit <- aghq_pca(no_prior, startingvalue = c(log_sd = 0), method = method, seed = 1)
    )
    expect_match(warnings[[1]], "log_sd does not fall off")
    expect_caution(summary(fit), "improper", "log_sd")
    expect_caution(hyper_moment(fit), "improper", "log_sd")
  }
  fit <- suppressWarnings(aghq_pca(no_prior, startingvalue = 0))
  expect_equal(hyper_traces(fit, 1, quietly())[[1]]$is_flat, c(TRUE, FALSE))
})

test_that("importance sampling needs no gradient", {
  density <- log_gamma_density(c(3, 6))["fn"]
  fit <- aghq_pca(density, startingvalue = c(0, 0), method = "importance", seed = 1)
  expect_close(log_normconst(fit), sum(lgamma(c(3, 6))), 0.02)
})

test_that("a mode on a plateau is improper too", {
  # The precision overflows far along the plateau, as a template's does.
  singular <- list(fn = function(x) 0 * exp(-2 * x) - 4 * log1p(exp(2 * x)), par = 0)
  found <- suppressWarnings(aghq_pca(singular))
  expect_equal(found$improper, "theta1")
})

test_that("a marginal that ends at a wall, or has two peaks to integrate over, says so", {
  bounded <- list(fn = function(x) if (x > 1.9) NaN else -x^2 / 2, par = 0.1)
  expect_caution(found <- hyper_quantiles(aghq_pca(bounded), 0.5), "failed_nodes", "theta1")
  expect_close(found$quantile, qnorm(pnorm(1.9) / 2), 0.002)
  banana <- function(x) dnorm(x[[1]], log = TRUE) + dnorm(x[[2]], x[[1]]^2, 0.5, log = TRUE)
  fit <- aghq_pca(list(fn = banana), startingvalue = c(1, 2))
  expect_caution(summary(fit, which = 2), "rough_marginal", "theta2")
})

test_that("densities have their closed forms in 2 to 30 dimensions, with or without a gradient", {
  for (m in c(2, 3, 6, 12, 30)) {
    # The first is standard normal. It moves the second, and all the others are skewed.
    slope <- 0.5 * (seq_len(m - 1) == 1)
    model <- list(
      par = rep(0.1, m),
      fn = function(x) -x[[1]]^2 / 2 + sum(x[-1] - slope * x[[1]] - exp(x[-1] - slope * x[[1]])),
      gr = function(x) {
        pulls <- 1 - exp(x[-1] - slope * x[[1]])
        c(-x[[1]] - sum(slope * pulls), pulls)
      }
    )
    for (obj in list(model, model[1:2])[c(TRUE, m < 30)]) {
      fit <- aghq_pca(obj, s = 1)
      first <- hyper_density(fit, 1)
      expect_close(first$pdf, dnorm(first$value), 0.003)
      last <- hyper_density(fit, m)
      expected <- vapply(last$value, function(x) {
        shifted <- x - slope[[m - 1]] * qnorm(ppoints(200))
        mean(exp(shifted - exp(shifted)))
      }, 0)
      expect_close(last$pdf, expected, 0.005)
    }
  }
})

test_that("gradients follow a width and a correlation that change", {
  density <- function(x) {
    rho <- 0.9 * tanh(x[[1]])
    dnorm(x[[1]], log = TRUE) + sum(dnorm(x[4:6], 0, sqrt(0.2 + exp(x[[1]])), log = TRUE)) +
      dnorm(x[[2]], log = TRUE) + dnorm(x[[3]], rho * x[[2]], sqrt(1 - rho^2), log = TRUE)
  }
  model <- list(fn = density, gr = function(x) numDeriv::grad(density, x), par = rep(0.1, 6))
  found <- hyper_quantiles(aghq_pca(model, s = 0), which = 1)
  expect_close(found$quantile, qnorm(found$probability), 0.03)
})

test_that("a fit keeps its marginals, whose cost grows only as their number", {
  for (m in c(3, 12)) {
    count <- 0
    density <- log_gamma_density(2 + 1:m)
    counted <- replace(density, "fn", list(function(x) {
      count <<- count + 1
      density$fn(x)
    }))
    fit <- aghq_pca(counted, s = 1)
    count <- 0
    expect_identical(summary(reloaded(fit)), summary(fit))
    sample_marginals(fit, 10)
    expect_equal(count, 0)
    trace_hyperparameters(fit, quietly())
    expect_lt(count, 40 * m)
  }
})
