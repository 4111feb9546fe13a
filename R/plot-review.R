#' Plot a review of the inputs
#'
#' @param x The result of [review_inputs()].
#' @param y,type What to show; give either.
#'   * `"art"`, `"anc"`: each district's counts over time. Findings are ringed, with a cross at the
#'     value that was expected. The default is whichever has the first finding.
#'   * `"map"`: the share of people on ART, and prevalence and coverage in the survey and at ANC.
#'     The survey's is drawn a little toward the country's where its sample is small.
#'   * `"graph"`: which districts are neighbours.
#'   * `"pyramid"`: each district's population by age and sex, against the country's.
#' @param area_id The areas to show, with those inside them. Series and pyramids otherwise show up
#'   to 36 districts, those with the worst findings first.
#' @param ... Unused.
#' @inheritParams add_output_labels
#' @return A ggplot object.
#' @examplesIf rlang::is_installed("ggplot2")
#' folder <- tempfile()
#' simulate_country(n_areas = 6, path = folder)
#' review <- review_inputs(file.path(folder, "run-options.yml"))
#' plot(review)
#' plot(review, "graph")
#' @export
plot.naomi_review <- function(x, y = NULL, type = y, area_id = NULL, ..., language = NULL) {
  local_language(language)
  available <- review_plot_types(x)
  first <- names(series_sources)[match(x$findings$source, series_sources)]
  type <- type %||% c(intersect(first, available), available, "art")[[1]]
  check_choice(type, c("art", "anc", "map", "graph", "pyramid"))
  warn_of_ignored(list(...), "in_this_plot")
  if (!type %in% available) {
    fail("nothing_to_plot", type)
  }
  switch(type,
    map = plot_input_maps(x, area_id), graph = plot_links(x, area_id),
    pyramid = plot_pyramids(x, area_id), plot_series(x, series_sources[[type]], area_id)
  )
}

series_sources <- c(art = "art_number", anc = "anc_testing")

review_plot_types <- function(review) {
  names(which(c(
    stats::setNames(series_sources %in% review$series$source, names(series_sources)),
    map = !is.null(review$links) && !all(is.na(review$rates[-1])), graph = !is.null(review$links),
    pyramid = any(review$pyramids$population > 0, na.rm = TRUE)
  )))
}

in_review_areas <- function(rows, review, area_id) {
  if (is.null(area_id) || !is.null(review$links)) {
    return(in_areas(rows, review$areas, area_id))
  }
  check_choices(area_id, unique(rows$area_id))
  take_rows(rows, rows$area_id %in% area_id)
}

# The rows of the areas to show, each with its `panel`.
with_panels <- function(rows, review, source, area_id) {
  rows <- in_review_areas(rows, review, area_id)
  flagged <- review$findings$area_id[review$findings$source == source]
  ids <- unique(c(intersect(flagged, rows$area_id), rows$area_id))
  ids <- if (is.null(area_id)) utils::head(ids, 36) else ids
  names <- or_else(as.character(review$areas$area_name)[match(ids, review$areas$area_id)], ids)
  names <- ifelse(names %in% names[duplicated(names)], paste(names, ids), names)
  rows$panel <- factor(rows$area_id, ids, names)
  take_rows(rows, !is.na(rows$panel))
}

anc_lines <- c(
  anc_clients = "Clients", anc_tested = "Tested", anc_known_pos = "Known positive",
  anc_tested_pos = "Tested positive", anc_already_art = "Already on ART"
)

plot_series <- function(review, source, area_id) {
  rows <- take_rows(review$series, review$series$source == source)
  rows <- take_rows(rows, rows$measure %in% c("art_current", names(anc_lines)) & !is.na(rows$value))
  rows <- with_panels(rows, review, source, area_id)
  groups <- per_distinct(paste(rows$sex, rows$age_group), function(codes) {
    vapply(strsplit(codes, " ", fixed = TRUE), group_words, "")
  })
  rows$line <- in_order(if (source == "art_number") groups else tr(unname(anc_lines[rows$measure])))
  rows$date <- rows$time / 4 + 1899.75 - 0.75 * (source == "anc_testing")
  marks <- take_rows(review$findings, review$findings$source == source)
  rows$column <- rows$measure
  found <- match_rows(marks, rows, c("area_id", "period", "sex", "age_group", "column"))
  marks <- tibble::tibble(
    take_rows(rows, found, c("panel", "date", "value")),
    expected = ifelse(marks$value == rows$value[found], marks$expected, NA),
    severity = factor(marks$severity, c("serious", "check"), tr(c("serious", "check")))
  )
  marks <- take_rows(marks, !is.na(found))
  new_plot(
    rows, columns(x = "date", y = "value"), x = NULL, y = NULL,
    title = if (source == "art_number") "People on ART" else "Antenatal care",
    subtitle = "On a log scale. Rings mark findings, and crosses what was expected."
  ) +
    list(
      if (anyDuplicated(rows[c("panel", "line")])) ggplot2::geom_line(columns(colour = "line")),
      ggplot2::geom_point(columns(colour = "line"), size = 0.7),
      if (nrow(marks) > 0) finding_marks(marks),
      ggplot2::facet_wrap("panel", scales = "free_y"), ggplot2::coord_cartesian(clip = "off"),
      ggplot2::scale_y_continuous(
        trans = "log1p", breaks = log_breaks, labels = in_current_language(format_numbers)
      ),
      ggplot2::scale_x_continuous(breaks = function(ends) unique(round(pretty(ends, 3)))),
      colour_scale(), legend_below(), ggplot2::theme(axis.text = ggplot2::element_text(size = 7))
    )
}

