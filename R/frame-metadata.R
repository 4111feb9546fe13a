#' Ages, indicators, quarters and areas
#'
#' The small functions that scripts for `naomi` use most, with its arguments and results.
#'
#' @param calendar_quarter Quarters, such as `"CY2016Q1"`.
#' @param quarter_id Their ids, which count quarters from the first of 1900.
#' @param areas The areas, from [read_area_merged()], with or without their boundaries.
#' @param min_level,max_level The widest and the finest level to show.
#' @inheritParams add_output_labels
#' @return
#' * `get_age_groups()`, `get_meta_indicator()`: the tables of all age groups and indicators.
#' * `get_five_year_age_groups()`: the ids of the 17 groups that the model has.
#' * `spread_areas()`: a row for each area of `max_level`, with the id and name of each area that it
#'   lies in, as `area_id0`, `area_name0` and so on.
#' @examples
#' get_five_year_age_groups()
#' get_meta_indicator(language = "pt")[1:2]
#' quarter_id_to_calendar_quarter(calendar_quarter_to_quarter_id("CY2016Q1") + 6)
#' spread_areas(simulate_country(n_areas = 4)$areas)
#' @name metadata
NULL

#' @rdname metadata
#' @export
get_age_groups <- function(language = "en") {
  local_language(language)
  age_group_table()
}

#' @rdname metadata
#' @export
get_five_year_age_groups <- function() {
  five_year_ages
}

#' @rdname metadata
#' @export
get_meta_indicator <- function(language = NULL) {
  local_language(language)
  indicator_metadata()
}

#' @rdname metadata
#' @export
calendar_quarter_to_quarter_id <- function(calendar_quarter) {
  quarters <-
    if (is.atomic(calendar_quarter) || is.null(calendar_quarter)) as.character(calendar_quarter)
  wrong <- quarters[!is.na(quarters) & !is_quarter(quarters)]
  if (is.null(quarters) || length(wrong) > 0) {
    refuse_argument(wrong[1] %||% calendar_quarter, "quarters", "calendar_quarter")
  }
  quarter_id(quarters)
}

#' @rdname metadata
#' @export
quarter_id_to_calendar_quarter <- function(quarter_id) {
  quarter_id <- to_numbers(quarter_id)
  is_whole <- is_number_like(quarter_id) && all(is.na(quarter_id) | quarter_id %% 1 == 0)
  if (!isTRUE(is_whole)) {
    refuse_argument(quarter_id, "any_whole_numbers", "quarter_id")
  }
  quarters <- sprintf("CY%.0fQ%.0f", 1900 + (quarter_id - 1) %/% 4, (quarter_id - 1) %% 4 + 1)
  replace(quarters, is.na(quarter_id), NA)
}

#' @rdname metadata
#' @export
spread_areas <- function(areas, min_level = min(areas$area_level),
                         max_level = max(areas$area_level)) {
  columns <- c("area_id", "area_name", "area_level", "parent_area_id")
  if (!is.data.frame(areas) || !all(columns %in% names(areas))) {
    refuse_argument(areas, "a_table_with", "areas", columns)
  }
  convert_arguments(level = to_numbers)
  check_whole(min_level, min(areas$area_level), max(areas$area_level))
  check_whole(max_level, min_level, max(areas$area_level))
  lines <- list(which(areas$area_level == min_level))
  for (level in min_level + seq_len(max_level - min_level)) {
    below <- which(areas$area_level == level)
    parents <- lines[[length(lines)]]
    pairs <- match_all(areas$area_id[parents], areas$parent_area_id[below])
    # An area with none below it keeps its row.
    childless <- setdiff(seq_along(parents), pairs$from)
    rows <- order(c(pairs$from, childless))
    children <- c(below[pairs$to], rep(NA, length(childless)))
    lines <- c(lapply(lines, `[`, c(pairs$from, childless)[rows]), list(children[rows]))
  }
  finest <- lines[[length(lines)]]
  wide <- without_geometry(areas)[finest, character(), drop = FALSE]
  row.names(wide) <- NULL
  for (i in seq_along(lines)) {
    wide[paste0(columns[1:2], min_level + i - 1)] <- take_rows(areas, lines[[i]], columns[1:2])
  }
  wide$area_id <- areas$area_id[finest]
  if (!inherits(areas, "sf")) {
    return(wide)
  }
  wide[[attr(areas, "sf_column")]] <- sf::st_geometry(areas)[finest]
  sf::st_as_sf(wide)
}

