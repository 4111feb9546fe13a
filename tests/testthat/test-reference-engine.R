for (case in reference_cases) {
  for (model in reference_forms(case)) {
    label <- paste0(case, ", ", model, ": ")

    test_that(paste0(label, "the density, its marginal and the outputs match the reference"), {
      reference <- read_reference(case, model)
      obj <- naomi_objective(read_reference(case, "tmb_input"), model)
      expect_identical(obj$is_latent, reference$is_latent)
      expect_identical(names(obj$par.full), names(reference$fit$par.full))
      for (at in reference$joint) {
        expect_close(obj$joint(at$par), at$value, 1e-8)
        expect_close(obj$joint(at$par, 1), at$gradient, 1e-8)
        expect_close(as.matrix(obj$joint(at$par, 2)), as.matrix(at$latent_hessian), 1e-8)
      }
      for (at in reference$laplace) {
        expect_lt(abs(obj$fn(at$theta) - at$value), 1e-5)
        expect_lt(max(abs(obj$gr(at$theta) - at$gradient)), 1e-4)
        expect_close(obj$latent_mode(at$theta), at$latent_mode, 1e-5)
      }
      report <- obj$report(reference$fit$par.full)
      for (name in names(reference$report)) {
        expect_close(report[[name]], reference$report[[name]], 1e-8, floor = 1e-3)
      }
    })

    test_that(paste0(label, "the optimum matches the reference"), {
      reference <- read_reference(case, model)
      fit <- naomi_fit(read_reference(case, "tmb_input"), model, method = "eb")
      expect_equal(fit$convergence, 0)
      expect_lt(abs(fit$objective - reference$fit$objective), 1e-4)
      for (name in grep("_out$", names(reference$report), value = TRUE)) {
        expect_close(fit$mode[[name]], reference$report[[name]], 1e-3, floor = 1e-6)
      }
    })
  }
}

for (case in c("north", "malawi")) {
  test_that(paste0(case, ": quadrature and Laplace marginals match the reference"), {
    reference <- read_reference(case, "simple")
    obj <- naomi_objective(read_reference(case, "tmb_input"), "simple")
    expect_close(obj$he(reference$fit$par), reference$hyper_hessian, 1e-4)
    fit <- aghq_pca(obj, k = 3, s = 4, startingvalue = reference$fit$par)
    expected <- reference$pca_aghq
    nodes <- fit$normalized_posterior$nodesandweights
    thetas <- t(nodes[1:24])
    rows <- apply(expected$nodes, 1, function(node) which.min(colSums((thetas - node)^2)))
    expect_setequal(rows, 1:81)
    expect_close(t(thetas[, rows]), expected$nodes, 1e-3)
    expect_close(nodes$weights[rows], expected$weights, 1e-3)
    expect_lt(abs(log_normconst(fit) - expected$log_normconst), 1e-3)
    expect_lt(max(abs(apply(expected$nodes, 1, obj$fn) + expected$log_laplace)), 1e-5)

    expected <- reference$laplace_marginals
    fit$par <- reference$fit$par
    points <- laplace_marginals(fit, unique(expected$index), max_nodes = 1)$laplace$points
    expect_close(points$x, expected$x, 1e-5)
    expect_lt(max(abs(points$log_laplace - expected$log_laplace)), 1e-4)
  })
}

test_that("importance sampling is as close to Malawi's exact posterior as promised", {
  exact <- read_reference("malawi", "simple-posterior")
  fit <- naomi_fit(read_reference("malawi", "tmb_input"), "simple", "importance", seed = 1)
  errors <- compare_posteriors(fit, exact$draws, "kind", outputs = "incidence", seed = 1)
  expect_lte(errors$ks[[1]], 0.03)
  expect_lte(errors$mean_error[[1]], 0.02)
  expect_lte(errors$sd_error[[1]], 0.04)
  expect_lte(errors$mean_error[[3]], 7e-5)
  expect_lt(abs(log_normconst(fit) + 3318), 0.3)
})

test_that("each hyperparameter's density has one peak, and follows Malawi's exact draws", {
  exact <- read_reference("malawi", "simple-posterior")$draws
  fit <- naomi_fit(read_reference("malawi", "tmb_input"), "simple", k = 3, s = 2)
  densities <- expect_silent(hyper_density(fit))
  densities <- split(densities, densities$parameter)
  peaks <- vapply(densities, function(own) sum(diff(sign(diff(own$pdf))) < 0), 0)
  expect_equal(unname(peaks), rep(1, 24))
  ks <- vapply(densities, function(own) {
    max(abs(ecdf(exact[, own$parameter[[1]]])(own$value) - own$cdf))
  }, 0)
  expect_lt(mean(ks), 0.035)
  expect_lt(max(ks), 0.08)
})
