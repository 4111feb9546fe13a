test_that("the published numbers are the matching rows of the outputs", {
  labels <- tibble::tibble(
    published_labels(small_fit()$source), sex = "both", calendar_quarter = "CY2023Q4"
  )
  table <- small_outputs()$indicators
  values <- published_values(small_fit()$source, drawn_parameters(small_draws()), quietly())
  expect_equal(rowMeans(values), table$mean[match_rows(labels, table, names(labels))])
})

test_that("a model without children publishes adults alone", {
  source <- new_specification(edited_data(
    frame = list(age_groups = five_year_ages[-(1:3)]),
    art = take_rows(small_country()$art, small_country()$art$age_group == "Y015_999"),
    survey = take_rows(small_country()$survey, age_start(small_country()$survey$age_group) >= 15)
  ), "simple")
  expect_equal(unique(published_labels(source)$age_group), "Y015_999")
})
