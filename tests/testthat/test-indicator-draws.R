drawn <- function(x, ...) unname(posterior::draws_of(indicator_draws(x, ...)$value))

test_that("the draws of every indicator give the table's means and limits", {
  run <- small_run()
  table <- run$output$indicators
  for (indicator in unique(table$indicator)) {
    rows <- indicator_draws(run, indicator, areas = 0:2, sex = "female", time = 1:3)
    found <- match_rows(rows, table, c("indicator", stratum_labels))
    expect_false(anyNA(found))
    expect_close(mean(rows$value), table$mean[found], 1e-6, floor = 1e-4)
    upper <- apply(posterior::draws_of(rows$value), 2, stats::quantile, 0.975)
    expect_close(upper, table$upper[found], 1e-6, floor = 1e-4)
  }
})

test_that("any group of districts and span of ages is the sum of its strata", {
  ids <- run_districts()
  groups <- list(odd = ids[c(5, 1, 3)], pair = c("District 2", ids[[1]]), again = ids[c(1, 3, 5)])
  for (draws in list(small_run()$draws, raw_draws())) {
    sum_of <- function(count, districts, ...) summed_strata(draws, count, districts, ...)
    both <- function(f) cbind(f(ids[c(1, 3, 5)]), f(ids[1:2]), f(ids[c(1, 3, 5)]))
    expect_equal(
      drawn(draws, "prevalence", groups, "male", "Y020_034", time = 1),
      both(
        function(d) sum_of("plhiv", d, "male", 20:34, 1) / sum_of("population", d, "male", 20:34, 1)
      )
    )
    expect_equal(
      drawn(draws, "art_current", groups, age_group = "Y055_999"),
      both(function(d) sum_of("art_current", d, ages = 55:80))
    )
    expect_equal(
      drawn(draws, "incidence", groups, age_group = "Y010_029"),
      both(function(d) {
        counts <- lapply(c("infections", "population", "plhiv"), sum_of, d, ages = 10:29)
        counts[[1]] / (counts[[2]] - counts[[3]])
      })
    )
    expect_equal(
      drawn(draws, "anc_prevalence", groups, age_group = "Y020_039"),
      both(
        function(d) sum_of("anc_plhiv", d, ages = 20:39) / sum_of("anc_clients", d, ages = 20:39)
      )
    )
  }
})

test_that("rows are labelled, and by default are the districts at the last time with data", {
  run <- small_run()
  rows <- indicator_draws(run, "plhiv")
  expect_named(rows, c(
    "indicator", "area_id", "area_name", "sex", "age_group", "calendar_quarter", "value"
  ))
  expect_equal(rows$area_name, paste("District", 1:5))
  expect_equal(unique(rows$calendar_quarter), run$data$calendar_quarter2)
  expect_identical(indicator_draws(run, "plhiv", 2, time = run$data$calendar_quarter2), rows)
  many <-
    indicator_draws(run, c("plhiv", "incidence"), "district 4 ", c("male", "female"), time = 3:2)
  for (i in seq_len(nrow(many))) {
    own <- indicator_draws(
      run, many$indicator[i], many$area_id[i], many$sex[i], time = many$calendar_quarter[i]
    )
    expect_equal(posterior::draws_of(own$value), posterior::draws_of(many$value[i]))
  }
})

test_that("a name that several levels share means the modelled area", {
  draws <- raw_draws()
  areas <- draws$naomi_data$areas
  draws$naomi_data$areas$area_name[areas$area_level == 0] <- "District 2"
  expect_equal(indicator_draws(draws, "plhiv", "District 2")$area_id, run_districts()[[2]])
  draws$naomi_data$areas$area_name[areas$area_name == "District 3"] <- "District 2"
  expect_refusal(indicator_draws(draws, "plhiv", "District 2"), "argument", run_districts()[[3]])
})

test_that("bad arguments get the valid choices", {
  run <- small_run()
  refused <- function(pattern, ...) expect_refusal(indicator_draws(run, ...), "argument", pattern)
  refused('Did you mean "District 3"', "plhiv", "Distrct 3")
  refused("art_coverage", "coverage")
  refused("no viral suppression", "viral_suppression")
  refused("female", "plhiv", sex = "women")
  refused("female", "anc_clients", sex = "male")
  refused("Y020_024", "plhiv", age_group = "Y021_030")
  refused("Y045_049", "anc_clients", age_group = "Y015_999")
  refused(run$data$calendar_quarter1, "plhiv", time = "CY1999Q1")
  refused("0, 1", "plhiv", areas = 7)
  refused("name for each group", "plhiv", list(a = "District 1", "District 2"))
  expect_refusal(indicator_draws(run$output, "plhiv"), "argument", "run")
})

