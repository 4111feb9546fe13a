application_files <- function() lapply(small_request()$data, unname)
application_options <- function(...) {
  utils::modifyList(
    small_request()$options, list(no_of_samples = "200", extra_memory = "false", ...)
  )
}
stored_at <- function() tempfile(fileext = ".rds")

# The `value` of `code`, and the conditions of a class that it `signalled`.
heard <- function(code, class) {
  signalled <- list()
  value <- withCallingHandlers(code, condition = function(condition) {
    if (inherits(condition, class)) signalled <<- c(signalled, list(unclass(condition)))
  })
  list(value = value, signalled = signalled)
}

fitting <- once(function() {
  heard(hintr_run_model(application_files(), application_options(), stored_at()), "progress")
})
fitted_handle <- function() fitting()$value
calibrated_handle <- once(function() {
  hintr_calibrate(fitted_handle(), calibration_of(), stored_at(), stored_at())
})
stored_output <- function(handle) read_hintr_output(handle$model_output_path)$output_package

test_that("a fit and its calibration give the numbers of a run by naomi's method", {
  run <- suppressWarnings(naomi_run(
    application_files(), application_options(), calibration_of(), "eb", align_graph = FALSE
  ))
  expect_equal(stored_output(calibrated_handle())$indicators, run$output$indicators)
  shown <- read_hintr_output(calibrated_handle()$plot_data_path)
  expect_equal(shown, at_first_times(add_output_labels(run), run$output), ignore_attr = TRUE)
  expect_length(unique(shown$calendar_quarter), 3)
})

test_that("the handles and files have the fields that the application reads", {
  handle <- fitted_handle()
  expect_s3_class(handle, "hintr_output")
  expect_named(handle, c("plot_data_path", "model_output_path", "version", "warnings"))
  stored <- read_hintr_output(handle$model_output_path)
  expect_named(stored, c("output_package", "naomi_data", "info", "warnings"))
  expect_equal(lengths(stored$info), c(inputs.csv = 1, options.yml = 1, packages.csv = 1))
  expect_true("naomi" %in% utils::read.csv(text = stored$info$packages.csv)$name)
  stored <- read_hintr_output(calibrated_handle()$model_output_path)
  expect_named(stored$warnings, c("model_fit", "calibrate"))
  expect_equal(yaml::yaml.load(stored$info$calibration_options.yml), calibration_of())
  expect_length(attr(stored$output_package, "info"), 3)
})

test_that("progress goes through four steps, and counts the iterations", {
  steps <- fitting()$signalled
  counts <- function(field) vapply(steps, function(x) sum(vapply(x, `[[`, TRUE, field)), 0)
  expect_equal(unique(counts("complete")), 0:4)
  expect_equal(counts("started"), pmin(counts("complete") + 1, 4))
  expect_match(steps[[3]]$fit_model$helpText, "^Iteration 1 - ")
  expect_match(steps[[length(steps)]]$fit_model$helpText, paste0("^", length(steps) - 5, " iter"))
})

test_that("warnings are signalled and returned with their pages, in the language of the job", {
  withr::local_options(naomirs.language = "fr")
  files <- application_files()
  art <- utils::read.csv(files$art_number)
  art$art_current <- round(art$art_current * 1.05)
  files$art_number <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(art, files$art_number, row.names = FALSE, na = "")
  files$vmmc <- files$survey
  files <- lapply(files, function(path) list(path = path, hash = "AB.csv", filename = "a.csv"))
  options <- application_options(artattend = "false", artattend_t2 = "false", no_of_samples = 20)
  found <- expect_silent(heard(hintr_run_model(files, options, stored_at()), "naomi_warning"))
  expect_equal(lapply(found$value$warnings, unclass), found$signalled)
  pages <- lapply(found$signalled, `[[`, "locations")
  expect_equal(pages[1:2], list("model_options", c("model_calibrate", "review_output")))
  expect_match(found$signalled[[2]]$text, "Spectrum.*\n.*number_on_art.*contre")
  inputs <- recorded_table(stored_output(found$value), "inputs.csv", "md5sum")
  expect_equal(inputs[c("role", "md5sum")], data.frame(role = names(files), md5sum = "AB.csv"))
  options$spectrum_aware_calibration_level <- "not read by a fit"
  unchecked <- hintr_run_model(files, options, stored_at(), validate = FALSE)
  expect_equal(unchecked$warnings, found$value$warnings[-1])
})

test_that("an error's message is whole, and in the language of the job", {
  withr::local_options(naomirs.language = "pt")
  options <- application_options(area_level = "0")
  for (check in list(hintr_run_model, validate_model_options)) {
    error <- expect_refusal(check(application_files(), options), "run")
    expect_named(error$message, NULL)
    expect_match(error$message, "area_level n\u00e3o pode ser 0")
  }
})

test_that("a wrong handle, option or path is refused before any work", {
  expect_refusal(hintr_calibrate(list(), calibration_of()), "argument", "out of date")
  old <- replace(fitted_handle(), "version", "2.5.6")
  expect_refusal(hintr_calibrate(old, calibration_of()), "argument", "out of date")
  expect_true(assert_model_output_version(fitted_handle(), "2.7.16"))
  expect_refusal(hintr_calibrate(calibrated_handle(), calibration_of()), "argument", "already")
  expect_refusal(
    hintr_calibrate(fitted_handle(), calibration_of()[-9]), "argument", "calibrate_method"
  )
  expect_refusal(hintr_run_model(list(), list(), "fit.duckdb"), "file", "qs2")
  expect_refusal(
    format_data_input(list(a = "a.csv", b = list(path = "b.csv"))), "argument", "mixture"
  )
})

