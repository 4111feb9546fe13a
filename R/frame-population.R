# The population of each stratum at each time. Vectors run over the 17 ages, sexes and districts.

interpolate_population <- function(population, ids, quarters, area_table) {
  labels <- c("area_id", "sex", "age_group")
  mends_gaps <- isTRUE(attr(population, "mends_gaps"))
  strata <- crossing(area_id = ids, sex = model_sexes, age_group = five_year_ages)
  is_needed <- function(rows) {
    time <- known_quarter_id(rows$calendar_quarter)
    is_modelled <- !is.na(match_rows(rows, strata, labels))
    is_modelled & time %in% stats::na.omit(times_around(time[is_modelled], quarter_id(quarters)))
  }
  # A row with an unknown code may be the one that some stratum lacks.
  has_gap <- function(rows, is_sound) {
    counts <- table(rows$calendar_quarter[is_needed(rows)])
    length(counts) == 0 | rows$calendar_quarter %in% names(counts)[counts < nrow(strata)] |
      (!is_quarter(rows$calendar_quarter) & !is.na(match_rows(rows, strata, labels)))
  }
  population <- with_known_strata(population, "population", area_table$area_id, has_gap)
  population <-
    without_repeats(population, "population", c(labels, "calendar_quarter"), is_needed(population))
  check_counts(population, "population", "population", is_needed(population), labels)
  row <- match_rows(population, strata, labels)
  is_used <- !is.na(row) & !(population$population < 0 | population$population == Inf) %in% TRUE
  time <- quarter_id(population$calendar_quarter[is_used])
  times <- sort(unique(time))
  values <- spread(population$population[is_used], row[is_used], nrow(strata), time, times)
  check_population_is_whole(strata, rowSums(!is.na(values)) > 0, population, area_table)
  values <- with_blanks_told(values, times, quarters, strata, mends_gaps)
  lapply(quarter_id(quarters), log_linear, values = values, times = times, is_held = TRUE)
}

# A blank between two counts is interpolated. Beyond them `naomi` holds the nearest count, as if the
# stratum did not grow. To mend that, it grows as the same sex and age does in the other districts.
with_blanks_told <- function(values, times, quarters, strata, mends_gaps) {
  is_blank <- is.na(values) & times[col(values)] %in% times_around(times, quarter_id(quarters))
  is_held <- is_blank
  for (column in which(colSums(is_blank) > 0)) {
    ends <- lapply(c(-1, 1), nearest_known, values = values, times = times, at = times[[column]])
    is_held[, column] <- is.na(ends[[1]] + ends[[2]])
  }
  if (!any(is_blank)) {
    return(values)
  }
  tell <- function(is_told) {
    cells <- which(is_told, arr.ind = TRUE)
    dates <- quarter_id_to_calendar_quarter(times[cells[, 2]])
    unique(paste(area_titles(strata$area_id[cells[, 1]]), dates))
  }
  if (!any(is_held)) {
    notify("interpolated_population", cells = tell(is_blank))
    return(values)
  }
  outcome <- phrase(if (mends_gaps) "population_projected" else "population_held")
  caution("blank_population", cells = tell(is_held), outcome)
  if (mends_gaps) projected_blanks(values, times, is_held, row_keys(strata[-1])) else values
}

projected_blanks <- function(values, times, is_blank, kind) {
  known <- values
  for (column in which(colSums(is_blank) > 0)) {
    ends <- lapply(c(-1, 1), nearest_known, values = known, times = times, at = times[[column]])
    nearest <- ifelse(is.na(ends[[1]]), ends[[2]], ends[[1]])
    for (from in unique(nearest[is_blank[, column]])) {
      pairs <- known[, c(from, column), drop = FALSE]
      totals <- rowsum(replace(pairs, is.na(rowSums(pairs)), 0), kind)
      growth <- ifelse(totals[, 1] > 0, totals[, 2] / totals[, 1], 1)
      rows <- which(is_blank[, column] & nearest == from)
      values[rows, column] <- known[rows, from] * growth[kind[rows]]
    }
  }
  values
}

check_population_is_whole <- function(strata, is_given, population, area_table) {
  levels_of <- function(ids) sort(unique(area_table$area_level[area_table$area_id %in% ids]))
  absent <- setdiff(strata$area_id, strata$area_id[is_given])
  if (length(absent) > 0) {
    ids <- unique(population$area_id)
    fail(
      "no_population", absent = area_titles(absent), level = levels_of(absent),
      levels = levels_of(ids), ids = area_titles(ids)
    )
  }
  if (!all(is_given)) {
    fail("lacking_strata", strata = describe_rows(strata[!is_given, ]))
  }
}

# `cell` places each stratum among Spectrum's, whose totals are `target`.
calibrate_population <- function(raw, cell, target, calibration) {
  if (calibration == "none") {
    return(raw)
  }
  pooled <- seq_along(target)
  if (calibration == "national") {
    pooled <- (pooled - 1) %% (2 * length(five_year_ages)) + 1
  }
  scale <- rowsum(target, pooled)[, 1] / rowsum(raw, pooled[cell])[, 1]
  raw * unname(replace(scale, !is.finite(scale), 1))[pooled[cell]]
}

note_large_calibration <- function(raw, calibrated) {
  scale <- sum(calibrated[[1]]) / sum(raw[[1]])
  if (isTRUE(abs(log(scale)) > log(1.5))) {
    notify("large_calibration", scale)
  }
}

without_zeros <- function(populations, strata) {
  is_zero <- Reduce(`|`, lapply(populations, `==`, 0))
  if (any(is_zero)) {
    zeros <- describe_rows(strata[is_zero, ], c("area_id", "sex", "age_group"))
    caution("zero_population", strata = zeros, token = token_population)
  }
  lapply(populations, function(population) replace(population, population == 0, token_population))
}

calibration_table <- function(spectrum, quarters, counts, raw, calibrated, cell) {
  table <- crossing(
    time = seq_along(quarters), region = seq_along(spectrum$regions),
    sex = model_sexes, age_group = five_year_ages
  )
  counts <- bind_rows(counts)[c(
    "population", "plhiv", "art_current", "infections", "unaware", "births_hivpop", "births_artpop"
  )]
  totals <- function(populations) unlist(lapply(populations, rowsum, cell), use.names = FALSE)
  tibble::tibble(
    spectrum_region_code = spectrum$regions[table$region],
    spectrum_region_name = spectrum$names[table$region],
    table[c("sex", "age_group")],
    calendar_quarter = quarters[table$time],
    stats::setNames(counts, paste0(names(counts), "_spectrum")),
    time_step = paste0("quarter", table$time),
    population_raw = totals(raw),
    population_calibrated = totals(calibrated)
  )
}
