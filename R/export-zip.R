#' Save and read the standard zip of outputs
#'
#' These write and read the files that `naomi` does, which Spectrum and other programs import. For
#' the standard file, calibrate the outputs, split ages 0 to 4, and set `with_labels = TRUE`.
#' [naomi_run()] does the first two. For files to open in a spreadsheet, see [write_outputs()].
#'
#' `read_output_package()` also reads the zips of earlier years, and leaves out what a zip lacks.
#'
#' Text that a spreadsheet would run as a formula gets an apostrophe in front, which reading takes
#' off. Boundaries in a projection without an EPSG code are saved in degrees, unless as a shapefile.
#'
#' @section No file is lost:
#' Every function here writes elsewhere, checks the result, and only then moves it into place. So a
#' full disk, or a file that is open in another program, is an error that leaves the old files as
#' they were. A replaced file keeps its permissions, and a link keeps pointing to it. Of two saves
#' to one new name without `overwrite`, one fails.
#'
#' @param naomi_output A `naomi_output`, of either package.
#' @param filename,dir The name of the zip, to which `.zip` is added if need be, and the folder.
#' @param notes Text to save as `notes.txt`. The default keeps those of outputs that were read from
#'   a zip, which are their attribute `notes`.
#' @param vmmc_path `NULL`, or a workbook of male circumcisions for the Data Pack.
#' @param overwrite Whether to replace a zip that is there.
#' @param with_labels Whether the tables have names beside their ids, by [add_output_labels()].
#' @param boundary_format `"geojson"`, `"shp"`, or `NA` for no boundaries.
#' @param single_csv Whether to leave out all tables but `indicators.csv`, and the boundaries.
#' @param export_datapack Whether to add the Data Pack, by [write_datapack_csv()].
#' @inheritParams write_datapack_csv
#' @inheritParams add_output_labels
#' @inheritParams naomi_round
#' @return `read_output_package()` gives a `naomi_output`, with its tables as they are stored. The
#'   others give the path of the zip.
#' @examples
#' data <- demo_data(n_areas = 2)
#' out <- output_package(naomi_fit(data, method = "eb"))
#' name <- basename(tempfile())
#' zip <- save_output_package(out, name, tempdir(), export_datapack = FALSE, round = 2024)
#' read_output_package(zip)
#' @export
save_output_package <- function(naomi_output, filename, dir, notes = NULL, overwrite = FALSE,
                                with_labels = FALSE, boundary_format = "geojson",
                                single_csv = FALSE, export_datapack = !single_csv,
                                psnu_map = NULL, language = NULL, round = NULL) {
  check_given(c("naomi_output", "filename", "dir"))
  convert_arguments(single_csv = to_flag)
  check_flag(single_csv)
  save_output(
    filename, dir, naomi_output, notes, NULL, overwrite, with_labels, boundary_format, single_csv,
    export_datapack, psnu_map, language, round
  )
}

#' @rdname save_output_package
#' @export
save_output <- function(filename, dir, naomi_output, notes = NULL, vmmc_path = NULL,
                        overwrite = FALSE, with_labels = FALSE, boundary_format = "geojson",
                        single_csv = FALSE, export_datapack = !single_csv,
                        psnu_map = NULL, language = NULL, round = NULL) {
  check_given(c("filename", "dir", "naomi_output"))
  convert_arguments(
    `overwrite|with_labels|single_csv|export_datapack` = to_flag, boundary_format = to_choice,
    `notes|vmmc_path` = identity
  )
  naomi_output <- output_of(naomi_output)
  check_outputs(naomi_output)
  check_string(filename)
  check_string(dir)
  check_strings(notes)
  single_csv <- as_switch(single_csv)
  with_labels <- as_switch(with_labels)
  if (!rlang::is_na(boundary_format)) {
    check_choice(boundary_format, c("geojson", "shp"))
  }
  if (!dir.exists(dir)) {
    fail("no_folder", folder = dir)
  }
  if (!as_switch(export_datapack)) {
    warn_of_ignored(list(vmmc_path = vmmc_path, psnu_map = psnu_map), "without_datapack")
  }
  if (single_csv && identical(boundary_format, "shp")) {
    warn_of_ignored(list(boundary_format = boundary_format), "with_single_csv")
  }
  output <- with_whole_metadata(in_labels_of(naomi_output, language))
  round <- round_for(output, round)
  files <- c(
    list(indicators.csv = stored_indicators(output, with_labels)),
    if (!single_csv) c(other_tables(output, with_labels), boundary_file(output, boundary_format)),
    if (as_switch(export_datapack)) datapack_file(output, round, vmmc_path, psnu_map),
    list(notes.txt = notes %||% attr(naomi_output, "notes")),
    fit_files(output), info_files(output, round)
  )
  files <- Filter(Negate(is.null), files)
  files$README.md <- describe_files(names(files), round)
  path <- file.path(dir, with_ending(filename, "zip"))
  write_tables(Map(stored_file, files, names(files)), path, as_switch(overwrite))
  path
}

with_ending <- function(name, ending) {
  if (has_ending(name, ending)) name else paste0(name, ".", ending)
}

# The indicators that have rows, and the quarters of the model.
with_whole_metadata <- function(output) {
  meta <- output$meta_indicator
  output$meta_indicator <- take_rows(meta, meta$indicator %in% output$indicators$indicator)
  quarters <- unlist(output$fit$model_options[paste0("calendar_quarter_t", 1:4)], use.names = FALSE)
  lacking <- setdiff(quarters, output$meta_period$calendar_quarter)
  if (length(lacking) > 0) {
    periods <- bind_rows(list(period_metadata(lacking), output$meta_period))
    output$meta_period <- take_rows(periods, order(periods$quarter_id))
  }
  output
}

