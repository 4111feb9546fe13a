shapes <- c(6, 11)
gammas <- log_gamma_density(shapes)
gamma_fit <- once(function() aghq(gammas, 7, c(0, 0), make_transformation(log, exp)))

test_that("aghq() lays a Gauss-Hermite grid by the Cholesky factor, with the usual fields", {
  covariance <- matrix(c(4, 1, 1, 2), 2)
  fit <- aghq(gaussian_density(1:2, covariance), 3, c(0, 0))
  fields <- c("normalized_posterior", "optresults", "control", "transformation", "marginals")
  expect_named(fit, fields)
  scores <- as.matrix(expand.grid(rep(list(sqrt(3) * (-1:1)), 2)))
  nodes <- t(t(scores %*% chol(covariance)) + 1:2)
  expect_close(as.matrix(get_nodesandweights(fit)[1:2]), nodes, 1e-6)
  expect_close(get_log_normconst(fit), log(2 * pi * sqrt(7)), 1e-8)
  expect_close(get_hessian(fit), solve(covariance), 1e-8)
  expect_equal(c(get_numquadpoints(fit), get_param_dim(fit)), c(3, 2))
  expect_close(fit$optresults$ff$gr(c(1, 3)), -solve(covariance)[, 2], 1e-8)
  second <- fit$marginals[[2]]
  expect_close(second$logmargpost, dnorm(second$theta2, 2, sqrt(2), TRUE), 0.01)
  reordered <- normalize_logpost(fit$optresults, 3, whichfirst = 2)$nodesandweights
  expect_close(reordered$theta2[1:3], 2 + sqrt(6) * (-1:1), 1e-6)
})

test_that("controls, grids, an earlier optimum and further arguments are honoured", {
  expected <- sum(lgamma(shapes))
  negative <- list(fn = function(x, shapes) sum(exp(x) - shapes * x))
  control <- default_control(negate = TRUE, onlynormconst = TRUE)
  expect_close(aghq(negative, 13, c(0, 0), control = control, shapes = shapes), expected, 1e-6)
  grid <- list(dim = 2, type = "GHe", level = c(5, 1), ndConstruction = "product")
  expect_equal(nrow(get_nodesandweights(aghq(gammas, startingvalue = 1:2, basegrid = grid))), 5)
  expect_caution(aghq(gammas, 3, 1:2, basegrid = grid), "ignored", "basegrid")
  expect_refusal(aghq(gammas, 3, 1:2, basegrid = replace(grid, "type", "GLe")), "argument", "GHe")
  convergence <- function(method) {
    optimize_theta(gammas, 1:2, default_control(method = method))$convergence
  }
  expect_identical(lapply(c("BFGS", "trust", "SR1"), convergence), list(0L, TRUE, "Success"))
  optimum <- replace(optimize_theta(gammas, c(0, 0)), "mode", list(c(1.7, 2.4)))
  one_node <- get_nodesandweights(aghq(gammas, 1, 0:1, optresults = optimum))
  expect_equal(unlist(one_node[1:2]), optimum$mode,
    ignore_attr = TRUE
  )
  other_control <- default_control_marglaplace()
  expect_refusal(aghq(gammas, 3, 1:2, control = other_control), "argument", "inner_method")
  expect_refusal(validate_transformation(make_transformation(log, sqrt), 1:3), "argument", "undo")
})

