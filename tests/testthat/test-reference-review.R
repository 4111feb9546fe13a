malawi_files <- function() {
  root <- dirname(reference_path("inputs"))
  names <- c(
    shape = "areas.geojson", population = "population.csv", survey = "survey.csv",
    art_number = "art.csv", anc_testing = "anc.csv"
  )
  c(
    pjnz = file.path(root, "spectrum", "demo_mwi2024_v6.36.PJNZ"),
    lapply(names, function(name) file.path(root, "inputs", name))
  )
}

test_that("Malawi's clean data are hardly blamed, and two slips in them come first", {
  options <- list(
    calendar_quarter_t1 = "CY2020Q3", calendar_quarter_t2 = "CY2023Q4", include_art_t1 = TRUE,
    include_art_t2 = TRUE, anc_clients_year2 = 2023, anc_prevalence_year1 = 2020,
    anc_prevalence_year2 = 2023, anc_art_coverage_year1 = 2020, anc_art_coverage_year2 = 2023,
    survey_prevalence = "DEMO2020PHIA"
  )
  data <- malawi_files()
  clean <- expect_silent(review_inputs(data, options))$findings
  expect_lte(length(unique(clean$area_id[is_pressing(clean)])), 2)
  data$art_number <-
    changing("art_current", function(x) 2243, art_current = 22436)(read_art_number(data$art_number))
  slip <- changing("anc_tested_pos", function(x) 1350, anc_tested_pos = 135, year = 2023)
  data$anc_testing <- slip(read_anc_testing(data$anc_testing))
  found <- review_inputs(data, options)$findings[1:2, ]
  expect_equal(paste(found$area_name, found$severity), c("Dedza serious", "Salima serious"))
  expect_close(found$expected / c(22436, 135), c(1, 1), 0.3)
})

test_that("Malawi's links are found through gaps, overlaps and simplification", {
  areas <- read_area_merged(malawi_files()$shape)
  areas <- areas[areas$area_level == 4, ]
  clean <- map_graph(areas, areas$area_id)
  expect_equal(c(sum(clean$exact), nrow(clean$lost)), c(124, 0))
  flat <- plane_shapes(areas, areas$area_id)
  untidy <- list(
    sf::st_buffer(flat, 1e-5), sf::st_buffer(flat, -1e-5), sf::st_simplify(flat, TRUE, 0.01)
  )
  for (shapes in untidy) {
    found <- map_graph(sf::st_set_geometry(areas, sf::st_set_crs(shapes, 4326)), areas$area_id)
    expect_lt(sum(found$exact), 124)
    expect_equal(found$near, clean$exact)
  }
})