stored_indicators <- function(output, with_labels) {
  if (with_labels) {
    labelled_indicators(output)
  } else {
    output$indicators[c(stratum_labels, "indicator", summary_names)]
  }
}

other_tables <- function(output, with_labels) {
  tables <- unclass(output)[c(
    "art_attendance", "inputs_outputs", "meta_age_group", "meta_area", "meta_indicator",
    "meta_period"
  )]
  tables <- lapply(Filter(Negate(is.null), tables), without_geometry)
  if (!is.null(tables[["art_attendance"]])) {
    tables$art_attendance <-
      if (with_labels) labelled_attendance(output) else unlabelled_attendance(tables$art_attendance)
  }
  stats::setNames(tables, paste0(names(tables), ".csv"))
}

boundary_file <- function(output, format) {
  areas <- output$meta_area
  if (is.na(format) || !inherits(areas, "sf")) {
    return(NULL)
  }
  areas$name <- areas$area_id
  if (format == "geojson") {
    return(list(boundaries.geojson = function(file) write_table(areas, file)))
  }
  # A shapefile's names have at most ten letters. `meta_area.csv` has them in full.
  columns <- names(areas) != attr(areas, "sf_column")
  names(areas)[columns] <- abbreviate(names(areas)[columns], 7, named = FALSE)
  list(shp = function(folder) {
    dir.create(folder)
    file <- file.path(folder, "boundaries.shp")
    write_boundaries(areas, file, layer_options = "ENCODING=UTF-8")
  })
}

datapack_file <- function(output, round, vmmc_path, psnu_map) {
  if (!has_datapack_ages(output)) {
    caution("no_datapack")
    return(NULL)
  }
  circumcisions <- if (!is.null(vmmc_path)) read_circumcisions(vmmc_path)
  level <- output$fit$model_options[["psnu_level"]]
  table <- datapack_table(output, round$codes, level, circumcisions, psnu_map)
  stats::setNames(list(table), round$datapack_file)
}

fit_files <- function(output) {
  fit <- Filter(Negate(is.null), as.list(output$fit))
  is_table <- vapply(fit, is.data.frame, TRUE)
  fit[!is_table] <- lapply(fit[!is_table], yaml_lines)
  stats::setNames(fit, sprintf("fit/%s.%s", names(fit), ifelse(is_table, "csv", "yml")))
}

warnings_file <- "warnings.yml"

info_files <- function(output, round) {
  info <- as.list(attr(output, "info"))
  is_plain <- grepl("^[^/\\\\:]+$", rlang::names2(info)) & !names(info) %in% c(".", "..")
  if (!all(is_plain) || !all(vapply(info, is.character, TRUE))) {
    fail("wrong_info")
  }
  if (length(attr(output, "warnings")) > 0) {
    info[[warnings_file]] <- yaml_lines(attr(output, "warnings"))
  }
  info[[checklist_file]] <- csv_lines(navigator_checklist(output, round))
  stats::setNames(info, paste0("info/", names(info)))
}

# A function that writes a table, or lines of text.
stored_file <- function(content, name) {
  if (is.function(content)) {
    content
  } else if (is.data.frame(content)) {
    function(file) write_standard_csv(content, file)
  } else {
    function(file) write_lines(content, file)
  }
}

file_purposes <- c(
  indicators.csv = "Every estimate, by area, sex, age group and time",
  art_attendance.csv = "People on ART, by where they live and where they attend",
  inputs_outputs.csv = "The data beside the uncalibrated estimates",
  meta_age_group.csv = "The age groups", meta_area.csv = "The areas",
  meta_indicator.csv = "The indicators", meta_period.csv = "The times",
  boundaries.geojson = "The areas' boundaries", shp = "The areas' boundaries, as a shapefile",
  notes.txt = "Notes by whoever saved this file",
  `fit/model_options.yml` = "The model's areas, times and terms",
  `fit/data_options.yml` = "The data that were fitted",
  `fit/calibration_options.yml` = "How the estimates were calibrated",
  `fit/priors.yml` = "The priors, which are not Naomi's own",
  `fit/spectrum_calibration.csv` = "Spectrum's counts, beside the model's",
  `info/inputs.csv` = "The input files, with their checksums",
  `info/packages.csv` = "The software that made the estimates",
  `info/options.yml` = "The options of the run",
  `info/fit.yml` = "The method of the fit, and its settings",
  `info/review.csv` = "What the review of the inputs found, and what was accepted or left out",
  `info/warnings.yml` = "The warnings of the run",
  `info/unaids_navigator_checklist.csv` = "The checks that the UNAIDS Navigator reads"
)

describe_files <- function(names, round) {
  purposes <- file_purposes[names]
  purposes[names == round$datapack_file] <- "The estimates that PEPFAR's Data Pack takes"
  c(
    "# Estimates from the Naomi model", "",
    "Each estimate has its `mean`, standard error (`se`), `median` and `mode`, and a 95% interval",
    "from `lower` to `upper`. Rates are fractions, not percentages.", "",
    "| file | holds |", "|---|---|",
    sprintf("| `%s` | %s |", names, replace(purposes, is.na(purposes), ""))
  )
}
