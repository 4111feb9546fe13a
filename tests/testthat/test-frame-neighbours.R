with_borders <- function(areas, change) {
  flat <- sf::st_set_crs(sf::st_geometry(areas), NA)
  sf::st_set_geometry(areas, sf::st_set_crs(change(flat), sf::st_crs(areas)))
}

grown <- function(metres) {
  function(shapes) sf::st_buffer(shapes, metres / 111e3, joinStyle = "MITRE", mitreLimit = 5)
}

graph_of <- function(areas) {
  frame_country(replace(small_country(), "areas", list(areas)))$M
}

test_that("gaps and overlaps lose naomi's links with a warning, and ours find them", {
  for (metres in c(-100, -1, 1, 100)) {
    areas <- with_borders(small_country()$areas, grown(metres))
    expect_caution(theirs <- graph_of(areas), "lost_links", "mend_neighbours")
    expect_lt(sum(theirs), sum(small_frame()$M))
    expect_equal(expect_silent(graph_of(mend_neighbours(areas))), small_frame()$M)
  }
  in_metres <- sf::st_transform(with_borders(small_country()$areas, grown(-1)), 3857)
  expect_equal(graph_of(mend_neighbours(in_metres)), small_frame()$M)
})

test_that("a tidy map gains no link, though some districts nearly meet at a corner", {
  areas <- withr::with_seed(1, simulate_areas(128))
  expect_equal(nrow(map_graph(areas, areas$area_id[areas$area_level == 2])$lost), 0)
})

test_that("links are added and removed, in any form", {
  clean <- unname(small_frame()$M)
  ids <- small_frame()$mf_areas$area_id
  ferry <- c(match(0, rowSums(clean)), match(TRUE, rowSums(clean) > 0))
  border <- which(clean == 1, arr.ind = TRUE)[1, ]
  expected <- replace(clean, rbind(ferry, rev(ferry), border, rev(border)), c(1, 1, 0, 0))
  mended <- function(...) unname(graph_of(mend_neighbours(small_country()$areas, ...)))
  for (form in list(identity, as.list, list, t, function(x) as.data.frame(t(x)))) {
    expect_equal(mended(form(ids[ferry]), form(ids[border])), expected)
  }
  expect_caution(mended(remove = ids[ferry]), "absent_links")
  expect_refusal(mended(c(ids[[1]], "SIM")), "argument", "SIM")
  expect_refusal(mended(ids[1:3]), "argument", "pair")
})

test_that("a district at the wrong level is named", {
  areas <- small_country()$areas
  areas$area_level[areas$area_id == "SIM_2_3"] <- 3
  expect_caution(
    model_geography(sf::st_drop_geometry(areas), "SIM", 2), "areas_off_level", "SIM_2_3"
  )
})
