# A map of districts in provinces, in open sea near the equator.

simulate_areas <- function(n_areas) {
  n_mainland <- max(n_areas - 1, 1)
  radius <- 0.25 * sqrt(n_mainland)
  # A sunflower spiral spreads points evenly, and jitter makes the districts irregular.
  index <- seq_len(n_mainland)
  spiral <- sqrt((index - 0.5) / n_mainland) * exp(2.399963i * index)
  jitter <- complex(real = stats::rnorm(n_mainland), imaginary = stats::rnorm(n_mainland))
  lobes <- stats::runif(2, 0, 2 * pi)
  coast <- function(z) {
    z * (1 + 0.15 * sin(2 * Arg(z) + lobes[[1]]) + 0.08 * sin(5 * Arg(z) + lobes[[2]]))
  }
  seats <- spiral + 0.3 * jitter / sqrt(n_mainland)
  seats <- coast(radius * seats / pmax(1, Mod(seats) / 0.98))
  circle <- exp(2i * pi * c(0:89, 0) / 90)
  shapes <- district_shapes(seats, polygon_through(coast(1.03 * radius * circle)))
  if (n_areas > 1) {
    island <- coast(1.03 * radius + 0i) + 0.2 * radius + 0.25
    shapes <- c(shapes, polygon_through(island + 0.12 * circle))
    seats <- c(seats, island)
  }
  province <- split_evenly(seats, max(1, round(1.14 * sqrt(n_areas)) - (n_areas < 9)))
  order <- order(province, seq_along(seats) > n_mainland, -Im(seats))
  area_hierarchy(shapes[order], province[order])
}

polygon_through <- function(points) {
  sf::st_sfc(sf::st_polygon(list(cbind(Re(points), Im(points)))))
}

district_shapes <- function(seats, outline) {
  if (length(seats) == 1) {
    return(outline)
  }
  points <- sf::st_sfc(sf::st_multipoint(cbind(Re(seats), Im(seats))))
  cells <- sf::st_collection_extract(sf::st_voronoi(points, sf::st_buffer(outline, 1)))
  cells <- cells[unlist(sf::st_intersects(sf::st_cast(points, "POINT"), cells))]
  sf::st_intersection(cells, outline)
}

# Numbers compact groups of points, by cutting across their longer side again and again.
split_evenly <- function(points, n_groups) {
  if (n_groups == 1) {
    return(rep(1, length(points)))
  }
  is_wide <- diff(range(Re(points))) > diff(range(Im(points)))
  first_groups <- n_groups %/% 2
  is_first <- rank(if (is_wide) Re(points) else -Im(points)) <=
    length(points) * first_groups / n_groups
  group <- numeric(length(points))
  group[is_first] <- split_evenly(points[is_first], first_groups)
  group[!is_first] <- first_groups + split_evenly(points[!is_first], n_groups - first_groups)
  group
}

area_hierarchy <- function(districts, province) {
  provinces <- do.call(c, lapply(split(seq_along(province), province), function(members) {
    sf::st_union(districts[members])
  }))
  counts <- c(1, length(provinces), length(districts))
  level <- rep(0:2, counts)
  number <- sequence(counts)
  label <- c("Country", "Province", "District")[level + 1]
  # Padding keeps the ids in the same order as text, so the graph order is never in question.
  ids <- sprintf("SIM_%d_%0*d", level, nchar(length(districts)), number)
  ids[[1]] <- "SIM"
  table <- tibble::tibble(
    area_id = ids,
    area_name = c("Simulated country", paste(label, number)[-1]),
    area_level = level,
    parent_area_id = ids[c(NA, rep(1, length(provinces)), province + 1)],
    spectrum_region_code = 0,
    area_sort_order = seq_along(ids),
    area_level_label = label
  )
  shapes <- sf::st_cast(unname(c(sf::st_union(provinces), provinces, districts)), "MULTIPOLYGON")
  as_area_table(table, sf::st_set_crs(shapes, 4326), "areas")
}
