published_output <- function() small_run()$output
standard_zip <- once(function() {
  saved_zip(published_output(), "Notes", with_labels = TRUE, folder = country_folder())
})
zip_table <- function(zip, name) utils::read.csv(unz(zip, name), encoding = "UTF-8")
datapack_name <- "pepfar_datapack_indicators_2024.csv"

test_that("the standard zip has every file, and reads back as it was", {
  optional <- c("shp", "info/warnings.yml", "fit/priors.yml")
  expect_setequal(
    names(members_of(standard_zip())),
    c(setdiff(names(file_purposes), optional), datapack_name, "README.md")
  )
  back <- read_output_package(standard_zip())
  expect_equal(back$indicators, add_output_labels(published_output()), tolerance = 1e-13)
  expect_equal(back$fit$spectrum_calibration, published_output()$fit$spectrum_calibration)
  expect_equal(back$meta_age_group$age_group_span, age_group_table()$age_group_span)
  expect_equal(attr(back, "info")[["options.yml"]], attr(published_output(), "info")$options.yml)
  expect_equal(read_output_package(saved_zip(back, with_labels = TRUE)), back, tolerance = 1e-13)
})

test_that("tables are written as `write.csv()` writes them", {
  withr::local_seed(1)
  numbers <- signif(stats::rnorm(3000) * 10^sample(-12:12, 3000, TRUE), sample(1:15, 3000, TRUE))
  numbers <- c(numbers, 0, -0, NA, NaN, Inf, -Inf, 1e5, 123456, 1e-4, 1 / 3, 1e15, 2^60, 1e-300)
  table <- data.frame(
    numbers, whole = rep_len(c(100000L, NA), length(numbers)), is = numbers > 0,
    text = rep_len(c("a \"b\", c", NA, "", "NA"), length(numbers)), factor = factor(numbers > 1)
  )
  theirs <- function(table) utils::capture.output(utils::write.csv(table, row.names = FALSE))
  expect_identical(csv_lines(table), theirs(table))
  expect_identical(csv_lines(table[0, ]), theirs(table[0, ]))
})

test_that("labels come in the standard order, with boundaries if they are wanted", {
  labelled <- add_output_labels(published_output(), geometry = TRUE)
  expect_s3_class(labelled, "sf")
  expect_equal(
    names(labelled)[c(3, 19:21)], c("area_sort_order", "center_x", "center_y", "geometry")
  )
  expect_equal(labelled$age_group_label[1:3], c("15-49", "15-64", "15+"))
  expect_false(is.unsorted(labelled$area_level))
})

test_that("a zip of any make reads back, and text stays text in any locale", {
  output <- output_package(naomi_fit(awkward_data(), "simple", "eb"))
  withr::local_locale(LC_CTYPE = "C")
  withr::local_options(OutDec = ",", scipen = 100)
  for (format in list("geojson", "shp", NA)) {
    back <-
      read_output_package(saved_zip(output, boundary_format = format, export_datapack = FALSE))
    expect_equal(back$meta_area$area_name, output$meta_area$area_name)
    expect_equal(inherits(back$meta_area, "sf"), !is.na(format))
    expect_equal(back$indicators, output$indicators)
  }
  single <- read_output_package(saved_zip(output, single_csv = TRUE, with_labels = TRUE))
  expect_equal(add_output_labels(single), add_output_labels(output))
})

test_that("older zips, and ones saved with decimal commas, are read", {
  members <- members_of(standard_zip())
  table <- withr::local_tempfile()
  utils::write.csv2(zip_table(standard_zip(), "indicators.csv"), table, row.names = FALSE)
  members[c("inputs_outputs.csv", grep("^fit/", names(members), value = TRUE))] <- NULL
  members$indicators.csv <- read_bytes(table)
  members$`fit/calibration_options.csv` <- c("option,value", "calibrate_method,logistic")
  old <- read_output_package(zip_of(members))
  expect_equal(old$indicators, read_output_package(standard_zip())$indicators)
  expect_named(old$fit, c("model_options", "calibration_options"))
  expect_equal(old$fit$calibration_options, list(calibrate_method = "logistic"))
  checks <- navigator_checklist(old, naomi_round())
  expect_equal(which(is.na(checks$TrueFalse)), 6:11)
  members$meta_period.csv <- c("calendar_quarter,quarter_label,quarter_id", "CY2020Q4,x,soon")
  expect_refusal(read_output_package(zip_of(members)), "file", "meta_period.csv in .*\n.*soon")
  expect_refusal(read_output_package(country_file("spectrum.PJNZ")), "file", "no 'indicators.csv'")
})

