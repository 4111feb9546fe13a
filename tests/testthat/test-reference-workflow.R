for (case in reference_cases) {
  test_that(paste0(case, ": the files give the reference data and input"), {
    tables <- reference_tables(case)
    data <- suppressMessages(select_country(tables))
    expect_null(differences(data, read_reference(case, "naomi_data"), 1e-8))
    input <- suppressWarnings(
      prepare_tmb_inputs(data, align_graph = FALSE),
      classes = "naomirs_warning_no_art"
    )
    expect_null(differences(input, read_reference(case, "tmb_input"), 1e-8))
  })
}

for (case in c("north", "regions")) {
  test_that(paste0(case, ": the reference draws give the reference outputs"), {
    reference <- read_reference(case, "output_package")
    fit <- naomi_fit(read_reference(case, "tmb_input"), method = "eb")
    fit$mode <- report_outputs(fit$source, read_reference(case, "full")$fit$par.full, quietly())
    is_latent <- read_reference(case, "full")$is_latent
    draws <- new_draws(fit, list(
      latent = t(reference$draws[, is_latent]), thetas = t(reference$draws[, !is_latent])
    ))
    outputs <- output_package(draws, read_reference(case, "naomi_data"))
    # The descriptions are our own words.
    reference$output$meta_indicator$description <- outputs$meta_indicator$description
    expect_null(differences(outputs, reference$output, 1e-8))
  })
}

test_that("aligning Malawi's graph gives the known objectives, and not doing so warns", {
  data <- read_reference("malawi", "naomi_data")
  expect_caution(prepare_tmb_inputs(data), "graph_order", "31 of 32")
  expect_lt(abs(naomi_fit(data, method = "eb")$objective - 4494.047), 1e-3)
  expect_lt(abs(naomi_fit(data, "simple", "eb")$objective - 3318.134), 1e-3)
})
