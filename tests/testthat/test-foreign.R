test_that("an error in a callback comes back as that error", {
  failing <- list(par = 1, fn = function(x) {
    if (abs(x) > 1.5) rlang::abort("100%s {wrong}", class = "their_error") else -x^2 / 2
  })
  expect_error(aghq_pca(failing), "100%s {wrong}", fixed = TRUE, class = "their_error")
  expect_refusal(aghq_pca(list(fn = function(x) c(1, 2), par = 1)), "callback", "1 number")
  expect_refusal(aghq_pca(list(fn = function(x) 1)), "argument", "startingvalue")
})

test_that("the joint model's quadrature agrees with TMB, and with importance sampling", {
  examples <- tmb_examples()
  obj <- examples$joint_objective(withr::with_seed(1, examples$joint_data()))
  optimum <- nlminb(obj$par, obj$fn, obj$gr)
  fit <- fit_at_mode(obj, k = 1)
  hessian <- optimHess(optimum$par, obj$fn, obj$gr)
  expect_close(fit$optresults$mode, optimum$par, 1e-3)
  laplace <- -optimum$objective - determinant(hessian / (2 * pi))$modulus[[1]] / 2
  expect_lt(abs(log_normconst(fit) - laplace), 1e-3)

  report <- TMB::sdreport(obj, optimum$par, ignore.parm.uncertainty = TRUE)
  draws <- sample_marginals(fit, 4000, seed = 1)
  sds <- sqrt(report$diag.cov.random)
  expect_lt(max(abs(rowMeans(draws$samps) - report$par.random) / sds), 0.07)
  expect_close(apply(draws$samps, 1, sd), sds, 0.05, 0)

  sampled <- aghq_pca(obj, method = "importance", seed = 1)
  expect_lt(abs(log_normconst(sampled) - log_normconst(fit_at_mode(obj, k = 3, s = 6))), 0.15)
})

test_that("a TMB object without random effects is a negative log density", {
  examples <- tmb_examples()
  data <- withr::with_seed(1, examples$joint_data(3))
  start <- examples$joint_objective(data)$env$parList()
  held <- lapply(start[names(start) != "mean"], function(x) factor(x * NA))
  obj <- TMB::MakeADFun(data, start, map = held, DLL = "joint", silent = TRUE)
  fit <- aghq_pca(obj, k = 3)
  precision <- 3 * exp(2) + 1 / 9
  expect_close(hyper_moment(fit), 3 * exp(2) * c(-2, 0, 0) / precision, 1e-6)
  expect_equal(dim(sample_marginals(fit, 10)$theta), c(10, 3))
  expect_refusal(laplace_marginals(fit), "argument", "no latent")
})

test_that("for epilepsy, Laplace marginals and the mean correction approach MCMC", {
  examples <- tmb_examples()
  exact <- withr::with_seed(1, examples$epilepsy_mcmc(15000))[, 1]
  obj <- examples$epilepsy_objective()
  distance <- function(fit) {
    ks_statistic(draw_points(fit, 4000, 1, quietly(), FALSE)$latent[1, ], exact)
  }
  expect_caution(fit <- aghq_pca(obj, k = 3), "mean_shift", "correct_mean")
  expect_gt(distance(fit), 0.2)
  expect_lt(distance(laplace_marginals(fit, "beta[1]")), 0.03)
  expect_lt(distance(laplace_marginals(fit, "beta[1]", method = "simplified")), 0.03)
  expect_lt(distance(aghq_pca(obj, k = 3, correct_mean = TRUE)), 0.04)
})

test_that("an error at one node costs that node, and is told", {
  failing <- list(par = 0.1, fn = function(x) if (x > 1.5) stop("their error") else -x^2 / 2)
  expect_caution(
    expect_caution(fit <- aghq_pca(failing), "failed_nodes", "their error"),
    "failed_nodes", "1 of 3"
  )
  expect_close(log_normconst(fit), log(sqrt(2 * pi) * 5 / 6), 1e-6)
})