test_that("each kind of stored file gives back its table", {
  table <- data.frame(area_level = 1:2, mean = c(0.5, NA), area_name = awkward_names[1:2])
  for (type in c("RDS", Filter(rlang::is_installed, c("qs2", "duckdb")))) {
    file <- withr::local_tempfile(fileext = paste0(".", type))
    expect_equal(read_hintr_output(hintr_save(table, file)), table)
  }
})

test_that("an exact deployment gives the numbers of a run, and progress while it samples", {
  withr::local_envvar(NAOMIRS_EXACT = "true")
  found <-
    heard(hintr_run_model(application_files(), application_options(), stored_at()), "progress")
  texts <- unlist(lapply(found$signalled, function(x) x$fit_model$helpText))
  expect_gt(max(as.double(sub("\\D*(\\d+).*", "\\1", texts))), 300)
  expect_type(read_hintr_output(found$value$model_output_path)$naomirs$draws, "raw")
  handle <- hintr_calibrate(found$value, calibration_of(), stored_at(), stored_at())
  run <- suppressWarnings(naomi_run(application_files(), application_options(), calibration_of()))
  expect_equal(stored_output(handle)$indicators, run$output$indicators)
  zip <- hintr_prepare_spectrum_download(handle)$path
  expect_equal(recorded_method(read_output_package(zip)), "auto")
})

test_that("the calibration's plot has each group's sums, and rates made of those", {
  rows <- hintr_calibrate_plot(calibrated_handle())
  table <- stored_output(calibrated_handle())$fit$spectrum_calibration
  table <-
    take_rows(table, table$calendar_quarter == "CY2023Q4" & age_start(table$age_group) %in% 15:24)
  value <- function(type, indicator) {
    rows$mean[rows$data_type == type & rows$indicator == indicator & rows$sex == "both" &
                rows$age_group == "Y015_024" & rows$calendar_quarter == "CY2023Q4"]
  }
  expect_equal(nrow(rows), 4 * 9 * 3 * 31 * 3)
  expect_equal(value("spectrum", "unaware_plhiv_num"), sum(table$unaware_spectrum))
  expect_equal(value("raw", "prevalence"), sum(table$plhiv_raw) / sum(table$population_calibrated))
  expect_equal(
    value("calibration_ratio", "plhiv"), sum(table$plhiv_calibrated) / sum(table$plhiv_raw)
  )
  before <- hintr_calibrate_plot(fitted_handle())
  expect_equal(before[before$data_type == "spectrum", ], rows[rows$data_type == "spectrum", ])
  other <- table
  other[c("spectrum_region_code", "spectrum_region_name")] <- list(12, "South")
  table$spectrum_region_code <- 11
  rows <- calibration_comparison(bind_rows(list(table, other)))
  expect_equal(value("raw", "plhiv"), sum(table$plhiv_raw) * c(2, 1, 1))
  expect_equal(
    hintr_comparison_plot(calibrated_handle()), stored_output(fitted_handle())$inputs_outputs
  )
})

test_that("the zips are labelled in the language of their own request", {
  withr::local_options(naomirs.language = "fr")
  found <- heard(hintr_prepare_spectrum_download(calibrated_handle(), notes = "=notes"), "progress")
  expect_length(found$signalled, 1)
  expect_match(
    found$value$metadata$description, "\n\nP\u00e9rim\u00e8tre de zone - SIM\n.*CY2024Q3$"
  )
  members <- members_of(found$value$path)
  expect_match(rawToChar(members$meta_indicator.csv), "Couverture TARV")
  expect_true(all(c("notes.txt", naomi_round()$datapack_file) %in% names(members)))
  coarse <- hintr_prepare_coarse_age_group_download(calibrated_handle())
  expect_equal(coarse$metadata, list(areas = "SIM", type = "coarse_output"))
  expect_length(unique(read_output_package(coarse$path)$indicators$age_group), 12)
})

test_that("the reports show the run's warnings, and the workbook its Data Pack and sources", {
  handle <- calibrated_handle()
  stored <- read_hintr_output(handle$model_output_path)
  stored$warnings$model_fit <- list(page_warning("As <naomi> worded it", "model_fit"))
  handle$model_output_path <- hintr_save(stored, stored_at())
  writers <- c(hintr_prepare_summary_report_download, hintr_prepare_comparison_report_download)
  for (write in writers) {
    expect_match(read_text(write(handle)$path, Inf), "As &lt;naomi&gt; worded it", fixed = TRUE)
  }
  path <- hintr_prepare_datapack_download(handle, tempfile(), ids = data.frame("Fit", "a1"))$path
  expect_match(path, "[.]xlsx$")
  csv <- suppressWarnings(suppressMessages(write_datapack_csv(stored$output_package, tempfile())))
  expect_equal(readxl::read_xlsx(path, "data")$value, utils::read.csv(csv)$value)
  expect_equal(
    readxl::read_xlsx(path, "metadata")$V1[c(1:6, 13)],
    c("Naomi Version", NA, "Fit", NA, "role", "pjnz", "Time point")
  )
})

test_that("a deployment's map of areas gives the Data Pack its ids", {
  ids <- small_country()$areas$area_id
  map <- data.frame(area_id = ids, map_name = ids, map_id = paste0("uid-", ids))
  withr::local_options(naomirs.psnu_map = map)
  sheet <- readxl::read_xlsx(hintr_prepare_datapack_download(calibrated_handle())$path, "data")
  expect_equal(sheet$psnu_uid, paste0("uid-", sheet$area_id))
})
