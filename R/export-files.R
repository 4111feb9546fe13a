#' Write outputs for spreadsheets
#'
#' For the standard zip that other programs import, see [save_output_package()]. This writes
#' each table as CSV, named as it is in the `naomi_output`, with the boundaries as
#' `boundaries.geojson` and the options under `fit/`. Files are written elsewhere and then moved
#' into place, so a failure never leaves half of one.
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
  is_zip <- grepl("[.]zip$", path, ignore.case = TRUE)
  targets <- if (is_zip) path else file.path(path, names(tables))
  write_safely(targets, overwrite, if (is_zip) dirname(path) else path, function(stage) {
    files <- file.path(stage, names(tables))
    Map(write_table, tables, files)
    if (!is_zip) {
      return(files)
    }
    # Folders have entries of their own, as in `naomi`'s zips.
    entries <- unique(sub("/.*", "", names(tables)))
    zip::zip(file.path(stage, "all.zip"), entries, compression_level = 4, root = stage)
  })
  invisible(path)
}

write_table <- function(table, file) {
  dir.create(dirname(file), showWarnings = FALSE)
  if (is.function(table)) {
    return(table(file))
  }
  if (endsWith(file, ".geojson")) {
    return(sf::st_write(table, file, driver = "GeoJSON", quiet = TRUE))
  }
  table <- as.list(if (inherits(table, "sf")) sf::st_drop_geometry(table) else table)
  is_text <- vapply(table, function(column) is.character(column) || is.factor(column), TRUE)
  table[is_text] <- lapply(table[is_text], function(text) {
    per_distinct(as.character(text), sub, pattern = "^([=+@\t\r-])", replacement = "'\\1")
  })
  texts <- stats::na.omit(as.character(unlist(lapply(table[is_text], unique))))
  has_accents <- anyNA(iconv(enc2utf8(texts), "UTF-8", "ASCII"))
  write <- if (has_accents) readr::write_excel_csv else readr::write_csv
  write(tibble::new_tibble(table), file, na = "", quote = "needed", progress = FALSE)
}
