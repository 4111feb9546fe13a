#' Calibrate draws to Spectrum
#'
#' Moves every draw so that the mean totals are Spectrum's. A run's table, zip and Data Pack
#' summarise such draws, and every function that takes draws takes them.
#' `vignette("calibration", "naomirs")` explains it.
#'
#' @section What is guaranteed:
#' Where these conflict, the earlier wins.
#'
#' 1. In every draw the parts sum to the whole, and 0 <= on ART <= aware <= PLHIV <= population.
#'    That holds by residence, by clinic, and after [disaggregate_0to4_outputs()]. The nation's
#'    counts by clinic equal those by residence.
#' 2. Mean totals are Spectrum's. A warning names any that cannot be, with the reason.
#' 3. Each district's totals on ART, in the groups that its clinics count, keep their relative
#'    uncertainty.
#' 4. Each stratum has the mean counts of [calibrate_outputs()], and each district's children and
#'    adults with HIV keep their relative uncertainty. Near 100% coverage, PLHIV move to make room
#'    for those on ART.
#'
#' Rates and differences follow from the counts of each draw. `"proportional"` sets other means than
#' `"logistic"`, with the same guarantees. A level of `"none"` drops the second for that count,
#' which keeps its means unless the first needs them to move. The `mode` is the fit's mode, moved as
#' if it were a draw. ANC indicators and `art_attendance` are not calibrated.
#'
#' @section Spectrum's own uncertainty:
#' By default an interval is the model's own, moved to Spectrum's level. The option `spectrum_se`
#' adds a relative standard error of Spectrum's PLHIV and new infections, which all districts, ages
#' and times share. Give one number, such as `0.1`, or `list(plhiv = 0.1, infections = 0.25)`.
#' Coverage, the untreated and the unaware follow from PLHIV. The number on ART is the programme's,
#' and gets none.
#'
#' @param draws Draws from a Naomi fit.
#' @param calibration_options A list of the options of [calibrate_outputs()], by their names, and
#'   optionally `spectrum_se`.
#' @inheritParams exceedance
#' @return The draws, with the field `calibration`: its `options`, and a `table` of Spectrum's
#'   counts beside the model's, before and after. [sample_marginals()] calibrates any new draws from
#'   them in the same way. A warning names each national total that moved by more than a fifth.
#' @seealso [recalibrate()] for a whole run.
#' @examples
#' draws <- sample_marginals(naomi_fit(demo_data(n_areas = 4), method = "eb"), 200, seed = 1)
#' counts <- c("plhiv", "artnum", "aware", "infections")
#' options <- list()
#' options[paste0("spectrum_", counts, "_calibration_level")] <- "national"
#' options[paste0("spectrum_", counts, "_calibration_strat")] <- "sex_age_group"
#' calibrated <- calibrate_draws(draws, options)
#' exceedance(calibrated, "art_coverage", above = 0.81, time = 2)
#' @export
calibrate_draws <- function(draws, calibration_options, naomi_data = NULL, threads = NULL,
                            progress = NULL) {
  check_given(c("draws", "calibration_options"))
  draws <- draws_of(draws)
  check_class(draws, "naomi_fit", "naomi_draws")
  if (is.null(sample_origin(own_fit(draws)[["sample"]]))) {
    fail("no_draws", name = "draws")
  }
  options <- checked_calibration_options(calibration_options)
  execution <- execution(threads, progress)
  draws <- own_draws(draws)
  draws$naomi_data <- fitted_data(draws, naomi_data)
  warn_of_population_option(calibration_options, draws$naomi_data$calibration_options)
  if (!is.null(draws[["calibration"]])) {
    fail("calibrated_draws")
  }
  calibrate(draws, options, execution)
}

# The population is calibrated before the fit.
warn_of_population_option <- function(given, used) {
  name <- "spectrum_population_calibration"
  if (!is_absent(given[[name]]) && !identical(to_choice(given[[name]]), used[[name]])) {
    caution("population_option", used = used[[name]])
  }
}

#' @export
as_before.naomirs_calibrated <- function(draws, execution) {
  calibrate(without_calibration(draws), draws$calibration$options, execution)
}

