#' Write outputs for spreadsheets
#'
#' For the standard zip that other programs import, see [save_output_package()]. This writes:
#' * `key-estimates.csv`: the main indicators for both sexes and broad ages, with names. Start here.
#' * `by-indicator/`: every estimate, with names, in files that a spreadsheet can open.
#' * Each table as it is in the `naomi_output`, with ids alone. Beyond about 80 districts,
#'   `indicators.csv` has more rows than a spreadsheet takes.
#' * The boundaries as `boundaries.geojson`, and the options under `fit/`.
#'
#' Either all files are replaced or none is: see [save_output_package()].
#'
#' Text that a spreadsheet would run as a formula (starting with `=`, `+`, `-` or `@`) gets an
#' apostrophe in front. A table with accented text gets a byte-order mark, so that spreadsheets
#' read it as UTF-8.
#'
#' @param outputs A run, or a `naomi_output` from [output_package()] of either package.
#' @param path A folder, or a file name that ends in `.zip`.
#' @param overwrite Whether to replace files of the same names. Other files are left alone.
#' @return `path`, invisibly.
#' @examples
#' data <- demo_data(n_areas = 2)
#' out <- output_package(naomi_fit(data, model = "simple", method = "eb"), data)
#' dir(write_outputs(out, tempfile()), recursive = TRUE)
#' @export
write_outputs <- function(outputs, path, overwrite = FALSE) {
  outputs <- output_of(outputs)
  check_class(outputs, "naomi_output", "an_output")
  tables <- Filter(is.data.frame, unclass(outputs))
  fit <- lapply(
    Filter(length, outputs$fit), function(x) if (is.data.frame(x)) x else option_table(x)
  )
  names(tables) <- paste0(names(tables), ".csv")
  names(fit) <- sprintf("fit/%s.csv", names(fit))
  boundaries <- list(boundaries.geojson = outputs$meta_area)
  write_tables(c(tables, named_tables(outputs), fit, boundaries), path, overwrite)
}

# Excel's limit, less the header.
most_sheet_rows <- 2^20 - 1

key_indicators <- c(
  "population", "prevalence", "plhiv", "aware_plhiv_prop", "art_coverage", "art_current",
  "untreated_plhiv_num", "incidence", "infections"
)

# For `write_tables()`. Each is labelled as it is written, so that all are never held at once.
named_tables <- function(outputs, most = most_sheet_rows) {
  table <- outputs$indicators
  is_key <- table$indicator %in% key_indicators & table$sex == "both" &
    table$age_group %in% c("Y000_999", "Y000_014", "Y015_999", "Y015_049")
  sheets <- split(seq_len(nrow(table)), in_order(table$indicator))
  names(sheets) <- paste0("by-indicator/", gsub("[^A-Za-z0-9_]", "_", names(sheets)))
  sheets <- c(list(`key-estimates` = which(is_key)), sheets)
  do.call(c, unname(Map(function(rows, name) {
    parts <- unname(split(rows, (seq_along(rows) - 1) %/% most))
    writers <- lapply(parts, function(part) {
      function(file) {
        outputs$indicators <- take_rows(table, part)
        write_table(labelled_indicators(outputs), file)
      }
    })
    numbers <- if (length(parts) > 1) paste0("-", seq_along(parts)) else ""
    stats::setNames(writers, paste0(name, numbers, ".csv")[seq_along(parts)])
  }, sheets, names(sheets))))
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
