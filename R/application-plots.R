#' The data of the web application's plots of results
#'
#' `hintr_calibrate_plot()` sets Spectrum's counts and rates beside the model's, before and after
#' calibration. `hintr_comparison_plot()` sets the data beside the estimates as they were fitted.
#' Both have the first three times. A count that the run lacks, as before its calibration, is 0.
#'
#' @inheritParams hintr-downloads
#' @return `hintr_calibrate_plot()` gives a tibble of `data_type`, `spectrum_region_code`,
#'   `spectrum_region_name`, `sex`, `age_group`, `calendar_quarter`, `indicator` and `mean`. Several
#'   regions get a total, with the code 0. `data_type_labels()` lists the `id` and `label` of each
#'   type. `hintr_comparison_plot()` gives rows of the outputs' `inputs_outputs`.
#' @seealso [hintr_run_model()], which has an example.
#' @export
hintr_calibrate_plot <- function(output) {
  in_application({
    outputs <- stored_run(output, "2.5.7")$output_package
    table <- outputs$fit[["spectrum_calibration"]] %||% fail("outdated_handle")
    calibration_comparison(at_first_times(table, outputs))
  })$value
}

#' @rdname hintr_calibrate_plot
#' @export
hintr_comparison_plot <- function(output) {
  in_application({
    outputs <- stored_run(output, "2.7.1")$output_package
    at_first_times(outputs[["inputs_outputs"]] %||% fail("outdated_handle"), outputs)
  })$value
}

#' @rdname hintr_calibrate_plot
#' @export
data_type_labels <- function() {
  local_language(NULL)
  labels <- c(
    spectrum = "Spectrum", calibrated = tr("Calibrated"), raw = tr("Unadjusted"),
    calibration_ratio = tr("Calibration ratio")
  )
  unname(Map(function(id, label) list(id = id, label = label), names(labels), labels))
}

calibration_comparison <- function(table) {
  types <- c("calibrated", "raw", "spectrum")
  counts <- c("art_current", "infections", "plhiv", "population", "unaware")
  names(counts) <- sub("unaware", "unaware_plhiv_num", counts)
  columns <- c(outer(counts, types, paste, sep = "_"))
  table[setdiff(columns, names(table))] <- 0
  groups <- comparison_groups(table)
  totals <- sum_by(groups[names(groups) != "row"], take_rows(table, groups$row, columns))
  colnames(totals$sums) <- columns
  values <- lapply(stats::setNames(nm = types), function(type) {
    count <- function(name, of = type) totals$sums[, paste(name, of, sep = "_")]
    # The model's prevalence is of the population that it was fitted to.
    people <- count("population", if (type == "raw") "calibrated" else type)
    rbind(
      do.call(rbind, lapply(counts, count)),
      prevalence = count("plhiv") / people, art_coverage = count("art_current") / count("plhiv"),
      aware_plhiv_prop = 1 - count("unaware") / count("plhiv"),
      incidence = count("infections") / (count("population") - count("plhiv"))
    )
  })
  values$calibration_ratio <- values$calibrated / values$raw
  rows <-
    crossing(group = seq_len(nrow(totals)), indicator = rownames(values$raw), type = names(values))
  tibble::tibble(
    data_type = rows$type, take_rows(totals, rows$group, setdiff(names(totals), "sums")),
    indicator = rows$indicator, mean = c(do.call(rbind, lapply(values, c)))
  )
}

# Each `row` of the table, in every region, sex and age group that holds it.
comparison_groups <- function(table) {
  ages <- age_group_table()$age_group
  has_regions <- length(unique(table$spectrum_region_code)) > 1
  rows <- crossing(
    row = seq_len(nrow(table)), is_national = c(FALSE, TRUE[has_regions]),
    is_both = c(FALSE, TRUE[length(unique(table$sex)) > 1]),
    age_group = ages[is_age_covered(ages, unique(table$age_group))]
  )
  rows <- take_rows(rows, is_age_within(table$age_group[rows$row], rows$age_group))
  own <- take_rows(table, rows$row)
  tibble::tibble(
    spectrum_region_code = ifelse(rows$is_national, 0, own$spectrum_region_code),
    spectrum_region_name = ifelse(rows$is_national, "National", own$spectrum_region_name),
    sex = ifelse(rows$is_both, "both", own$sex), age_group = rows$age_group,
    calendar_quarter = own$calendar_quarter, row = rows$row
  )
}
