refit_draws <- once(
  function() sample_marginals(naomi_fit(run_data(), method = "eb"), 400, seed = 1)
)

# The fit that a user would get from files that lack some rows.
fit_without <- function(is_gone) {
  data <- run_data()
  for (name in grep("_dat$", names(data), value = TRUE)) {
    data[[name]] <- take_rows(data[[name]], !is_gone(name, data[[name]]))
  }
  sample_marginals(naomi_fit(data, method = "eb"), 4000, seed = 2)
}

test_that("a district's scores are those of a fit that never had its survey", {
  id <- run_districts()[[2]]
  scores <- cross_validate(refit_draws(), by = "District 2", seed = 1)
  expect_equal(unique(scores$area_name), "District 2")
  plain <- fit_without(function(name, rows) {
    grepl("^(prev|artcov|recent|vls)_dat", name) & rows$area_id == id
  })
  rows <- take_rows(run_data()$prev_dat, run_data()$prev_dat$area_id == id)
  expected <- vapply(seq_len(nrow(rows)), function(i) {
    ages <- age_start(rows$age_group[[i]]):min(age_end(rows$age_group[[i]]) - 1, 80)
    counts <- lapply(c("plhiv", "population"), function(count) {
      summed_strata(plain, count, id, rows$sex[[i]], ages, time = 1)
    })
    rate <- counts[[1]] / counts[[2]]
    n <- rows$n_eff[[i]]
    log(mean(stats::dbeta(rate, rows$x_eff[[i]] + 1, n - rows$x_eff[[i]] + 1)) / (n + 1))
  }, 0)
  own <- scores$log_score[scores$source == dataset_titles()[["prev"]]]
  expect_lt(mean(abs(own - expected)), 0.03)
  expect_equal(scores$is_covered, scores$rank > 0.025 & scores$rank < 0.975)
})

test_that("folds leave out each observation once, and models are compared row by row", {
  draws <- refit_draws()
  other <- naomi_fit(run_data(), method = "eb", priors = "spectrum")
  scores <-
    cross_validate(list(a = draws, b = other), by = 2, sources = c("survey", "art"), seed = 1)
  counts <- observation_counts(draws$source)
  own <- take_rows(scores, scores$model == "a")
  expect_equal(nrow(own), sum(counts[!startsWith(names(counts), "anc")]))
  expect_equal(anyDuplicated(own[c("source", "row")]), 0)
  table <- summary(scores)
  totals <- split(table$log_score, table$model)
  expect_equal(table$difference[table$model == "b"], totals$b - totals$a)
  expect_silent(ggplot2::ggplot_build(plot(scores)))
  expect_refusal(cross_validate(draws, by = "folds"), "argument", "may also be")
  expect_refusal(cross_validate(draws, sources = "census"), "argument", "survey")
})

test_that("a count far sharper than its prediction is scored by its density", {
  withr::local_seed(1)
  mean <- matrix(stats::rlnorm(1000, log(5e5), 0.3), 1)
  fitted <- list(mean = mean, log_likelihood = stats::dpois(4e5, mean, log = TRUE))
  expect_equal(
    predictive_scores(4e5, fitted), stats::dlnorm(4e5, log(5e5), 0.3, log = TRUE), tolerance = 0.01
  )
})

test_that("a source's influence is the distance to a fit that never had it", {
  influence <- data_influence(refit_draws(), "art", seed = 1)
  rows <- take_rows(influence, influence$indicator == "plhiv" & influence$age_group == "Y015_999")
  plain <- fit_without(function(name, rows) rep(startsWith(name, "artnum"), nrow(rows)))
  summary_of <- function(draws, f) {
    vapply(rows$area_id, function(id) f(summed_strata(draws, "plhiv", id, ages = 15:80)), 0)
  }
  expect_equal(rows$with, unname(summary_of(refit_draws(), stats::median)))
  error <- (rows$without - summary_of(plain, stats::median)) / summary_of(plain, stats::sd)
  expect_lt(max(abs(error)), 0.25)
  expect_equal(rows$shift_sd, unname(rows$shift / summary_of(refit_draws(), stats::sd)))
  expect_silent(ggplot2::ggplot_build(plot(influence)))
})

test_that("the refits of a calibrated run are calibrated too", {
  influence <- data_influence(small_run(), "anc", seed = 1)
  rows <- take_rows(influence, influence$indicator == "plhiv" & influence$age_group == "Y015_999")
  expect_equal(sum(rows$without), sum(rows$with), tolerance = 0.005)
})

test_that("a worker that is killed part-way costs no other refit", {
  draws <- refit_draws()
  expected <- cross_validate(draws, by = 3, seed = 1)
  local_plan("cluster", workers = 2)
  deaths <- withr::local_tempdir()
  plan <- refit_plan(draws, NULL)
  arguments <- lapply(fold_rows(draws, 3, NULL, 1), function(rows) list(plan = plan, rows = rows))
  arguments[["fold 2"]]$rows <- deadly_value(deaths)
  expect_caution(
    found <- run_refits(arguments, scores_on_worker, NULL, 1, FALSE), "failed_fits", "fold 2"
  )
  expect_length(dir(deaths), 2)
  expect_s3_class(attr(found, "failures")[["fold 2"]], "naomirs_error_worker")
  expect_equal(bind_rows(unname(found))$log_score, expected$log_score[expected$fold != "fold 2"])
  expect_equal(cross_validate(draws, by = 3, seed = 1), expected)
})

test_that("a refit without the survey keeps its national estimates, and no district's", {
  draws <- refit_draws()
  plan <- refit_plan(draws, NULL)
  rows <- fold_rows(draws, "source", "survey", 1)$survey
  data <- with_national_survey(without_observations(plan$source, rows), plan, rows)$input$data
  expect_equal(unique(Matrix::rowSums(data$A_prev %*% data$Z_x > 0)), 5)
  survey <- run_data()$prev_dat
  survey <-
    take_rows(survey, survey$sex == survey$sex[[1]] & survey$age_group == survey$age_group[[1]])
  strata <- run_data()$mf_model
  people <- strata$population_t1[match_rows(survey, strata, c("area_id", "sex", "age_group"))]
  expect_equal(
    data$x_prev[[1]] / data$n_prev[[1]], stats::weighted.mean(survey$x_eff / survey$n_eff, people)
  )
  expect_lte(data$n_prev[[1]], sum(survey$n_eff))
  influence <- expect_silent(data_influence(draws, "survey", seed = 1))
  expect_lt(stats::median(influence$width_ratio), 2)
})