test_that("moments, densities, quantiles, draws and summaries are the gamma distribution's", {
  fit <- gamma_fit()
  expect_close(compute_moment(fit, exp), shapes, 1e-3)
  expect_close(compute_moment(fit, nn = 2, type = "central"), trigamma(shapes), 2e-3)
  expect_close(compute_moment(fit, gg = function(x) x[[2]], method = "correct"), 11, 1e-5)
  expect_close(compute_moment(fit, nn = 2, type = "central", method = "correct"), shapes, 2e-3)
  power <- make_numeric_moment_function(1, 1, fit, centre = 6)
  expect_close(compute_moment(fit, gg = power), 0, 5e-3)
  density <- compute_pdf_and_cdf(fit)[[1]]
  expect_close(density$pdf_transparam, dgamma(density$transparam, 6), 1e-3)
  expect_close(compute_quantiles(fit)[[2]], qgamma(c(0.025, 0.975), 11), 2e-3)
  falling <- make_transformation(function(x) -log(x), function(x) exp(-x))
  expect_close(compute_quantiles(fit$marginals[[1]], 0.1, falling), 1 / qgamma(0.9, 6), 1e-3)
  bare <- data.frame(as.list(fit$marginals[[1]]))
  expect_close(compute_quantiles(bare, 0.5), log(qgamma(0.5, 6)), 5e-3)
  expect_close(vapply(withr::with_seed(1, sample_marginal(fit, 2000)), mean, 0), shapes, 0.01)
  table <- summary(fit)$summarytable
  expect_close(unlist(table[1, ]), c(6, sqrt(6), qgamma(c(0.025, 0.5, 0.975), 6)), 5e-3)
  expect_output(print(summary(fit)), "97.5%")
  expect_close(hyper_moment(fit, exp), shapes, 1e-3)
})

test_that("the Laplace approximation is Stirling's, also in thousands of sparse dimensions", {
  stirling <- function(n) sum(n * log(n) - n + log(2 * pi / n) / 2)
  expect_close(get_log_normconst(laplace_approximation(gammas, c(0, 0))), stirling(shapes), 1e-6)
  many <- c(log_gamma_density(1:3000), he = function(x) Matrix::Diagonal(x = -exp(x)))
  large <- laplace_approximation(many, numeric(3000))
  expect_close(summary(large)$lognormconst, stirling(1:3000), 1e-9)
})

test_that("a latent model in R is integrated exactly where it is Gaussian", {
  y <- c(-1.2, 0.4, 2.5, 1.1)
  for (as_matrix in list(diag, function(x) Matrix::Diagonal(x = x))) {
    ff <- list(
      fn = function(W, theta) sum(dnorm(c(y - W, W - theta, theta), log = TRUE)),
      gr = function(W, theta) y + theta - 2 * W, he = function(W, theta) as_matrix(rep(-2, 4))
    )
    fit <- marginal_laplace(ff, 3, list(W = numeric(4), theta = 0))
    covariance <- diag(2, 4) + 1
    expected <- -(sum(y * solve(covariance, y)) + log(det(2 * pi * covariance))) / 2
    expect_close(get_log_normconst(fit), expected, 1e-7)
    draws <- withr::with_seed(1, sample_marginal(fit, 5000))
    expect_close(rowMeans(draws$samps), y - solve(covariance, y), 0.04)
    expect_close(cov(t(draws$samps)), diag(4) - solve(covariance), 0.04)
  }
  expect_equal(summary(fit)$randomeffectsummary$variable, paste0("W", 1:4))
})

test_that("a TMB object gives the Gaussian at each node, whichever way it is negated", {
  obj <- large_counts_model()
  fit <- marginal_laplace_tmb(obj, 3, obj$par)
  expect_named(fit$modesandhessians, c("beta", "log_sd", "mode", "H"))
  second <- unlist(fit$modesandhessians[2, 1:2])
  expect_close(get_nodesandweights(fit)$logpost[[2]], -obj$fn(second), 1e-8)
  expect_close(fit$modesandhessians$mode[[2]], obj$env$last.par[obj$env$random], 1e-6)
  hessian <- as.matrix(obj$env$spHess(obj$env$last.par, TRUE))
  expect_close(as.matrix(fit$modesandhessians$H[[2]]), hessian, 1e-6)
  negated <- replace(obj, c("fn", "gr"), list(function(x) -obj$fn(x), function(x) -obj$gr(x)))
  again <- marginal_laplace_tmb(negated, 3, obj$par, control = default_control_tmb(negate = FALSE))
  expect_close(get_log_normconst(again), get_log_normconst(fit), 1e-7)
  expect_equal(dim(sample_marginal(fit, 5)$samps), c(6, 5))
  skip_if_not_installed("posterior")
  expect_close(mean(report_draws(sample_marginals(again, 100, 1))$total), sum(large_counts), 0.02)
})
