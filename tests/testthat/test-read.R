test_that("files as people save them give the clean file's table", {
  with_mark <- replace(clean_lines, 1, paste0("\ufeff", clean_lines[[1]]))
  variants <- list(
    clean = list(clean_lines),
    semicolons = list(chartr(",.", ";,", clean_lines)),
    tabs = list(chartr(",", "\t", clean_lines)),
    thousands = list(sub("([0-9]+)(031.*)", "\"\\1,\\2\"", clean_lines)),
    mark = list(with_mark),
    utf16 = list(with_mark, "UTF-16LE"),
    windows = list(clean_lines, "CP1252", "\r\n"),
    blank_rows = list(c(clean_lines[1:2], "", ",,,,", clean_lines[3:4], "")),
    title = list(c("ART report, 2020", "", clean_lines)),
    case = list(c(toupper(clean_lines[[1]]), sub("female,Y", "Female,y", clean_lines[-1]))),
    spaces = list(gsub(",", " , ", clean_lines)),
    missing = list(sub(",$", ",NA", clean_lines))
  )
  for (name in names(variants)) {
    expect_equal(do.call(read_lines_as_art, variants[[name]]), clean_table, label = name)
  }
})

test_that("a spreadsheet gives the clean file's table", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  file <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(clean_table, file, startRow = 3)
  expect_equal(read_art_number(file), clean_table)
})

test_that("an ambiguous number is an error, unless the decimal mark is given", {
  lines <- c(chartr(",", ";", clean_lines[[1]]), "B;both;Y000_014;CY2020Q4;2,031")
  expect_refusal(read_lines_as_art(lines), "file", "2,031.*line 2.*ambiguous")
  expect_equal(read_lines_as_art(lines, decimal_mark = ",")$art_current, 2.031)
})

test_that("faults are refused with their line or column", {
  refused <- function(lines, pattern) expect_refusal(read_lines_as_art(lines), "file", pattern)
  refused(replace(clean_lines, 3, "B,both,Y000_014"), "line 3")
  refused(sub("2031$", "many", clean_lines), "line 3.*art_current.*many")
  refused(sub("2031$", "20 31", clean_lines), "line 3")
  refused(c(clean_lines[1:2], paste(clean_lines[3], clean_lines[3], sep = ",")), "line 3")
  refused(sub("^B", "\"B", clean_lines), "Line 3")
  refused(sub("sex", "gender", clean_lines), "sex")
  refused("", "header")
  expect_refusal(read_population("absent 100%s {x}.csv"), "file", "100%s \\{x\\}")
})

test_that("a year stands for its last quarter", {
  lines <- sub("CY2020Q4", "2020", sub("calendar_quarter", "year", clean_lines))
  expect_equal(read_lines_as_art(lines), clean_table)
})

test_that("one stray byte does not garble a file in UTF-8", {
  file <- withr::local_tempfile(fileext = ".csv")
  start <- charToRaw(enc2utf8(paste0(clean_lines[1:3], "\n", collapse = "")))
  writeBin(c(start, as.raw(0xeb), charToRaw(",male,Y015_999,CY2020Q4,1\n")), file)
  expect_refusal(read_art_number(file), "file", "line 4")
})

test_that("where commas part the cells, a quoted comma parts thousands", {
  read <- function(...) {
    read_lines_as_art(c(clean_lines[[1]], sprintf("B,both,Y000_014,CY2020Q4,\"%s\"", c(...))))
  }
  expect_equal(read("2,031", "17", "12,000")$art_current, c(2031, 17, 12000))
  expect_equal(read("2,031", "17,5")$art_current, c(2.031, 17.5))
})

test_that("a letter inside a number is refused, however the table comes", {
  for (cell in c("1l5", "2S0", "12d3", "120f", "45e", "0x1A", "1e+", "1L")) {
    lines <- sub("2031$", cell, clean_lines)
    expect_refusal(read_lines_as_art(lines), "file", "line 3")
    expect_refusal(read_lines_as_art(chartr(",.", ";,", lines)), "file", "line 3")
    table <- replace(clean_table, "art_current", list(c("1", cell, NA)))
    expect_refusal(as_input_table(table, "art"), "data", "art_current")
    expect_refusal(as_number(cell, "deff"), "argument")
  }
  expect_equal(read_lines_as_art(sub("2031$", "2.031e3", clean_lines)), clean_table)
})

test_that("thousands that were read as decimals are refused in a file, and flagged in memory", {
  read <- function(counts, ...) {
    read_lines_as_art(c(clean_lines[[1]], paste0("B,both,Y000_014,CY2020Q4,", counts)), ...)
  }
  expect_refusal(read(c("11.276", "840", "2310")), "file", "11.276")
  expect_refusal(read(c("11.276", "3.27", "9.001")), "file", "thousands")
  expect_equal(read(c("11.276", "840"), decimal_mark = ".")$art_current, c(11.276, 840))
  expect_equal(read(c("11.276", "1840.125"))$art_current, c(11.276, 1840.125))
  expect_caution(edited_data(art = edited("art", "art_current", 1, 11.276)), "data", "11.276")
})

test_that("numbers and ids keep their values in any class", {
  table <- replace(clean_table, "art_current", list(c(12031, 3e9, NA)))
  table$area_id <- c("300000", "4000000000", "7")
  for (convert in list(bit64::as.integer64, as.double)) {
    wide <- replace(table, c(1, 5), lapply(table[c(1, 5)], convert))
    expect_identical(as_input_table(wide, "art"), table)
  }
  expect_identical(as_input_table(as.data.frame(lapply(table, factor)), "art"), table)
  expect_equal(as_texts(list("A", 300000L), "scope"), c("A", "300000"))
})

test_that("an id may be NA, while a row of nothing else is blank", {
  lines <- c(sub("^B,", "NA,", clean_lines), "NA,NA,NA,NA,NA")
  expected <- replace(clean_table, "area_id", list(c("Cit\u00e9", "NA", "C")))
  expect_equal(read_lines_as_art(lines), expected)
  expect_equal(read_lines_as_art(chartr(",.", ";,", lines)), expected)
})

test_that("a row of totals is read, wherever its label falls and however short it is", {
  expect_equal(read_lines_as_art(c(clean_lines, "Total,,,"))[1:3, ], clean_table)
  by_year <- c("year,area_id,sex,age_group,art_current", "2020,B,both,Y000_014,5", "TOTAL,,,,5")
  expect_equal(read_lines_as_art(by_year)$area_id, c("B", NA))
})

test_that("upper-case codes are read in a Turkish locale", {
  skip_if_not(nzchar(Sys.which("localedef")))
  folder <- withr::local_tempdir()
  system2("localedef", c("-i tr_TR -f UTF-8", shQuote(file.path(folder, "tr"))), stderr = FALSE)
  skip_if_not(dir.exists(file.path(folder, "tr")))
  withr::local_envvar(LOCPATH = folder)
  withr::defer(Sys.setlocale("LC_CTYPE", before), priority = "last")
  before <- Sys.getlocale("LC_CTYPE")
  Sys.setlocale("LC_CTYPE", "tr")
  expect_false(tolower("I") == "i")
  expect_equal(c(to_lower("AREA_ID"), to_upper("civ")), c("area_id", "CIV"))
  header <- chartr("a-z", "A-Z", clean_lines[[1]])
  expect_equal(read_lines_as_art(c(header, clean_lines[-1])), clean_table)
})
