slip_id <- "art_number/SIM_2_3/CY2023Q4/both/Y015_999/art_current"

# The small country's files, but for the tables in `...`.
prepared_with <- function(options = list(), ...) {
  request <- small_request()
  request$data[names(list(...))] <- list(...)
  request$options[names(options)] <- options
  prepare_run(request)
}

slipped_art <- function(factor = 0.1) {
  changing(
    "art_current", function(x) round(x * factor),
    area_id = "SIM_2_3", calendar_quarter = "CY2023Q4", age_group = "Y015_999"
  )(small_country()$art)
}

test_that("data frames give what their files give", {
  tables <- country_tables(small_country())
  from_files <- prepared_with()$data
  from_tables <- rlang::exec(prepared_with, !!!tables[-1])
  observed <- grep("_dat$|^mf_model$|^M$", names(from_files))
  expect_equal(from_tables$data[observed], from_files[observed])
  expect_match(from_tables$info$inputs.csv[[3]], unfiled, fixed = TRUE)
  expect_equal(prepared_with(pjnz = tables$pjnz)$data$artnum_t2_dat, from_files$artnum_t2_dat)
})

test_that("a run warns of a slip, fits it as it is, and keeps the finding", {
  request <- small_request()
  request$data[c("art_number", "pjnz")] <- list(slipped_art(0.5), small_country()$spectrum)
  expect_caution(
    checked <- validate_model_options(request$data, request$options), "serious_findings",
    "District 3, December 2023"
  )
  expect_equal(checked$warnings[[1]]$id, "serious_findings")
  request$options$no_of_samples <- 100
  start <- function() naomi_run(request$data, request$options, method = "eb")
  expect_caution(
    expect_caution(run <- start(), "serious_findings"), "unexplained_counts", "District 3"
  )
  expect_true(all(run$data$artnum_t2_dat$art_current %in% slipped_art(0.5)$art_current))
  expect_true(slip_id %in% review_inputs(recalibrate(run, NULL))$findings$id)
  zip <- saved_zip(run$output)
  expect_match(rawToChar(members_of(zip)$`info/review.csv`), slip_id, fixed = TRUE)
  expect_match(run_warnings(zip, "fr")$text[[1]], "District 3, D\u00e9cembre 2023")
  expect_refusal(naomi_run(zip), "argument", "from memory")
  expect_match(input_findings(review_inputs(run)$findings)[["note"]], "^District 3, December 2023")
})

test_that("a finding may be accepted, or its row left out, and either is recorded", {
  status <- function(prepared) with(prepared$review$findings, status[id == slip_id])
  with_slip <- function(options) {
    prepared_with(options, art_number = slipped_art(), pjnz = small_country()$spectrum)
  }
  accepted <- expect_silent(with_slip(list(accept_findings = "art_number/SIM_2_3")))
  expect_equal(status(accepted), "accepted")
  expect_equal(nrow(accepted$data$artnum_t2_dat), 10)
  options <- list(
    leave_out = c(slip_id, "anc_testing/SIM_2_1/2023", "survey/SIM_2_2"),
    accept_findings = "art_number/SIM_2_3/CY2020Q4"
  )
  expect_message(left <- with_slip(options), "Left out 1 ART row")
  expect_equal(status(left), "left out")
  expect_equal(left$data$artnum_t2_dat, accepted$data$artnum_t2_dat[-6, ], ignore_attr = TRUE)
  expect_equal(setdiff(left$data$mf_areas$area_id, left$data$anc_prev_t2_dat$area_id), "SIM_2_1")
  expect_false("SIM_2_2" %in% left$data$prev_dat$area_id)
  expect_equal(yaml::yaml.load(left$info$options.yml)$leave_out, options$leave_out)
  expect_refusal(prepared_with(list(leave_out = "art_number/SIM_2_33")), "run", "SIM_2_33")
  expect_caution(prepared_with(list(accept_findings = slip_id)), "idle_acceptance")
})

test_that("a row that is left out of a sum takes the whole sum with it", {
  country <- small_country()
  kept <- without_left_out(country, list(leave_out = slip_id, area_level = 1))$art
  province <- country$areas$parent_area_id[match(country$art$area_id, country$areas$area_id)]
  gone <- country$art[-kept$input_row, ]
  own <- province[[match("SIM_2_3", country$art$area_id)]]
  expect_equal(gone$area_id, unique(country$art$area_id[province == own]))
})

test_that("a run stops for a lost district, two populations or two countries", {
  areas <- changing("area_level", function(x) 3, area_id = "SIM_2_3")(small_country()$areas)
  expect_refusal(prepared_with(shape = areas), "run", "SIM_2_3 has area_level 3")
  mixed <- changing("source", function(x) "Census", calendar_quarter = "CY2026Q2")
  population <- mixed(small_country()$population)
  expect_refusal(prepared_with(population = population), "run", "Simulated, Census")
  options <- list(accept_findings = "population/several_sources")
  expect_s3_class(prepared_with(options, population = population)$data, "naomi_data")
})

test_that("a run takes links from its options, and records them", {
  ids <- small_frame()$mf_areas$area_id
  ferry <- ids[order(rowSums(small_frame()$M))[1:2]]
  prepared <- prepared_with(list(add_links = ferry))
  expect_equal(sum(prepared$data$M), sum(small_frame()$M) + 2)
  expect_false("is_island" %in% prepared$review$kinds)
  expect_equal(yaml::yaml.load(prepared$info$options.yml)$add_links, list(ferry))
})
