# Most files are plain CSV. Their numbers are read as numbers, since making a string of each cell
# would take most of the time from files to model input.

# The known columns, or NULL if the file is in any way unusual and needs the careful reader.
read_plain_csv <- function(file, format) {
  give_up <- function(condition) NULL
  tryCatch(parse_plain_csv(file, format), error = give_up, warning = give_up)
}

parse_plain_csv <- function(file, format) {
  header <- first_line(file)
  stopifnot(
    !anyDuplicated(header), identical(header, normalise_names(header)),
    format$name[format$is_required] %in% header
  )
  type <- format$type[match(header, format$name)]
  # Tables of outputs may be of any size, and hold infinite numbers.
  is_output <- isTRUE(format[["is_output"]])
  n_rows <- count_plain_rows(file, type, paste0(plain_number, "|NA", if (is_output) "|-?Inf"))
  if (!is_output) {
    check_table_size(file, n_rows, length(header))
  }
  path <- local_plain_path(file)
  read <- function(types, na) {
    as.list(readr::read_csv(
      path, col_types = paste(types, collapse = ""),
      na = na, name_repair = "minimal", lazy = FALSE, progress = FALSE, num_threads = 1
    ))
  }
  table <- read(ifelse(is.na(type), "_", ifelse(type == "text", "c", "d")), c("", "NA"))
  # An id may be "NA", as Namibia's is.
  is_again <- header %in% names(Filter(anyNA, table[names(table) %in% spelled_columns]))
  if (any(is_again)) {
    table[header[is_again]] <- read(ifelse(is_again, "c", "_"), "")
  }
  stopifnot(lengths(table) == n_rows, is_output || !any(vapply(table, has_infinity, TRUE)))
  Map(plain_column, table, names(table), type[!is.na(type)])
}

# Its cells, without quotation marks.
first_line <- function(file) {
  start <- read_bytes(file, 1e4)
  line <- gsub("\"|\r?\n.*", "", rawToChar(start[start != 0]), useBytes = TRUE)
  unlist(strsplit(line, ",", fixed = TRUE, useBytes = TRUE))
}

# readr takes "1l5" for a number, and a stray quotation mark or a short row can lose rows without a
# warning. So it only gets files in which every line is as it should be.
count_plain_rows <- function(file, type, number) {
  text <- "\"(?:[^\"\r\n]++|\"\")*+\"|[^\",\r\n]*+"
  cells <- sprintf("(?:%s|)", ifelse(type %in% c("text", NA), text, number))
  # A line that runs on into the next chunk is judged there.
  odd_line <- sprintf("\n(?!%s\r?\n|[^\n]*\\z)", paste(cells, collapse = ","))
  connection <- withr::local_connection(file(normalizePath(file), "rb"))
  count <- -1
  rest <- raw()
  repeat {
    read <- readBin(connection, "raw", min(file.size(file), 1e7))
    if (length(read) == 0 && length(rest) <= 1) {
      return(count)
    }
    bytes <- c(rest, if (length(read) > 0) read else charToRaw("\n"))
    stopifnot(!grepl(odd_line, rawToChar(bytes), perl = TRUE, useBytes = TRUE))
    breaks <- grepRaw("\n", bytes, fixed = TRUE, all = TRUE)
    count <- count + length(breaks) - (length(rest) > 0)
    rest <- bytes[max(breaks):length(bytes)]
    stopifnot(length(rest) < 1e6)
  }
}

has_infinity <- function(values) {
  is.double(values) && any(is.infinite(values))
}

plain_column <- function(values, name, type) {
  if (type == "text") {
    stopifnot(validUTF8(unique(values)))
    return(tidy_text(values, name))
  }
  if (type != "whole") {
    return(values)
  }
  stopifnot(all(values == round(values), na.rm = TRUE))
  as.integer(values)
}
