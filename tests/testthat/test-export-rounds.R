datapack_in <- function(zip) {
  name <- grep("datapack|^own", names(members_of(zip)), value = TRUE)
  list(name = name, table = utils::read.csv(unz(zip, name)))
}

test_that("a round gives the Data Pack its name and codes, and a zip keeps its round", {
  zip <- expect_no_warning(saved_zip(small_run()$output, round = "2024"))
  expect_equal(datapack_in(zip)$name, "pepfar_datapack_indicators_2024.csv")
  expect_false("PMTCT_STAT_SUBNAT.D.T" %in% datapack_in(zip)$table$indicator_code)
  again <- expect_no_warning(saved_zip(read_output_package(zip), round = NULL))
  expect_equal(datapack_in(again), datapack_in(zip))
})

test_that("estimates for other quarters than the round's get a warning, and are still saved", {
  expect_caution(
    zip <- saved_zip(small_run()$output, round = NULL), "round",
    "for CY2023Q4 and CY2024Q3, but the round is for CY2024Q4 and CY2025Q3.*round = 2024"
  )
  expect_equal(datapack_in(zip)$name, "pepfar_datapack_indicators_2025.csv")
  expect_true("PMTCT_STAT_SUBNAT.D.T" %in% datapack_in(zip)$table$indicator_code)
  expect_caution(
    suppressMessages(write_datapack_csv(small_run()$output, tempfile(), round = 2025)), "round"
  )
})

test_that("a user's own round is used", {
  codes <- data.frame(indicator = c("plhiv", "prevalence"), time = 1:2, code = c("A", "B"))
  own <- naomi_round(2024, datapack_file = "own.csv", codes = codes)
  found <- datapack_in(saved_zip(small_run()$output, round = own))
  expect_equal(found$name, "own.csv")
  expect_equal(
    unique(describe_rows(found$table, c("indicator_code", "dataelement_uid", "calendar_quarter"))),
    c("A A CY2020Q4", "B B CY2023Q4")
  )
})

test_that("a faulty round is refused", {
  codes <- naomi_round()$codes
  expect_refusal(naomi_round(1999), "argument", "2024, 2025")
  expect_refusal(naomi_round(list(recent_quarter = "CY2024Q4")), "argument", "future_quarter")
  for (name in c("../pack.csv", "Indicators.csv", "pack.zip")) {
    expect_refusal(naomi_round(datapack_file = name), "argument", "datapack_file")
  }
  expect_refusal(naomi_round(codes = codes[-2]), "argument", "time")
  expect_refusal(naomi_round(codes = replace(codes, "indicator", "hiv")), "argument", "hiv")
  expect_refusal(naomi_round(codes = codes[c(1, 1), ]), "data", "repeated")
})
