# From a spreadsheet to a table of text.

most_sheets <- 200

is_workbook <- function(file) {
  starts_with_bytes(read_bytes(file, 4), 0xd0, 0xcf, 0x11, 0xe0) ||
    (is_zip(file) && any(startsWith(open_archive(file, largest_table())$names, "xl/")))
}

read_workbook <- function(file, expected) {
  book <- open_workbook(file)
  tops <- lapply(seq_along(book$sheets), function(sheet) {
    columns <- book$read(sheet, header_search_depth)
    rows <- lapply(seq_len(max(lengths(columns), 0)), function(i) vapply(columns, `[[`, "", i))
    list(rows = rows, matches = c(header_matches(rows, expected), 0))
  })
  best <- vapply(tops, function(top) max(top$matches), 0)
  if (max(best) == 0) {
    refuse_file(file, "no_header", expected)
  }
  if (sum(best == max(best)) > 1) {
    refuse_file(file, "several_sheets")
  }
  top <- tops[[which.max(best)]]
  header <- top$rows[[which.max(top$matches)]]
  columns <- book$read(which.max(best), used = which(normalise_names(header) %in% expected))
  lines <- seq_along(columns[[1]])[-seq_len(which.max(top$matches))]
  list(header = header, columns = lapply(columns[seq_along(header)], `[`, lines), lines = lines)
}

# The names of the `sheets`, and `read(sheet, rows, used)` for the columns of one, as text: of its
# first `rows`, or of all. A cell without a value is an error in the columns that are `used`.
open_workbook <- function(file, frame = parent.frame()) {
  need_package("readxl", "to_read_file")
  check_file_size(file, file.size(file), largest_table())
  sheet_xml <- if (is_zip(file)) sheets_as_xml(file)
  path <- local_plain_path(file, frame)
  sheets <- reading(file, readxl::excel_sheets(path))
  if (length(sheets) > most_sheets) {
    refuse_file(file, "many_sheets", most = most_sheets)
  }
  read <- function(sheet, rows = NA, used = NULL) {
    corner <- c(rows, NA)
    if (is.na(rows) && !is.null(sheet_xml)) {
      corner <- checked_corner(file, sheet_xml(sheet))
      check_cell_values(file, sheet_xml(sheet), used)
    }
    cells <- reading(file, readxl::read_excel(
      path, sheet,
      range = readxl::cell_limits(c(1, 1), corner),
      col_names = FALSE, col_types = "text", .name_repair = "minimal"
    ))
    lapply(unname(as.list(cells)), function(text) replace(text, is.na(text), ""))
  }
  list(sheets = sheets, read = read)
}

# A function of a sheet's number. Every part is unpacked here first, since readxl sets no bound.
sheets_as_xml <- function(file) {
  archive <- open_archive(file, largest_table())
  names <- grep("[.](xml|rels)$", archive$names, value = TRUE)
  parts <- lapply(stats::setNames(nm = names), function(name) read_bytes(archive$unpack(name)))
  text <- function(name) reading(file, rawToChar(c(raw(), parts[[name]])))
  attribute <- function(tags, name) {
    sub(sprintf("(?s).*[ :]%s=\"(.*?)\".*", name), "\\1", tags, perl = TRUE)
  }
  links <- all_matches(text("xl/_rels/workbook.xml.rels"), "<(\\w+:)?Relationship [^<>]*")
  ids <- attribute(all_matches(text("xl/workbook.xml"), "<(\\w+:)?sheet [^<>]*"), "id")
  targets <- attribute(links, "Target")[match(ids, attribute(links, "Id"))]
  function(sheet) text(paste0("xl/", sub("^/?xl/", "", targets[sheet])))
}

all_matches <- function(text, pattern) {
  regmatches(text, gregexpr(pattern, text, perl = TRUE, useBytes = TRUE))[[1]]
}

# The places, such as "AZ10", of the cells whose XML goes on as one of the `patterns` says. Cells
# that only have a format are left out.
cell_places <- function(xml, patterns = "") {
  start <- sprintf("<(?:\\w+:)?c (?=[^<>]*[^/]>)(?=%s)", paste(patterns, collapse = "|"))
  all_matches(xml, paste0(start, "[^<>]*?\\br=\"\\K[A-Z]+[0-9]+"))
}

column_numbers <- function(places) {
  number <- function(letters) Reduce(function(sum, digit) 26 * sum + digit, utf8ToInt(letters) - 64)
  per_distinct(sub("[0-9]+$", "", places), vapply, number, 0, USE.NAMES = FALSE)
}

# The last row and column that hold anything. readxl would fill the whole rectangle out to a stray
# cell, even one that has only a format. Cells need not give their places, and then this has NA.
checked_corner <- function(file, xml) {
  places <- cell_places(xml)
  rows <- as.double(sub("^[A-Z]+", "", places))
  columns <- column_numbers(places)
  if (max(rows, 0) * max(columns, 0) > 1e6 + 10 * length(places)) {
    refuse_file(file, "stray_cells", far = unique(places[c(which.max(rows), which.max(columns))]))
  }
  has_places <- length(places) == length(all_matches(xml, "<(?:\\w+:)?c(?:>| [^<>]*[^/]>)"))
  if (has_places && length(places) > 0) c(max(rows), max(columns)) else c(NA, NA)
}

# readxl gives a blank for a formula that was never worked out, and for an error such as #REF!.
# Empty text and #N/A are blanks on purpose.
check_cell_values <- function(file, xml, used) {
  formula <- "\\s*<(?:\\w+:)?f\\b(?:[^<>]*/>|[^<>]*>[^<]*<[^<>]*>)\\s*"
  faults <- cell_places(xml, c(
    no_value = paste0("[^<>]*>", formula, "</"),
    empty_number = paste0("(?![^<>]*t=\"str\")[^<>]*>", formula, "<(?:\\w+:)?v(?: ?/>|></)"),
    error = paste0("[^<>]*t=\"e\"[^<>]*>(?:", formula, ")?\\s*<[^<>]*>#(?!N/A)")
  ))
  faults <- faults[column_numbers(faults) %in% used]
  if (length(faults) > 0) {
    refuse_file(file, "valueless_cells", faults)
  }
}
