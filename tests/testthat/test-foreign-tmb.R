test_that("a saved or freed object gives the answers that it gave before", {
  obj <- joint_model()
  fit <- aghq_pca(obj, s = 1, correct_mean = TRUE)
  results <- function(fit) {
    list(
      summary(laplace_marginals(fit, 1, method = "simplified")),
      draw_mixture(fit, 5, 1, quietly())$latent
    )
  }
  expected <- results(fit)
  expect_equal(results(reloaded(fit)), expected)
  expect_equal(log_normconst(fit_at_mode(reloaded(obj), s = 1)), log_normconst(fit))
  TMB::FreeADFun(obj)
  expect_equal(results(fit), expected)
})

test_that("without its compiled model, an object is refused with the remedy", {
  skip_if_not_installed("callr")
  message <- callr::r(function(fit) {
    tryCatch(naomirs::sample_marginals(fit), naomirs_error_tmb_object = conditionMessage)
  }, list(fit_at_mode(joint_model(), s = 0)))
  expect_match(message, "dynlib(\"joint\")", fixed = TRUE)
})

test_that("the object is left as it was, also by an error or an interrupt", {
  obj <- joint_model()
  obj$fn(obj$par)
  state <- function() reloaded(mget(tmb_state, obj$env))
  before <- state()
  fit <- fit_at_mode(obj, s = 1)
  summary(laplace_marginals(fit, 1))
  summary(fit, which = 1)
  expect_identical(state(), before)

  stopping <- function(signal) {
    count <- 0
    replace(obj, "fn", list(function(x) {
      count <<- count + 1
      if (count > 40) signal() else obj$fn(x)
    }))
  }
  expect_error(aghq_pca(stopping(function() stop("their error"))), "their error")
  expect_identical(state(), before)
  outcome <- tryCatch(aghq_pca(stopping(pass_on_interrupt)), interrupt = function(e) "stopped")
  expect_equal(outcome, "stopped")
  expect_identical(state(), before)
})

test_that("Laplace marginals follow a prior or a change of scale that wraps the objective", {
  obj <- joint_model()
  wrapped <- obj
  wrapped$fn <- function(x) obj$fn(x) + 1e4 + 50 * (x[[5]] + 3)^2
  wrapped$gr <- function(x) obj$gr(x) + 100 * (x[[5]] + 3) * (seq_along(x) == 5)
  halved <- wrapped
  halved[c("fn", "gr")] <- list(function(x) wrapped$fn(2 * x), function(x) 2 * wrapped$gr(2 * x))
  halved$par <- obj$par / 2
  fits <- lapply(list(wrapped, halved), fit_at_mode, s = 4)
  found <- lapply(fits, function(fit) summary(laplace_marginals(fit, "anc_bias[1]")))
  fits[[1]]$settings$correct_mean <- TRUE
  draws <- draw_mixture(fits[[1]], 4000, 1, quietly())$latent[9, ]
  expect_lt(abs(found[[1]]$mean - mean(draws)), 0.05 * sd(draws))
  expect_close(found[[1]]$sd / sd(draws), 1, 0.03)
  expect_equal(found[[2]], found[[1]], tolerance = 1e-3)
})

test_that("a model with random effects alone is fitted", {
  obj <- joint_model()
  start <- obj$env$parList()
  held <- lapply(start[c("mean", "log_sd")], function(x) factor(x * NA))
  obj <- TMB::MakeADFun(obj$env$data, start, held, random = names(start)[1:3], DLL = "joint",
    silent = TRUE
  )
  fit <- fit_at_mode(obj)
  expect_equal(log_normconst(fit), -c(obj$fn(obj$par)))
  expect_equal(dim(sample_marginals(fit, 10)$samps), c(24, 10))
})

test_that("a node whose inner solve fails costs only its own share", {
  fit <- fit_at_mode(joint_model(), s = 1)
  fit$normalized_posterior$nodesandweights$theta4[[1]] <- -1e3
  expect_caution(drawn <- draw_mixture(fit, 50, 1, quietly()), "failed_nodes", "1 node")
  expect_true(all(is.finite(drawn$latent)) && ncol(drawn$latent) == 50 && all(drawn$thetas > -100))
  expect_caution(marginals <- laplace_marginals(fit, 1), "failed_nodes", "1 node")
  expect_equal(marginals$laplace$nodes, 2)
})

test_that("sample_tmb() draws what a user's own template reports", {
  obj <- joint_model()
  optimum <- nlminb(obj$par, obj$fn, obj$gr)
  mode <- obj$env$last.par.best
  errors <- TMB::sdreport(obj, optimum$par)
  held <- TMB::sdreport(obj, optimum$par, ignore.parm.uncertainty = TRUE)
  obj$report <- function(par) list(effects = par[1:24], total = sum(par))
  fit <- structure(c(optimum, list(par.full = mode, obj = obj)), class = "naomi_fit")
  for (random_only in c(TRUE, FALSE)) {
    sample <- sample_tmb(reloaded(fit), 4000, 1, random_only)$sample
    sds <- sqrt((if (random_only) held else errors)$diag.cov.random)
    expect_equal(lapply(sample, dim), list(effects = c(24, 4000), total = c(1, 4000)))
    expect_lt(max(abs(rowMeans(sample$effects) - mode[1:24]) / sds), 0.06)
    expect_close(apply(sample$effects, 1, sd) / sds, rep(1, 24), 0.05)
  }
})
