# A table of the small country, with copies of its `row` that have these changes.
with_copies <- function(name, ..., row = 1) {
  table <- small_country()[[name]]
  copies <- lapply(list(...), function(changes) replace(table[row, ], names(changes), changes))
  do.call(rbind, c(list(table), copies))
}

observations <- function(data) data[grep("_dat$", names(data))]

test_that("faults in rows that the model does not use are passed over, in one warning", {
  long_ago <- list(calendar_quarter = "CY2010Q4")
  tables <- list(
    survey = with_copies(
      "survey", list(area_id = "ELSEWHERE"), list(age_group = "Y025_019"), list(sex = "other"),
      list(survey_id = "OLD", n_eff_kish = Inf)
    ),
    art = with_copies(
      "art", list(area_id = "ELSEWHERE"), list(age_group = "Y025_019"), long_ago, long_ago,
      c(long_ago, area_id = "SIM_1_1")
    ),
    anc = with_copies(
      "anc", list(area_id = "ELSEWHERE"), list(year = NA), list(year = 2001), list(year = 2001)
    )
  )
  warnings <- capture_warnings(data <- do.call(edited_data, tables))
  expect_length(warnings, 1)
  for (row in c("Row 21: ELSEWHERE", "Y025_019", "other", "Row 24", "Inf", "2001")) {
    expect_match(warnings, row, fixed = TRUE)
  }
  expect_equal(observations(data), observations(small_data()))
})

test_that("the same holds for the population and for Spectrum", {
  long_ago <- list(calendar_quarter = "CY1990Q2", population = -1)
  tables <- list(
    population = with_copies(
      "population", list(area_id = "ELSEWHERE"), list(age_group = "Y025_019"), long_ago, long_ago
    ),
    spectrum = with_copies(
      "spectrum", list(spectrum_region_code = 9, sex = "other"),
      list(year = 1950), list(year = 1950)
    )
  )
  warnings <- capture_warnings(data <- suppressMessages(do.call(edited_data, tables)))
  expect_length(warnings, 1)
  expect_equal(data$mf_model, small_data()$mf_model)
})

test_that("a row that the model would miss is still an error, with its number in the input", {
  expect_refusal(edited_data(art = edited("art", "sex", 1, "F")), "data", "unknown sex: f")
  expect_refusal(edited_data(anc = edited("anc", "area_id", TRUE, "X")), "data", "unknown area_id")
  art <- with_copies("art", list(area_id = "ELSEWHERE"), list(art_current = 5))
  expect_refusal(edited_data(art = art), "data", "Row 22: District 1 .SIM_2_1")
  expect_refusal(edited_data(art = edited("art", "art_current", 1, Inf)), "data", "infinite")
})

test_that("a survey that lacks an indicator gives the rows that there are", {
  survey <- subset(small_country()$survey, indicator != "recent_infected")
  expect_caution(data <- edited_data(survey = survey), "no_data", "recent_infected.*SIMULATED2020")
  expect_equal(nrow(data$recent_dat), 0)
  expect_equal(data$artcov_dat, small_data()$artcov_dat)
  expect_refusal(edited_data(survey = subset(survey, indicator != "prevalence")), "data")
})
