forget_companions <- function() rm(list = ls(companion_cache), envir = companion_cache)

test_that("each kind of fit has its class, behind the one that scripts know", {
  expect_equal(class(small_fit()), c("naomi_fit", "naomirs_mode"))
  expect_s3_class(importance_fit(), "naomirs_nodes")
  expect_s3_class(exact_fit(), "naomirs_chains")
  expect_equal(class(aghq_pca(log_gamma_density(2)))[c(1, 3)], c("aghq_pca", "naomirs_nodes"))
  expect_s3_class(laplace_companion(default_fit(), quietly()), "naomirs_importance")
  expect_s3_class(laplace_companion(exact_fit(), quietly()), "naomirs_mode")
})

test_that("the companion waits until it is needed, and leaves the fit as it was", {
  forget_companions()
  fit <- simple_fit(nodes = 60, seed = 1)
  before <- serialize(fit, NULL)
  draws <- sample_marginals(fit, 50, seed = 1)
  capture.output(fit, str(fit), summary(fit), output_package(draws), fit$diagnostics$min_ess)
  expect_equal(fit$diagnostics$nodes, 60)
  expect_length(companion_cache$found, 0)

  expect_equal(dim(draws$normalized_posterior$nodesandweights), c(60, length(fit$par) + 3))
  expect_equal(fit$diagnostics$log_normconst, fit$normalized_posterior$lognormconst)
  expect_length(companion_cache$found, 1)
  expect_identical(unserialize(before), fit)
})

test_that("its values are plain, and the same however they are asked for", {
  fit <- simple_fit(nodes = 60, seed = 1)
  at_once <- simple_fit(nodes = 60, max_nodes = 61, min_ess = 1, seed = 1)
  expect_false(is_deferring(at_once))
  expect_identical(fit$optresults, at_once$optresults)
  expect_null(attributes(fit$diagnostics$pareto_k))

  k <- laplace_companion(fit, quietly())$diagnostics$pareto_k
  found <- fit$diagnostics
  forget_companions()
  ways <- rlang::exprs(
    found$pareto, found[["pareto_k"]], found["pareto_k"][[1]], fit[[c("diagnostics", "pareto_k")]],
    as.list(found)$pareto_k, lapply(found, identity)$pareto_k, Map(identity, found)$pareto_k,
    with(found, pareto_k), with(fit, diagnostics$pareto_k), c(found, other = 1)$pareto_k,
    unlist(found, recursive = FALSE)[["pareto_k"]], unserialize(serialize(found, NULL))$pareto_k,
    fit["diagnostics"][[1]]$pareto_k, laplace_marginals(fit, 1, max_nodes = 1)$diagnostics$pareto_k
  )
  for (way in ways) {
    expect_identical(eval(way), k, label = deparse1(way))
  }
  expect_output(print(found), format(k), fixed = TRUE)
  expect_identical(as.list(fit)$optresults, fit$optresults)
  fit$optresults <- "the user's own"
  expect_equal(fit$optresults, "the user's own")
})

test_that("unread nodes sort as read ones do", {
  forget_companions()
  logpost <- default_fit()$normalized_posterior$nodesandweights$logpost
  expect_equal(order(logpost, decreasing = TRUE)[[1]], which.max(logpost))
})

test_that("the companion of nuts is the curvature at the mode", {
  expected <- curvature(simple_fit(method = "eb"), quietly())
  expect_equal(exact_fit()$optresults$hessian, expected$hessian)
  expect_refusal(log_normconst(exact_fit()), "argument", "no normalising constant")
})
