test_that("blank counts cost only their rows, and a message counts them", {
  anc <- edited("anc", "anc_tested", c(1, 7), NA)
  expect_message(data <- edited_data(anc = anc), "Left out 2 ANC rows")
  expect_equal(data$anc_prev_t1_dat$area_id, paste0("SIM_2_", 2:5))
  expect_equal(data$anc_prev_t2_dat$area_id, paste0("SIM_2_", c(1, 3:5)))
  expect_fits(data)
  child <- match("Y000_014", small_country()$art$age_group)
  expect_message(
    data <- edited_data(art = edited("art", "art_current", child, NA)), "Left out 1 ART row"
  )
  expect_equal(nrow(data$artnum_t1_dat), 9)
  expect_fits(data)
})

test_that("a blank anc_known_neg is 0", {
  data <- edited_data(anc = edited("anc", "anc_known_neg", 1:5, NA))
  expect_equal(data$anc_prev_t1_dat, small_data()$anc_prev_t1_dat)
})

test_that("ART counts are interpolated between quarters", {
  data <- edited_data(select = list(artnum_calendar_quarter_t2 = "CY2022Q2"))
  ends <- small_data()[c("artnum_t1_dat", "artnum_t2_dat")]
  expect_equal(data$artnum_t2_dat$art_current, (ends[[1]]$art_current + ends[[2]]$art_current) / 2)
})

test_that("people counted twice are refused with the input rows", {
  art <- small_country()$art
  expect_refusal(edited_data(art = art[c(1:20, 3), ]), "data", "Row 21:.*Row 3:|Row 3:.*Row 21:")
  province <- rbind(art, transform(art[1, ], area_id = "SIM_1_1"))
  expect_refusal(edited_data(art = province), "data", "Row 21: Province 1.*Row 1: District 1")
})

test_that("impossible values are errors where used, and warnings elsewhere", {
  unused <- list(
    anc_prev_year_t1 = NULL, artnum_calendar_quarter_t1 = NULL, recent_survey_ids = NULL
  )
  faults <- list(
    list(anc = edited("anc", "anc_already_art", 1, 1e6)),
    list(anc = edited("anc", "anc_clients", 1, -1)),
    list(art = edited("art", "art_current", 1, -1)),
    list(survey = edited("survey", "estimate", nrow(small_country()$survey), 1.2))
  )
  for (fault in faults) {
    expect_refusal(do.call(edited_data, fault), "data", "Row [0-9]+: .*SIM_2_")
    expect_caution(do.call(edited_data, c(fault, list(select = unused))), "data", "does not use")
  }
})

test_that("an unknown survey is refused with those that there are", {
  expect_refusal(edited_data(select = list(prev_survey_ids = "OTHER")), "data", "SIMULATED2020")
})
