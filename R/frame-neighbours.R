#' Find the true neighbours on an untidy map
#'
#' `naomi` takes two districts for neighbours only if their borders have a corner in common. A gap
#' or overlap of a metre hides that, and so can simplifying each polygon on its own. After
#' `mend_neighbours()`, [naomi_model_frame()] also joins districts that come within 25 m, or that
#' run within 250 m of each other for 2.5 km. [naomi_run()] does this by itself.
#'
#' Neighbours have similar estimates, and people may attend for ART in a neighbouring district. So
#' add a link for a ferry, and remove one that crosses a lake.
#'
#' @param area_merged The areas, from [read_area_merged()].
#' @param add,remove Links between model areas: a pair of ids, a list of pairs, or a table with two
#'   columns.
#' @return `area_merged`, marked for [naomi_model_frame()]. Make any other change to it first.
#' @examples
#' country <- simulate_country(n_areas = 4)
#' areas <- mend_neighbours(country$areas, add = c("SIM_2_1", "SIM_2_4"))
#' frame <- do.call(
#'   naomi_model_frame, c(list(areas, country$population, country$spectrum), country$options$frame)
#' )
#' frame$M
#' @export
mend_neighbours <- function(area_merged, add = NULL, remove = NULL) {
  check_given("area_merged")
  check_class(area_merged, "sf", "an_sf_object")
  with_link_rules(area_merged, TRUE, as_links(add, "add"), as_links(remove, "remove"))
}

with_link_rules <- function(areas, is_tolerant, add, remove) {
  structure(areas, link_rules = list(is_tolerant = is_tolerant, add = add, remove = remove))
}

# A list of pairs of ids.
as_links <- function(x, name) {
  pairs <- if (is.data.frame(x) || is.matrix(x)) {
    lapply(vctrs::vec_chop(unname(x)), as.list)
  } else if (is_absent(x)) {
    list()
  } else if (all(lengths(x) == 1)) {
    list(x)
  } else {
    x
  }
  pairs <- lapply(unname(pairs), as_texts, name)
  if (!all(vapply(pairs, function(pair) length(pair) == 2 && pair[[1]] != pair[[2]], TRUE))) {
    refuse_argument(x, "pairs_of_areas", name)
  }
  pairs
}

# The graph of the districts `ids`. Without `rules` it is `naomi`'s.
model_graph <- function(areas, ids, rules) {
  graph <- map_graph(areas, ids)
  if (isTRUE(rules$is_tolerant)) {
    return(with_chosen_links(graph$near, areas, ids, rules))
  }
  if (nrow(graph$lost) > 0) {
    caution("lost_links", links = link_titles(graph$lost), count = nrow(graph$lost))
  }
  with_chosen_links(graph$exact, areas, ids, rules)
}

# The `exact` graph, that of districts which are `near` too, and the pairs of ids that are `lost`
# without the tolerance.
map_graph <- function(areas, ids) {
  exact <- adjacency_matrix(areas, ids)
  lost <- near_pairs(plane_shapes(areas, ids), exact, 100 * snap_distance(sf::st_crs(areas)))
  list(
    exact = exact, near = with_links(exact, lost, 1),
    lost = matrix(unname(ids)[c(lost)], ncol = 2)
  )
}

plane_shapes <- function(areas, ids) {
  sf::st_set_crs(sf::st_geometry(areas)[match(ids, areas$area_id)], NA)
}

# Districts that are not neighbours can pass close by each other at a corner, but not side by side.
near_pairs <- function(shapes, graph, metre) {
  # Lines are buffered safely where a polygon is invalid.
  borders <- sf::st_simplify(sf::st_cast(as_polygons(shapes), "MULTILINESTRING"), TRUE, 5 * metre)
  strips <- function(which, width) sf::st_buffer(borders[which], width * metre, nQuadSegs = 2)
  wide <- strips(seq_along(borders), 250)
  hits <- sf::st_intersects(wide, borders)
  pairs <- cbind(rep(seq_along(hits), lengths(hits)), unlist(hits))
  pairs <- pairs[pairs[, 1] < pairs[, 2], , drop = FALSE]
  pairs <- pairs[graph[pairs] == 0, , drop = FALSE]
  involved <- unique(pairs[, 1])
  touched <- if (length(involved) > 0) sf::st_intersects(strips(involved, 25), borders)
  is_near <- vapply(seq_len(nrow(pairs)), function(row) {
    pair <- pairs[row, ]
    pair[[2]] %in% touched[[match(pair[[1]], involved)]] ||
      sum(sf::st_length(sf::st_intersection(wide[pair[[1]]], borders[pair[[2]]]))) > 2500 * metre
  }, TRUE)
  pairs[is_near, , drop = FALSE]
}

as_polygons <- function(shapes) {
  sf::st_cast(sf::st_zm(shapes), "MULTIPOLYGON")
}

with_links <- function(graph, pairs, value) {
  if (nrow(pairs) == 0) {
    return(graph)
  }
  graph[rbind(pairs, pairs[, 2:1])] <- value
  Matrix::drop0(graph)
}

# A link to a district outside the model's scope is passed over.
with_chosen_links <- function(graph, areas, ids, rules) {
  peers <- areas$area_id[areas$area_level %in% areas$area_level[areas$area_id %in% ids]]
  places <- function(links) {
    ends <- respell(as.character(unlist(links)), peers)
    if (!all(ends %in% peers)) {
      fail("unknown_link_ends", unknown = area_titles(setdiff(ends, peers)))
    }
    pairs <- matrix(match(ends, ids), ncol = 2, byrow = TRUE)
    pairs[!is.na(rowSums(pairs)), , drop = FALSE]
  }
  added <- places(rules$add)
  removed <- places(rules$remove)
  graph <- with_links(graph, added, 1)
  idle <- removed[graph[removed] == 0, , drop = FALSE]
  if (nrow(idle) > 0) {
    caution("absent_links", links = link_titles(matrix(ids[c(idle)], ncol = 2)))
  }
  with_links(graph, removed, 0)
}

link_titles <- function(pairs) {
  paste(area_titles(pairs[, 1]), "-", area_titles(pairs[, 2]))
}
