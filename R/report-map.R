# The report's maps, as SVG.

# SVG paths on a grid of 1,200 steps, which drops the detail that no screen would show.
map_paths <- function(shapes) {
  box <- sf::st_bbox(shapes)
  middle <- (box[["ymin"]] + box[["ymax"]]) / 2
  stretch <- c(if (isTRUE(sf::st_is_longlat(shapes))) cospi(middle / 180) else 1, -1)
  corner <- c(box[["xmin"]], box[["ymax"]])
  scale <- 1200 * stretch / max((c(box[["xmax"]], box[["ymin"]]) - corner) * stretch)
  path <- function(part) {
    if (!is.matrix(part)) {
      return(if (is.list(part)) paste(vapply(part, path, ""), collapse = "") else "")
    }
    points <- round((t(part[, 1:2, drop = FALSE]) - corner) * scale)
    steps <- points - cbind(0, points)[, seq_len(ncol(points)), drop = FALSE]
    steps <- steps[, c(TRUE, colSums(abs(steps))[-1] > 0), drop = FALSE]
    paste0(
      "M", steps[1, 1], " ", steps[2, 1], "l", paste(c(0, 0, steps[, -1]), collapse = " "), "z"
    )
  }
  gsub(" -", "-", vapply(shapes, path, ""), fixed = TRUE)
}

# Prevalence in the finest areas, for a reader whose browser runs no script.
fixed_map <- function(outputs) {
  areas <- outputs$meta_area
  ids <- areas$area_id[areas$area_level %in% max(areas$area_level)]
  rows <- headline_rows(present_rows(outputs), ids, "prevalence", "Y015_049")
  if (!inherits(areas, "sf") || is.null(rows) || anyNA(rows$mean)) {
    return(NULL)
  }
  starts <- unique(stats::quantile(rows$mean, 0:4 / 5, type = 1))
  class <- findInterval(rows$mean, starts)
  colours <- grDevices::hcl.colors(length(starts) + 1, "viridis", rev = TRUE)[seq_along(starts)]
  paths <- map_paths(sf::st_geometry(areas)[match(ids, areas$area_id)])
  svg <- paste0(
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 1200 1200' stroke='#fff' ",
    "fill-rule='evenodd'>",
    paste0("<path fill='", colours[class], "' d='", paths, "'/>", collapse = ""),
    "</svg>"
  )
  labels <- paste(format_percent(starts), "\u2013", format_percent(tapply(rows$mean, class, max)))
  key <- function(label, colour) tag("span", style = paste0("border-color:", colour), label)
  title <- paste(indicator_label("prevalence"), describe_stratum(rows), sep = ", ")
  tag(
    "figure", class = "unscripted", tag("figcaption", title),
    tag("img", alt = title, src = paste0("data:image/svg+xml;base64,", as_base64(charToRaw(svg)))),
    tag("div", class = "legend", unname(Map(key, labels, colours)))
  )
}

as_base64 <- function(bytes) {
  gsub("\n", "", jsonlite::base64_enc(bytes), fixed = TRUE)
}
