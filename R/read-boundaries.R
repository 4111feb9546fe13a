# Maps, as mapping programs leave them.

read_boundaries <- function(file) {
  check_file(file)
  readable <- if (!dir.exists(file) && is_zip(file)) unzipped_map(file) else local_plain_path(file)
  is_json <- has_ending(readable, "(geo)?json")
  if (is_json) {
    # GDAL reads JSON in UTF-8 alone.
    text <- read_text(if (is_zip(file)) readable else file, most = Inf)
    readable <- withr::local_tempfile(fileext = ".geojson")
    write_lines(text, readable)
  }
  # GDAL would take an id such as "1:2" for a time.
  options <- if (is_json) "DATE_AS_STRING=YES" else character()
  areas <- tryCatch(
    sf::read_sf(readable, options = options, int64_as_string = TRUE),
    error = function(error) {
      cause <- gsub(readable, file, conditionMessage(error), fixed = TRUE)
      refuse_file(file, "not_geojson", cause)
    }
  )
  if (!inherits(areas, "sf")) {
    refuse_file(file, "no_geometry")
  }
  areas
}

unzipped_map <- function(file, frame = parent.frame()) {
  archive <- open_archive(file, frame = frame)
  maps <- archive$names[has_ending(archive$names, "(geo)?json|shp|gpkg")]
  if (length(maps) != 1) {
    refuse_file(file, "not_one_map", count = length(maps))
  }
  stems <- tools::file_path_sans_ext(archive$names)
  lapply(setdiff(archive$names[stems == tools::file_path_sans_ext(maps)], maps), archive$unpack)
  archive$unpack(maps)
}

# A shapefile's names have at most ten letters. GDAL cuts them short, and numbers any that then
# clash. `sf` drops letters from them.
with_whole_names <- function(table) {
  if (length(absent_columns(names(table), "areas")) == 0) {
    return(table)
  }
  short <- names(table)
  is_number <- vapply(table, function(x) !anyNA(as_plain_number(as_label(x))), TRUE)
  patterns <- gsub("(?<=.)(?=.)", ".*", sub("_?[0-9]+$", "", gsub("\\W", "_", short)), perl = TRUE)
  is_free <- nchar(short) %in% 5:10
  known <- table_format("areas")$name
  for (name in known[order(nchar(known))]) {
    fits <- is_free & vapply(paste0("^", patterns), grepl, TRUE, name)
    if (startsWith(name, "area_level")) {
      fits <- fits & is_number == (name == "area_level")
    }
    best <- if (any(fits & short == name)) match(name, short) else which(fits)
    if (length(best) == 1 && (nchar(name) <= 10 || !name %in% short)) {
      names(table)[[best]] <- name
      is_free[[best]] <- FALSE
    }
  }
  table
}

# Repairs of a map leave stray lines and points in a collection with an area's polygons.
without_stray_shapes <- function(geometry) {
  polygons <- function(shape) {
    switch(class(shape)[[2]],
      POLYGON = list(unclass(shape)),
      MULTIPOLYGON = unclass(shape),
      GEOMETRYCOLLECTION = do.call(c, lapply(shape, polygons))
    )
  }
  is_mixed <- sf::st_is(geometry, "GEOMETRYCOLLECTION")
  if (!any(is_mixed)) {
    return(geometry)
  }
  shapes <- lapply(geometry, identity)
  shapes[is_mixed] <-
    lapply(shapes[is_mixed], function(shape) sf::st_multipolygon(as.list(polygons(shape))))
  sf::st_sfc(shapes, crs = sf::st_crs(geometry))
}
