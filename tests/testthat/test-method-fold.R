folding_data <- once(function() demo_data(5, seed = 8, conditions = "present"))
folding_fit <- once(function() expect_no_warning(naomi_fit(folding_data(), seed = 1)))

test_that("empirical Bayes names the cause of a fold, and points to the default", {
  warning <- expect_caution(
    naomi_fit(folding_data(), method = "eb"), "fold",
    "ART coverage in children at T2.*default method"
  )
  expect_s3_class(warning, "naomirs_warning_convergence")
})

test_that("the default method needs no mode, and its intervals hold the truth", {
  expect_equal(folding_fit()$fold$indicator, "art_coverage")
  draws <- sample_marginals(folding_fit(), seed = 1)
  table <- expect_no_warning(output_package(draws))$indicators
  expect_true(all(is.finite(as.matrix(table[summary_names]))))
  # The table's own `mode` is moved into its interval. This is what stands in for it before that.
  expect_equal(unname(folding_fit()$par), unname(rowMeans(chain_thetas(folding_fit()))))
  stand_in <- output_package(folding_fit())$indicators$mode
  expect_lt(mean(abs(stand_in / table$mode - 1) > 1e-9, na.rm = TRUE), 0.02)
  truth <- simulate_country(5, seed = 8, conditions = "present")$truth$parameters
  values <- function(parameters) published_values(draws$source, parameters, quietly())
  ranks <- rowMeans(values(drawn_parameters(draws)) < values(truth)[, 1])
  expect_gt(mean(ranks > 0.025 & ranks < 0.975), 0.8)
})

test_that("at a fold a fit keeps its fields, and what has no meaning says why", {
  fit <- folding_fit()
  expect_length(setdiff(names(importance_fit()), c(names(fit), "recentring")), 0)
  expect_length(setdiff(names(importance_fit()$diagnostics), names(fit$diagnostics)), 0)
  expect_output(print(fit), "folds")
  expect_true(all(is.finite(summary(fit)$sd)))
  for (use in list(log_normconst, laplace_marginals, normconst_table)) {
    expect_refusal(use(fit), "fold", "ART coverage in children")
  }
  skip_if_not_installed("loo")
  expect_message(psis_check(fit, 100), "folds", class = "naomirs_message_no_density")
  skip_if_not_installed("ggplot2")
  expect_equal(nrow(plot(fit, "scree")$data), length(fit$par))
})

test_that("a fold is traced to the rate, ages and time that its direction moves", {
  fit <- small_fit()
  labels <- indexed_names(names(start_values(fit$source)$latent))
  cause <- function(label) {
    direction <- as.double(labels == label)
    one_line(describe_fold(attendance_fold(fit$source, direction) %||% rate_fold(fit, direction)))
  }
  expect_match(cause("u_alpha_xat[3]"), "ART coverage in children at T2 .* SIM_2_3")
  expect_match(cause("u_alpha_xa[2]"), "ART coverage in children at T1 .* SIM_2_2")
  expect_match(cause("u_alpha_xt[4]"), "ART coverage in adults at T2 .* SIM_2_4")
  expect_match(cause("beta_lambda[1]"), "incidence in adults at T1.*lower bound")
  expect_match(cause("log_or_gamma[2]"), "ART counts of SIM_2_2 at T1.*attendance")
})