#' Scale the precision of a spatial effect
#'
#' Scales each connected part of a graph's precision, so that the geometric mean of its variances is
#' 1 (Sorbye and Rue 2014), as the function in `naomi` does. An island gets a precision of 1.
#'
#' @param Q A symmetric matrix, sparse or not.
#' @param A Linear constraints, a row each, whose values are 0. The default is that of the sum.
#' @param eps What is added to the diagonal so that it can be inverted, as a share of its largest.
#' @return `Q`, scaled.
#' @references Sorbye and Rue (2014). Scaling intrinsic Gaussian Markov random field priors in
#'   spatial modelling. Spatial Statistics 8, 39-51.
#' @examples
#' scale_gmrf_precision(rbind(c(1, -1, 0), c(-1, 2, -1), c(0, -1, 1)))
#' @export
scale_gmrf_precision <- function(Q, A = matrix(1, ncol = ncol(Q)),
                                 eps = sqrt(.Machine$double.eps)) {
  if (!is_numeric_matrix(Q) || nrow(Q) != ncol(Q) || !is.finite(sum(Q))) {
    refuse_argument(Q, "a_square_matrix", "Q")
  }
  if (!is_numeric_matrix(A) || ncol(A) != ncol(Q) || !is.finite(sum(A))) {
    refuse_argument(A, "constraints", "A")
  }
  convert_arguments(eps = to_numbers)
  check_positive(eps)
  sparse <- Matrix::drop0(Q)
  component <- graph_components(abs(sparse) + Matrix::t(abs(sparse)))
  scale <- rep(1, nrow(Q))
  for (members in split(seq_along(component), component)) {
    if (length(members) == 1) {
      Q[members, members] <- 1
      next
    }
    refuse <- function(condition) {
      fail("improper_precision")
    }
    variances <- tryCatch(
      constrained_variances(sparse[members, members], A[, members, drop = FALSE], eps),
      error = refuse, warning = refuse
    )
    scale[members] <- exp(mean(log(variances)))
  }
  scaled <- Q * scale
  if (inherits(Q, "symmetricMatrix")) Matrix::forceSymmetric(scaled) else scaled
}

#' Read what naomi's web application saved
#'
#' Reads a saved run, as the function in `naomi` does. A `.qs2` or `.duckdb` file needs the
#' package of that name.
#' As with [readRDS()], open only files from people whom you trust.
#'
#' @param path The path of the file.
#' @return What was saved.
#' @examples
#' path <- tempfile(fileext = ".rds")
#' saveRDS(list(warnings = list()), path)
#' read_hintr_output(path)
#' @export
read_hintr_output <- function(path) {
  check_file(path)
  type <- to_lower(tools::file_ext(path))
  if (type == "rds") {
    return(reading(path, readRDS(path)))
  }
  if (!type %in% c("qs2", "duckdb")) {
    refuse_file(path, "not_stored_output")
  }
  need_package(type, "to_read_file")
  if (type == "qs2") {
    return(reading(path, qs2::qs_read(path)))
  }
  connection <- DBI::dbConnect(reading(path, duckdb::duckdb(path, read_only = TRUE)))
  on.exit(DBI::dbDisconnect(connection, shutdown = TRUE))
  reading(path, DBI::dbReadTable(connection, "data"))
}
