# From delimited text to a table of text.

read_delimited <- function(file, expected) {
  text <- read_text(file)
  if (grepl("\r", text, fixed = TRUE, useBytes = TRUE)) {
    text <- gsub("\r\n?", "\n", text, useBytes = TRUE)
  }
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  Encoding(lines) <- "UTF-8"
  delimiters <- c(",", ";", "\t", "|")
  matches <- lapply(delimiters, function(delimiter) {
    first <- strsplit(utils::head(lines, header_search_depth), delimiter, fixed = TRUE)
    c(header_matches(first, expected), 0)
  })
  best <- which.max(vapply(matches, max, 0))
  if (max(matches[[best]]) == 0) {
    refuse_file(file, "no_header", expected)
  }
  top <- which.max(matches[[best]])
  cells <- split_lines(file, lines[top:length(lines)], delimiters[[best]], top)
  c(cells, delimiter = delimiters[[best]])
}

# The `columns` of cells, and the number of cells on each line. A record that runs over several
# lines is counted at its last one, and the others are NA.
tokenise <- function(lines, delimiter) {
  scan_lines <- function(scanner, ...) {
    connection <- textConnection(lines, encoding = "bytes")
    on.exit(close(connection))
    scanner(
      connection, ...,
      sep = delimiter, quote = "\"", comment.char = "", blank.lines.skip = FALSE
    )
  }
  widths <- scan_lines(utils::count.fields)
  columns <- tryCatch(
    scan_lines(
      scan,
      what = rep(list(""), max(widths, 1, na.rm = TRUE)), fill = TRUE, multi.line = FALSE,
      na.strings = character(), quiet = TRUE, encoding = "UTF-8"
    ),
    warning = function(unclosed_quote) NULL
  )
  list(columns = columns, widths = widths)
}

# `lines` start with the header, which is line `top` of the file.
split_lines <- function(file, lines, delimiter, top) {
  tokens <- tokenise(lines, delimiter)
  columns <- tokens$columns
  ends <- which(!is.na(tokens$widths))
  starts <- c(1, utils::head(ends, -1) + 1) + top - 1
  refuse_quote <- function(line) {
    refuse_file(file, "open_quote", line)
  }
  if (is.null(columns)) {
    refuse_quote(starts[[length(starts)]])
  }
  header <- vapply(columns, `[[`, "", 1)
  width <- max(which(nzchar(trim(header))))
  for (record in which(diff(c(0, ends)) > 1)) {
    cells <- vapply(columns, `[[`, "", record)
    if (any(lengths(strsplit(cells, delimiter, fixed = TRUE)) >= width)) {
      refuse_quote(starts[[record]])
    }
  }
  check_row_widths(file, columns, tokens$widths[ends], width, starts)
  list(header = header, columns = lapply(columns, `[`, -1), lines = starts[-1])
}

check_row_widths <- function(file, columns, widths, width, lines) {
  has_text <- function(columns, rows) {
    Reduce(`|`, lapply(columns, function(text) nzchar(trim(text[rows]))), FALSE)
  }
  short <- which(widths < width)
  long <- which(widths > widths[[1]])
  wrong <- c(short[has_text(columns, short)], long[has_text(columns[-seq_len(widths[[1]])], long)])
  if (length(wrong) > 0) {
    first <- min(wrong)
    refuse_file(file, "wrong_width", line = lines[[first]], found = widths[[first]], width)
  }
}