calibrate <- function(draws, options, execution) {
  data <- draws$naomi_data
  local_area_names(data$areas)
  draws <- with_finite_counts(draws, execution)
  handle <- engine(draws$source)$handle
  parameters <- drawn_parameters(draws)
  raw <- counts_by_time(
    run_native(function(context) native_stratum_means(handle, parameters, context), execution), data
  )
  with_awareness <- isTRUE(data$output_aware_plhiv) && draws$source$model == "full"
  counts <- coherent_means(raw, data, options, with_awareness)
  published <- function(counts) {
    lapply(seq_along(counts), function(time) counts[[time]][published_counts(time, with_awareness)])
  }
  table <- calibration_record(published(raw), published(counts), data)
  warn_of_large_shifts(table, model_quarters(data)[[2]])
  targets <- list(
    means = counts_by_output(counts), spectrum_se = spectrum_errors(options),
    plhiv_bands = band_ranks(data$mf_model, data$mf_model$age_below15),
    art_bands = as.matrix(vapply(seq_along(counts), art_bands, raw[[1]]$plhiv, data = data))
  )
  factors <- run_native(
    function(context) native_calibrating_factors(handle, parameters, targets, context), execution
  )
  calibration <-
    list(options = options, table = table, factors = factors, spectrum_se = targets$spectrum_se)
  with_calibration(draws, calibration, execution)
}

# The last time rests on all the others.
with_finite_counts <- function(draws, execution) {
  counts <- published_values(
    draws$source, drawn_parameters(draws), execution, c("plhiv", "infections"),
    time = max(output_times(draws$mode))
  )
  without_failed_draws(draws, !is.finite(colSums(counts)))
}

# From the names of outputs to a list by time of lists by indicator, and back.
counts_by_time <- function(means, data) {
  counts <- stats::setNames(nm = indicators_where(is_counted = TRUE, is_antenatal = FALSE))
  lapply(output_times(means), function(time) {
    Filter(length, lapply(counts, function(name) means[[output_name(name, time)]]))
  })
}

counts_by_output <- function(counts) {
  unlist(recursive = FALSE, lapply(seq_along(counts), function(time) {
    own <- Filter(length, counts[[time]])
    stats::setNames(own, output_name(names(own), time))
  }))
}

spectrum_errors <- function(options) {
  rep_len(as.double(unlist(options[["spectrum_se"]] %||% 0)), 2)
}

# Strata are in one band if one ART count covers them, at this time or else at the other with data.
art_bands <- function(time, data) {
  strata <- data$mf_model
  bands <- -strata$age_below15
  tables <- data[paste0("artnum_t", if (time == 1) 2:1 else 1:2, "_dat")]
  for (rows in Filter(nrow, tables)) {
    cells <- Matrix::summary(methods::as(aggregation_matrix(rows, data), "CsparseMatrix"))
    bands[cells$j] <- max(bands) + cells$i
  }
  band_ranks(strata, bands)
}

# For each stratum, the place in its district, from 0, of the first with the same label.
band_ranks <- function(strata, labels) {
  keys <- row_keys(list(strata$area_id, labels))
  as.double(match(keys, keys) - match(strata$area_id, strata$area_id))
}

largest_quiet_shift <- 0.2

# Each count is named once: at the present time if it moved so far then, or else where it moved
# most.
warn_of_large_shifts <- function(table, quarter) {
  shifts <- lapply(names(recorded_counts), function(column) {
    totals <- rowsum(table[paste0(column, c("_raw", "_calibrated"))], table$calendar_quarter)
    change <- totals[[2]] / totals[[1]] - 1
    is_large <- abs(change) > largest_quiet_shift
    at <- order(!is_large, rownames(totals) != quarter, -abs(change))[[1]]
    if (isTRUE(is_large[[at]])) {
      phrase(
        if (change[[at]] > 0) "shift_up" else "shift_down",
        name = recorded_counts[[column]], quarter = rownames(totals)[[at]],
        before = round(totals[at, 1]), after = round(totals[at, 2]), change = abs(change[[at]])
      )
    }
  })
  shifts <- Filter(length, shifts)
  if (length(shifts) > 0) {
    caution("large_shifts", shifts)
  }
}
