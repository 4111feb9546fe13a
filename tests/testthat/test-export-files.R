outputs <- output_package(naomi_fit(awkward_data(), "simple", "eb"))

test_that("tables are written under their names, and names stay text", {
  folder <- write_outputs(outputs, withr::local_tempfile())
  read <- function(name) readr::read_csv(file.path(folder, name), show_col_types = FALSE)
  expect_true(all(paste0(setdiff(names(outputs), "fit"), ".csv") %in% dir(folder)))
  expect_equal(read("indicators.csv")$mode, outputs$indicators$mode)
  expect_true(all(sub("^=", "'=", awkward_names) %in% read("meta_area.csv")$area_name))
  expect_equal(
    sf::read_sf(file.path(folder, "boundaries.geojson"))$area_name, outputs$meta_area$area_name
  )
})

test_that("nothing is overwritten unasked", {
  skip_if_not_installed("zip")
  for (path in file.path(withr::local_tempdir(), c("folder", "outputs.zip"))) {
    write_outputs(outputs, path)
    expect_refusal(write_outputs(outputs, path), "file", "already exists")
    write_outputs(outputs, path, overwrite = TRUE)
  }
  entries <- c("indicators.csv", "fit/", "fit/model_options.csv")
  expect_equal(setdiff(entries, utils::unzip(path, list = TRUE)$Name), character())
})

test_that("a failure leaves what was there, and nothing else", {
  folder <- withr::local_tempdir()
  writeLines("earlier", file.path(folder, "indicators.csv"))
  outputs$meta_period$quarter_id <- matrix(1:4, 1)
  expect_error(write_outputs(outputs, folder, overwrite = TRUE))
  expect_equal(dir(folder, all.files = TRUE, no.. = TRUE), "indicators.csv")
  expect_equal(readLines(file.path(folder, "indicators.csv")), "earlier")
})
