#' @rdname save_output_package
#' @param path The path of a zip of outputs.
#' @export
read_output_package <- function(path) {
  zip <- open_output_zip(path)
  table <- function(name, ...) zip$read(paste0(name, ".csv"), read_stored_table, c(...))
  indicators <- table("indicators", stratum_labels, "indicator", summary_names)
  output <- list(
    indicators = indicators,
    art_attendance = table("art_attendance", "reside_area_id", "attend_area_id"),
    meta_area = stored_areas(zip, indicators),
    meta_age_group = table("meta_age_group", "age_group", "age_group_label") %||% age_group_table(),
    meta_period = table("meta_period", "calendar_quarter", "quarter_label") %||%
      period_metadata(sort(unique(indicators$calendar_quarter))),
    meta_indicator = table("meta_indicator", "indicator", "indicator_label") %||%
      indicator_metadata(indicators$indicator),
    fit = stored_fit(zip),
    inputs_outputs = table("inputs_outputs", stratum_labels)
  )
  structure(
    Filter(Negate(is.null), output),
    class = "naomi_output", info = stored_info(zip), warnings = stored_warnings(zip),
    notes = zip$read("notes.txt", read_lines), round = stored_round(zip),
    format_version = format_version
  )
}

open_output_zip <- function(path, frame = parent.frame()) {
  zip <- open_zip(path, frame)
  if (!"indicators.csv" %in% zip$names) {
    refuse_file(path, "no_indicators")
  }
  zip
}

# The members' `names`, and `read(name, reader, ...)`, which is `NULL` for one that is not there.
open_zip <- function(path, frame = parent.frame()) {
  archive <- open_archive(path, frame = frame)
  # A zip that was unpacked and packed again may have gained an enclosing folder.
  top <- sub("indicators.csv$", "", grep("(^|/)indicators.csv$", archive$names, value = TRUE))
  names <- if (length(top) == 1) substring(archive$names, nchar(top) + 1) else archive$names
  unpack <- function(name) archive$unpack(archive$names[[match(name, names)]])
  read <- function(name, reader, ...) {
    if (name %in% names) {
      file <- unpack(name)
      withCallingHandlers(reader(file, ...), naomirs_error_file = function(error) {
        fail("unreadable", file = paste(name, "in", path), reason = error$values$reason)
      })
    }
  }
  list(names = names, read = read, unpack = unpack)
}

stored_numbers <- paste0(
  "(^|_)(mean|se|median|mode|lower|upper|spectrum|raw|calibrated|sort_order)$|",
  "^(area_level|year|quarter_id|center_[xy]|age_group_(start|span)|spectrum_region_code|scale)$"
)

read_stored_table <- function(file, required) {
  header <- first_line(file)
  type <- ifelse(grepl(stored_numbers, header, useBytes = TRUE), "number", "text")
  table <- if (all(required %in% header)) {
    read_plain_csv(file, list(name = header, type = type, is_required = TRUE, is_output = TRUE))
  }
  table <- table %||% read_stored_cells(file, required)
  if (!is.null(table[["anc_indicator"]])) {
    table$anc_indicator <- to_upper(table$anc_indicator) %in% c("TRUE", "VRAI", "VERDADEIRO", "1")
  }
  is_text <- vapply(table, is.character, TRUE)
  without_blanks(replace(table, is_text, lapply(table[is_text], without_formula_marks)))
}

read_stored_cells <- function(file, required) {
  cells <- read_cells(file, required, scale = max(1, 4 * file.size(file) / largest_table()))
  columns <- cells$columns[nzchar(names(cells$columns))]
  absent <- setdiff(required, names(columns))
  if (length(absent) > 0) {
    refuse_file(file, "lacks_columns", absent)
  }
  is_number <- grepl(stored_numbers, names(columns))
  columns[!is_number] <- Map(tidy_text, columns[!is_number], names(columns)[!is_number])
  signs <- lapply(columns[is_number], function(text) c(1, -1)[match(trim(text), c("Inf", "-Inf"))])
  texts <- Map(function(text, sign) replace(text, !is.na(sign), ""), columns[is_number], signs)
  has_points <-
    any(vapply(texts, function(text) any(grepl("[.]([0-9]{4}|[0-9]{1,2}$)", text)), TRUE))
  mark <- if (identical(cells$delimiter, ";") && !has_points) ","
  numbers <- parse_numbers(file, texts, logical(length(texts)), cells, mark)
  columns[is_number] <- Map(function(x, sign) ifelse(is.na(sign), x, sign * Inf), numbers, signs)
  columns
}

