test_that("a known shift and stretch show in the errors, and in KS as R computes it", {
  draws <- small_draws()
  reference <- t(drawn_points(draws))
  reference[, 1] <- 2 * reference[, 1] + 1
  table <- compare_posteriors(draws, reference, "parameter", outputs = NULL)
  expect_equal(table$mean_error[[1]], -mean(draws$samps[1, ]) - 1)
  expect_equal(table$sd_error[[1]], -sd(draws$samps[1, ]))
  expect_equal(table$ks[[1]], ks.test(draws$samps[1, ], reference[, 1])$statistic[[1]])
  expect_lt(max(table$ks[-1]), 1e-12)
  blocks <- compare_posteriors(draws, reference)
  expect_equal(blocks$ks[[1]], table$ks[[1]] / 2)
  expect_gt(blocks$mmd[[1]], 0.1)
  expect_equal(blocks$mmd[[2]], 0)
  expect_equal(blocks$n[blocks$kind == "output"], rep(5 * 34, 3))
})

test_that("the discrepancy sees dependence that the marginals hide", {
  z <- withr::with_seed(1, matrix(rnorm(2000), 4))
  expect_gt(mean_discrepancy(z[c(1, 1), ], z[3:4, ], 1:2), 0.15)
  expect_lt(mean_discrepancy(z[1:2, ], z[3:4, ], 1:2), 0.07)
})

test_that("a reference for another model is refused", {
  expect_refusal(compare_posteriors(small_draws(), importance_fit(), M = 10), "argument", "lacks")
})

test_that("a reference may be in any format of posterior, and have only some parameters", {
  skip_if_not_installed("posterior")
  draws <- small_draws()
  whole <- posterior::as_draws(draws)
  formats <-
    list(posterior::as_draws_df, posterior::as_draws_rvars, posterior::as_draws_list, unclass)
  for (as_format in formats) {
    found <- compare_posteriors(draws, as_format(whole), "kind", "prevalence")
    expect_equal(found$kind, c("latent", "hyperparameter", "output"))
    expect_lt(max(found$ks), 1e-12)
  }
  names <- c("beta_rho[2]", "log_sigma_rho_x")
  some <- data.frame(lp__ = 1:200, whole[, 1, names], fix.empty.names = FALSE)
  names(some)[2:3] <- c("beta_rho[2]", "log_sigma_rho_x[1]")
  expect_equal(compare_posteriors(draws, some, "parameter")$parameter, names)
  expect_caution(compare_posteriors(draws, some, outputs = "published"), "ignored", "only some")
  expect_equal(compare_posteriors(whole, some[1:2], "parameter")$ks, 0)
  expect_refusal(compare_posteriors(draws, some[1]), "argument", "lacks")
  expect_refusal(compare_posteriors(draws, cbind(`beta_rho[9]` = 1:5)), "argument", "has beta_rho")
})

test_that("several fits are compared at once, and rows name their districts", {
  fits <- list(quick = sample_marginals(quadrature_fit(), 50, 1), importance_fit())
  outputs <- c("published", "prevalence")
  found <- compare_posteriors(fits, exact_fit(), "parameter", outputs, M = 50, seed = 1)
  expect_equal(unique(found$fit), c("quick", "importance"))
  expect_equal(found$mean[[1]], mean(fits$quick$samps[1, ]))
  districts <- small_data()$mf_areas$area_id
  areas <- small_data()$areas
  for (block in c("u_rho_x", "log_or_gamma", "incidence Y015_999")) {
    rows <- found[found$block == block & found$fit == "quick", ]
    expect_equal(rows$area_name, areas$area_name[match(districts, areas$area_id)])
  }
  strata <- found[found$kind == "output" & found$fit == "quick", c("area_id", "sex", "age_group")]
  expected <- small_data()$mf_model[names(strata)]
  expect_equal(lapply(strata, as.character), lapply(expected, as.character))
  expect_true(all(is.na(found$area_id[found$block == "u_rho_a"])))
})
