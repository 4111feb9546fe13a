skip_if_not_installed("ggplot2")

expect_drawn <- function(plot, rows) {
  withr::local_pdf(NULL)
  expect_silent(ggplot2::ggplotGrob(plot))
  expect_equal(nrow(plot$data), rows)
}

test_that("a map shows the chosen rows", {
  map <- plot(small_outputs(), "art_coverage", sex = "male", area_level = 1)
  expected <- subset(
    small_outputs()$indicators,
    indicator == "art_coverage" & sex == "male" & age_group == "Y015_049" &
      calendar_quarter == "CY2023Q4" & startsWith(area_id, "SIM_1")
  )
  expect_equal(map$data$estimate, expected$mean)
  expect_equal(map$labels$subtitle, "Male, aged 15-49, December 2023")
})

test_that("every plot of outputs draws", {
  outputs <- small_outputs()
  for (indicator in c("plhiv", "anc_prevalence")) {
    expect_drawn(plot(outputs, indicator), 5)
  }
  expect_drawn(plot(outputs, type = "uncertainty"), 5)
  expect_drawn(plot(outputs, type = "age"), 34)
  expect_drawn(plot(output_package(small_fit()), type = "age"), 34)
  expect_drawn(plot(outputs, "prevalence", "data"), 5)
  expect_drawn(plot(outputs, "anc_prevalence", "data"), 10)
  expect_drawn(plot(outputs, "art_current", "data"), 20)
  expect_drawn(plot(exceedance(small_draws(), "incidence", c(0.001, 0.01))), 10)
  expect_refusal(plot(outputs, "prevalance"), "argument", "indicator")
  expect_refusal(plot(outputs, area_level = 7), "argument", "area_level")
})

test_that("every plot of inference draws", {
  fit <- importance_fit()
  expect_drawn(plot(fit, "scree"), 24)
  expect_drawn(plot(fit, "loadings"), 24^2)
  expect_equal(nlevels(plot(fit)$data$parameter), 24)
  expect_drawn(plot(small_draws(), which = "u_rho_x"), 5)
  expect_setequal(plot(laplace_marginals(small_fit(), 1:2))$data$marginal, c("Gaussian", "Laplace"))
  for (check in list(
    compare_posteriors(small_draws(), small_draws()), posterior_contraction(small_draws()),
    predictive_coverage(small_draws())
  )) {
    expect_drawn(plot(check), nrow(check))
  }
})

test_that("the plot of calibration has Spectrum's counts beside the model's", {
  output <- small_run()$output
  table <- at_quarter(output$fit$spectrum_calibration, NULL)
  rows <- plot(output, "plhiv", type = "calibration")$data
  expect_equal(rows$people, c(table$plhiv_raw, table$plhiv_calibrated, table$plhiv_spectrum))
  expect_length(levels(plot(output, type = "calibration", language = "fr")$data$label), 4)
  expect_refusal(plot(output, "prevalence", type = "calibration"), "argument", "plhiv")
  expect_refusal(plot(raw_outputs(), type = "calibration"), "argument", "not calibrated")
})

test_that("a map keeps to the areas asked for, and an idle argument is named", {
  mapped <- function(area_id) plot(small_outputs(), area_id = area_id)$data$area_id
  areas <- small_country()$areas
  expect_equal(mapped("SIM_2_3"), "SIM_2_3")
  expect_setequal(mapped("SIM_1_1"), areas$area_id[areas$parent_area_id %in% "SIM_1_1"])
  expect_caution(plot(small_outputs(), type = "age", sex = "male"), "ignored", "sex")
  expect_caution(plot(small_outputs(), quarter = "CY2020Q4"), "ignored", "quarter")
})
