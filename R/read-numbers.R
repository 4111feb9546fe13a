# Numbers as people write them. One decimal mark holds for a whole file.

missing_number <- "^(|na|n/a|#n/a|nan|null|none|[.-])$"

# What a number says of the decimal mark: ".", ",", "either" (as 2,031 does), or "" for nothing.
implied_mark <- function(text, is_whole) {
  other <- c("," = ".", "." = ",")
  marks <- gsub("[^.,]", "", text)
  last <- substring(marks, nchar(marks))
  is_grouping <- grepl("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$", text) & !endsWith(text, "%")
  is_repeated <- grepl("^(,{2,}|[.]{2,})$", marks)
  unname(ifelse(
    is_repeated | (is_grouping & is_whole), other[last],
    ifelse(is_grouping, "either", last)
  ))
}

choose_decimal_mark <- function(file, texts, is_whole, cells) {
  text <- unlist(texts, use.names = FALSE)
  implied <- unlist(Map(per_distinct, texts, list(implied_mark), is_whole), use.names = FALSE)
  example <- function(index) {
    n <- length(cells$lines)
    column <- names(texts)[[(index - 1) %/% n + 1]]
    phrase("cell", text = text[[index]], column, line = cells$lines[[(index - 1) %% n + 1]])
  }
  first <- match(c(".", ","), implied)
  if (!anyNA(first)) {
    refuse_file(file, "two_marks", first = example(first[[1]]), second = example(first[[2]]))
  }
  # Where commas part the cells, they are not the decimal mark unless a number shows it. A
  # spreadsheet's points are its own, but its commas are text that anyone may have typed.
  is_sure <- identical(cells$delimiter, ",") |
    (is.null(cells$delimiter) & !grepl(",", text, fixed = TRUE))
  doubtful <- which(implied == "either" & !is_sure)
  if (all(is.na(first)) && length(doubtful) > 0) {
    refuse_file(file, "ambiguous_mark", cell = example(doubtful[[1]]))
  }
  if (is.na(first[[2]])) "." else ","
}

# Spaces and apostrophes can only part thousands.
tidy_number <- function(text) {
  text <- sub("^\u2212", "-", sub("^'", "", trim(text)))
  text <- gsub("(?<=[0-9])[\\h'\u2019](?=[0-9]{3}(?![0-9])|%)", "", text, perl = TRUE)
  replace(text, grepl(missing_number, to_lower(text)), "")
}

# NaN where the text is not a number.
parse_number <- function(text, mark) {
  grouping <- if (mark == ".") "," else "."
  pattern <- sprintf(
    "^[-+]?([0-9]*|[1-9][0-9]{0,2}([%1$s][0-9]{2,3})*[%1$s][0-9]{3})([%2$s][0-9]*)?%3$s$",
    grouping, mark, "([eE][-+]?[0-9]+)?%?"
  )
  plain <- chartr(mark, ".", gsub(paste0("[%", grouping, "]"), "", text))
  values <- as_plain_number(plain) / ifelse(endsWith(text, "%"), 100, 1)
  replace(values, nzchar(text) & !(grepl(pattern, text) & is.finite(values)), NaN)
}

parse_plain_numbers <- function(texts) {
  numbers <- lapply(texts, per_distinct, as_plain_number)
  is_plain <- function(text, values) all(text[!is.finite(values)] %in% c("", "NA"))
  if (all(unlist(Map(is_plain, texts, numbers)))) numbers
}

parse_numbers <- function(file, texts, is_whole, cells, decimal_mark) {
  is_standard <- (decimal_mark %||% ".") == "." && (cells$delimiter %||% ",") == ","
  numbers <- if (is_standard) parse_plain_numbers(texts)
  if (is.null(numbers)) {
    tidy <- lapply(texts, per_distinct, tidy_number)
    mark <- decimal_mark %||% choose_decimal_mark(file, tidy, is_whole, cells)
    numbers <- lapply(tidy, per_distinct, parse_number, mark)
  }
  Map(function(values, name, is_whole) {
    is_fraction <- is_whole & (values != round(values) | abs(values) > .Machine$integer.max)
    wrong <- which(is.nan(values) | is_fraction)
    if (length(wrong) > 0) {
      refuse_file(
        file, "not_a_number", name, line = cells$lines[[wrong[[1]]]],
        text = texts[[name]][[wrong[[1]]]], wanted = phrase(if (is_whole) "a_count" else "a_number")
      )
    }
    if (is_whole) as.integer(values) else values
  }, numbers, names(numbers), is_whole)
}

# The rows of counts such as 11.276, if those with a fraction are all of that kind: thousands, read
# with the wrong mark. A spreadsheet drops the last zeros, so not all have three decimals.
thousands_as_decimals <- function(counts) {
  rows <- which(counts != round(counts))
  has_decimals <- function(digits) abs(counts[rows] - round(counts[rows], digits)) < 1e-9
  is_likely <- all(counts[rows] > 1 & counts[rows] < 1000 & has_decimals(3)) &&
    sum(!has_decimals(2)) > length(rows) / 2
  if (is_likely) rows
}
