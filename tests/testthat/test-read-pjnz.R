small_table <- once(function() quiet_table(country_file("spectrum.PJNZ")))

expect_unreadable <- function(file, pattern, ...) {
  expect_refusal(quiet_table(file, ...), "file", paste0(basename(file), "(.|\n)*", pattern))
}

test_that("the simulated PJNZ gives back the country's table and its programme totals", {
  country <- small_country()
  table <- read_spectrum(country_file("spectrum.PJNZ"))
  rows <- table[match_rows(country$spectrum, table, c("year", "sex", "age")), ]
  stored <- c("totpop", "hivpop", "artpop", "infections", "quarter", "spectrum_region_name")
  expect_equal(as.list(rows[stored]), as.list(country$spectrum[stored]))
  expect_equal(rows$iso3, rep(NA_character_, nrow(rows)))
  by_year <- function(x, column) c(rowsum(x[[column]], x$year, na.rm = TRUE))
  expect_equal(by_year(rows, "asfr"), by_year(country$spectrum, "asfr"))
  expect_close(by_year(rows, "unaware"), by_year(country$spectrum, "unaware"), 0.25)

  programme <- extract_pjnz_program_data(country_file("spectrum.PJNZ"))
  art <- programme$art_dec31
  expect_equal(sum(art$art_dec31[art$year %in% c(2020, 2023)]), sum(country$art$art_current))
  anc <- programme$anc_testing
  expect_equal(sum(anc$value[anc$indicator == "anc_tested"]), sum(country$anc$anc_tested))
})

test_that("halving fertility with HIV halves the odds that a mother has it", {
  lines <- with_cells("FertCD4Discount MV", 2, 5:11, 1, with_cells("RatioWomenOnART MV", 2, 4, 1))
  ratios <- function(ratio) {
    for (row in 2:8) lines <- with_cells("HIVTFR MV4", row, 4:50, ratio, lines)
    table <-
      quiet_table(pjnz_with(simulated.DP = with_cells("RatioWomenOnART MV", 2, 4, ratio, lines)))
    table[table$year == 2020 & !is.na(table$asfr), ]
  }
  alike <- ratios(1)
  halved <- ratios(0.5)
  # Without migrants, fertility has no effect on the epidemic itself.
  expect_equal(stats::qlogis(halved$pregprev), stats::qlogis(alike$pregprev) + log(0.5))
  expect_equal(halved$pregartcov, alike$pregartcov)
})

test_that("those unaware add up to what Spectrum was told", {
  lines <- with_cells("ValidVers MV", 2, 4, "6.2")
  lines <- with_cells("KnowledgeOfStatusInput MV4", 4, year_column(2020), 0, lines)
  table <- quiet_table(pjnz_with(simulated.DP = lines))
  expect_equal(unique(table$quarter), 4)
  total <- function(x, column, year) {
    sum(x[[column]][x$year == year & x$sex == "female" & x$age > 14])
  }
  expect_equal(total(table, "unaware", 2021), total(small_country()$spectrum, "unaware", 2021))
  untreated <- total(table, "hivpop", 2020) - total(table, "artpop", 2020)
  expect_close(total(table, "unaware", 2020), untreated, 0.01)
})

test_that("a bundle's PJNZs are read in order of name, whatever else it holds", {
  first <- region_pjnz(11, "\"Nord, c\u00f4te\"")
  second <- region_pjnz(10)
  clean <- quiet_table(c(first, second))
  expect_equal(unique(clean$spectrum_region_name), c("Nord, c\u00f4te", "Region"))
  bundle <- zip_of(name = "bundle.zip", list(
    `in a folder/b.pjnz` = read_bytes(second), `in a folder/a 100%.dat` = read_bytes(first),
    `__MACOSX/a.PJNZ` = "junk", `._b.pjnz` = "junk", notes.txt = "Notes",
    sheet.xlsx = read_bytes(zip_of(list(`xl/book.xml` = "")))
  ))
  expect_identical(quiet_table(bundle), clean)
  expect_refusal(quiet_table(c(bundle, second)), "file", "b.pjnz in .*bundle.zip.*edited.PJNZ.*10")
})

test_that("text may be in Windows-1252, with any line endings and a byte-order mark", {
  bytes <- function(name, ending) charToRaw(paste0(member_lines(name), ending, collapse = ""))
  pjn <- sub("Simulated", "C\u00f4te d\u2019", rawToChar(bytes("simulated.PJN", "\r")))
  table <- quiet_table(pjnz_with(
    simulated.DP = NULL, other.dp = c(as.raw(c(0xef, 0xbb, 0xbf)), bytes("simulated.DP", "\r\n")),
    simulated.PJN = iconv(pjn, "UTF-8", "CP1252", toRaw = TRUE)[[1]]
  ))
  expect_equal(table$spectrum_region_name[[1]], "C\u00f4te d\u2019 country")
  expect_identical(table[-4], small_table()[-4])
})

