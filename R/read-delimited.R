# From delimited text to a table of text.
#
# readr's tokeniser cannot serve here. It pads a short row and runs an open quotation mark on
# through later rows, at times without a warning, and it cannot tell a row's first line.

# `scale` multiplies the limits on its size.
read_delimited <- function(file, expected, scale) {
  text <- read_text(file, scale * largest_table())
  check_size <- function(rows, columns) check_table_size(file, rows / scale, columns)
  if (grepl("\r", text, fixed = TRUE, useBytes = TRUE)) {
    text <- gsub("\r\n?", "\n", text, useBytes = TRUE)
  }
  check_size(length(grepRaw("\n", charToRaw(text), fixed = TRUE, all = TRUE)), 5)
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  Encoding(lines) <- "UTF-8"
  first <- substr(utils::head(lines, header_search_depth), 1, 1e4)
  delimiters <- c(",", ";", "\t", "|")
  matches <- lapply(delimiters, function(delimiter) {
    c(header_matches(strsplit(first, delimiter, fixed = TRUE), expected), 0)
  })
  best <- which.max(vapply(matches, max, 0))
  if (max(matches[[best]]) == 0) {
    refuse_file(file, "no_header", expected)
  }
  top <- which.max(matches[[best]])
  cells <- split_lines(file, lines[top:length(lines)], delimiters[[best]], top, check_size)
  c(cells, delimiter = delimiters[[best]])
}

# The `columns` of cells, and the number of cells on each line. A record that runs over several
# lines is counted at its last one, and the others are NA.
tokenise <- function(lines, delimiter, check_size) {
  scan_lines <- function(scanner, ...) {
    connection <- textConnection(lines, encoding = "bytes")
    on.exit(close(connection))
    scanner(
      connection, ...,
      sep = delimiter, quote = "\"", comment.char = "", blank.lines.skip = FALSE
    )
  }
  widths <- scan_lines(utils::count.fields)
  # Each column takes room of its own, however few the rows.
  check_size(max(length(widths), 3000), max(widths, 1, na.rm = TRUE))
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
split_lines <- function(file, lines, delimiter, top, check_size) {
  tokens <- tokenise(lines, delimiter, check_size)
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
  short <- short[!is_total(columns[[1]][short])]
  long <- which(widths > widths[[1]])
  wrong <- c(short[has_text(columns, short)], long[has_text(columns[-seq_len(widths[[1]])], long)])
  if (length(wrong) > 0) {
    first <- min(wrong)
    refuse_file(file, "wrong_width", line = lines[[first]], found = widths[[first]], width)
  }
}

check_table_size <- function(file, rows, columns) {
  most <- naomi_limits()[["table_cells"]]
  if (as.double(rows) * columns > most) {
    refuse_file(file, "too_many_cells", most)
  }
}

# The label of a row of sums, in English, French or Portuguese.
is_total <- function(text) {
  grepl("^(grand )?(tota|sum|som)[a-z]*\\b", to_lower(trim(text)))
}
