test_that("the default method meets its goals, and says so in words", {
  found <- default_fit()$diagnostics
  expect_equal(nrow(found$published), 5 * 2 * 6)
  expect_true(all(found$published$is_trusted))
  expect_gte(found$typical_ess, 1000)
  expect_gte(found$min_ess, 100)
  expect_output(print(default_fit()), "Exact MCMC ran for.*percentage\\s+points")
})

test_that("it agrees with a longer run on the published numbers", {
  table <- compare_posteriors(default_fit(), exact_fit(), outputs = "published", seed = 1)
  expect_true(is_right(table[table$kind == "published", ]))
})

test_that("it keeps every field of an importance fit, and what uses them", {
  fit <- default_fit()
  expect_length(setdiff(names(importance_fit()), c(names(fit), "recentring")), 0)
  expect_length(setdiff(names(importance_fit()$diagnostics), names(fit$diagnostics)), 0)
  expect_identical(fit[c("par", "mode")], importance_fit()[c("par", "mode")])
  expect_lt(abs(log_normconst(fit) - log_normconst(importance_fit())), 0.4)
  expect_equal(nrow(summary(laplace_marginals(fit, "beta_rho", max_nodes = 10, seed = 1))), 2)
  expect_close(summary(fit, which = "OmegaT_raw")$sd, 1, 0.1)
  skip_if_not_installed("loo")
  expect_true(is.finite(psis_check(sample_marginals(fit, 100), seed = 1)$pareto_k))
})

test_that("a very large country is told what else to use", {
  specification <- list(district_ids = character(1001))
  expect_message(note_large_country(specification), "1,001", class = "naomirs_message_large")
  expect_no_message(note_large_country(default_fit()$source))
})

test_that("at its bound it warns, and names the numbers in doubt", {
  expect_caution(
    fit <- simple_fit(max_mcmc_iterations = 40, warmup = 20, nodes = 90, seed = 1), "accuracy",
    "After 40 iterations.*SIM_2_1.*prevalence in adults.*max_mcmc_iterations"
  )
  expect_equal(fit$diagnostics$nodes, 90)
  expect_output(print(fit), "Not to be trusted")
})

test_that("each goal alone keeps the chains running, and puts its numbers in doubt", {
  mixed <- tibble::tibble(
    published_labels(default_fit()$source),
    rhat = 1, ess_bulk = 2000, ess_tail = 2000, is_finite = TRUE
  )
  expect_lt(accuracy_shortfall(mixed), 1)
  faults <- list(
    list(rows = 1, rhat = 1.06), list(rows = 1, ess_bulk = 99), list(rows = 1:5, ess_bulk = 400),
    list(rows = 1:40, ess_bulk = 900), list(rows = 1, ess_tail = 99)
  )
  for (fault in faults) {
    table <- mixed
    table[fault$rows, names(fault)[[2]]] <- fault[[2]]
    expect_gt(accuracy_shortfall(table), 1)
    expect_false(any(is_trusted(table)[fault$rows]))
    expect_true(all(is_trusted(table)[41:60]))
  }
})

test_that("a number with a draw that is not finite fails, and a constant is passed over", {
  withr::local_seed(1)
  draws <- matrix(rnorm(60 * 4000), 60)
  draws[1, ] <- 0
  draws[2, 7] <- NaN
  published <-
    judged_numbers(published_labels(default_fit()$source), mixing_of(draws, 4, quietly()))
  expect_equal(is_trusted(published), c(FALSE, rep(TRUE, 58)))
  expect_lt(accuracy_shortfall(published), 1)
})

test_that("seeds choose different draws, and more than the chains hold are not repeats", {
  draw <- function(...) sample_marginals(default_fit(), ...)$samps
  expect_false(identical(draw(100, seed = 1), draw(100, seed = 2)))
  expect_gt(length(unique(expect_no_warning(draw(8000, seed = 1))[1, ])), 6000)
})

test_that("the mode of the outputs stays inside its interval", {
  draws <- sample_marginals(default_fit(), 200, seed = 1)
  draws$mode$rho_t1_out[] <- 1
  table <- output_package(draws)$indicators
  expect_true(all(table$mode >= table$lower & table$mode <= table$upper))
})

test_that("a model with every hyperparameter fixed is sampled too", {
  fit <- expect_no_warning(simple_fit(fixed = as.list(default_fit()$par), seed = 1))
  expect_equal(nrow(fit$chains), length(fit$latent_mode))
})

test_that("a sample of the Data Pack's rows is judged, and one that fails is told of", {
  fit <- naomi_fit(small_data(), seed = 1)
  rows <- fit$diagnostics$datapack
  expect_true(all(rows$is_trusted))
  expect_setequal(rows$time, 3:4)
  expect_setequal(rows$stratum, 1:34)
  row <- take_rows(rows, rows$indicator == "plhiv" & rows$stratum == 7)
  draws <- sample_marginals(fit, 4000)
  is_row <- with(small_data()$mf_out, area_id == row$area_id & sex == "female" &
                   age_group == "Y030_034")
  plhiv <- draws$sample$plhiv_t4_out[is_row, , drop = FALSE]
  expect_close(mixing_of(plhiv, 8, quietly())$ess_bulk / row$ess_bulk, 1, 0.01)
  fit$diagnostics$datapack$is_trusted[1:2] <- FALSE
  expect_match(as_text(accuracy_doubts(fit)), "2 of the Data Pack's rows")
})
