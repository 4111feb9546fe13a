test_that("each changed prior changes the joint density by its own formula", {
  priors <- naomi_priors(
    beta_alpha = list(mean = c(1, -1), sd = c(0.5, 2)), log_sigma_rho_x = c(scale = 0.3),
    logit_phi_alpha_x = c(shape1 = 2, shape2 = 5), logit_phi_rho_a = c(mean = 2)
  )
  point <- small_fit()$par.full
  at <- function(name) unname(point[names(point) == name])
  density <- function(mean, sd, scale, shapes, correlation) {
    sum(
      stats::dnorm(at("beta_alpha"), mean, sd, log = TRUE),
      stats::dnorm(exp(at("log_sigma_rho_x")), 0, scale, log = TRUE),
      stats::dbeta(stats::plogis(at("logit_phi_alpha_x")), shapes[[1]], shapes[[2]], log = TRUE),
      stats::dnorm(at("logit_phi_rho_a"), correlation, 2.582, log = TRUE)
    )
  }
  joint <- function(...) naomi_objective(small_data(), ...)$joint(point)
  expect_equal(
    joint() - joint(priors = priors),
    density(c(1, -1), c(0.5, 2), 0.3, c(2, 5), 2) - density(0, 5, 2.5, c(0.5, 0.5), 0)
  )
})

test_that("every method honours a prior, and the fit records it", {
  priors <- naomi_priors(beta_anc_rho = c(mean = 0.5, sd = 0.001))
  # "nuts" is the default's sampler, run for longer.
  for (method in setdiff(names(method_titles), "nuts")) {
    grid <- if (method == "pca_aghq") list(s = 1) else if (method != "eb") list(seed = 1)
    fit <- rlang::exec(simple_fit, method = method, !!!grid, priors = priors)
    expect_identical(fit$priors, priors)
    if (method == "pca_aghq") {
      # This prior conflicts with the data, which leaves the hyperparameters two explanations.
      expect_caution(draws <- sample_marginals(fit, 200, seed = 1), "rough_marginal")
    } else {
      draws <- sample_marginals(fit, 200, seed = 1)
    }
    expect_close(mean(draws$samps["beta_anc_rho", ]), 0.5, 0.001)
  }
  expect_output(print(fit), "\"naomi\", but for beta_anc_rho")
  expect_identical(small_fit()$priors, naomi_priors())
})

test_that("chains give a parameter that no data touch its changed prior", {
  priors <- naomi_priors(
    log_sigma_alpha_xst = c(scale = 0.2), logit_nu_raw = c(mean = 3, sd = 2),
    log_sigma_alpha_xat = c(scale = 0.01)
  )
  draws <- sample_marginals(naomi_fit(demo_data(3), seed = 1, priors = priors), 4000, seed = 1)
  ks <- function(values, cdf) max(abs(cdf(sort(values)) - stats::ppoints(values)))
  half_normal <- function(scale) function(x) 2 * stats::pnorm(exp(x) / scale) - 1
  expect_lt(ks(draws$theta$log_sigma_alpha_xst, half_normal(0.2)), 0.06)
  expect_lt(ks(draws$samps["logit_nu_raw", ], function(x) stats::pnorm(x, 3, 2)), 0.06)
  # The chains hold this one in other units, and the data cannot see so small a scale.
  expect_lt(ks(draws$theta$log_sigma_alpha_xat, half_normal(0.01)), 0.06)
})

test_that("contraction is measured against the priors that were fitted", {
  priors <- naomi_priors(logit_phi_rho_x = c(shape1 = 2, shape2 = 5), beta_rho = list(sd = 2:3))
  table <- posterior_contraction(simple_fit(method = "eb", priors = priors), "parameter", seed = 1)
  variance <- function(block) table$prior_variance[table$block == block]
  expect_equal(variance("logit_phi_rho_x"), trigamma(2) + trigamma(5))
  expect_equal(variance("beta_rho"), c(4, 9))
})

test_that("the preset starts at Spectrum's coverage, and leaves strong data alone", {
  objective <- naomi_objective(small_data(), priors = "spectrum")
  coverage <- objective$report()$alpha_t2_out[stratum_rows(objective$target$source)]
  expect_equal(coverage, small_data()$mf_model$spec_artcov_t2)
  fit <- naomi_fit(small_data(), method = "eb", priors = "spectrum")
  values <- function(fit) published_values(fit$source, fit$par.full, quietly(), "art_coverage")
  expect_close(values(fit), values(small_fit()), 0.05)
})

test_that("priors show every number, and a wrong change is refused", {
  expect_output(print(naomi_priors()), "beta_alpha +normal, mean 0, sd 5")
  expect_output(print(naomi_priors(log_betaT = c(scale = 2))), "half-normal, scale 2 \\(changed\\)")
  expect_refusal(naomi_priors("flat"), "argument", "spectrum")
  expect_refusal(naomi_priors(u_rho_x = c(sd = 1)), "argument", "u_rho_x")
  expect_refusal(naomi_priors("naomi", c(sd = 1)), "argument", "unnamed")
  expect_refusal(naomi_priors(beta_rho = 1), "argument", "mean or sd")
  expect_refusal(naomi_priors(log_sigma_rho_x = c(sd = 1)), "argument", "scale")
  expect_refusal(naomi_priors(beta_rho = c(sd = 0)), "argument", "positive")
  edited <- naomi_priors()
  edited$beta_rho$sd <- -1
  expect_refusal(naomi_objective(small_data(), priors = edited), "argument", "beta_rho")
  foreign <- structure(small_input(), labels = NULL)
  expect_refusal(naomi_objective(foreign, priors = "spectrum"), "argument", "naomi_data")
})
