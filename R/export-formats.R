# The formats of the files that other programs import: UTF-8, whatever the locale.

# Byte for byte as `utils::write.csv()` would write it.
write_standard_csv <- function(table, file, na = "") {
  quoted <- function(text) sprintf("\"%s\"", gsub("\"", "\"\"", enc2utf8(text), fixed = TRUE))
  columns <- lapply(table, function(x) if (is.object(x)) as.character(x) else x)
  if (!all(vapply(columns, is.atomic, TRUE))) {
    fail("odd_column")
  }
  distinct <- lapply(columns, function(x) if (!is.double(x)) unique(x))
  cells <- lapply(distinct, function(x) {
    replace(if (is.character(x)) quoted(x) else as.character(x), is.na(x), na)
  })
  columns <-
    Map(function(x, distinct) if (is.double(x)) x else match(x, distinct), columns, distinct)
  connection <- withr::local_connection(file(file, "wb"))
  writeLines(paste(quoted(names(table)), collapse = ","), connection, useBytes = TRUE)
  if (NROW(columns[[1]]) > 0) {
    writeBin(unwrap(native_csv_rows(columns, cells, na)), connection)
  }
}

csv_lines <- function(table) {
  file <- withr::local_tempfile()
  write_standard_csv(table, file, na = "NA")
  readLines(file, encoding = "UTF-8")
}

write_lines <- function(lines, file) {
  writeLines(enc2utf8(lines), withr::local_connection(file(file, "wb")), useBytes = TRUE)
}

text_lines <- function(text) {
  strsplit(text, "\r\n?|\n")[[1]]
}

yaml_lines <- function(x) {
  text_lines(yaml::as.yaml(x, precision = 15))
}

# YAML would take an id such as `N`, `010` or `1.10` for something else, and lose its spelling. So a
# value is a number only if it is written as R would write it.
read_yaml_file <- function(file, keeps_spelling = TRUE) {
  check_file(file)
  number <- function(text) {
    value <- suppressWarnings(as.double(text))
    if (identical(as.character(value), sub("[.]0$", "", text))) value else text
  }
  whole <- function(text) if (grepl("^(0|-?[1-9][0-9]{0,8})$", text)) as.integer(text) else text
  switch <- function(text) {
    is_on <- c(true = TRUE, yes = TRUE, false = FALSE, no = FALSE)[tolower(text)]
    if (is.na(is_on)) text else unname(is_on)
  }
  handlers <- if (keeps_spelling) list(
    int = whole, `int#oct` = whole, `int#hex` = whole, `float#fix` = number, `float#exp` = number,
    `bool#yes` = switch, `bool#no` = switch, expr = identity
  )
  text <- read_text(file)
  tryCatch(yaml::yaml.load(text, handlers = handlers, eval.expr = FALSE), error = function(error) {
    refuse_file(file, "not_yaml", cause = conditionMessage(error))
  })
}
