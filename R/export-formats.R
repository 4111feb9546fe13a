# The formats of the files that other programs import: UTF-8, whatever the locale.

# Byte for byte as `utils::write.csv()` would write it, but that no text is left to run as a
# formula. The Data Pack's ages are formulas on purpose.
write_standard_csv <- function(table, file, na = "") {
  quoted <- function(text) sprintf("\"%s\"", gsub("\"", "\"\"", enc2utf8(text), fixed = TRUE))
  columns <- lapply(table, function(x) if (is.object(x)) as.character(x) else x)
  if (!all(vapply(columns, is.atomic, TRUE))) {
    fail("odd_column")
  }
  distinct <- lapply(columns, function(x) if (!is.double(x)) unique(x))
  cells <- Map(function(x, is_formula) {
    text <- if (is.character(x)) quoted(if (is_formula) x else with_formula_marks(x)) else x
    replace(as.character(text), is.na(x), na)
  }, distinct, names(table) == "age" & "age_uid" %in% names(table))
  columns <-
    Map(function(x, distinct) if (is.double(x)) x else match(x, distinct), columns, distinct)
  header <- charToRaw(paste0(paste(quoted(names(table)), collapse = ","), "\n"))
  write_rows(file, header, NROW(columns[[1]]), function(rows) {
    own <- lapply(columns, `[`, rows)
    run_native(function(context) native_csv_rows(own, cells, na, context), quietly(NULL))
  })
}

# `bytes_of(rows)` is asked for part of the table at a time, since R's strings end at 2 GB.
write_rows <- function(file, header, n_rows, bytes_of, size = 2e5) {
  write_chunks(file, 1 + ceiling(n_rows / size), function(i) {
    if (i == 1) header else bytes_of(seq((i - 2) * size + 1, min((i - 1) * size, n_rows)))
  })
}

# GeoJSON can name a projection only by its code, and a reader takes any other for degrees.
write_boundaries <- function(areas, file, ...) {
  crs <- sf::st_crs(areas)
  if (has_ending(file, "geojson") && !is.na(crs) && is.na(crs$epsg)) {
    areas <- sf::st_transform(areas, 4326)
    centres <- intersect(c("center_x", "center_y"), names(areas))
    if (length(centres) == 2) {
      points <- as.matrix(without_geometry(areas)[centres])
      areas[centres] <- as.data.frame(sf::sf_project(crs, "OGC:CRS84", points, TRUE, FALSE))
    }
  }
  sf::st_write(areas, file, ..., quiet = TRUE)
  check_written(file, nrow(sf::read_sf(file)) == nrow(areas))
}

csv_lines <- function(table) {
  file <- withr::local_tempfile()
  write_standard_csv(table, file, na = "NA")
  readLines(file, encoding = "UTF-8")
}

text_lines <- function(text) {
  strsplit(text, "\r\n?|\n")[[1]]
}

yaml_lines <- function(x) {
  text_lines(yaml::as.yaml(x, precision = 15))
}

# YAML would take an id such as `NO`, `010`, `1:2` or `1.10` for something else, and lose its
# spelling. So a value is a number or a switch only if it is written as R would write it.
read_yaml_file <- function(file, keeps_spelling = TRUE, most = naomi_limits()[["option_bytes"]]) {
  number <- function(text) {
    value <- as_plain_number(text)
    if (identical(sprintf("%.15g", value), sub("[.]0$", "", text))) value else text
  }
  whole <- function(text) if (grepl("^(0|-?[1-9][0-9]{0,8})$", text)) as.integer(text) else text
  switch <- function(text) {
    is_on <- c(true = TRUE, `TRUE` = TRUE, yes = TRUE, false = FALSE, `FALSE` = FALSE, no = FALSE)
    if (text %in% names(is_on)) is_on[[text]] else text
  }
  handlers <- if (keeps_spelling) list(
    int = whole, `int#oct` = whole, `int#hex` = whole, `int#base60` = identity,
    `float#fix` = number, `float#exp` = number, `float#base60` = identity,
    `bool#yes` = switch, `bool#no` = switch, expr = identity
  )
  text <- read_text(file, most)
  check_yaml_is_bounded(file, text)
  tryCatch(yaml::yaml.load(text, handlers = handlers, eval.expr = FALSE), error = function(error) {
    refuse_file(file, "not_yaml", cause = conditionMessage(error))
  })
}

# The parser's time grows with the square of the depth, and exponentially with aliases of aliases.
check_yaml_is_bounded <- function(file, text) {
  brackets <- all_matches(text, "[][{}]")
  depth <- cumsum(c(0, ifelse(brackets %in% c("[", "{"), 1, -1)))
  depth <- depth - cummin(depth)
  has_anchors <- grepl("(^|[][\\s{,:])&[\\w-]", text, perl = TRUE)
  aliases <- if (has_anchors) all_matches(text, "(?<![\\w*])[*][\\w-]")
  if (max(depth) > 50 || length(aliases) > 20 || grepl("([-?] +){50}", text, perl = TRUE)) {
    refuse_file(file, "tangled_yaml")
  }
}
