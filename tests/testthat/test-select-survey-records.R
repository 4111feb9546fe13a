records <- withr::with_seed(1, {
  cluster <- sample(24, 1500, TRUE)
  data.frame(
    survey_id = "S", area_id = paste0("SIM_2_", cluster %% 3 + 1), cluster_id = cluster,
    stratum_id = cluster %% 2, sex = sample(c("female", "male"), 1500, TRUE),
    age = sample(15:34, 1500, TRUE), weight = runif(1500, 1, 5),
    hiv_status = rbinom(1500, 1, 0.3), art = rbinom(1500, 1, 0.7)
  )
})

test_that("estimates and standard errors are those of the survey package", {
  skip_if_not_installed("survey")
  table <- survey_indicators(records, age_groups = c("Y015_024", "Y025_034"))
  design <- survey::svydesign(~cluster_id, strata = ~stratum_id, weights = ~weight, data = records)
  expect_equal(nrow(table), 24)
  for (row in split(table, seq_len(nrow(table)))) {
    is_coverage <- row$indicator == "art_coverage"
    inside <- records$area_id == row$area_id & records$sex == row$sex &
      (records$age < 25) == (row$age_group == "Y015_024") & (!is_coverage | records$hiv_status == 1)
    expected <- survey::svymean(if (is_coverage) ~art else ~hiv_status, design[inside, ])
    expect_equal(c(row$estimate, row$std_error), unname(c(coef(expected), survey::SE(expected))))
    weights <- records$weight[inside]
    expect_equal(row$n_eff_kish, sum(weights)^2 / sum(weights^2))
  }
})

test_that("the table covers every level, and goes into the model", {
  table <- survey_indicators(records, areas = small_country()$areas)
  expect_equal(
    sum(table$n_observations[table$area_id == "SIM" & table$indicator == "prevalence"]), 1500
  )
  surveys <- list(prev_survey_ids = "S", artcov_survey_ids = "S", recent_survey_ids = NULL)
  expect_equal(nrow(edited_data(survey = table, select = surveys)$prev_dat), 24)
})

test_that("bad records are refused with their column", {
  expect_refusal(survey_indicators(transform(records, weight = -1)), "data", "weight")
  expect_refusal(survey_indicators(transform(records, hiv_status = 2)), "data", "hiv_status")
  expect_refusal(survey_indicators(records[names(records) != "age"]), "data", "age")
})

test_that("lone clusters keep a standard error, and a row from one cluster has none", {
  skip_if_not_installed("survey")
  lone <- transform(records, area_id = "A", sex = "male", stratum_id = cluster_id)
  summarise <- function(records) {
    survey_indicators(records, c(prevalence = "hiv_status"), age_groups = "Y015_049")
  }
  expect_caution(table <- summarise(lone), "lone_clusters", "24 strata")
  withr::local_options(survey.lonely.psu = "adjust")
  design <- survey::svydesign(~cluster_id, strata = ~stratum_id, weights = ~weight, data = lone)
  expect_equal(table$std_error, c(survey::SE(survey::svymean(~hiv_status, design))))
  expect_caution(table <- summarise(lone[lone$cluster_id == 1, ]), "lone_clusters")
  expect_equal(c(table$std_error, table$ci_lower), c(NA_real_, NA))
})
