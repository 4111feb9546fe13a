test_that("an input without labels, as naomi's is, gets those that ours has", {
  frames <- list(
    list(), list(age_groups = five_year_ages[3:12]), list(age_groups = five_year_ages[4:17]),
    list(sexes = "female")
  )
  for (frame in frames) {
    input <- prepare_tmb_inputs(suppressWarnings(edited_data(frame = frame)))
    expect_identical(
      deduced_labels(input$data), attr(input, "labels")[c("district_ids", "is_child")]
    )
  }
})

test_that("our own labels are used, whatever the columns are named", {
  input <- small_input()
  colnames(input$data$Z_x) <- NULL
  specification <- new_specification(input, "simple")
  expect_equal(specification$district_ids, small_data()$mf_areas$area_id)
  expect_equal(specification$published_ages$Y000_014, c(1:3, 18:20))
  unlabelled <- new_specification(structure(input, labels = NULL), "simple")
  expect_equal(unlabelled$district_ids[[2]], "district 2")
})

test_that("any kind of matrix gives the same model", {
  input <- small_input()
  input$data$Q_x <- Matrix::forceSymmetric(input$data$Q_x)
  input$data$Z_x <- input$data$Z_x > 0
  input$data$X_15to49 <- as.matrix(input$data$X_15to49) > 0
  input$data$X_rho <- Matrix::Matrix(input$data$X_rho, sparse = FALSE)
  input$data$n_nb <- as.integer(input$data$n_nb)
  expect_equal(naomi_objective(input)$joint(), naomi_objective(small_input())$joint())
})
