#' How far each source of data moves the estimates
#'
#' Fits the model again without the survey, without the ART counts and without the ANC data, and
#' compares each district's published numbers with the whole fit's. If those are calibrated, so are
#' the others, which leaves what each source says of the differences between districts.
#'
#' Without a source, some numbers may rest on the prior alone. A refit then takes longer, and may
#' warn that it is not accurate.
#'
#' @inheritSection cross_validate Refits
#' @param x A Naomi run or fit, or draws from one.
#' @param sources Some of `"survey"`, `"art"` and `"anc"`. The default is all that were fitted.
#' @inheritParams cross_validate
#' @return A tibble with a row for each `source` and published number, which has a `plot()` method.
#'   `with` and `without` are the medians, and `shift` is the first less the second. `shift_sd` is
#'   that in SDs of the whole fit. `width_ratio` is how many times wider the 95% interval is without
#'   the source.
#' @examplesIf rlang::is_installed("future")
#' fit <- naomi_fit(demo_data(n_areas = 4), method = "eb")
#' influence <- data_influence(fit, "anc", seed = 1)
#' subset(influence, indicator == "prevalence" & age_group == "Y015_999")
#' @export
data_influence <- function(x, sources = NULL, method = NULL, threads = NULL, seed = NULL,
                           progress = NULL) {
  check_given("x")
  seed <- resolve_seed(seed)
  execution <- execution(threads, progress)
  draws <- labelled_draws(x, 1000, seed, execution)
  observations <- observation_labels(draws$source, draws$naomi_data)
  sources <- sources %||% fitted_sources(observations)
  check_choices(sources, fitted_sources(observations))
  shared <- list(
    plan = refit_plan(draws, method), data = draws$naomi_data,
    calibration = draws[["calibration"]][["options"]]
  )
  arguments <- lapply(stats::setNames(nm = unique(sources)), function(source) {
    c(shared, list(rows = take_rows(observations, is_from(observations$dataset, source))))
  })
  found <- run_refits(arguments, influence_on_worker, threads, seed, progress)
  whole <- published_summaries(draws, execution)
  table <- bind_rows(lapply(found, function(part) {
    tibble::tibble(
      whole[names(whole) %in% c("indicator", "area_name", stratum_labels)],
      with = whole$median, without = part$median, shift = whole$median - part$median,
      shift_sd = (whole$median - part$median) / whole$sd,
      width_ratio = (part$upper - part$lower) / (whole$upper - whole$lower)
    )
  }), "source")
  structure(with_class(table, "naomi_influence"), failures = attr(found, "failures"))
}

influence_on_worker <- function(plan, data, calibration, rows, seed, threads) {
  draws <- refitted_draws(plan, rows, seed, threads)
  draws$naomi_data <- data
  if (!is.null(calibration)) {
    # Without a source the totals are expected to be far from Spectrum's.
    draws <- suppressWarnings(
      calibrate_draws(draws, calibration, threads = threads, progress = FALSE),
      classes = "naomirs_warning_large_shifts"
    )
  }
  list(value = published_summaries(draws, execution(threads, FALSE)))
}

published_summaries <- function(draws, execution) {
  data <- draws$naomi_data
  ages <- names(age_words)[is_age_covered(names(age_words), data$age_groups)]
  sex <- if (length(data$sexes) == 2) "both" else data$sexes
  found <- group_draws(draws, published_indicators, NULL, sex, ages, NULL, execution)
  tibble::tibble(found$labels, row_intervals(found$values), sd = apply(found$values, 1, stats::sd))
}
