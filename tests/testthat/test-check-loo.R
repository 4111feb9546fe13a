test_that("every observation has its log-likelihood in each draw", {
  draws <- raw_draws()
  terms <- log_likelihoods(draws)
  rows <- attr(terms, "observations")
  expect_equal(dim(terms), c(200, sum(observation_counts(draws$source))))
  reported <- likelihood_terms(draws$source, has_all = TRUE)
  expect_length(reported, 11)
  for (name in names(reported)) {
    own <- t(terms[, rows$dataset == reported[[name]], drop = FALSE])
    expect_equal(draws$sample[[name]], own, ignore_attr = TRUE)
  }
  row <- as.list(draws$naomi_data$anc_artcov_t1_dat[3, ])
  counts <- lapply(
    c("anc_already_art", "anc_plhiv"), summed_strata, draws = draws, districts = row$area_id,
    time = 1
  )
  expect_equal(
    draws$sample$anc_artcov_t1_ll[3, ],
    stats::dbinom(row$anc_artcov_x, row$anc_artcov_n, counts[[1]] / counts[[2]], log = TRUE)
  )
})

test_that("loo gives its usual result, and says which sources it cannot judge", {
  run <- small_run()
  expect_caution(result <- loo::loo(run), "untrusted_loo", "cross_validate")
  terms <- log_likelihoods(run)
  plain <- suppressWarnings(loo::loo(terms[, ], r_eff = rep(1, ncol(terms))))
  expect_equal(result$estimates, plain$estimates)
  expect_equal(sum(result$sources$elpd_loo), plain$estimates[["elpd_loo", "Estimate"]])
  expect_false(any(result$observations$is_trusted[plain$diagnostics$pareto_k > 0.7]))
  expect_equal(sum(result$sources$untrusted), sum(!result$observations$is_trusted))
})