test_that("what is no PJNZ is refused by name", {
  expect_unreadable(country_file("art.csv"), "not a zip")
  bytes <- read_bytes(country_file("spectrum.PJNZ"))
  damaged <- withr::local_tempfile(fileext = ".PJNZ")
  writeBin(utils::head(bytes, -100), damaged)
  expect_unreadable(damaged, "damaged")
  expect_unreadable(zip_of(list(a.pjnz = read_bytes(damaged))), "a.pjnz: it is a damaged")
  writeBin(replace(bytes, 5000, !bytes[[5000]]), damaged)
  expect_unreadable(damaged, "damaged")
  expect_unreadable(zip_of(list(notes.txt = "")), "neither a PJNZ")
  expect_unreadable(pjnz_with(simulated.PJN = NULL), "no .PJN")
  expect_unreadable(pjnz_with(second.DP = ""), "2 .DP")
  expect_unreadable(pjnz_with(simulated.DP = raw(2.01e8)), "more than 200 MB")
})

test_that("a layout is never guessed", {
  lines <- member_lines("simulated.DP")
  expect_unreadable(
    pjnz_with(simulated.DP = sub("BigPop MV3", "BigPop MV9", lines)),
    "lacks <BigPop MV3>, and has <BigPop MV9>.*Spectrum 6.1"
  )
  expect_unreadable(pjnz_with(simulated.DP = sub("<TFR", "<X", lines)), "lacks <TFR MV>")
  expect_caution(
    table <-
      quiet_table(pjnz_with(simulated.DP = c(lines, spectrum_block("FRRbyLocation MV7", 2, 9)))),
    "spectrum", "FRRbyLocation MV7.*default"
  )
  expect_identical(table, small_table())
})

test_that("a fault in a block is placed by its tag, row and year", {
  refused <- function(lines, pattern) expect_unreadable(pjnz_with(simulated.DP = lines), pattern)
  cell <- function(tag, row, value, ...) with_cells(tag, row, year_column(2001), value, ...)
  lines <- member_lines("simulated.DP")
  refused(lines[-(match("<ASFR MV>", lines) + 9)], "<ASFR MV> ends before row 9")
  refused(cell("BigPop MV3", 10, "many"), "<BigPop MV3>, row 10, has the text \"many\" in 2001")
  refused(cell("TFR MV", 2, -9999), "<TFR MV>, row 2, has no value in 2001")
  refused(cell("HAARTBySexPerNum MV", 5, 1, cell("HAARTBySex MV", 5, 101)), "row 5.*101%.*2001")
  refused(cell("ChildTreatInputs MV3", 3, ""), "row 3, has neither.*2001")
  for (row in 4:6) lines <- cell("ChildTreatInputs MV3", row, 5, lines)
  refused(lines, "row 3, has a total as well.*2001")
  for (age in 0:14) {
    lines <- cell(
      "OnARTBySingleAge MV", 3 + 3 * age, 0, cell("OnARTBySingleAge MV", 4 + 3 * age, 0, lines)
    )
  }
  refused(cell("ChildTreatInputs MV3", 3, "", lines), "15 children on ART on 31 December 2001")
})

shiny90_with <- function(...) {
  members <- lapply(list(...), function(x) {
    file <- withr::local_tempfile()
    saveRDS(x, file)
    read_bytes(file)
  })
  pjnz_with(simulated.shiny90 = read_bytes(zip_of(c(members, other.txt = ""))))
}

test_that("Shiny90's parameters are read from any of their files", {
  inner <- withr::local_tempfile()
  writeBin(small_members()$simulated.shiny90, inner)
  text <- rawToChar(members_of(inner)[[1]])
  parameters <- as.double(strsplit(text, ",")[[1]])
  expect_equal(quiet_table(shiny90_with(`model_outputs/par.rds` = parameters)), small_table())
  european <- read_bytes(zip_of(list(`model_outputs/par.csv` = chartr(",.", ";,", text))))
  expect_identical(quiet_table(pjnz_with(simulated.shiny90 = european)), small_table())
  expect_caution(table <-
    quiet_table(pjnz_with(`a longer name.shiny90` = "")), "spectrum", "2 Shiny90")
  expect_identical(table, small_table())
})

