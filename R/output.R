#' Estimates of every indicator
#'
#' Summarises the posterior for every indicator, area, sex, age group and time. Outputs are
#' computed and summarised one area at a time, so their draws are never all in memory.
#'
#' @param naomi_fit Draws from [sample_marginals()], a fit from [sample_tmb()] of either package,
#'   or a fit without draws, which gives the `mode` alone. Draws without a `mode` leave it `NA`.
#' @param naomi_data The `naomi_data` that was fitted. It can be left out if the fit was made
#'   straight from it.
#' @param na.rm Whether to summarise the other draws where some give an output that is not finite.
#'   If `FALSE`, those summaries are `NA`. A warning names them either way.
#'
#' @return A `naomi_output`, as the `naomi` package makes it:
#' * `indicators`: the `mean`, `se` (standard deviation), `median`, `mode` and the 95% interval
#'   from `lower` to `upper`. The simple model has the first time only, and no awareness. `mode` is
#'   the value at the fit's `par.full`. For the default method that is the mode of an approximation,
#'   so where it lies outside the exact interval it is moved to the nearer end.
#' * `art_attendance`: people on ART by district of residence and of attendance.
#' * `meta_area`, `meta_age_group`, `meta_period`, `meta_indicator`: labels and boundaries. They are
#'   in the default language of [add_output_labels()].
#' * `fit`: the options of the model and data, and any priors but the default.
#' * `inputs_outputs`: the data beside the matching estimates, as they were before calibration.
#'
#' @seealso [calibrate_outputs()], [save_output_package()], [plot.naomi_output()], [exceedance()].
#' @examples
#' data <- demo_data(n_areas = 4)
#' draws <- sample_marginals(naomi_fit(data, method = "eb"), 100, seed = 1)
#' out <- output_package(draws, data)
#' subset(out$indicators, indicator == "prevalence" & sex == "both" & age_group == "Y015_049")
#' @export
output_package <- function(naomi_fit, naomi_data, na.rm = FALSE) {
  naomi_fit <- draws_of(naomi_fit)
  check_class(naomi_fit, "naomi_fit", "a_naomi_fit")
  convert_arguments(na.rm = to_flag)
  check_flag(na.rm)
  local_language(NULL)
  if (!is.null(naomi_fit[["format_version"]])) {
    naomi_fit <- own_fit(naomi_fit)
  }
  naomi_fit$mode <- naomi_fit[["mode"]] %||% blank_mode(naomi_fit)
  data <- fitted_data(naomi_fit, if (!missing(naomi_data)) naomi_data)
  local_area_names(data$areas)
  times <- output_times(naomi_fit$mode)
  blocks <- indicator_blocks(times, isTRUE(data$output_aware_plhiv) && length(times) > 1)
  attendance_times <- utils::head(times, 2)
  summaries <- summarise_outputs(
    list(indicators = blocks$output, attendance = attendance_outputs(attendance_times)),
    with_infants(naomi_fit, data), data, na.rm
  )
  indicators <- indicator_estimates(blocks, summaries$indicators, data)
  warn_of_impossible_outputs(indicators, summaries$indicators$largest, na.rm)
  quarters <- model_quarters(data)[times]
  areas <- area_metadata(data)
  output <- structure(
    list(
      indicators = indicators,
      art_attendance = attendance_estimates(attendance_times, summaries$attendance, data),
      meta_area = areas,
      meta_age_group = age_group_table(),
      meta_period = period_metadata(quarters),
      meta_indicator = indicator_metadata(blocks$indicator),
      fit = unclass(data)[
        c("model_options", "data_options", "calibration_options", "spectrum_calibration")
      ],
      inputs_outputs = if (is_coherent(naomi_fit)) {
        inputs_beside_draws(naomi_fit, data, areas)
      } else {
        inputs_beside_outputs(indicators, blocks, data, areas)
      }
    ),
    class = "naomi_output",
    format_version = format_version,
    infants = if (length(summaries[["infants"]])) infant_estimates(blocks, summaries$infants, data)
  )
  priors <- naomi_fit[["priors"]]
  output$fit$priors <- if (!is.null(priors) && !is_default_priors(priors)) recorded_priors(priors)
  calibration <- naomi_fit[["calibration"]]
  if (is.null(calibration)) output else with_calibration_record(output, calibration)
}

# For draws whose fit has no mode.
blank_mode <- function(fit) {
  if (is.null(fit[["sample"]])) {
    fail("no_mode_or_sample")
  }
  lapply(fit$sample, function(draws) rep(NA_real_, NROW(draws)))
}

