# Which districts are neighbours, and what follows from that.

# A symmetric sparse matrix of ones.
adjacency_matrix <- function(areas, ids) {
  snap <- snap_distance(sf::st_crs(areas))
  geometry <- plane_shapes(areas, ids)
  is_polygon <- sf::st_is(geometry, c("POLYGON", "MULTIPOLYGON")) & !sf::st_is_empty(geometry)
  if (!all(is_polygon)) {
    fail("no_polygon", ids = area_titles(ids[!is_polygon]))
  }
  n <- length(ids)
  # spdep warns of islands, which are no fault here, and fails if no two areas are even near.
  neighbours <- if (any(lengths(sf::st_intersects(bounding_boxes(geometry, snap))) > 1)) {
    suppressWarnings(spdep::poly2nb(sf::st_cast(geometry, "MULTIPOLYGON"), snap = snap))
  }
  neighbours <- lapply(neighbours, function(others) others[others > 0])
  Matrix::sparseMatrix(
    rep(seq_along(neighbours), lengths(neighbours)), as.integer(unlist(neighbours)),
    x = 1, dims = c(n, n), dimnames = list(names(ids), names(ids))
  )
}

# Corners within about 10 mm are the same, whatever the version of spdep and its default.
snap_distance <- function(crs) {
  unit <- if (is.na(crs)) "" else if (isTRUE(crs$IsGeographic)) "degree" else crs$units_gdal
  distances <- c(degree = 9e-8, kilomet = 1e-5, met = 0.01, foot = 0.01 / 0.3048)
  is_unit <- vapply(names(distances), function(name) any(grepl(name, unit)), TRUE)
  c(distances[is_unit], sqrt(.Machine$double.eps))[[1]]
}

bounding_boxes <- function(geometry, padding) {
  sf::st_sfc(lapply(geometry, function(shape) {
    box <- unclass(sf::st_bbox(shape)) + c(-padding, -padding, padding, padding)
    sf::st_linestring(matrix(box[c(1, 3, 3, 1, 1, 2, 2, 4, 4, 2)], 5)) |>
      list() |>
      sf::st_polygon()
  }))
}

# The number of each district's connected component.
graph_components <- function(graph) {
  edges <- as_triplets(graph)
  neighbours <- split(edges$i + 1L, factor(edges$j + 1L, seq_len(nrow(graph))))
  component <- integer(nrow(graph))
  while (any(component == 0)) {
    frontier <- match(0, component)
    label <- max(component) + 1L
    while (length(frontier) > 0) {
      component[frontier] <- label
      frontier <- unique(unlist(neighbours[frontier], use.names = FALSE))
      frontier <- frontier[component[frontier] == 0]
    }
  }
  component
}

# The variances that a connected graph's precision gives, when each row of `constraints` sums the
# values to zero.
constrained_variances <- function(precision, constraints = matrix(1, 1, nrow(precision)),
                                  eps = sqrt(.Machine$double.eps)) {
  n <- nrow(precision)
  constraints <- as.matrix(constraints)
  constraints <- constraints[rowSums(constraints != 0) > 0, , drop = FALSE]
  ridge <- max(Matrix::diag(precision)) * eps
  ridged <- Matrix::forceSymmetric(precision + Matrix::Diagonal(n, ridge))
  factor <- Matrix::Cholesky(ridged, LDL = FALSE, super = FALSE)
  identity <- Matrix::sparseMatrix(seq_len(n), seq_len(n), x = 1)
  root <- Matrix::solve(factor, Matrix::solve(factor, identity, system = "P"), system = "L")
  with_sums <- as.matrix(Matrix::solve(factor, t(constraints)))
  Matrix::colSums(root^2) - colSums(t(with_sums) * solve(constraints %*% with_sums, t(with_sums)))
}

# The same for any graph, each component on its own. An island has variance 1.
graph_variances <- function(precision, component = graph_components(precision)) {
  variances <- rep(1, nrow(precision))
  for (members in Filter(function(x) length(x) > 1, split(seq_along(component), component))) {
    variances[members] <- constrained_variances(precision[members, members])
  }
  variances
}

scaled_precision <- function(adjacency) {
  degree <- unname(Matrix::rowSums(adjacency))
  laplacian <- Matrix::Diagonal(x = pmax(degree, 1)) - adjacency
  component <- graph_components(adjacency)
  scale <- exp(stats::ave(log(graph_variances(laplacian, component)), component))
  precision <- methods::as(laplacian * scale, "generalMatrix")
  dimnames(precision) <- dimnames(adjacency)
  precision
}

# Each home district's neighbours in order, and then itself.
attendance_pairs <- function(adjacency, ids, artattend, away_offset) {
  edges <- as_triplets(adjacency)
  home <- c(if (artattend) edges$j + 1L, seq_along(ids))
  clinic <- c(if (artattend) edges$i + 1L, seq_along(ids))
  rows <- order(home, home == clinic, clinic)
  home <- home[rows]
  clinic <- clinic[rows]
  is_home <- as.integer(home == clinic)
  pairs <- data.frame(
    reside_area_id = ids[home], attend_area_id = ids[clinic],
    reside_area_idx = home, attend_area_idx = clinic, istar = is_home, jstar = is_home,
    attend_idx = seq_along(home), attend_area_idf = factor(clinic, seq_along(ids)),
    log_gamma_offset = ifelse(is_home == 1, 0, away_offset)
  )
  structure(pairs, class = c("sparseSummary", "data.frame"))
}
