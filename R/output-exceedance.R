#' The probability that an indicator is above or below a threshold
#'
#' @param x A run, draws from a Naomi fit, or a fit to take `M` draws from. Or the same for a TMB
#'   model, or the result of [report_draws()].
#' @param indicator An indicator of [output_package()], such as `"art_coverage"`, or the name of a
#'   value that a template reports.
#' @param above,below One or more thresholds, in one of the two. Proportions and rates are not
#'   percentages.
#' @param areas Areas or levels to keep, as for [indicator_draws()], but not groups.
#' @param naomi_data The `naomi_data` that was fitted, for the labels of the rows. It can be left
#'   out if the fit was made straight from it.
#' @param time Times, by their numbers or quarters. The default is all that have the indicator.
#' @param M The number of draws to take from a fit that has none.
#' @inheritParams naomi_fit
#' @return A tibble with a row for each area, sex, age group, time and threshold, and the share of
#'   draws beyond it, `probability`. It has `area_name` and `area_level` too, and `plot()` maps it.
#'   Without a `naomi_data`, it has the `row` of
#'   the output and the `time` in place of the labels. For a template's value it has the
#'   `parameter`, such as `"rate[2]"`.
#' @examples
#' fit <- naomi_fit(demo_data(n_areas = 4), method = "eb")
#' chances <- exceedance(fit, "art_coverage", above = 0.81, time = 2, seed = 1)
#' subset(chances, sex == "both" & age_group == "Y015_999")
#' @export
exceedance <- function(x, indicator, above, naomi_data = NULL, time = NULL, M = 1000,
                       threads = NULL, seed = NULL, progress = NULL, below = NULL, areas = NULL) {
  check_given(c("x", "indicator", if (is.null(below)) "above"))
  if (!is.null(below) && !missing(above)) {
    fail("above_and_below")
  }
  side <- if (is.null(below)) "above" else "below"
  limits <- below %||% above
  check_numbers(limits, name = side)
  # To be below a limit is not to be above the number just before it.
  tested <- if (is.null(below)) limits else limits - pmax(abs(limits) * 2^-52, 2^-1074)
  warn_of_unused_count(x, if (!missing(M) && !inherits(x, "draws")) M)
  execution <- execution(threads, progress)
  table <- if (inherits(x, "draws") || !is_specification(own_fit(x)$source)) {
    warn_of_ignored(list(naomi_data = naomi_data, time = time, areas = areas), "without_outputs")
    reported_exceedance(x, indicator, tested, M, seed, execution)
  } else {
    draws <- own_draws(x, M, seed, execution)
    output_exceedance(draws, indicator, tested, naomi_data, time, areas, execution)
  }
  if (side == "below") {
    table$above <- limits[match(table$above, tested)]
    table$probability <- 1 - table$probability
    names(table)[names(table) == "above"] <- "below"
  }
  table
}

output_exceedance <- function(draws, indicator, above, naomi_data, time, areas, execution) {
  check_choice(indicator, indicator_table()$indicator)
  if (is_rate(indicator) && any(above > 1)) {
    caution("percent_threshold", indicator, above = max(above))
  }
  draws$naomi_data <- data <- naomi_data %||% draws[["naomi_data"]]
  if (is.null(data) && (!is.null(areas) || is.character(time))) {
    fail("unlabelled_draws", name = "x")
  }
  time <- if (is.character(time)) chosen_times(time, draws) else time
  time <- time %||% union(1, which(output_name(indicator, 1:4) %in% reported_outputs(draws$source)))
  check_whole(time, max = 4, len = NULL)
  outputs <- vapply(time, checked_output, "", specification = draws$source, indicator = indicator)
  local_area_names(data[["areas"]])
  labels <- if (is.null(data)) {
    crossing(time = time, row = seq_len(output_sizes(draws$source, outputs[[1]])))
  } else {
    dated_rows(fitted_data(draws, data), indicator, time)
  }
  probability <- c(reduce_outputs(
    native_output_exceedance, length(above),
    draws$source, drawn_parameters(draws), outputs, execution, as.double(above)
  ))
  table <- tibble::tibble(
    take_rows(labels, rep(seq_len(nrow(labels)), length(above))),
    indicator, above = rep(above, each = nrow(labels)), probability
  )
  if (!is.null(data)) {
    known <- modelled_areas(data)
    table <- take_rows(table, is.null(areas) | table$area_id %in% chosen_areas(areas, known))
    named <- c("area_name", "area_level")
    table[named] <- take_rows(known, match(table$area_id, known$area_id), named)
  }
  if (anyNA(table$probability)) {
    rows <- take_rows(table, is.na(table$probability))
    caution("unknown_exceedance", unknown = describe_rows(rows, c("indicator", names(labels))))
  }
  structure(with_class(table, "naomi_exceedance"), areas = if (!is.null(data)) area_metadata(data))
}

reported_exceedance <- function(x, indicator, above, count, seed, execution) {
  check_string(indicator)
  if (!inherits(x, "draws")) {
    draws <- own_draws(x, count, seed, execution)
    x <- report_draws(draws, indicator, seed, execution$threads, execution$progress)
  }
  x <- posterior::as_draws_rvars(x)
  check_choice(indicator, names(x))
  values <- unclass(posterior::as_draws_matrix(posterior::subset_draws(x, indicator)))
  rows <- crossing(above = above, parameter = colnames(values))
  probability <- c(vapply(above, function(limit) colMeans(values > limit), numeric(ncol(values))))
  if (anyNA(probability)) {
    caution("unknown_exceedance", unknown = unique(rows$parameter[is.na(probability)]))
  }
  tibble::tibble(parameter = rows$parameter, indicator, above = rows$above, probability)
}

dated_rows <- function(naomi_data, indicator, times) {
  rows <- output_rows(naomi_data, indicator)
  tibble::tibble(
    take_rows(rows, rep(seq_len(nrow(rows)), length(times)), c("area_id", "sex", "age_group")),
    calendar_quarter = rep(model_quarters(naomi_data)[times], each = nrow(rows))
  )
}
