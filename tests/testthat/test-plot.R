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

test_that("ranked bars, count maps and pyramids show the table's numbers", {
  outputs <- small_outputs()
  rows <-
    in_group(at_quarter(with_value(outputs$indicators, "indicator", "incidence"), NULL), NULL, NULL)
  rows <- named_by_area(at_level(rows, outputs$meta_area, NULL), outputs$meta_area)
  ranked <- plot(outputs, "incidence", "ranked")
  expect_equal(levels(ranked$data$area), rows$area_name[order(rows$mean)])
  expect_match(levels(ranked$data$panel), "per 1,000")
  expect_equal(ranked$scales$get_scales("x")$labels(0.00123), "1.23")
  circles <- ggplot2::layer_data(plot(outputs, "plhiv", "counts"), 2)
  expect_equal(order(circles$size), order(plot(outputs, "plhiv")$data$estimate))
  expect_refusal(plot(outputs, "prevalence", "counts"), "argument", "plhiv")
  pyramid <- plot(outputs, "plhiv", "pyramid")$data
  expect_equal(pyramid$estimate, ifelse(pyramid$sex == "Male", -1, 1) * pyramid$mean)
})

test_that("data stand beside the estimates as fitted unless asked, and outliers are named", {
  outputs <- small_run()$output
  before <- plot(outputs, "art_current", "data")
  after <- plot(outputs, "art_current", "data", calibrated = TRUE)
  expect_equal(before$data$estimate, plot(raw_outputs(), "art_current", "data")$data$estimate)
  expect_false(isTRUE(all.equal(before$data$estimate, after$data$estimate)))
  expect_equal(
    c(before$labels$subtitle, after$labels$subtitle), paste(c("before", "after"), "calibration")
  )
  rows <- plot(outputs, "prevalence", "data")
  farthest <- rows$data$area_name[[which.max(abs(rows$data$observed - rows$data$estimate))]]
  expect_equal(ggplot2::layer_data(rows, 4)$label[[1]], farthest)
})