stored_areas <- function(zip, indicators) {
  areas <- zip$read("boundaries.geojson", read_boundaries)
  if (!is.null(areas)) {
    # GeoJSON cannot say that a map has no known projection.
    if (isTRUE(sf::st_is_longlat(sf::st_crs(areas)) && max(abs(sf::st_bbox(areas))) > 360)) {
      areas <- sf::st_set_crs(areas, NA)
    }
    return(areas[names(areas) != "name"])
  }
  areas <- zip$read("meta_area.csv", read_stored_table, c("area_id", "area_name", "area_level"))
  if (is.null(areas)) {
    return(areas_of(indicators))
  }
  if ("shp/boundaries.shp" %in% zip$names) {
    lapply(grep("^shp/boundaries[.]", zip$names, value = TRUE), zip$unpack)
    areas$geometry <- sf::st_geometry(zip$read("shp/boundaries.shp", read_boundaries))
    areas <- sf::st_as_sf(areas)
  }
  areas
}

# What the indicators alone can tell.
areas_of <- function(indicators) {
  columns <-
    intersect(c("area_level", "area_level_label", "area_id", "area_name"), names(indicators))
  areas <- take_rows(indicators, !duplicated(indicators$area_id), columns)
  areas$area_sort_order <- seq_len(nrow(areas))
  with_defaults(
    areas,
    area_level = NA_real_, area_level_label = NA_character_, area_name = NA_character_,
    spectrum_region_code = NA_real_
  )
}

stored_fit <- function(zip) {
  options <- function(name) zip$read(name, read_yaml_file)
  Filter(Negate(is.null), list(
    model_options = options("fit/model_options.yml") %||% options("info/options.yml"),
    data_options = options("fit/data_options.yml"),
    calibration_options = stored_calibration_options(zip),
    priors = stored_priors(zip),
    spectrum_calibration = zip$read("fit/spectrum_calibration.csv", read_stored_table, "age_group")
  ))
}

stored_calibration_options <- function(zip) {
  older <- function(file) {
    table <- read_stored_table(file, c("option", "value"))
    stats::setNames(as.list(table$value), table$option)
  }
  zip$read("fit/calibration_options.yml", read_yaml_file) %||%
    zip$read("fit/calibration_options.csv", older)
}

stored_priors <- function(zip) {
  zip$read("fit/priors.yml", read_yaml_file, keeps_spelling = FALSE)
}

stored_round <- function(zip) {
  rounds <- known_rounds()
  years <- rounds$round[rounds$datapack_file %in% zip$names]
  if (length(years) == 1 && !identical(naomi_round(years), naomi_round())) years
}

stored_warnings <- function(zip) {
  zip$read(paste0("info/", warnings_file), function(file) {
    records <- read_yaml_file(file, keeps_spelling = FALSE, most = largest_table())
    is_record <- function(x) {
      is.list(x) && all(vapply(x[c("text", "id", "stage")], rlang::is_string, TRUE))
    }
    if (!all(vapply(records, is_record, TRUE))) {
      refuse_file(file, "not_warnings")
    }
    unname(records)
  })
}

stored_info <- function(zip) {
  names <- sub("^info/", "", grep("^info/[^/]+$", zip$names, value = TRUE))
  names <- setdiff(names, c(checklist_file, warnings_file))
  read <- function(name) zip$read(paste0("info/", name), read_lines)
  if (length(names) > 0) lapply(stats::setNames(nm = names), read)
}

read_lines <- function(file) {
  text_lines(read_text(file))
}
