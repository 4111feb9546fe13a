# A model that does `something` once, at its 12th call from the end.
once_near_the_end <- function(obj, something) {
  calls <- 0
  last <- Inf
  counted <- replace(obj, "fn", list(function(x) {
    if ((calls <<- calls + 1) == last - 12) something()
    obj$fn(x)
  }))
  aghq_pca(counted, s = 1, correct_mean = TRUE)
  last <- calls
  calls <- 0
  counted
}

run_out_of_time <- function() {
  setTimeLimit(elapsed = 0.01, transient = TRUE)
  repeat sum(runif(1000))
}

test_that("R's time limit, or any error that does not come again, stops the fit", {
  density <- log_gamma_density(c(2, 3))
  expect_error(aghq_pca(once_near_the_end(density, run_out_of_time), s = 1), "time limit")
  lost <- once_near_the_end(density, function() stop("the connection was lost"))
  expect_error(aghq_pca(lost, s = 1), "connection was lost")
})

test_that("so does a time limit that TMB's inner solve would hide", {
  obj <- joint_model(3)
  hessian <- obj$env$spHess
  calls <- 0
  obj$env$spHess <- function(...) {
    if ((calls <<- calls + 1) %% 50 == 0) run_out_of_time()
    hessian(...)
  }
  for (attempt in 1:2) {
    expect_refusal(aghq_pca(obj, s = 1), "interrupted", "time limit")
  }
})

test_that("a noisy model is refused soon, and a slightly noisy one is fitted", {
  calls <- 0
  noisy <- function(size) {
    list(par = c(1, 1), gr = function(x) -x, fn = function(x) {
      calls <<- calls + 1
      -sum(x^2) / 2 + size * sin(1e9 * sum(x * 1:2))
    })
  }
  expect_refusal(aghq_pca(noisy(0.01)), "noise", "tolerance")
  expect_lt(calls, 1500)
  expect_close(log_normconst(expect_silent(aghq_pca(noisy(1e-5)))), log(2 * pi), 1e-4)
})

test_that("TMB's inexact inner methods give the answer of its exact one, and stay as they were", {
  obj <- joint_model(6)
  inexact <- TMB::MakeADFun(
    obj$env$data, obj$env$parList(),
    random = unique(names(obj$env$par)[obj$env$random]), DLL = "joint", silent = TRUE,
    inner.method = "BFGS"
  )
  fits <- lapply(list(obj, inexact), aghq_pca, s = 1, correct_mean = TRUE)
  expect_close(log_normconst(fits[[2]]), log_normconst(fits[[1]]), 1e-6)
  expect_equal(inexact$env$inner.method, "BFGS")
})