test_that("a failed write leaves the old zip and nothing else", {
  folder <- withr::local_tempdir()
  output <- structure(subset_outputs(published_output(), indicator = "plhiv"), round = 2024)
  path <- suppressMessages(save_output_package(output, "gzip1", folder))
  before <- read_bytes(path)
  expect_refusal(
    suppressMessages(save_output_package(output, "gzip1.zip", folder)), "file", "exists"
  )
  output$inputs_outputs$mean <- rep(list(1:2), nrow(output$inputs_outputs))
  expect_refusal(
    suppressMessages(save_output("gzip1", folder, output, overwrite = TRUE)), "argument"
  )
  expect_equal(dir(folder, all.files = TRUE, no.. = TRUE), "gzip1.zip")
  expect_identical(read_bytes(path), before)
  expect_refusal(save_output_package(output, "x", file.path(folder, "absent")), "file", "no folder")
})

test_that("a subset keeps what is asked for, with whole labels", {
  district <- small_data()$mf_areas$area_id[[1]]
  subset <- function(...) {
    read_output_package(suppressMessages(subset_output_package(standard_zip(), tempfile(), ...)))
  }
  kept <- subset(area_id = district, calendar_quarter = simulated_quarters[2:3], sex = "male")
  expect_equal(unique(describe_rows(kept$indicators, c("area_id", "sex"))), paste(district, "male"))
  expect_equal(unique(kept$art_attendance$calendar_quarter), simulated_quarters[[2]])
  expect_false(anyNA(kept$art_attendance))
  expect_caution(dropped <-
    subset(age_group = infant_ages, drop = TRUE), "datapack", "no Data Pack")
  expect_setequal(dropped$indicators$age_group, setdiff(known_ages, infant_ages))
  expect_refusal(subset(area_level = 7), "argument", "area_level 7")
  expect_refusal(subset(area = district), "argument", "area_id")
})

test_that("a subset's Data Pack has what rows it can, and says what it lacks", {
  datapack <- function(...) {
    zip <- suppressMessages(subset_output_package(standard_zip(), tempfile(), ...))
    utils::read.csv(unz(zip, datapack_name))
  }
  provinces <- subset_outputs(published_output(), area_level = 1)
  expect_caution(
    table <- suppressMessages(datapack_table(provinces, naomi_round()$codes, 2, NULL, NULL)),
    "datapack", "no areas of"
  )
  expect_equal(nrow(table), 0)
  expect_equal(nrow(datapack(sex = "both")), 0)
  expect_caution(rates <- datapack(indicator = c("prevalence", "plhiv")), "datapack", "population")
  expect_equal(is.na(rates$value), grepl("PREV", rates$indicator_code) & grepl("01-09", rates$age))
})

test_that("the Data Pack has the ages 1-9, its names in DATIM, and circumcisions", {
  output <- structure(published_output(), round = 2024)
  top <- output$meta_area$area_id[[1]]
  circumcisions <- data.frame(
    area_id = top, sex = "male", age_group = c("Y015_024", "Y010_014"), indicator = "circ_new",
    value = 2.5
  )
  map <- data.frame(area_id = top, map_name = "Whole", map_id = "abc")
  table <- utils::read.csv(write_datapack_csv(output, tempfile(), 1, circumcisions, map))
  expect_setequal(table$area_id, output$meta_area$area_id[output$meta_area$area_level < 2])
  girls <- table[table$psnu_uid == "abc" & table$sex == "Female" & table$age == "=\"\"01-09\"\"", ]
  rows <- subset(output$indicators, area_id == top & sex == "female" &
    age_group %in% c("Y001_004", "Y005_009") & calendar_quarter == simulated_quarters[[3]])
  total <- function(name) sum(rows$mean[rows$indicator == name])
  expect_equal(girls$value[girls$indicator_code == "PLHIV_Residents.T_1"], round(total("plhiv")))
  expect_equal(
    girls$value[girls$indicator_code == "HIV_PREV.T_1"], total("plhiv") / total("population")
  )
  last <- table[max(which(table$calendar_quarter == simulated_quarters[[3]])), ]
  expect_equal(
    c(last$indicator_code, last$age_uid, last$value), c("VMMC_CIRC_SUBNAT.T_1", "Y015_024", 2)
  )
  expect_caution(write_datapack_csv(output, tempfile(), 5, psnu_map = map), "datapack", "level 5")
  expect_refusal(write_datapack_csv(small_outputs(), tempfile()), "argument", "disaggregate")
})

