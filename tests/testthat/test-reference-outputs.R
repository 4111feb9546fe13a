outputs_file <- function(name) reference_path("outputs", name)
with_ours_muted <- function(code) {
  suppressMessages(suppressWarnings(code, classes = "naomirs_warning"))
}

# Where naomi's calibration is at fault: see the vignette on switching.
is_mended <- function(rows, column, options, last_quarter) {
  is_fine <- options$calibrate_method == "proportional" &&
    endsWith(options$spectrum_infections_calibration_strat, "age_group")
  has_no_infections <- (age_start(rows$age_group) < 15 & age_end(rows$age_group) > 5) |
    age_end(rows$age_group) > 80
  (rows$indicator == "incidence" & rows$calendar_quarter == last_quarter &
    !(column == "mean" & rows$age_group %in% infant_ages)) |
    (column == "se" & is_rate(rows$indicator) & !is_antenatal(rows$indicator)) |
    (is_fine & rows$indicator %in% c("infections", "incidence") & has_no_infections)
}

test_that("calibrating and splitting give naomi's numbers, but for its faults", {
  for (case in c("north", "regions")) {
    data <- read_reference(case, "naomi_data")
    output <- read_reference(case, "output_package")$output
    expected <- readRDS(outputs_file(sprintf("calibrated-%s.rds", case)))
    for (set in expected$sets) {
      found <-
        with_ours_muted(disaggregate_0to4_outputs(calibrated(output, data, set$options), data))
      expect_equal(nrow(found$indicators), set$n_rows)
      rows <- found$indicators[set$indicators$row, ]
      expect_equal(as.list(rows[1:5]), as.list(set$indicators[2:6]))
      for (column in summary_names) {
        kept <- !is_mended(rows, column, set$options, data$calendar_quarter4)
        expect_close(rows[[column]][kept], set$indicators[[column]][kept], 1e-6, 1e-6)
      }
      table <- as.data.frame(found$fit$spectrum_calibration)
      is_blank <- is.na(set$spectrum_calibration$infections_calibrated)
      table$infections_calibrated[is_blank & table$infections_calibrated == 0] <- NA
      expect_equal(table, set$spectrum_calibration, tolerance = 1e-6)
    }
    for (options in expected$refused) {
      expect_refusal(with_ours_muted(calibrated(output, data, options)), "calibration", "exceed")
    }
  }
})

stored_tables <- function(zip) {
  names <- grep("csv$", utils::unzip(zip, list = TRUE)$Name, value = TRUE)
  lapply(stats::setNames(nm = sort(names)), function(name) utils::read.csv(unz(zip, name)))
}

test_that("naomi's zip is rewritten as it was", {
  zip <- outputs_file("run-output.zip")
  map <- outputs_file("datapack-psnu-demo.csv")
  found <- stored_tables(with_ours_muted(
    saved_zip(read_output_package(zip), with_labels = TRUE, psnu_map = map, round = 2025)
  ))
  expected <- stored_tables(zip)
  checklist <- paste0("info/", checklist_file)
  found[[checklist]]$NaomiCheckDes <- expected[[checklist]]$NaomiCheckDes
  expect_equal(found, expected, tolerance = 1e-12)
})

test_that("the reference run gives naomi's zip", {
  folder <- withr::local_tempdir()
  request <- read_yaml_file(outputs_file("run-options.yml"))
  sources <- reference_path(rep(c("spectrum", "inputs"), c(1, 5)), unlist(request$data))
  file.copy(c(outputs_file("run-options.yml"), sources), folder)
  run <- with_ours_muted(
    naomi_run(file.path(folder, "run-options.yml"), method = "eb", align_graph = FALSE)
  )
  modes <- readRDS(outputs_file("run-mode.rds"))
  expect_equal(as.list(run$output$indicators[1:5]), as.list(modes[1:5]))
  raw <- output_package(without_draws(without_calibration(run$draws)))$indicators
  expect_close(raw$mode, modes$mode[match_rows(raw, modes, names(modes)[1:5])], 1e-3, 1e-6)
  kept <- !is_mended(modes, "mode", request$calibration_options, "CY2020Q3")
  errors <- abs(run$output$indicators$mode / modes$calibrated_mode - 1)[kept]
  expect_lt(stats::median(errors, na.rm = TRUE), 0.002)
  # Calibration scales a mode by the target over the mean of 1,000 draws, and `naomi`'s draws are
  # not ours. So a row may differ by four Monte Carlo errors of its mean, beyond the raw mode's
  # 0.1%.
  monte_carlo <- with(run$output$indicators, se / mean / sqrt(1000))[kept]
  expect_lt(max(errors - 4 * monte_carlo, na.rm = TRUE), 1e-3)

  map <- outputs_file("datapack-psnu-demo.csv")
  zip <- with_ours_muted(
    saved_zip(run$output, "Notes", with_labels = TRUE, psnu_map = map, round = 2025)
  )
  theirs <- outputs_file("run-output.zip")
  added <- c("info/fit.yml", "info/review.csv", "info/warnings.yml")
  expect_setequal(names(members_of(zip)), c(names(members_of(theirs)), added))
  # Numbers come from other draws, and the descriptions are our own words.
  layout <- function(table) {
    is_label <- !vapply(table, is.numeric, TRUE) & !grepl("^description|Des$", names(table))
    list(names(table), table[is_label])
  }
  layouts <- function(zip) {
    tables <- stored_tables(zip)
    lapply(tables[!names(tables) %in% c("info/packages.csv", added)], layout)
  }
  expect_equal(layouts(zip), layouts(theirs))
})
