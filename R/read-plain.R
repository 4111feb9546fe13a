# Most files are plain CSV. Their numbers are read as numbers, since making a string of each cell
# would take most of the time from files to model input.

# The known columns, or NULL if the file is in any way unusual and needs the careful reader.
read_plain_csv <- function(file, format) {
  give_up <- function(condition) NULL
  tryCatch(parse_plain_csv(normalizePath(file), format), error = give_up, warning = give_up)
}

parse_plain_csv <- function(path, format) {
  header <- strsplit(readLines(path, 1), ",", fixed = TRUE)[[1]]
  header <- sub("^\"(.*)\"$", "\\1", header)
  stopifnot(
    !anyDuplicated(header), identical(header, normalise_names(header)),
    format$name[format$is_required] %in% header
  )
  type <- format$type[match(header, format$name)]
  table <- readr::read_csv(
    path,
    col_types = paste(ifelse(is.na(type), "_", ifelse(type == "text", "c", "d")), collapse = ""),
    name_repair = "minimal", lazy = FALSE, progress = FALSE, num_threads = 1
  )
  # A stray quotation mark or a short last row can lose rows without a warning.
  bytes <- readr::read_file_raw(path)
  n_breaks <- length(grepRaw("\n", bytes, fixed = TRUE, all = TRUE))
  stopifnot(nrow(table) == n_breaks - (bytes[[length(bytes)]] == 10))
  Map(plain_column, as.list(table), names(table), type[!is.na(type)])
}

plain_column <- function(values, name, type) {
  if (type == "text") {
    stopifnot(validUTF8(unique(values)))
    return(tidy_text(values, name))
  }
  stopifnot(!is.nan(values), !is.infinite(values))
  if (type == "number") {
    return(values)
  }
  stopifnot(all(values == round(values), na.rm = TRUE))
  as.integer(values)
}
