test_that("fits made in a loop keep their own summaries, and refuse to call a changed model", {
  fits <- list()
  for (centre in c(0, 2)) {
    model <- list(fn = function(x) -sum((x - centre)^2) / 2, par = c(1, 1))
    fits <- c(fits, list(aghq_pca(model)))
  }
  expect_close(summary(fits[[1]])$mean, c(0, 0), 1e-4)
  expect_close(summary(sample_marginals(fits[[1]], seed = 1))$mean, c(0, 0), 1e-3)
  expect_refusal(normconst_table(fits[[1]]), "changed_model", "loop")
  expect_s3_class(normconst_table(fits[[2]]), "tbl_df")
})

test_that("a change that leaves the mode and its value alone is noticed", {
  precision <- 1
  fit <- aghq_pca(list(fn = function(x) -precision * x^2 / 2, par = 1))
  precision <- 1.01
  expect_refusal(normconst_table(fit), "changed_model")
})

test_that("a change to a wrapper's prior, or to a template's data, is noticed", {
  obj <- large_counts_model()
  weight <- 1
  wrapped <- obj
  wrapped$fn <- function(par) obj$fn(par) + weight * par[[2]]
  wrapped$gr <- function(par) obj$gr(par) + c(0, weight)
  fit <- aghq_pca(wrapped)
  draws <- sample_marginals(fit, 10, seed = 1)
  weight <- 2
  expect_refusal(sample_marginals(fit), "changed_model")
  expect_refusal(laplace_marginals(fit), "changed_model")
  weight <- 1
  obj$env$data$design <- 2 * obj$env$data$design
  skip_if_not_installed("posterior")
  expect_refusal(report_draws(draws), "changed_model")
})

test_that("a fit of the third format gets its marginals and joint draws from its model", {
  skip_if_not_installed("posterior")
  obj <- large_counts_model()
  draws <- sample_marginals(aghq_pca(obj), 50, seed = 1)
  old <- structure(draws, class = c("naomirs_draws", "aghq_pca"))
  old[c("traces", "joint")] <- NULL
  old$source$fingerprint <- NULL
  old$format_version <- 3L
  expect_equal(hyper_quantiles(old), hyper_quantiles(draws), tolerance = 1e-5)
  expect_equal(posterior::as_draws(old), posterior::as_draws(draws), tolerance = 1e-5)
})
