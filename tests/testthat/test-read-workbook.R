skip_if_not_installed("openxlsx")
skip_if_not_installed("readxl")

# The clean table, with the XML of its cell E3 replaced.
workbook_with <- function(cell, after = "") {
  file <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(list(Notes = data.frame(a = 1), ART = clean_table), file)
  folder <- withr::local_tempdir()
  utils::unzip(file, exdir = folder)
  names <- dir(folder, recursive = TRUE, all.files = TRUE)
  members <- lapply(stats::setNames(file.path(folder, names), names), read_bytes)
  sheet <- "xl/worksheets/sheet2.xml"
  xml <- sub("<c r=\"E3\".*?</c>", cell, rawToChar(members[[sheet]]), perl = TRUE)
  members[[sheet]] <- sub("</sheetData>", paste0(after, "</sheetData>"), xml)
  zip_of(members, "art.xlsx")
}

test_that("a formula needs a stored value, and an error is not a blank", {
  count <- function(cell) read_art_number(workbook_with(cell))$art_current[[2]]
  expect_equal(count('<c r="E3"><f>2000+31</f><v>2031</v></c>'), 2031)
  expect_equal(count('<c r="E3" t="str"><f>""</f><v></v></c>'), NA_real_)
  expect_equal(count('<c r="E3" t="e"><f>NA()</f><v>#N/A</v></c>'), NA_real_)
  for (cell in c(
    '<c r="E3"><f>2000+31</f></c>', '<c r="E3"><f>1</f><v></v></c>', '<c r="E3"><f>1</f><v/></c>',
    '<c r="E3" t="str"><f>1</f></c>', '<c s="0" r="E3"><f t="shared" si="0"/></c>',
    '<c r="E3" t="e"><f>1/0</f><v>#DIV/0!</v></c>'
  )) {
    expect_refusal(count(cell), "file", "E3")
  }
  expect_equal(count('<c r="E3"><v>2031</v></c><c r="G3"><f>1</f></c>'), 2031)
})

test_that("a stray cell far from the table is named, but formatting there does no harm", {
  far <- function(cell) {
    workbook_with('<c r="E3"><v>2031</v></c>', sprintf('<row r="1048576">%s</row>', cell))
  }
  expect_refusal(read_art_number(far('<c r="AZ1048576"><v>1</v></c>')), "file", "AZ1048576")
  expect_equal(read_art_number(far('<c r="AZ1048576" s="0"/>')), clean_table)
})

test_that("cells that do not give their places are read too", {
  expect_equal(read_art_number(workbook_with("<c><v>2031</v></c>")), clean_table)
})
