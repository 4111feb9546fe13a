# What a comparison knows of one posterior: `labels`, and their `values` with a draw in each column.

is_table_of_draws <- function(x) {
  inherits(x, "draws") || is.data.frame(x) || (is.array(x) && is.numeric(x))
}

# A row for each variable, named as ours are.
tabled_points <- function(x, name) {
  if (inherits(x, "draws") || length(dim(x)) == 3) {
    need_package("posterior", "for_random_variables")
    x <- posterior::as_draws_matrix(x)
    if (".log_weight" %in% colnames(x)) {
      x <- with_own_seed(1, posterior::resample_draws(x))
    }
  }
  labels <- colnames(x)
  if (is.null(labels)) {
    refuse_argument(x, "named_draws", name)
  }
  values <- if (is.data.frame(x)) data.matrix(x) else unclass(x)
  matrix(t(values), length(labels), dimnames = list(indexed_names(labels), NULL))
}

# The rows of `points` that are parameters of the `model`, in its order.
parameters_among <- function(points, model, name) {
  labels <- parameter_labels(model)
  blocks <- sub("\\[.*", "", rownames(points))
  # Stan gives an index to a block of one value, and two to a matrix, which is stored by columns.
  is_whole <- table(blocks)[blocks] == table(labels$block)[blocks] &
    grepl(",|^[^[]*$", rownames(points))
  is_single <- blocks %in% labels$parameter & !blocks %in% blocks[duplicated(blocks)]
  renamed <- which(is_whole | is_single)
  rownames(points)[renamed] <- indexed_names(blocks)[renamed]
  beyond <- setdiff(rownames(points)[blocks %in% labels$block], labels$parameter)
  if (length(beyond) > 0) {
    fail("larger_model", name, beyond)
  }
  points[intersect(labels$parameter, rownames(points)), , drop = FALSE]
}

# Draws of the `model` where `x` has all of its parameters, and else a matrix of those that it has.
comparable <- function(x, model, name) {
  if (!is_table_of_draws(x)) {
    return(x)
  }
  points <- tabled_points(x, name)
  if (!is.null(model)) {
    points <- parameters_among(points, model, name)
  }
  if (nrow(points) > 0) {
    check_numbers(points, name = name)
  }
  is_whole <- !is.null(model) && nrow(points) == nrow(parameter_labels(model))
  if (is_whole) new_draws(model, split_points(points, nrow(model$samps))) else points
}

compared_values <- function(x, model, outputs, time, execution) {
  points <- if (is.matrix(x)) x else continuous_points(x)
  if (ncol(points) < 2) {
    fail("too_few_draws")
  }
  labels <- if (is.null(model)) {
    parameter <- as.character(rownames(points))
    tibble::tibble(kind = "parameter", block = sub("\\[.*", "", parameter), parameter)
  } else {
    all <- with_districts(parameter_labels(if (is.matrix(x)) model else x), model$source)
    take_rows(all, match(rownames(points), all$parameter))
  }
  parts <- c(
    list(list(labels = labels, values = points)),
    if ("published" %in% outputs) list(published_part(x, execution)),
    lapply(setdiff(outputs, "published"), output_part, x, model, time, execution)
  )
  list(
    labels = vctrs::vec_rbind(!!!lapply(parts, `[[`, "labels")),
    values = unname(do.call(rbind, lapply(parts, `[[`, "values")))
  )
}

with_districts <- function(labels, source) {
  if (!is_specification(source)) {
    return(labels)
  }
  blocks <- native_blocks()
  by_district <- labels$block %in% blocks$name[grepl("_x|^Xgamma", blocks$design)] &
    table(labels$block)[labels$block] == length(source$district_ids)
  place <- stats::ave(seq_along(labels$block), labels$block, FUN = seq_along)
  labels$area_id <- source$district_ids[replace(place, !by_district, NA)]
  labels
}

published_part <- function(draws, execution) {
  rows <- published_labels(draws$source)
  block <- published_groups(rows)
  list(
    labels = tibble::tibble(
      kind = "published", block, parameter = paste(block, rows$area_id),
      area_id = rows$area_id, sex = "both", age_group = rows$age_group
    ),
    values = published_values(draws$source, drawn_parameters(draws), execution)
  )
}

output_part <- function(indicator, draws, model, time, execution) {
  source <- draws$source
  name <- checked_output(source, indicator, time, "outputs")
  all <- output_draws(source, drawn_parameters(draws), name, execution)
  rows <- if (is_antenatal(indicator)) seq_len(nrow(all)) else stratum_rows(source)
  strata <- if (!is.null(model[["naomi_data"]])) {
    take_rows(output_rows(model$naomi_data, indicator), rows, c("area_id", "sex", "age_group"))
  } else if (!is_antenatal(indicator)) {
    places <- as.vector(source$input$data$Z_x %*% seq_along(source$district_ids))
    tibble::tibble(area_id = source$district_ids[places])
  }
  parameter <- sprintf("%s[%d]", indicator, rows)
  list(
    labels = tibble::tibble(kind = "output", block = indicator, parameter, strata),
    values = all[rows, , drop = FALSE]
  )
}
