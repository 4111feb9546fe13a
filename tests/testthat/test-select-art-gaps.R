# The small country's ART table, with an extra quarter in one district.
with_extra_quarter <- function(quarter) {
  art <- small_country()$art
  extra <- art[art$area_id == "SIM_2_1" & art$calendar_quarter == "CY2023Q4", ]
  rbind(art, transform(extra, calendar_quarter = quarter))
}

counts_at <- function(art, quarter, mends_gaps = FALSE) {
  art <- structure(art, mends_gaps = mends_gaps)
  rows <- edited_data(art = art, select = list(artnum_calendar_quarter_t2 = quarter))$artnum_t2_dat
  rows[order(rows$area_id, rows$age_group), ]
}

test_that("a quarter of one district drops the others by name, or in a run leaves them as before", {
  art <- with_extra_quarter("CY2023Q3")
  expect_caution(kept <- counts_at(art, "CY2023Q3"), "art_gaps", "left out.*District 2 .SIM_2_2")
  expect_equal(unique(kept$area_id), "SIM_2_1")
  expect_caution(mended <- counts_at(art, "CY2023Q3", TRUE), "art_gaps", "interpolated")
  expect_equal(mended[-(1:2), ], counts_at(small_country()$art, "CY2023Q3")[-(1:2), ])
  expect_no_warning(counts_at(art, "CY2023Q2"))
})

test_that("one district's missing year is not made up", {
  art <- small_country()$art
  between <- transform(art[art$calendar_quarter == "CY2023Q4", ], calendar_quarter = "CY2022Q4")
  art <- rbind(art, between[between$area_id != "SIM_2_3", ])
  expect_caution(rows <- counts_at(art, "CY2022Q4", TRUE), "art_gaps", "left out.*\n.*SIM_2_3")
  expect_false("SIM_2_3" %in% rows$area_id)
})
