test_that("R-hat and effective sizes equal those of the posterior package", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  for (n_chains in c(1, 4)) {
    for (n_draws in c(12, 21, 500)) {
      n <- n_chains * n_draws
      series <- function(correlation) c(stats::filter(rnorm(n), correlation, "recursive"))
      points <- rbind(
        series(0), series(0.95), series(-0.9), round(series(0.5)), rcauchy(n),
        series(0) + seq_len(n) / n_draws, series(0) * seq_len(n)
      )
      found <- mixing_of(points, n_chains, quietly(2))
      theirs <- function(statistic) {
        suppressWarnings(apply(points, 1, function(x) statistic(matrix(x, n_draws))))
      }
      expect_equal(found$rhat, theirs(posterior::rhat))
      expect_equal(found$ess_bulk, theirs(posterior::ess_bulk))
      # That package gives no size where a tail holds no draws, or only ties.
      tails <- theirs(posterior::ess_tail)
      expect_equal(found$ess_tail[!is.na(tails)], tails[!is.na(tails)])
    }
  }
})

test_that("chains that never move count as unmixed", {
  found <- mixing_of(rbind(rep(1, 40), rep(1:2, each = 20)), 2, quietly())
  expect_equal(found$rhat, c(Inf, Inf))
  expect_true(all(found$ess_bulk < 10))
})

test_that("a default fit names the parameters that have not mixed, the worst first", {
  fit <- default_fit()
  table <- fit$diagnostics$parameters
  expect_identical(table$parameter, exact_fit()$diagnostics$parameters$parameter)
  expect_identical(table[-1], mixing_of(fit$chains, 8, quietly()))
  table[c("rhat", "ess_bulk", "ess_tail")] <- list(1, 1000, 1000)
  fit$diagnostics$parameters <- table
  expect_no_match(describe_fit(fit), "not mixed")
  table$rhat[[1]] <- 1.06
  table$ess_tail[[2]] <- 20
  fit$diagnostics$parameters <- table
  printed <- paste(describe_fit(fit), collapse = " ")
  expect_match(printed, "not mixed: beta_rho[2], beta_rho[1].", fixed = TRUE)
})

test_that("too few draws are told of at once, and do not run to the bound", {
  expect_caution(
    expect_message(fit <- simple_fit(draws = 50, seed = 1), class = "naomirs_message_few_draws"),
    "accuracy", "Set `draws` to 157"
  )
  expect_lt(fit$diagnostics$iterations, default_fit()$diagnostics$iterations)
  expect_no_match(as_text(chain_advice(fit)), "iterations")
})
