areas <- small_country()$areas

read_back <- function(areas, ending = "geojson", ...) {
  file <- file.path(withr::local_tempdir(), paste0("areas.", ending))
  suppressWarnings(sf::write_sf(areas, file, ...))
  read_area_merged(file)
}

expect_same_table <- function(found) {
  expect_equal(without_geometry(found), without_geometry(areas), ignore_attr = TRUE)
}

test_that("broken boundaries are refused under the name of their own file", {
  file <- withr::local_tempfile(fileext = ".geojson")
  writeLines("{\"type\": \"FeatureColl", file)
  expect_refusal(read_area_merged(file), "file", "not valid GeoJSON")
})

test_that("ids keep their spelling", {
  n <- nrow(areas)
  for (ids in list(paste0("1:", 1:n), c("NA", paste0("NA-", 2:n)), 1:n * 1e5, 1:n * 1e10)) {
    renamed <- areas
    renamed$parent_area_id <- ids[match(areas$parent_area_id, areas$area_id)]
    renamed$area_id <- ids
    found <- read_back(renamed)
    expect_identical(found$area_id, trimws(format(ids, scientific = FALSE)))
    expect_identical(
      match(found$parent_area_id, found$area_id), match(areas$parent_area_id, areas$area_id)
    )
  }
})

test_that("a shapefile's short names are made whole, in any order and from any program", {
  expect_same_table(read_back(areas, "shp"))
  cut <- areas[c("area_level_label", setdiff(names(areas), "area_level_label"))]
  names(cut) <- make.unique(substr(names(cut), 1, 10))
  names(cut)[names(cut) == "area_level.1"] <- "area_lev_1"
  expect_same_table(read_back(cut, "shp"))
})

test_that("a zip of one map is read", {
  folder <- withr::local_tempdir()
  suppressWarnings(sf::write_sf(areas, file.path(folder, "map.shp")))
  members <- lapply(stats::setNames(dir(folder, full.names = TRUE), dir(folder)), read_bytes)
  json <- list(`maps/areas.geojson` = read_bytes(country_file("areas.geojson")))
  expect_same_table(read_area_merged(zip_of(members, "map.zip")))
  expect_same_table(read_area_merged(zip_of(c(json, notes.txt = "a"), "map.zip")))
  expect_refusal(read_area_merged(zip_of(c(members, json), "map.zip")), "file", "Unzip")
})

test_that("a polygon with a stray line keeps its neighbours", {
  shapes <- lapply(sf::st_geometry(areas), identity)
  row <- match("SIM_2_1", areas$area_id)
  shapes[[row]] <- sf::st_geometrycollection(list(sf::st_linestring(diag(2)), shapes[[row]]))
  mixed <- sf::st_set_geometry(areas, sf::st_sfc(shapes, crs = 4326))
  expect_equal(edited_data(areas = mixed)$M, small_data()$M)
})
