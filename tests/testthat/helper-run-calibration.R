run_data <- function() small_run()$data
raw_draws <- once(function() without_calibration(small_run()$draws))
raw_outputs <- once(function() output_package(raw_draws()))
small_calibrated <- once(function() calibrated(raw_outputs(), run_data(), calibration_of()))

with_target <- function(column, change) {
  data <- run_data()
  data$spectrum_calibration[[column]] <- change(data$spectrum_calibration)
  data
}

# A country whose coverage is far from Spectrum's, and loosely known.
weak_draws <- once(function() {
  fit <- naomi_fit(demo_data(n_areas = 4, seed = 2, conditions = "weak"), seed = 1)
  sample_marginals(fit, 500, seed = 1)
})

# Calibration warns that such data disagree with Spectrum.
far_calibrated <- function(draws, options, ...) {
  suppressWarnings(calibrate_draws(draws, options, ...), classes = "naomirs_warning_large_shifts")
}

# An indicator's draws, in the rows of both sexes of one age group: of districts, or of the nation.
drawn_totals <- function(draws, indicator, age_group, is_national = FALSE, time = 2) {
  rows <- draws$naomi_data$mf_out
  areas <- if (is_national) rows$area_id[[1]] else draws$naomi_data$mf_areas$area_id
  is_chosen <- rows$sex == "both" & rows$age_group == age_group & rows$area_id %in% areas
  draws$sample[[output_name(indicator, time)]][is_chosen, , drop = FALSE]
}

relative_widths <- function(values) {
  summaries <- row_summaries(values)
  (summaries[, 5] - summaries[, 4]) / summaries[, 1]
}

expect_coherent_draws <- function(draws, time = 2) {
  count <- function(name) plain_sample(draws, output_name(name, time))[[1]]
  is_national <- draws$naomi_data$mf_out$area_id == draws$naomi_data$mf_out$area_id[[1]]
  strata <- stratum_rows(draws$source)
  residents <- c("art_current_residents", "aware_plhiv_num", "plhiv", "population")
  clinics <- c("art_current", "aware_plhiv_attend", "plhiv_attend", "population")
  chains <- lapply(list(residents, clinics), lapply, count)
  for (chain in chains) {
    expect_gte(min(chain[[1]]), 0)
    for (i in 1:3) {
      expect_true(all(chain[[i]] <= chain[[i + 1]] * (1 + 1e-12)))
      expect_close(as.matrix(draws$naomi_data$A_out %*% chain[[i]][strata, ]), chain[[i]], 1e-12)
    }
  }
  for (i in 1:3) {
    expect_close(chains[[1]][[i]][is_national, ], chains[[2]][[i]][is_national, ], 1e-9)
  }
}

expect_coherent_table <- function(output) {
  table <- output$indicators
  values <- as.matrix(table[summary_names])
  expect_gte(min(values), 0)
  expect_lte(max(values[is_rate(table$indicator), ]), 1)
  mean_of <- function(name, ages = unique(table$age_group)) {
    is_last <- table$calendar_quarter == max(table$calendar_quarter)
    table$mean[table$indicator == name & table$age_group %in% ages & !is_last]
  }
  expect_close(
    mean_of("art_current_residents") + mean_of("untreated_plhiv_num"), mean_of("plhiv"), 1e-9
  )
  expect_close(
    mean_of("art_current") + mean_of("untreated_plhiv_attend"), mean_of("plhiv_attend"), 1e-9
  )
  expect_true(all(mean_of("art_coverage") <= mean_of("aware_plhiv_prop") + 1e-12))
  for (name in c("plhiv", "art_current", "unaware_plhiv_num", "infections")) {
    parts <- mean_of(name, "Y000_000") + mean_of(name, "Y001_004")
    expect_close(parts, mean_of(name, "Y000_004"), 1e-9)
  }
}

# By the draws themselves, and not by the record of their calibration.
expect_spectrum_totals <- function(draws, strat, counts = names(recorded_counts), time = 2) {
  data <- draws$naomi_data
  table <- data$spectrum_calibration
  table <- take_rows(table, table$calendar_quarter == model_quarters(data)[[time]])
  level <- draws$calibration$options$spectrum_plhiv_calibration_level
  for (column in counts) {
    groups <- calibration_groups(data$mf_model, table, level, strat, column)
    values <- draws$sample[[output_name(recorded_counts[[column]], time)]]
    means <- rowMeans(values[stratum_rows(draws$source), ])
    expect_close(c(rowsum(means, groups$of)), groups$target, 1e-3)
  }
}

# The third and fourth guarantees of `calibrate_draws()`.
expect_kept_widths <- function(raw, draws, options) {
  naomi <- suppressWarnings(
    calibrated(output_package(raw), raw$naomi_data, options),
    classes = "naomirs_warning_negative_counts"
  )$indicators
  for (ages in c("Y000_014", "Y015_999")) {
    ratios <- function(name, ...) {
      relative_widths(drawn_totals(draws, name, ages, ...)) /
        relative_widths(drawn_totals(raw, name, ages, ...))
    }
    is_low <- function(...) {
      row_summaries(drawn_totals(draws, "art_coverage", ages, ...))[, 5] < 0.95
    }
    # The proportional method takes some districts to 100%, where coherence comes first.
    has_room <- options$calibrate_method == "logistic" || all(is_low())
    found <- c(
      stats::median(ratios("art_current")), ratios("art_current", TRUE),
      ratios("plhiv")[is_low()], ratios("plhiv", TRUE)[is_low(TRUE) && has_room]
    )
    expect_true(all(found > 0.8 & found < 1.3))
    for (name in c("plhiv", "art_current", "art_current_residents", "infections")) {
      theirs <- naomi$mean[
        naomi$indicator == name & naomi$sex == "both" & naomi$age_group == ages &
          naomi$area_id %in% raw$naomi_data$mf_areas$area_id &
          naomi$calendar_quarter == model_quarters(raw$naomi_data)[[2]]
      ]
      errors <- rowMeans(drawn_totals(draws, name, ages)) / theirs - 1
      expect_lt(max(0, abs(errors[is_low()])), 0.02)
    }
  }
}

# A count's draws, added up the slow way from those of single districts, sexes and five-year groups.
summed_strata <- function(draws, count, districts, sex = "both", ages = 15:49, time = 2) {
  data <- draws$naomi_data
  rows <- if (is_antenatal(count)) data$mf_anc_out else data$mf_out
  is_chosen <- rows$area_id %in% districts & rows$age_group %in% data$age_groups &
    rows$sex %in% (if (sex == "both") c("female", "male") else sex) &
    age_start(rows$age_group) %in% ages
  colSums(draws$sample[[output_name(count, time)]][is_chosen, , drop = FALSE])
}

run_districts <- function() small_run()$data$mf_areas$area_id
