moved_fit <- once(function() naomi_fit(demo_data(12, seed = 6), method = "importance", seed = 1))

shared_shift <- function(fit) {
  class(fit) <- c("naomi_fit", "naomirs_mode")
  centre <- function(correct_mean = fit$settings$correct_mean) {
    fit$settings$correct_mean <- correct_mean
    draw_mixture(fit, 200, 1, quietly())$latent
  }
  rows <- startsWith(names(start_values(fit$source)$latent), "beta_")
  shift <- rowMeans(centre(correct_mean = TRUE) - centre(correct_mean = FALSE))
  max(abs(shift / apply(centre(), 1, sd))[rows])
}

test_that("after recentring, the mean correction leaves the shared effects where they are", {
  plain <- naomi_fit(moved_fit()$source$input, method = "eb")
  plain$optresults <- list(mode = plain$par)
  expect_gt(shared_shift(plain), 1)
  expect_lt(shared_shift(moved_fit()), 0.3)
  expect_identical(moved_fit()[c("par", "objective", "mode")], plain[c("par", "objective", "mode")])
})

test_that("a recentred fit draws the same after saving, on any number of threads", {
  saved <- unserialize(serialize(moved_fit(), NULL))
  expect_identical(
    sample_marginals(saved, 20, seed = 1, threads = 1)$samps,
    sample_marginals(moved_fit(), 20, seed = 1, threads = 2)$samps
  )
})

test_that("the check against the joint density sees the model, not the surrogate", {
  skip_if_not_installed("loo")
  draws <- sample_marginals(moved_fit(), 50, seed = 1, plain = TRUE)
  bare <- draws
  bare$recentring <- NULL
  expect_identical(psis_check(draws), psis_check(bare))
})

test_that("without the mean correction nothing is moved", {
  fit <- naomi_fit(
    moved_fit()$source$input,
    method = "importance", nodes = 60, min_ess = 1, correct_mean = FALSE, seed = 1
  )
  expect_null(fit$recentring)
  expect_identical(fit$optresults$mode, fit$par)
})

test_that("a model with every hyperparameter fixed can be recentred", {
  fixed <- as.list(moved_fit()$par)
  fit <- naomi_fit(
    moved_fit()$source$input,
    method = "importance", fixed = fixed, nodes = 60, seed = 1
  )
  expect_lt(shared_shift(fit), 0.3)
})

test_that("a search that fails leaves the joint mode, with a warning", {
  fit <- moved_fit()
  fit$recentring <- NULL
  fit$latent_mode[] <- 1e6
  fit <- recentre(fit, quietly())
  expect_caution(warn_if_off_centre(fit), "recentring", "may be biased")
  expect_true(fit$is_off_centre)
  expect_null(fit$recentring)
})