test_that("circumcisions come from their workbook", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  sheet <- data.frame(published_output()$meta_area$area_id[[1]], "", "", t(1:8))
  names(sheet) <- c("area_id", "a", "b", rep(c("15-24", "25-34", "35-49", "50+"), 2))
  book <- openxlsx::createWorkbook()
  openxlsx::writeData(book, openxlsx::addWorksheet(book, "Datapack inputs"), sheet, startRow = 2)
  file <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::saveWorkbook(book, file)
  zip <- suppressMessages(
    save_output("a", withr::local_tempdir(), published_output(), vmmc_path = file, round = 2024)
  )
  table <- zip_table(zip, datapack_name)
  expect_equal(table$value[table$indicator_code == "VMMC_TOTALCIRC_SUBNAT.T_1"], 5:8)
})

test_that("the checklist follows the options", {
  failing <- function(output, ...) {
    table <- utils::read.csv(write_navigator_checklist(output, tempfile(), ...))
    table[[1]][!table$TrueFalse]
  }
  output <- published_output()
  output$fit$calibration_options[names(calibration_of())] <- calibration_of()
  output$fit$model_options$artattend_t2 <- FALSE
  expect_equal(failing(output, "CY2023Q4", "CY2024Q3"), "Opt_ART_attendance_yes")
  output$fit$model_options[c("artattend_t2", "area_scope")] <- list(
    "true", output$meta_area$area_id[[2]]
  )
  output$fit$calibration_options$spectrum_aware_calibration_strat <- "sex_age_group"
  expect_caution(failed <- failing(output), "round")
  expect_equal(
    failed, c("Opt_recent_qtr", "Opt_future_proj_qtr", "Opt_area_ID_selected", "Cal_KOS")
  )
  only_coverage <- edited_data(
    select = list(anc_prev_year_t1 = NULL, anc_prev_year_t2 = NULL, anc_artcov_year_t2 = 2023)
  )
  expect_true(data_checks(only_coverage$data_options)[["Opt_ANC_data"]])
})

test_that("a name in a stray encoding does not cost the map of DATIM's areas", {
  file <- withr::local_tempfile(fileext = ".csv")
  start <- charToRaw(enc2utf8("area_id,map_name,map_id\nA,Cit\u00e9,one\nB,C"))
  writeBin(c(start, as.raw(0x99), charToRaw("teaux,two\n")), file)
  expect_equal(
    datim_areas(file),
    list(area_id = c("A", "B"), map_name = c("Cit\u00e9", NA), map_id = c("one", "two"))
  )
})

test_that("a zip keeps names as text, its notes and its map's place, through reading and saving", {
  output <- small_run()$output
  output$meta_area$area_name[5:8] <- c("=1+1", "@a", "'=b", "NA")
  degrees <- sf::st_bbox(output$meta_area)
  output$meta_area <- sf::st_transform(output$meta_area, "+proj=laea +lat_0=-5 +lon_0=-10")
  zip <- saved_zip(output, notes = "Draft", with_labels = TRUE)
  members <- members_of(zip)
  for (name in grep("^(indicators|art_att|meta_area|pepfar)", names(members), value = TRUE)) {
    text <- rawToChar(members[[name]])
    expect_true(grepl("\"'=1+1\"", text, fixed = TRUE) && !grepl("\"=1+1", text, fixed = TRUE))
  }
  small <- read_output_package(suppressMessages(
    subset_output_package(zip, withr::local_tempfile(), area_level = c(0, 2), round = 2024)
  ))
  expect_equal(attr(small, "notes"), "Draft")
  expect_true(all(c("=1+1", "@a", "'=b", "NA") %in% small$indicators$area_name))
  expect_equal(c(sf::st_bbox(small$meta_area)), c(degrees), tolerance = 1e-6)
})

test_that("a table longer than one chunk is written and read whole", {
  table <- tibble::tibble(area_id = paste0(strrep("x", 40), 1:250001), mean = 1:250001 / 4)
  file <- withr::local_tempfile()
  write_standard_csv(table, file)
  format <- list(name = names(table), type = c("text", "number"), is_required = TRUE)
  expect_identical(read_plain_csv(file, format), as.list(table))
})
