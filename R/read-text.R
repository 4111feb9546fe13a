# From a file, however it was saved, to a table of text.

# `.id` is that of the reason, and `...` are its values.
refuse_file <- function(file, .id, ...) {
  fail("unreadable", file, reason = phrase(.id, ...))
}

check_file <- function(file) {
  check_string(file)
  if (!file.exists(file)) {
    refuse_file(file, "no_such_file")
  }
}

# Another package's failure to read a file, as one of ours.
reading <- function(file, code) {
  withCallingHandlers(code, error = function(error) {
    if (!inherits(error, "naomirs_error")) {
      refuse_file(file, "as_told", cause = conditionMessage(error))
    }
  })
}

starts_with_bytes <- function(bytes, ...) {
  prefix <- as.raw(c(...))
  identical(utils::head(bytes, length(prefix)), prefix)
}

guess_encoding <- function(bytes) {
  is_zero <- utils::head(bytes, 1000) == 0
  if (starts_with_bytes(bytes, 0xff, 0xfe, 0, 0)) {
    "UTF-32LE"
  } else if (starts_with_bytes(bytes, 0xff, 0xfe) || isTRUE(mean(is_zero[c(FALSE, TRUE)]) > 0.5)) {
    "UTF-16LE"
  } else if (starts_with_bytes(bytes, 0xfe, 0xff) || isTRUE(mean(is_zero[c(TRUE, FALSE)]) > 0.5)) {
    "UTF-16BE"
  } else {
    "UTF-8"
  }
}

# The file's text in UTF-8, without a byte-order mark. It may be compressed.
read_text <- function(file) {
  bytes <- reading(file, readr::read_file_raw(normalizePath(file)))
  encoding <- guess_encoding(bytes)
  or_missing <- function(code) tryCatch(code, error = function(error) NA_character_)
  text <- or_missing(
    if (encoding == "UTF-8") rawToChar(bytes) else iconv(list(bytes), encoding, "UTF-8")
  )
  if (!validUTF8(text)) {
    check_one_encoding(file, text)
    text <- iconv(text, "CP1252", "UTF-8")
    notify("encoding", file)
  }
  Encoding(text) <- "UTF-8"
  if (is.na(text)) {
    refuse_file(file, "unknown_encoding")
  }
  if (startsWith(text, "\ufeff")) sub("\ufeff", "", text, fixed = TRUE) else text
}

byte_lines <- function(text) {
  strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
}

has_mixed_encodings <- function(text) {
  lines <- byte_lines(text)
  is_valid <- validUTF8(lines)
  !all(is_valid) && anyNA(iconv(lines[is_valid], "UTF-8", "ASCII"))
}

# Reading the whole as Windows-1252 would garble the lines that are in UTF-8.
check_one_encoding <- function(file, text) {
  if (has_mixed_encodings(text)) {
    refuse_file(file, "mixed_encodings", line = which.min(validUTF8(byte_lines(text))))
  }
}

normalise_names <- function(names) {
  gsub("[ .-]+", "_", tolower(trim(gsub("\"", "", enc2utf8(names), fixed = TRUE))))
}

# How many of the `expected` names are in each of the first `rows`, which are vectors of cells.
header_matches <- function(rows, expected) {
  is_expected <- normalise_names(as.character(unlist(rows))) %in% expected
  tabulate(rep(seq_along(rows), lengths(rows))[is_expected], length(rows))
}

header_search_depth <- 50

# `columns` of text under their names, the `lines` that their rows come from, and the `delimiter`.
read_cells <- function(file, expected) {
  cells <- if (is_workbook(file)) read_workbook(file, expected) else read_delimited(file, expected)
  cells$columns <- stats::setNames(cells$columns, normalise_names(cells$header))
  repeated <- intersect(names(cells$columns)[duplicated(names(cells$columns))], expected)
  if (length(repeated) > 0) {
    refuse_file(file, "repeated_columns", repeated)
  }
  cells
}

is_workbook <- function(file) {
  start <- reading(file, readBin(file, "raw", 4))
  is_archive <- starts_with_bytes(start, 0x50, 0x4b, 3, 4)
  starts_with_bytes(start, 0xd0, 0xcf, 0x11, 0xe0) ||
    (is_archive && any(startsWith(reading(file, utils::unzip(file, list = TRUE)$Name), "xl/")))
}

read_workbook <- function(file, expected) {
  need_package("readxl", "to_read_file")
  read_sheet <- function(sheet) {
    cells <- readxl::read_excel(
      file, sheet,
      range = readxl::cell_limits(c(1, 1), c(NA, NA)),
      col_names = FALSE, col_types = "text", .name_repair = "minimal"
    )
    columns <- lapply(unname(as.list(cells)), function(text) replace(text, is.na(text), ""))
    rows <- lapply(seq_len(min(nrow(cells), header_search_depth)), function(i) {
      vapply(columns, `[[`, "", i)
    })
    list(columns = columns, rows = rows, matches = c(header_matches(rows, expected), 0))
  }
  sheets <- reading(file, lapply(readxl::excel_sheets(file), read_sheet))
  best <- vapply(sheets, function(sheet) max(sheet$matches), 0)
  if (max(best) == 0) {
    refuse_file(file, "no_header", expected)
  }
  if (sum(best == max(best)) > 1) {
    refuse_file(file, "several_sheets")
  }
  sheet <- sheets[[which.max(best)]]
  top <- which.max(sheet$matches)
  lines <- seq_along(sheet$columns[[1]])[-seq_len(top)]
  list(header = sheet$rows[[top]], columns = lapply(sheet$columns, `[`, lines), lines = lines)
}
