test_that("a fit has naomi's fields, and stops where the gradient is small", {
  fit <- small_fit()
  expect_true(all(c("par", "par.full", "objective", "message", "mode") %in% names(fit)))
  expect_equal(fit$convergence, 0)
  obj <- naomi_objective(small_data())
  expect_lt(max(abs(obj$gr(fit$par))), 1e-3)
  expect_equal(obj$fn(fit$par), fit$objective)
  expect_output(print(fit), "empirical Bayes")
})

test_that("no method depends on the number of threads", {
  methods <- list(
    list(method = "eb"), list(k = 3, s = 2), list(method = "importance", nodes = 90),
    list(method = "nuts", warmup = 20, draws = 20),
    list(warmup = 20, draws = 20, max_iterations = 100, nodes = 60)
  )
  for (method in methods) {
    draws <- lapply(1:2, function(threads) {
      fit <- suppressWarnings(do.call(simple_fit, c(method, threads = threads, seed = 1)))
      drawn_points(sample_marginals(fit, 40, seed = 2, threads = threads))
    })
    expect_identical(draws[[1]], draws[[2]])
  }
})

from_start <- function(pattern, value) {
  chosen <- grep(pattern, names(importance_fit()$par), value = TRUE)
  simple_fit(method = "eb", start = rlang::rep_named(chosen, value))
}

test_that("distant start values end at the usual mode", {
  fits <- Map(from_start, c("log_sigma", "log_sigma", "logit_phi"), c(-15, 3, 8))
  expect_lt(max(abs(vapply(fits, `[[`, 0, "objective") - importance_fit()$objective)), 1e-3)
})

test_that("start values at which nothing can be solved are named as the cause", {
  expect_refusal(from_start("log_sigma", 400), "inner_solve", "`start`, use less extreme")
})

test_that("the iteration limit warns of the gradient and the worst observations", {
  expect_caution(
    fit <- simple_fit(method = "eb", max_iter = 2), "convergence",
    "largest gradient is.*worst-fitting"
  )
  expect_equal(fit$convergence, 1)
})

test_that("three times more people on ART than with HIV is flagged", {
  art <- small_country()$art
  rows <- which(art$area_id == "SIM_2_2")
  data <- edited_data(art = edited("art", "art_current", rows, 4.5 * art$art_current[rows]))
  expect_caution(
    fit <- naomi_fit(data, method = "eb"), "data_conflict", "SIM_2_2] the survey found 266 people"
  )
  expect_equal(fit$convergence, 0)
})

test_that("wrong arguments are refused by name", {
  expect_refusal(naomi_fit(1), "argument", "naomi_data")
  expect_refusal(simple_fit(method = "mcmc"), "argument", "method")
  expect_refusal(simple_fit(method = "eb", nodes = 10), "argument", "nodes")
  expect_refusal(simple_fit(threads = 0), "argument", "threads")
  expect_refusal(simple_fit(seed = "a"), "argument", "seed")
})
