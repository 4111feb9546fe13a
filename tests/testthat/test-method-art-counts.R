with_art <- function(data, rows, factor, names = "x_artnum_t2") {
  input <- prepare_tmb_inputs(data, align_graph = TRUE)
  for (name in names) {
    input$data[[name]][rows] <- factor * input$data[[name]][rows]
  }
  input
}

test_that("a district whose ART counts are 0 is fitted, with next to nobody attending", {
  input <- with_art(demo_data(6), 5:6, 0, c("x_artnum_t1", "x_artnum_t2"))
  expect_caution(fit <- naomi_fit(input, seed = 1), "zero_art", "0 in District 3 .SIM_2_3")
  expect_true(all(fit$diagnostics$published$is_trusted))
  draws <- drawn_parameters(sample_marginals(fit, 500, seed = 1))
  expected <- rowMeans(fitted_observations(fit$source, draws, quietly())$artnum_t2$mean)
  expect_lt(max(expected[5:6]), 3)
  expect_close(expected[-(5:6)] / input$data$x_artnum_t2[-(5:6)], rep(1, 10), 0.15)
})

test_that("a 0 is ordinary where next to nobody is expected", {
  input <- with_art(demo_data(6), 1:12, 0.002)
  input$data$x_artnum_t2[[5]] <- 0
  expect_no_warning(warn_of_zero_art(new_specification(input, "full")))
})

test_that("a count with a digit too many or too few is named, and sound ones are not", {
  named <- function(factor) {
    as_text(surprising_art(new_specification(with_art(demo_data(6), 6, factor), "full")))
  }
  expect_length(named(1), 0)
  for (factor in c(10, 0.1)) {
    expect_match(named(factor), "ART number, T2, row 6 (SIM_2_3)", fixed = TRUE)
  }
  expect_length(reasons_to_stop(default_fit())(), 0)
})

test_that("chains that such a count stalls end with its name", {
  input <- with_art(demo_data(6), 6, 30)
  expect_refusal(naomi_fit(input, seed = 1), "data_conflict", "row 6 .District 3 .SIM_2_3")
})

test_that("slow chains stop at their first check if a count is in doubt, and else go on", {
  iterations <- function(factor) {
    source <- new_specification(with_art(demo_data(6), 5, factor), "full")
    settings <- method_settings("auto", source, 3, NULL, 1, list())
    fit <- structure(list(source = source, settings = settings), class = "naomirs_auto")
    verdicts <- c(100, 1)
    shortfall <- function(mixing) {
      on.exit(verdicts <<- verdicts[-1])
      verdicts[[1]]
    }
    run_chains(fit, quietly(), function() fit, shortfall)$diagnostics$iterations
  }
  expect_gte(iterations(1), 1000)
  expect_equal(iterations(0.1), 500)
})

test_that("a user who bounds the chains gets a fit, and the count is still named", {
  input <- with_art(demo_data(6), 6, 10)
  warnings <- capture_warnings(
    fit <- naomi_fit(input, seed = 1, chains = 2, warmup = 20, max_mcmc_iterations = 16)
  )
  expect_match(warnings, "have bent to fit it.*row 6 .District 3 .SIM_2_3", all = FALSE)
  expect_equal(fit$diagnostics$iterations, 16)
})

test_that("a district that is far out in all its counts is taken for a hospital, within reason", {
  counts <- c("x_artnum_t1", "x_artnum_t2")
  named <- function(factor) {
    surprising_art(new_specification(with_art(demo_data(6), 5:6, factor, counts), "full"))
  }
  expect_length(named(4), 0)
  expect_match(as_text(named(20)), "SIM_2_3", fixed = TRUE)
})