test_that("ranks are those of each draw", {
  draws <- small_run()$draws
  rates <- vapply(run_districts(), function(id) {
    summed_strata(draws, "plhiv", id) / summed_strata(draws, "population", id)
  }, numeric(200))
  for (sign in c(-1, 1)) {
    ranks <- t(apply(sign * rates, 1, rank))
    table <- rank_areas(draws, "prevalence", top = 2, decreasing = sign < 0)
    expect_equal(table$area_id, names(sort(colMeans(ranks))))
    expect_equal(table$probability, unname(colMeans(ranks <= 2)[table$area_id]))
    expect_equal(table$rank_upper, unname(apply(ranks, 2, sort)[195, table$area_id]))
  }
  by_sex <- rank_areas(draws, "incidence", top = 2, sex = c("female", "male"))
  expect_equal(c(tapply(by_sex$probability, by_sex$sex, sum)), c(female = 2, male = 2))
})

test_that("a change is taken within each draw", {
  draws <- small_run()$draws
  at <- function(time) summed_strata(draws, "infections", run_districts()[[4]], time = time)
  row <- indicator_change(draws, "infections", 1, 3, "District 4")
  expect_equal(
    unlist(row[c("mean", "lower", "probability", "before")]),
    c(mean(at(3) - at(1)), stats::quantile(at(3) - at(1), 0.025), mean(at(3) > at(1)), mean(at(1))),
    ignore_attr = TRUE
  )
  expect_equal(indicator_change(draws, "infections", 3, 1, "District 4")$upper, -row$lower)
  expect_refusal(indicator_change(draws, "plhiv", 2, 2), "argument", "differ")
})

test_that("the cascade has the steps that were fitted, and says what it lacks", {
  draws <- small_run()$draws
  counts <- lapply(
    c("plhiv", "aware_plhiv_num", "art_current_residents"), summed_strata,
    draws = draws, districts = run_districts()[[2]], ages = 15:80
  )
  shares <- cbind(counts[[2]] / counts[[1]], counts[[3]] / counts[[2]], counts[[3]] / counts[[1]])
  target <- min(apply(shares[, 1:2], 2, stats::median))
  expect_message(table <- cascade_targets(draws, target, "District 2"), "no viral suppression")
  expect_equal(table$step, c("aware", "on_art", "all"))
  expect_equal(table$mean, colMeans(shares))
  are_met <- shares[, 1:2] >= target
  expect_equal(table$probability, c(colMeans(are_met), mean(are_met[, 1] & are_met[, 2])))
  expect_equal(table$short[[3]], mean(pmax(target^2 * counts[[1]] - counts[[3]], 0)))
  draws$naomi_data$output_aware_plhiv <- FALSE
  expect_message(table <- cascade_targets(draws, areas = "District 2"), "no awareness")
  expect_equal(table$target, rep(0.95^2, 2))
  expect_equal(table$mean[[1]], mean(shares[, 3]))
})

test_that("a survey of viral suppression gives the third step, as the model fits it", {
  survey <- small_country()$survey
  survey$indicator[survey$indicator == "art_coverage"] <- "viral_suppression_plhiv"
  chosen <- list(artcov_survey_ids = NULL, vls_survey_ids = "SIMULATED2020")
  fit <- naomi_fit(edited_data(survey = survey, select = chosen), method = "eb")
  draws <- sample_marginals(fit, 200, seed = 1)
  row <- as.list(draws$naomi_data$vls_dat[1, ])
  table <- cascade_targets(draws, 0.9, row$area_id, row$sex, row$age_group, time = 1)
  expect_equal(table$step, c("aware", "on_art", "suppressed", "all"))
  expected <- fitted_observations(draws$source, drawn_parameters(draws), quietly())$vls$mean[1, ]
  expect_equal(table$mean[[4]], mean(expected) / row$n_eff)
  expect_equal(table$target[[4]], 0.9^3)
})

test_that("each answer has a plot that names the districts", {
  run <- small_run()
  answers <- list(
    indicator_draws(run, "prevalence"), rank_areas(run, "incidence", top = 2),
    indicator_change(run, "art_coverage"), suppressMessages(cascade_targets(run)),
    predictive_ranks(run, seed = 1)
  )
  for (answer in answers) {
    built <- expect_silent(ggplot2::ggplot_build(plot(answer, language = "fr")))
    expect_true(all(paste("District", 1:5) %in% built$layout$panel_params[[1]]$y$get_labels()))
  }
  expect_equal(plot(answers[[2]], most = 3)$labels$subtitle, "The first 3 of 5 areas")
})

test_that("exceedance takes a lower limit, names and levels", {
  run <- small_run()
  coverage <- drawn(run, "art_coverage", "District 3")[, 1]
  limit <- sort(coverage)[[50]] + 1e-9
  table <- exceedance(run, "art_coverage", below = limit, areas = "District 3", time = 2)
  row <- take_rows(table, table$sex == "both" & table$age_group == "Y015_049")
  expect_equal(as.list(row[c("area_name", "below", "probability")]),
               list(area_name = "District 3", below = limit, probability = 0.25),
               ignore_attr = TRUE)
  expect_equal(unique(exceedance(run, "plhiv", 10, areas = 1)$area_level), 1)
  expect_refusal(exceedance(run, "plhiv", 1, below = 2), "argument", "not both")
})
