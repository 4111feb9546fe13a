# The words of every condition, from `inst/messages/`, whose README gives the format.

# An `id` and its `values`, which are numbers, text or other phrases. A value that is given as a
# bare variable takes that name.
phrase <- function(.id, ...) {
  list(id = .id, values = rlang::dots_list(..., .named = TRUE))
}

# One for each row of a table of values.
phrases <- function(.id, table) {
  lapply(vctrs::vec_chop(as_table(table)), function(row) phrase(.id, !!!row))
}

is_phrase <- function(x) {
  is.list(x) && identical(names(x), c("id", "values"))
}

catalogue <- function() {
  speech$catalogue <- speech$catalogue %||% do.call(c, lapply(stages, read_stage))
}

stages <- c("arguments", "inputs", "review", "fit", "outputs", "calibration", "export")

read_stage <- function(stage) {
  file <- system.file("messages", paste0(stage, ".yml"), package = "naomirs", mustWork = TRUE)
  entries <- yaml::yaml.load(paste(readLines(file, encoding = "UTF-8"), collapse = "\n"))
  lapply(entries, function(entry) {
    entry <- if (is.list(entry)) entry else list(en = entry)
    entry$pages <- entry[["pages"]] %||% stage_page(stage)
    c(entry, stage = stage)
  })
}

# Where `naomi`'s web application shows a stage's warnings.
stage_page <- function(stage) {
  switch(stage,
    review = c("review_inputs", "model_options"), calibration = "model_calibrate",
    export = "download_results", "model_fit"
  )
}

catalogue_entry <- function(id) {
  catalogue()[[id]] %||% stop("The catalogue has no entry ", id)
}

# The lines of a template, each named by its bullet.
template_lines <- function(template) {
  lines <- strsplit(gsub("\n  +", " ", template), "\n", fixed = TRUE)[[1]]
  marks <- ifelse(grepl("^[xi-] ", lines), substr(lines, 1, 1), "")
  stats::setNames(sub("^[xi-] ", "", lines), sub("-", " ", marks, fixed = TRUE))
}

# A phrase's lines, named by their bullets. Values are never read as markup.
worded <- function(phrase, language = current_language()) {
  local_language(language)
  withr::local_options(OutDec = ".")
  entry <- catalogue_entry(phrase$id)
  template <- template_lines(entry[[language]] %||% entry$en)
  if (!is.null(phrase$values[["notes"]])) {
    template <- c(template, i = "{notes}")
  }
  scope <- list2env(lapply(phrase$values, as_text), parent = topenv())
  unlist(unname(Map(function(line, mark) {
    if (!grepl("^[{][a-z][^{}]*[}]$", line)) {
      return(stats::setNames(filled_line(line, scope), mark))
    }
    code <- substr(line, 2, nchar(line) - 1)
    given <- if (is.list(phrase$values[[code]])) phrase$values[[code]]
    parts <- given %||% eval(str2lang(code), scope)
    parts <- if (is_phrase(parts)) list(parts) else Filter(length, unname(parts))
    unlist(lapply(parts, marked_lines, mark))
  }, template, names(template))))
}

# cli takes milliseconds for a line, and a review may have thousands that need none of its markup.
filled_line <- function(line, scope) {
  if (!grepl("[{][.?]", line)) {
    places <- gregexpr("[{][^{}]*[}]", line)
    code <- regmatches(line, places)[[1]]
    values <- lapply(code, function(text) eval(str2lang(text), scope))
    if (all(vapply(values, rlang::is_string, TRUE))) {
      regmatches(line, places) <- list(as.character(values))
      return(line)
    }
  }
  cli::format_inline(line, .envir = scope)
}

marked_lines <- function(part, mark) {
  lines <- if (is_phrase(part)) worded(part) else part
  stats::setNames(lines, replace(rlang::names2(lines), 1, mark))
}

as_text <- function(value) {
  if (is_phrase(value)) {
    one_line(value)
  } else if (is.list(value)) {
    as.character(unlist(lapply(value, as_text)))
  } else {
    value
  }
}

one_line <- function(phrase, language = current_language()) {
  lines <- worded(phrase, language)
  is_open <- seq_along(lines) < length(lines) & !grepl("[.:;]$", cli::ansi_strip(lines))
  paste0(lines, ifelse(is_open, ";", ""), collapse = " ")
}

# The first few `lines`, and how many others there are.
at_most <- function(lines, most) {
  count <- length(lines) - most
  c(utils::head(lines, most), if (count > 0) one_line(phrase("and_more", count)))
}

# A line for each of the first few `rows` of a table, whose `cells` are given.
row_lines <- function(word, rows, cells) {
  at_most(paste0(word, " ", rows, ": ", cells), length(cells))
}

listing <- function(values, most = 10) {
  values <- unique(as_label(values))
  rest <- length(values) - most
  shown <- paste(utils::head(values, most), collapse = ", ")
  if (rest > 0) tr("%s and %d more", shown, rest) else shown
}
