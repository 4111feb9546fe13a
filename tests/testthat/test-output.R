test_that("summaries are R's, of the draws of each output", {
  values <- small_draws()$sample$lambda_t2_out
  rows <- subset(
    small_outputs()$indicators, indicator == "incidence" & calendar_quarter == "CY2023Q4"
  )
  expect_equal(rows$mean, rowMeans(values))
  expect_equal(rows$se, apply(values, 1, sd))
  expect_equal(
    rbind(rows$lower, rows$median, rows$upper),
    apply(values, 1, quantile, c(0.025, 0.5, 0.975), names = FALSE)
  )
  expect_equal(rows$mode, small_fit()$mode$lambda_t2_out)
})

test_that("counts add up over districts, and attendance moves people without losing them", {
  table <- subset(
    small_outputs()$indicators,
    sex == "both" & age_group == "Y000_999" & calendar_quarter == "CY2020Q4"
  )
  total <- function(name, pattern) {
    sum(table$mean[table$indicator == name & grepl(pattern, table$area_id)])
  }
  expect_equal(total("plhiv", "^SIM_2"), total("plhiv", "^SIM$"))
  expect_equal(total("art_current", "^SIM_2"), total("art_current_residents", "^SIM$"))
  flows <- subset(small_outputs()$art_attendance, calendar_quarter == "CY2020Q4")
  expect_equal(sum(flows$artnum_mean), total("art_current", "^SIM$"))
  expect_equal(c(rowsum(flows$prop_residents_mean, flows$reside_area_id)), rep(1, 5))
})

test_that("a fit without draws gives the mode alone", {
  outputs <- output_package(small_fit(), small_data())
  expect_length(outputs, 8)
  expect_true(all(is.na(outputs$indicators$mean)))
  expect_equal(outputs$indicators$mode, small_outputs()$indicators$mode)
  expect_output(print(outputs), "25 indicators")
})

test_that("draws held in a plain list give the same table", {
  fit <- small_fit()
  fit$sample <- as.list(small_draws()$sample)
  expect_equal(output_package(fit), small_outputs())
})

test_that("a draw that is not finite is named, and can be left out", {
  draws <- small_draws()
  draws$samps["beta_asfr", 1] <- 1000
  expect_caution(
    outputs <- output_package(draws), "non_finite", "anc_clients.*SIM] female Y015_019"
  )
  expect_true(anyNA(outputs$indicators$mean))
  expect_caution(outputs <- output_package(draws, na.rm = TRUE), "non_finite")
  expect_false(anyNA(outputs$indicators$mean))
})

test_that("a projected prevalence above 1 is named", {
  draws <- small_draws()
  draws$source$input$data$population_t3[[8]] <- 1
  expect_caution(output_package(draws), "prevalence", "SIM_2_1] female Y035_039 CY2024Q3")
})

test_that("the data of another fit are refused", {
  expect_refusal(output_package(small_fit(), demo_data(2)), "argument", "not the data")
})

test_that("shares of attendance from a list of draws are those that the engine gives", {
  held <- structure(small_draws()[c("mode", "sample")], class = "naomi_fit")
  held$sample <- lapply(held$sample, `+`, 0)
  expect_equal(output_package(held, small_data())$art_attendance, small_outputs()$art_attendance)
  flows <- subset(small_outputs()$art_attendance, calendar_quarter == "CY2020Q4")
  expect_equal(c(rowsum(flows$prop_residents_mode, flows$reside_area_id)), rep(1, 5))
  expect_equal(c(rowsum(flows$prop_attendees_mode, flows$attend_area_id)), rep(1, 5))
})