fitted_data <- function(fit, naomi_data) {
  naomi_data <- naomi_data %||% fit[["naomi_data"]]
  check_frame(naomi_data, "naomi_data", "the_fitted_data")
  given <- vapply(naomi_data[c("mf_out", "mf_anc_out", "mf_artattend")], NROW, 0L)
  mode <- fit[["mode"]] %||% blank_mode(fit)
  fitted <- lengths(mode[paste0(c("rho", "anc_rho", "artattend_ij"), "_t1_out")])
  if (length(fitted) != length(given) || any(given != fitted)) {
    fail("other_data", given, fitted)
  }
  naomi_data
}

area_metadata <- function(naomi_data) {
  columns <- c(
    "area_level", "area_level_label", "area_id", "area_name", "parent_area_id",
    "spectrum_region_code", "area_sort_order", "center_x", "center_y"
  )
  areas <- sf::st_as_sf(naomi_data$areas)
  areas[areas$area_id %in% naomi_data$mf_out$area_id, columns]
}

indicator_estimates <- function(blocks, summaries, naomi_data) {
  rows <- lapply(blocks$indicator, output_rows, naomi_data = naomi_data)
  sizes <- vapply(rows, nrow, 0L)
  tibble::new_tibble(c(
    bind_rows(rows)[c("area_id", "sex", "age_group")],
    list(
      calendar_quarter = rep(model_quarters(naomi_data)[blocks$time], sizes),
      indicator = rep(blocks$indicator, sizes)
    ),
    summaries[summary_names]
  ))
}

some_blocks <- function(draws, indicators, times) {
  blocks <- indicator_blocks(intersect(times, output_times(draws$mode)), FALSE)
  take_rows(blocks, blocks$indicator %in% indicators)
}

# Those rows of the table of `output_package()`, before any calibration.
some_estimates <- function(draws, data, indicators, times) {
  blocks <- some_blocks(draws, indicators, times)
  draws[c("calibration", "sample")] <- NULL
  draws$mode <- at_point(draws$source, draws$par.full, blocks$output, execution())
  indicator_estimates(blocks, summarise_outputs(list(blocks$output), draws, data, TRUE)[[1]], data)
}

warn_of_impossible_outputs <- function(estimates, largest, na_rm) {
  labels <- c("indicator", stratum_labels)
  name_rows <- function(rows) describe_rows(take_rows(estimates, utils::head(rows, 5), labels))
  above_one <- which(largest > 1)
  above_one <- above_one[estimates$indicator[above_one] == "prevalence"]
  if (length(above_one) > 0) {
    caution("prevalence", count = length(above_one), first = name_rows(above_one))
  }
  not_finite <- which(!is.finite(largest))
  if (length(not_finite) > 0) {
    outcome <- phrase(if (na_rm) "draws_left_out" else "summaries_missing")
    caution("infinite_outputs", count = length(not_finite), first = name_rows(not_finite), outcome)
  }
}

attendance_measures <- c(
  artnum = "artattend_ij", prop_residents = "prop_residents", prop_attendees = "prop_attendees"
)

attendance_outputs <- function(times) {
  paste0(rep(attendance_measures, each = length(times)), "_t", times, "_out")
}

attendance_estimates <- function(times, all_times, naomi_data) {
  pairs <- naomi_data$mf_artattend
  n_rows <- nrow(pairs) * length(times)
  summaries <- lapply(seq_along(attendance_measures), function(i) {
    columns <- take_rows(all_times, (i - 1) * n_rows + seq_len(n_rows), summary_names)
    stats::setNames(columns, paste0(names(attendance_measures)[[i]], "_", summary_names))
  })
  labels <- data.frame(
    reside_area_id = pairs$reside_area_id,
    attend_area_id = pairs$attend_area_id,
    sex = "both",
    age_group = "Y000_999",
    calendar_quarter = rep(model_quarters(naomi_data)[times], each = nrow(pairs))
  )
  structure(do.call(data.frame, c(list(labels), summaries)), class = class(pairs))
}

#' @export
print.naomi_output <- function(x, ...) {
  cat(sprintf(
    "<naomi_output> %s estimates of %d indicators for %d areas, at %s\nElements: %s\n",
    with_commas(nrow(x$indicators)), nrow(x$meta_indicator), nrow(x$meta_area),
    listing(x$meta_period$calendar_quarter), listing(names(x))
  ))
  invisible(x)
}

with_calibration_record <- function(output, calibration) {
  output$fit$calibration_options[names(calibration$options)] <- calibration$options
  output$fit$spectrum_calibration <- calibration$table
  output
}