log_breaks <- function(ends) {
  powers <- c(0, 10^(1:8))
  inside <- powers[powers >= ends[[1]] & powers <= ends[[2]]]
  logs <- log1p(ends)
  if (length(inside) > 1) inside else signif(expm1(logs[[1]] + c(0.2, 0.8) * diff(logs)), 2)
}

finding_marks <- function(marks) {
  sizes <- stats::setNames(c(5, 2.5), levels(marks$severity))
  list(
    ggplot2::geom_point(columns(size = "severity"), marks, shape = 1, stroke = 0.9),
    ggplot2::geom_point(columns(y = "expected"), marks[!is.na(marks$expected), ], shape = 4),
    ggplot2::scale_size_manual(values = sizes, name = NULL)
  )
}

rate_titles <- c(
  on_art = "Share of all people on ART", survey_prevalence = "Survey prevalence",
  anc_prevalence = "Prevalence at ANC", anc_art_coverage = "Coverage at ANC"
)

# The rates differ in size, so each is shown as a multiple of its median.
plot_input_maps <- function(review, area_id) {
  rates <- Filter(function(x) any(x > 0, na.rm = TRUE), review$rates[-1])
  rows <- bind_rows(Map(function(values, name) {
    middle <- stats::median(values[values > 0], na.rm = TRUE)
    title <- paste0(tr(rate_titles[[name]]), "\n", tr("median %s", format_percent(middle)))
    tibble::tibble(review$rates["area_id"], title, ratio = pmin(pmax(values / middle, 1 / 4), 4))
  }, rates, names(rates)))
  rows$title <- in_order(rows$title)
  rows <- in_review_areas(rows, review, area_id)
  new_plot(
    with_shapes(rows, review), columns(fill = "ratio"), title = "The inputs by district",
    fill = "Times the median"
  ) +
    list(
      ggplot2::geom_sf(colour = "grey60", linewidth = 0.15), ggplot2::coord_sf(datum = NA),
      ggplot2::facet_wrap("title", nrow = 1), legend_below(),
      ggplot2::scale_fill_gradient2(
        low = plot_colours[[1]], high = plot_colours[[2]], trans = "log2", limits = c(1 / 4, 4),
        labels = in_current_language(format_numbers)
      )
    )
}

with_shapes <- function(rows, review) {
  shapes <- sf::st_geometry(review$areas)
  sf::st_sf(rows, geometry = shapes[match(rows$area_id, review$areas$area_id)])
}

link_titles_by_kind <- c(
  shared = "Common border", found = "Found within the tolerance", added = "Added",
  removed = "Removed"
)

plot_links <- function(review, area_id) {
  rows <- in_review_areas(review$rates["area_id"], review, area_id)
  points <- sf::st_coordinates(sf::st_centroid(plane_shapes(review$areas, rows$area_id)))
  rows[c("x", "y")] <- list(points[, 1], points[, 2])
  kept <- take_rows(review$links, review$links$kind != "removed")
  islands <- take_rows(rows, !rows$area_id %in% c(kept$from, kept$to))
  islands$name <- review$areas$area_name[match(islands$area_id, review$areas$area_id)]
  ends <- lapply(review$links[1:2], function(ids) take_rows(rows, match(ids, rows$area_id)))
  links <- tibble::tibble(
    ends$from[c("x", "y")], xend = ends$to$x, yend = ends$to$y,
    kind = factor(review$links$kind, names(link_titles_by_kind), tr(link_titles_by_kind))
  )
  new_plot(with_shapes(rows, review), columns(), title = "Neighbours", x = NULL, y = NULL) +
    list(
      ggplot2::geom_sf(fill = "grey96", colour = "grey70", linewidth = 0.15),
      ggplot2::geom_segment(
        columns(x = "x", y = "y", xend = "xend", yend = "yend", colour = "kind"),
        stats::na.omit(links)
      ),
      ggplot2::geom_point(columns(x = "x", y = "y"), rows, size = 0.8),
      ggplot2::geom_text(
        columns(x = "x", y = "y", label = "name"), islands, vjust = -0.8, size = 3
      ),
      ggplot2::coord_sf(datum = NA, clip = "off"), colour_scale(), legend_below()
    )
}

plot_pyramids <- function(review, area_id) {
  rows <- take_rows(review$pyramids, review$pyramids$area_id %in% review$rates$area_id)
  rows <- take_rows(rows, !is.na(rows$population))
  side <- ifelse(rows$sex == "male", -1, 1)
  totals <- function(...) stats::ave(rows$population, ..., FUN = sum)
  rows$share <- side * rows$population / pmax(totals(rows$area_id), 1)
  rows$country <- side * totals(rows$sex, rows$age_group) / sum(rows$population)
  rows$age <- age_start(rows$age_group) + 2.5
  rows$sex <- tr(unname(sex_labels[rows$sex]))
  new_plot(
    with_panels(rows, review, "population", area_id), columns(y = "age"), x = NULL, y = "Age",
    title = tr("Population by age and sex, %s", quarter_label(rows$period[[1]])),
    subtitle = "The lines are the country's."
  ) +
    list(
      ggplot2::geom_col(
        columns(x = "share", fill = "sex"), orientation = "y", width = 5, alpha = 0.7
      ),
      ggplot2::geom_path(columns(x = "country", group = "sex"), linewidth = 0.3),
      ggplot2::scale_x_continuous(
        n.breaks = 3, labels = in_current_language(function(x) format_percent(abs(x)))
      ),
      ggplot2::facet_wrap("panel"), colour_scale(), legend_below(),
      ggplot2::theme(axis.text = ggplot2::element_text(size = 7))
    )
}
