test_that("chains mix, and report their diagnostics", {
  found <- exact_fit()$diagnostics
  expect_lt(found$max_rhat, 1.01)
  expect_gt(found$min_ess, 400)
  expect_output(print(exact_fit()), "R-hat")
  skip_if_not_installed("posterior")
  expect_equal(posterior::nchains(posterior::as_draws(sample_marginals(exact_fit(), 400))), 4)
})

test_that("a hyperparameter without data keeps its half-normal prior", {
  sigma <- exp(sample_marginals(exact_fit(), 4000)$theta$log_sigma_rho_xa)
  expect_close(c(mean(sigma), mean(sigma^2)), 0.5 * c(sqrt(2 / pi), 0.5), 0.02)
})

test_that("short chains warn, as do more draws than they hold", {
  expect_caution(
    fit <- simple_fit(method = "nuts", warmup = 20, draws = 20, seed = 1), "mcmc",
    "not mixed \\([a-z_]+.*effective sample size"
  )
  expect_caution(sample_marginals(fit, 100), "repeated_draws")
})

test_that("without data, the chains give the priors of the spatial effects", {
  input <- small_input()
  observations <- "^(x|n|A|offset)_(prev|artcov|recent|anc_[pac]|artnum|artattend_t)"
  for (name in grep(observations, names(input$data))) {
    input$data[[name]] <- utils::head(input$data[[name]], 0)
  }
  fit <- naomi_fit(input, "simple", "nuts", seed = 1)
  draws <- sample_marginals(fit, 6800)
  sigma <- exp(draws$theta$log_sigma_rho_x)
  share <- plogis(draws$theta$logit_phi_rho_x)
  expect_close(mean(sigma), 2.5 * sqrt(2 / pi), 0.06)
  expect_close(c(mean(share), var(share)), c(1 / 2, 1 / 8), 0.04)
  structured <- draws$samps[rownames(draws$samps) == "us_rho_x", ]
  whole <- draws$samps[rownames(draws$samps) == "u_rho_x", ]
  rest <- (t(whole) / sigma - sqrt(share) * t(structured)) / sqrt(1 - share)
  expect_close(apply(rest, 2, var), rep(1, 5), 0.1)
  constrained <- as.matrix(input$data$Q_x) + 1 / (0.001 * 5)^2
  expect_close(apply(structured, 1, var), diag(solve(constrained)), 0.1, 0)
})

test_that("a length that is given is kept, and a bound below it is refused", {
  expect_caution(
    fit <- simple_fit(method = "nuts", warmup = 20, draws = 11, thin = 3, chains = 3, seed = 1),
    "mcmc"
  )
  expect_equal(c(ncol(fit$chains), fit$diagnostics$iterations), c(33, 33))
  expect_refusal(simple_fit(draws = 100, max_iterations = 50), "argument", "max_mcmc_iterations")
})

test_that("chains that could never leave their start stop at once", {
  input <- small_input()
  # The projection then has fewer than nobody with HIV.
  input$data$Lproj_hivpop_t1t2 <- -input$data$Lproj_hivpop_t1t2
  expect_refusal(naomi_fit(input, seed = 1), "inner_solve", "not\\s+finite")
})
