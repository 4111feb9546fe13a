# The hierarchy of areas, and which are neighbours.

# The `areas` and their `lineage`, the `top` one, the `level` of the districts and their `links`,
# the `findings`, and a function that gives the graph of any areas.
review_map <- function(tables, options) {
  shapes <- tables$areas
  areas <- if (is.null(shapes)) unmapped_areas(tables) else as_table(sf::st_drop_geometry(shapes))
  local_area_names(areas)
  fault <- fault_in(check_hierarchy(areas))
  if (!is.null(fault)) {
    areas <- take_rows(areas, !is.na(areas$area_id) & !duplicated(areas$area_id))
    areas$parent_area_id <- NA_character_
    areas$area_level <- or_else(areas$area_level, -1L)
  }
  tops <- areas$area_id[is.na(areas$parent_area_id)]
  map <- list(
    areas = areas, lineage = area_lineage(areas), level = review_level(areas, tables, options),
    top = if (length(tops) == 1) tops else NA_character_, graph_of = function(ids) NULL
  )
  if (is.null(shapes) || !is.null(fault)) {
    return(c(map, list(findings = if (!is.null(fault)) refusal_findings(fault, "shape"))))
  }
  graph <- review_graph(shapes, areas$area_id[areas$area_level == map$level], options)
  map$graph_of <- function(ids) {
    places <- match(ids, graph$ids)
    if (!anyNA(places)) graph$graph[places, places, drop = FALSE]
  }
  c(map, list(links = graph$links, findings = bind_findings(list(
    if (length(tops) > 1) {
      one_finding("shape", "several_tops", FALSE, areas = listing(area_titles(tops)))
    },
    review_levels_of_areas(map), review_parents(shapes, map), graph$findings
  ))))
}

# The phrase of the error that `code` raises, if any.
fault_in <- function(code) {
  tryCatch(
    {
      force(code)
      NULL
    },
    naomirs_error = function(error) phrase(error$id, !!!error$values)
  )
}

# Without a map, the tables can still be held against each other.
unmapped_areas <- function(tables) {
  ids <- unique(unlist(lapply(tables[names(table_roles)], `[[`, "area_id"), use.names = FALSE))
  ids <- c("", setdiff(ids[!is_total(as.character(ids))], NA))
  tibble::tibble(
    area_id = ids, area_name = ids, area_level = 1L, parent_area_id = NA_character_,
    spectrum_region_code = NA_real_
  )
}

# The model's level, or else the likeliest.
review_level <- function(areas, tables, options) {
  populated <- areas$area_level[areas$area_id %in% tables$population$area_id]
  leaves <- areas$area_level[!areas$area_id %in% areas$parent_area_id]
  c(intersect(options$area_level, areas$area_level), commonest(populated), commonest(leaves))[[1]]
}

review_levels_of_areas <- function(map) {
  lost <- take_rows(map$areas, map$areas$area_id %in% areas_off_level(map$areas, map$level))
  new_findings(
    lost, "off_level", source = "shape", column = "area_level", is_serious = TRUE,
    value = lost$area_level, expected = map$level,
    details = details_of(area = lost$area_id, level = lost$area_level)
  )
}

# A district under the wrong province counts in that one's totals.
review_parents <- function(shapes, map) {
  areas <- map$areas
  is_drawn <- sf::st_is(shapes, c("POLYGON", "MULTIPOLYGON")) & !sf::st_is_empty(shapes)
  parent <- match(areas$parent_area_id, areas$area_id)
  rows <- which(is_drawn & is_drawn[parent] & areas$area_level <= map$level)
  if (length(rows) == 0) {
    return(NULL)
  }
  geometry <- sf::st_zm(plane_shapes(shapes, areas$area_id))
  points <- sf::st_point_on_surface(sf::st_make_valid(geometry[rows]))
  holders <- sf::st_intersects(points, geometry)
  other <- mapply(function(holders, own) {
    peers <- holders[areas$area_level[holders] == areas$area_level[[own]]]
    if (own %in% holders) NA else peers[1]
  }, holders, parent[rows])
  rows <- rows[!is.na(other)]
  new_findings(
    take_rows(areas, rows), "outside_parent", source = "shape", column = "parent_area_id",
    details = details_of(
      parent = areas$area_name[parent[rows]], other = areas$area_name[other[!is.na(other)]]
    )
  )
}

review_graph <- function(shapes, ids, options) {
  rules <- list(add = options$add_links, remove = options$remove_links)
  fault <- fault_in(found <- map_graph(shapes, ids))
  if (!is.null(fault)) {
    return(list(findings = refusal_findings(fault, "shape")))
  }
  # The model's frame warns of a link that is not there to remove.
  graph <- suppressWarnings(
    with_chosen_links(found$near, shapes, ids, rules), classes = "naomirs_warning_absent_links"
  )
  edges <- as_triplets(Matrix::triu(found$near + graph))
  pairs <- cbind(edges$i, edges$j) + 1
  kind <- c("removed", "added", "found", "shared")[
    1 + graph[pairs] * (1 + found$near[pairs] + found$exact[pairs])
  ]
  lost <- found$lost
  list(
    ids = ids, graph = graph,
    links = tibble::tibble(from = ids[pairs[, 1]], to = ids[pairs[, 2]], kind),
    findings = bind_findings(list(review_pieces(graph, ids), if (nrow(lost) > 0) {
      one_finding(
        "shape", "untidy_borders", FALSE, count = nrow(lost), links = listing(link_titles(lost), 3)
      )
    }))
  )
}

# The largest piece is the mainland.
review_pieces <- function(graph, ids) {
  pieces <- split(ids, graph_components(graph))
  pieces <- if (length(ids) > 1) pieces[-which.max(lengths(pieces) * (lengths(pieces) > 1))]
  pieces <- c(if (sum(graph) == 0 && length(ids) > 1) list(ids[[1]]), unname(pieces))
  bind_findings(lapply(pieces, function(piece) {
    kind <- if (length(piece) == 1) "is_island" else "separate_piece"
    one_finding(
      "shape", kind, FALSE, others = listing(area_titles(piece[-1]), 5), area_id = piece[[1]],
      is_used = NA
    )
  }))
}
