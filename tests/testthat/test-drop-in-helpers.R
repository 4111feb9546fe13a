test_that("quarters, ids and labels agree", {
  ids <- convert_quarter_id(c(1900, 2023, 2024), c(1, 4, 1))
  expect_identical(ids, c(1L, 496L, 497L))
  quarters <- convert_calendar_quarter(year_labels(ids), quarter_number(ids))
  expect_equal(quarters, c("CY1900Q1", "CY2023Q4", "CY2024Q1"))
  expect_equal(calendar_quarter_labels_short(quarters), c("1900 Q1", "2023 Q4", "2024 Q1"))
  expect_equal(quarter_year_labels(c(496, NA)), c("December 2023", NA))
  expect_equal(withr::with_options(list(naomirs.language = "pt"), quarter_labels(496)), "Dezembro")
  expect_equal(cmc_date(as.Date(c("1900-01-31", "2000-12-01"))), c(1, 1212))
  expect_equal(
    cut_naomi_age_group(c(-1, 4.9, 5, 99, NA)), c(NA, "Y000_004", "Y005_009", "Y080_999", NA)
  )
  expect_refusal(convert_quarter_id(2020, 5), "argument")
  expect_refusal(cmc_date("2020-01-01"), "argument")
})

test_that("a population grows steadily between its dates, and is held beyond them", {
  table <- tibble::tibble(
    area_id = c("a", "a", "b"), source = "census", sex = "male", age_group = "Y000_004",
    calendar_quarter = c("CY2020Q1", "CY2022Q1", "CY2020Q1"), population = c(100, 400, 7)
  )
  found <- interpolate_population_agesex(table, c("CY2021Q1", "CY2030Q1"))
  expect_equal(found$population, c(200, 7, 400, 7))
  expect_refusal(interpolate_population_agesex(table[c(1, 1), ], "CY2021Q1"), "data", "rows 1, 2")
  expect_equal(log_linear_interp(c(NA, 100, NA, 400), 0:3), c(100, 100, 200, 400))
  expect_equal(log_linear_interp(c(NA, 100, NA, 400), 0:3, 1, NA), c(NA, 100, 200, 400))
})

test_that("a Spectrum file tells its region", {
  file <- region_pjnz(11, "North")
  expect_identical(read_spectrum_region_code(file), 11L)
  expect_equal(read_spectrum_region_name(file), "North")
  expect_identical(read_spectrum_region_name(country_file("spectrum.PJNZ")), NA_character_)
  expect_true(any(grepl(read_spectrum_projection_name(file), member_lines("simulated.PJN"))))
})

test_that("the objective at the mode reports the fit's values, and standard errors match draws", {
  input <- prepare_tmb_inputs(small_data(), align_graph = TRUE)
  fit <- report_tmb(fit_tmb(input, outer_verbose = FALSE))
  values <- utils::modifyList(input$par_init, split(unname(fit$par.full), names(fit$par.full)))
  found <- naomi_objective_function_r(input$data, values)
  expect_equal(found$report, fit$mode[names(found$report)])
  expect_equal(found$val, fit$obj$joint(fit$par.full))
  draws <- draw_jointly(own_fit(fit), 4000, 1)
  expect_close(apply(draws$samps, 1, stats::var), fit$sdreport$diag.cov.random, 0.15, floor = 0)
  expect_close(apply(draws$theta, 2, stats::var), diag(fit$sdreport$cov.fixed), 0.15, floor = 0)
})

test_that("the plots of naomi's summary show the rows that are asked for", {
  outputs <- small_outputs()
  labelled <- add_output_labels(outputs, geometry = TRUE)
  map <- map_outputs(labelled, "plhiv", "CY2023Q4", "Y015_999", "male", "2") + th_map()
  expect_equal(map$data$mean, plot(outputs, "plhiv", "map", "male", "Y015_999")$data$mean)
  pyramid <- pop_pyramid_outputs(outputs, 1, "plhiv", masc_label = "Men")
  expect_equal(unique(sign(pyramid$data$estimate[pyramid$data$sex == "Men"])), -1)
  bars <- district_barplot(outputs, "prevalence", "Y015_049", "both", colour_palette = "red")
  nation <- ggplot2::layer_data(bars, 3)$xintercept
  expect_equal(bars$data$side == "Above", bars$data$mean > nation)
  expect_silent(lapply(list(map, pyramid, bars), ggplot2::ggplot_build))
})