test_that("without Shiny90 there is a warning, and no pattern by age", {
  expect_caution(table <- quiet_table(pjnz_with(simulated.shiny90 = NULL)), "shiny90")
  expect_identical(table, quiet_table(country_file("spectrum.PJNZ"), extract_shiny90 = FALSE))
  men <- table[table$year == 2020 & table$sex == "male" & table$age >= 15, ]
  expect_lt(stats::sd(men$unaware / (men$hivpop - men$artpop)), 1e-12)
})

test_that("a faulty or hostile Shiny90 file is refused, and can be left out", {
  refused <- function(pattern, ...) {
    file <- shiny90_with(...)
    expect_unreadable(file, paste0(pattern, "(.|\n)*extract_shiny90 = FALSE"))
    expect_equal(nrow(quiet_table(file, extract_shiny90 = FALSE)), nrow(small_table()))
  }
  refused("no parameters")
  refused("42 parameters", `model_outputs/par.rds` = 1:42)
  refused("39 parameters", `model_outputs/par.rds` = 1:39)
  for (hostile in list(function() 1, list(new.env()), structure(1:41, code = quote(q())))) {
    refused("other than lists and plain vectors", `model_outputs/par.rds` = hostile)
  }
  with_data <- function(pattern, ...) refused(pattern, `model_outputs/par.rds` = numeric(41), ...)
  with_data("2 spectrum_data", `spectrum_data/a.rds` = 1, `spectrum_data/b.rds` = 1)
  short <- list(spectrum_version = "6.1", yr_start = 1982L, yr_end = 2028L, netmigr = 1:100)
  with_data("`netmigr` is too short", `spectrum_data/a.rds` = list(data = short))
})

test_that("a fully treated age blanks naomi's children, and is mended by our own reader", {
  rows <- small_table()[small_table()$year == 2022 & small_table()$age < 15, ]
  file <- pjnz_with(simulated.DP = with_cells(
    "OnARTBySingleAge MV", 3, year_column(2022), 20,
    with_cells("HIVBySingleAge MV2", 3, year_column(2022), 20)
  ))
  expect_message(theirs <- extract_pjnz_naomi(file), "2022", class = "naomirs_message_unaware")
  is_band <- theirs$year == 2022 & theirs$age < 15
  expect_identical(which(is.na(theirs$unaware) & theirs$year > 2000), which(is_band))
  ours <- read_spectrum(file)[is_band, ]
  expect_equal(ours$unaware[[1]], 0)
  expect_equal(sum(ours$hivpop - ours$unaware), sum(rows$hivpop - rows$unaware))
})

test_that("shuffled blocks read the same, and a cut or shuffled file is never misread or fatal", {
  withr::local_seed(1)
  lines <- member_lines("simulated.DP")
  blocks <- split(lines, cumsum(c(TRUE, utils::head(lines, -1) == "<End>")))
  outcome <- function(...) {
    tryCatch(
      suppressWarnings(quiet_table(pjnz_with(...))), naomirs_error_file = function(error) NULL
    )
  }
  bytes <- small_members()$simulated.DP
  for (trial in 1:8) {
    expect_identical(outcome(simulated.DP = unlist(sample(blocks))), small_table())
    expect_null(outcome(simulated.DP = bytes[seq_len(sample(length(bytes) - 10, 1))]))
    expect_null(outcome(simulated.DP = sample(lines)))
    swapped <- sample(length(lines), 4)
    table <- outcome(simulated.DP = replace(lines, swapped, lines[rev(swapped)]))
    expect_true(is.null(table) || identical(dim(table), dim(small_table())))
  }
  saved <- serialize(list(a = numeric(41), b = factor("x"), c = 1:9), NULL)
  for (trial in 1:30) {
    broken <- replace(saved, sample(length(saved), 3), as.raw(sample(0:255, 3)))
    inner <- zip_of(list(`model_outputs/par.rds` = broken[seq_len(sample(length(saved), 1))]))
    expect_null(outcome(simulated.shiny90 = read_bytes(inner)))
  }
})

test_that("a file from an old Spectrum is refused with what to do", {
  lines <- sub("^,,,6[.]1,?$", ",,,5.63", member_lines("simulated.PJN"))
  dp <- sub("ChildTreatInputs MV3", "ChildTreatInputs MV2", member_lines("simulated.DP"))
  old <- pjnz_with(simulated.PJN = lines, simulated.DP = dp)
  expect_refusal(extract_pjnz_program_data(old), "file", "5.63, which is too old.*save it again")
})

test_that("missing awareness is blamed on ART only in years that have any", {
  table <- tibble::tibble(
    spectrum_region_code = 0, year = c(1980, 2020), age = 20, sex = "male",
    hivpop = 1, artpop = 0:1, unaware = NA
  )
  expect_message(note_missing_unaware(table), "1980, nobody.*has HIV.*2020, nobody.*untreated")
})
