test_that("one district, only islands and a map in pieces fit, with attendance on or off", {
  single <- simulate_country(1)
  for (artattend in c(TRUE, FALSE)) {
    single$options$frame$artattend <- artattend
    expect_fits(select_country(single))
    for (shift in list(1:5 * 5, c(0, 0, 5, 5, 5))) {
      data <- edited_data(areas = shifted_areas(shift), frame = list(artattend = artattend))
      expect_gt(max(graph_components(data$M)), 1)
      expect_fits(data)
    }
  }
})

test_that("the graph is scaled so that its variances have a geometric mean of 1", {
  skip_if_not_installed("MASS")
  frame <- small_frame()
  mainland <- rowSums(frame$M) > 0
  expect_close(mean(log(diag(MASS::ginv(frame$Q[mainland, mainland])))), 0, 1e-6)
  expect_equal(unname(diag(frame$Q)[!mainland]), 1)
})

test_that("graduation is R's monotone spline", {
  counts <- withr::with_seed(1, matrix(rexp(30)^3, 3))
  expected <- apply(counts, 1, function(x) {
    diff(splinefun(0:10, c(0, cumsum(x)), "hyman")(0:40 / 4))
  })
  expect_equal(graduate(counts, 0:10, 0:40 / 4), t(expected))
})

test_that("the population is interpolated log-linearly, and its last value carried on", {
  population <- small_country()$population
  population$calendar_quarter <- sub("2026Q2", "2023Q2", population$calendar_quarter)
  strata <- edited_data(
    population = population, frame = list(spectrum_population_calibration = "none")
  )$mf_model
  given <- split(population$population, population$calendar_quarter)
  expect_equal(strata$population_t1, sqrt(given[[1]] * given[[2]]))
  expect_equal(strata$population_t4, given[[2]])
})

test_that("a zero population, in a stratum or a district, warns and gives finite outputs", {
  population <- small_country()$population
  in_district <- population$area_id == "SIM_2_2"
  reported <- lapply(small_country()[c("survey", "art", "anc")], subset, area_id != "SIM_2_2")
  for (rows in list(in_district & population$age_group == "Y080_999", in_district)) {
    changes <- c(list(population = edited("population", "population", rows, 0)), reported)
    expect_caution(data <- do.call(edited_data, changes), "zero_population", "SIM_2_2")
    suppressWarnings(expect_fits(data), classes = "naomirs_warning_prevalence")
  }
})

test_that("nobody, everybody or more than everybody on ART in Spectrum gives finite outputs", {
  spectrum <- small_country()$spectrum
  share <- c(0, 1, 1.2)[match(spectrum$age %/% 5, c(14, 15, 16))]
  rows <- !is.na(share)
  spectrum[rows, c("artpop", "artpop_dec31")] <- list((share * spectrum$hivpop)[rows])
  data <- edited_data(spectrum = spectrum)
  expect_true(all(is.finite(as.matrix(data$mf_model[grep("alpha.*offset", names(data$mf_model))]))))
  expect_fits(data)
})

test_that("times out of order or beyond Spectrum are refused", {
  at <- function(...) edited_data(frame = list(...))
  expect_refusal(at(calendar_quarter2 = "CY2020Q4"), "argument", "must be after")
  expect_refusal(at(calendar_quarter2 = "CY2019Q1"), "argument", "must be after")
  expect_refusal(at(calendar_quarter4 = "CY2040Q1"), "data", "CY2040Q1 is beyond")
})

test_that("unknown codes, the wrong level and cycles are listed", {
  refused <- function(name, column, rows, value, pattern) {
    changes <- stats::setNames(list(edited(name, column, rows, value)), name)
    expect_refusal(do.call(edited_data, changes), "data", pattern)
  }
  for (name in awkward_names) {
    error <- refused("population", "area_id", 3, name, NULL)
    expect_true(grepl(name, gsub("\\s+", " ", conditionMessage(error)), fixed = TRUE))
  }
  refused("population", "age_group", 3, "Y015_016", "Y015_016")
  refused("areas", "spectrum_region_code", TRUE, 7, "lacks: 7")
  refused("areas", "parent_area_id", 2, "SIM_2_1", "cycle.*SIM_1_1.*SIM_2_1")
  expect_refusal(edited_data(frame = list(level = 1)), "data", "SIM_1_1.*level 2")
})

test_that("an empty district goes without its data, and has no impossible estimate", {
  population <- small_country()$population
  in_district <- population$area_id == "SIM_2_2"
  for (rows in list(in_district, in_district & population$calendar_quarter > "CY2020")) {
    warnings <- capture_warnings(
      data <- edited_data(population = edited("population", "population", rows, 0))
    )
    expect_match(warnings[[2]], "Left out the data of District 2 .SIM_2_2.")
    expect_false("SIM_2_2" %in% c(data$prev_dat$area_id, data$artnum_t2_dat$area_id))
    estimates <- output_package(expect_fits(data))$indicators
    expect_gte(min(estimates$mode), 0)
    expect_lt(max(estimates$mode[estimates$indicator == "prevalence"]), 1)
  }
})

test_that("borders within 10 mm touch, in degrees or in metres", {
  square <- function(x) sf::st_polygon(list(cbind(x + c(0, 1, 1, 0, 0), c(0, 0, 1, 1, 0))))
  links <- function(gap, crs) {
    shapes <- sf::st_sfc(lapply(c(30, 31 + gap), square), crs = crs)
    sum(adjacency_matrix(sf::st_sf(area_id = c("a", "b"), geometry = shapes), c("a", "b")))
  }
  expect_equal(c(links(5e-8, 4326), links(2e-7, 4326)), c(2, 0))
  expect_equal(c(links(0.005, 32736), links(0.02, 32736)), c(2, 0))
})

test_that("a blank population is named, and a run gives it the others' growth", {
  table <- small_country()$population
  is_blank <- table$area_id == "SIM_2_1" & table$calendar_quarter == "CY2018Q2"
  people <- function(population) {
    frame <- list(spectrum_population_calibration = "none")
    strata <- edited_data(population = population, frame = frame)$mf_model
    sum(strata$population_t1[strata$area_id == "SIM_2_1"])
  }
  blank <- edited("population", "population", is_blank, NA)
  for (population in list(blank, table[!is_blank, ])) {
    expect_caution(held <- people(population), "blank_population", "SIM_2_1] CY2018Q2")
    expect_equal(held, sum(table$population[table$area_id == "SIM_2_1" & !is_blank]))
  }
  expect_caution(mended <- people(structure(blank, mends_gaps = TRUE)), "blank_population")
  expect_lt(abs(log(mended / people(table))), abs(log(held / people(table))) / 3)
})

test_that("data from an older naomi are refused as such", {
  old <- small_data()
  old$calendar_quarter4 <- NULL
  expect_refusal(prepare_tmb_inputs(old), "format", "older version")
  expect_refusal(calibrated(small_outputs(), old, calibration_of()), "format", "older version")
})
