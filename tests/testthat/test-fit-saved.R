# Draws for `demo_data(1)` by two methods, and their outputs, as the release of format 1 saved them.
test_that("fits, draws and outputs in the first format still open", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  expect_equal(saved$importance$format_version, 1L)
  expect_output(print(saved$importance), "importance sampling.*-236.101")
  expect_equal(output_package(saved$importance, demo_data(1))$indicators, saved$outputs$indicators)
  written <- write_outputs(saved$outputs, withr::local_tempfile())
  table <- utils::read.csv(file.path(written, "indicators.csv"))
  expect_equal(table$mean, saved$outputs$indicators$mean)

  today <- naomi_fit(demo_data(1), "simple", method = "pca_aghq", k = 3, s = 1)
  expect_equal(log_normconst(saved$pca_aghq), log_normconst(today), tolerance = 1e-5)
  redrawn <- function(fit) rowMeans(sample_marginals(fit, 1000, seed = 1)$samps)
  expect_close(redrawn(saved$pca_aghq), redrawn(today), 0.01)
})

# Draws for `demo_data(1)` by two methods, as the release that wrote format 2 saved them.
test_that("fits and draws in the second format still open", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))
  for (draws in saved) {
    expect_equal(draws$format_version, 2L)
    expect_output(print(draws), method_titles[[draws$method]])
    expect_true(all(is.finite(output_package(draws, demo_data(1))$indicators$mean)))
    expect_equal(dim(draws$sample$rho_t1_out), c(length(draws$mode$rho_t1_out), ncol(draws$samps)))
    expect_identical(class(own_fit(draws)$sample), "list")
    again <- sample_marginals(draws, ncol(draws$samps), seed = 1, plain = TRUE)
    expect_close(again$samps, draws$samps, 1e-6)
  }
  expect_equal(log_normconst(saved$importance), saved$importance$diagnostics$log_normconst)
})

# Objects for `demo_data(1)` as the release that wrote format 3 saved them, with none of their lazy
# numbers read. `read` has some values that it gave for those.
test_that("fits, draws, objectives and loose nodes in the third format still open", {
  saved <- readRDS(test_path("fixtures", "format-3.rds"))
  draws <- saved$default
  expect_equal(draws$format_version, 3L)
  expect_equal(saved$nodes$nodesandweights$logpost, saved$read$logpost, tolerance = 1e-5)
  expect_null(lazy_recipe(saved$nodes$nodesandweights$logpost))
  expect_equal(draws$diagnostics$pareto_k, saved$read$pareto_k, tolerance = 1e-3)
  expect_equal(draws$sample$rho_t1_out[1:5, ], saved$read$rho)
  expect_equal(saved$calibrated$sample$plhiv_t1_out[1:5, ], saved$read$calibrated_plhiv)
  expect_equal(saved$objective$fn(), saved$read$objective)
  today <- naomi_objective(demo_data(1), "simple")
  for (name in c("gr", "he", "latent_mode", "joint", "report")) {
    expect_equal(saved$objective[[name]](), today[[name]](), tolerance = 1e-4)
  }
  for (name in c("f", "spHess", "parList")) {
    expect_equal(saved$objective$env[[name]](), today$env[[name]]())
  }
  expect_s3_class(aghq_pca(saved$objective, k = 1), "naomi_fit")

  expect_output(print(draws), "Exact MCMC ran for 10")
  expect_equal(own_fit(draws)$normalized_posterior, draws$normalized_posterior)
  expect_length(laplace_marginals(draws, 1, max_nodes = 5, seed = 1)$laplace$which, 1)
  plhiv <- value_of(output_package(saved$calibrated, demo_data(1)), "plhiv")
  expect_equal(plhiv[1:5], rowMeans(saved$read$calibrated_plhiv))
  expect_equal(nrow(summary(saved$nuts)), length(saved$nuts$par))
  expect_close(summary(saved$foreign)$mean, digamma(c(2, 5)), 0.01)
})

test_that("today's fits and draws have the names of the third format", {
  saved <- readRDS(test_path("fixtures", "format-3.rds"))
  fit <- function(...) {
    input <- prepare_tmb_inputs(demo_data(1))
    suppressWarnings(naomi_fit(input, "simple", ..., chains = 2, draws = 10, seed = 1))
  }
  today <- list(
    default = sample_marginals(fit(max_iterations = 10), 10), nuts = fit("nuts", warmup = 20)
  )
  for (name in names(today)) {
    expect_identical(setdiff(names(today[[name]]), "priors"), names(saved[[name]]))
    earlier <- names(saved[[name]]$diagnostics)
    expect_identical(intersect(names(today[[name]]$diagnostics), earlier), earlier)
    expect_output(print(saved[[name]]), "exact MCMC")
  }
  earlier <- lapply(saved$default$sample, dim)
  expect_identical(lapply(today$default$sample, dim)[seq_along(earlier)], earlier)
})

test_that("a fit from a later format is refused", {
  fit <- small_fit()
  fit$format_version <- format_version + 1L
  expect_refusal(sample_marginals(fit), "format", "later version")
})
