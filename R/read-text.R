# From a file, however it was saved, to a table of text.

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
read_text <- function(file, most = largest_table()) {
  bytes <- read_unpacked(file, most)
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
  !all(is_valid) && any(has_accents(lines[is_valid]))
}

# Reading the whole as Windows-1252 would garble the lines that are in UTF-8.
check_one_encoding <- function(file, text) {
  if (has_mixed_encodings(text)) {
    refuse_file(file, "mixed_encodings", line = which.min(validUTF8(byte_lines(text))))
  }
}

normalise_names <- function(names) {
  gsub("[ .-]+", "_", to_lower(trim(gsub("\"", "", enc2utf8(names), fixed = TRUE))))
}

# How many of the `expected` names are in each of the first `rows`, which are vectors of cells.
header_matches <- function(rows, expected) {
  is_expected <- normalise_names(as.character(unlist(rows))) %in% expected
  tabulate(rep(seq_along(rows), lengths(rows))[is_expected], length(rows))
}

header_search_depth <- 50

# `columns` of text under their names, the `lines` that their rows come from, and the `delimiter`.
read_cells <- function(file, expected, scale = 1) {
  cells <-
    if (is_workbook(file)) read_workbook(file, expected) else read_delimited(file, expected, scale)
  cells$columns <- stats::setNames(cells$columns, normalise_names(cells$header))
  repeated <- intersect(names(cells$columns)[duplicated(names(cells$columns))], expected)
  if (length(repeated) > 0) {
    refuse_file(file, "repeated_columns", repeated)
  }
  cells
}
