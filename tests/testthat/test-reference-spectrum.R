spectrum_file <- function(name) reference_path("spectrum", name)
spectrum_values <- function(name) readRDS(spectrum_file(sub("[.][A-Za-z]+$", ".rds", name)))

# In a year with a percentage, naomi has one child too many attending, and two residing.
without_extra_children <- function(art, from) {
  extra <- art$sex == "both" & art$year >= from
  columns <- c("art_dec31_attend", "art_dec31", "art_dec31_reside")
  art[columns] <- art[columns] - extra %o% c(1, 1, 2)
  art
}

test_that("every Spectrum file gives naomi's table and programme data", {
  for (name in dir(spectrum_file(""), "[.](PJNZ|zip)$")) {
    expected <- spectrum_values(name)
    table <- suppressWarnings(quiet_table(spectrum_file(name)), classes = "naomirs_warning_shiny90")
    expect_named(table, names(expected$spectrum))
    rows <- TRUE
    if (name == "edited-calendar.PJNZ") {
      rows <- table$year < 2024 | table$age >= 15
      expected$art_dec31 <- without_extra_children(expected$art_dec31, 2024)
    }
    theirs <- expected$spectrum
    expect_equal(as.data.frame(table[1:12]), theirs[1:12], tolerance = 1e-15)
    expect_close(unlist(table[rows, c(13, 16:19)]), unlist(theirs[rows, c(13, 16:19)]), 1e-12, 1e-9)
    expect_close(unlist(table[14:15]), unlist(theirs[14:15]), 1e-9, 1e-6)
    expect_close(table$unaware, theirs$unaware, 1e-6, 1e-3)
    programme <- extract_pjnz_program_data(spectrum_file(name))
    expect_identical(unclass(programme), expected[c("art_dec31", "anc_testing")])
  }
})

test_that("the 2024 file reads without Shiny90 as in naomi, and with its children mended", {
  file <- spectrum_file("demo_mwi2024_v6.36.PJNZ")
  expected <- spectrum_values(basename(file))$without_shiny90$unaware
  expect_close(quiet_table(file, FALSE)$unaware, expected, 1e-6, 1e-3)
  expect_message(extract_pjnz_naomi(file), "2021-2024")
  mended <- read_spectrum(file)
  children <- mended[mended$year == 2023 & mended$age < 15, ]
  # The file's own count of the children who know their status.
  expect_equal(sum(children$hivpop - children$unaware), 44169.01418)
})

test_that("adjustments of the ART counts are read", {
  dp <- readLines(spectrum_file("ART_adjustment_test.DP"))
  anc <- c(spectrum_block("ANCTestingValues MV", 2:5, ""), spectrum_block("ARVRegimen MV3", 11, ""))
  file <- pjnz_with(simulated.DP = c(dp, spectrum_block("ValidVers MV", 2, "6.4"), anc))
  expected <- without_extra_children(spectrum_values("ART_adjustment_test.DP")$art_dec31, 2025)
  expect_equal(extract_pjnz_program_data(file)$art_dec31[-1], expected)
})

test_that("a Shiny90 file whose own years are too few is refused", {
  members <- members_of(spectrum_file("demo_mwi2019.PJNZ"))
  shiny90 <- members[[grep("shiny90$", names(members))]]
  expect_refusal(
    quiet_table(pjnz_with(simulated.shiny90 = shiny90)), "file", "1970 to 2025.*1982 to 2028"
  )
})

test_that("the comparison and the adjustment are naomi's", {
  for (case in readRDS(spectrum_file("comparison.rds"))) {
    files <- c(reference_path("inputs", case$files[1:3]), spectrum_file(case$files[[4]]))
    found <- suppressWarnings(
      do.call(prepare_spectrum_naomi_comparison, as.list(files)),
      classes = "naomirs_warning_programme"
    )
    expect_equal(lapply(found, as.data.frame), case[c("art", "anc")], tolerance = 1e-12)
    adjusted <- suppressWarnings(
      apply_art_adjustment(files[[1]], files[[3]], found$art),
      classes = "naomirs_warning_adjustment"
    )
    expect_equal(
      as.data.frame(adjusted)[names(case$art_adjusted)], case$art_adjusted, tolerance = 1e-12
    )
  }
})
