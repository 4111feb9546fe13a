#' Write outputs for spreadsheets
#'
#' For the standard zip that other programs import, see [save_output_package()]. This writes
#' each table as CSV, named as it is in the `naomi_output`, with the boundaries as
#' `boundaries.geojson` and the options under `fit/`. Either all files are replaced or none is: see
#' [save_output_package()].
#'
#' Text that a spreadsheet would run as a formula (starting with `=`, `+`, `-` or `@`) gets an
#' apostrophe in front. A table with accented text gets a byte-order mark, so that spreadsheets
#' read it as UTF-8.
#'
#' @param outputs A `naomi_output`, from [output_package()] of either package.
#' @param path A folder, or a file name that ends in `.zip`.
#' @param overwrite Whether to replace files of the same names. Other files are left alone.
#' @return `path`, invisibly.
#' @examples
#' data <- demo_data(n_areas = 2)
#' out <- output_package(naomi_fit(data, model = "simple", method = "eb"), data)
#' dir(write_outputs(out, tempfile()), recursive = TRUE)
#' @export
write_outputs <- function(outputs, path, overwrite = FALSE) {
  check_class(outputs, "naomi_output", "an_output")
  tables <- Filter(is.data.frame, unclass(outputs))
  fit <- lapply(
    Filter(length, outputs$fit), function(x) if (is.data.frame(x)) x else option_table(x)
  )
  names(tables) <- paste0(names(tables), ".csv")
  names(fit) <- sprintf("fit/%s.csv", names(fit))
  write_tables(c(tables, fit, list(boundaries.geojson = outputs$meta_area)), path, overwrite)
}

option_table <- function(options) {
  data.frame(option = names(options), value = vapply(options, paste, "", collapse = ", "))
}

# `tables` are named by their files. In place of one there may be a function that writes its file.
write_tables <- function(tables, path, overwrite) {
  check_string(path)
  check_flag(overwrite)
  is_zip <- has_ending(path, "zip")
  write_safely(if (is_zip) path else file.path(path, names(tables)), overwrite, function(stage) {
    files <- file.path(stage, names(tables))
    Map(write_table, tables, files)
    # Folders have entries of their own, as in `naomi`'s zips.
    entries <- unique(sub("/.*", "", names(tables)))
    if (is_zip) write_zip(file.path(stage, "all.zip"), entries, stage) else files
  })
  invisible(path)
}

write_table <- function(table, file) {
  dir.create(dirname(file), showWarnings = FALSE)
  if (is.function(table)) {
    return(table(file))
  }
  if (has_ending(file, "geojson")) {
    return(write_boundaries(table, file, driver = "GeoJSON"))
  }
  table <- as.list(without_geometry(table))
  is_text <- vapply(table, function(column) is.character(column) || is.factor(column), TRUE)
  table[is_text] <- lapply(table[is_text], function(text) with_formula_marks(as.character(text)))
  needs_mark <- any(has_accents(unlist(lapply(table[is_text], unique))))
  table <- tibble::new_tibble(table)
  bytes_of <- function(rows, col_names = FALSE) {
    charToRaw(readr::format_csv(table[rows, ], na = "", col_names = col_names, quote = "needed"))
  }
  header <- c(if (needs_mark) charToRaw("\ufeff"), bytes_of(0, col_names = TRUE))
  write_rows(file, header, nrow(table), bytes_of)
}
