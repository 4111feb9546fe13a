# The model's outputs under the names that `report()` gives them, for parameter vectors in columns.

# The datasets whose log-likelihoods are reported, by the names of those and in `naomi`'s order.
# It leaves out three, which come last if they are wanted.
likelihood_terms <- function(specification, has_all = FALSE) {
  names <- engine(specification)$dataset_names
  names <- names[order(dataset_field("time")[names], startsWith(names, "anc_"))]
  is_extra <- dataset_field("is_unreported")[names]
  names <- c(names[!is_extra], if (has_all) names[is_extra])
  stats::setNames(names, dataset_field("term")[names])
}

# The shares of the attendance table are computed like outputs, but `naomi` does not report them.
reported_outputs <- function(specification) {
  grep("^prop_", engine(specification)$output_names, value = TRUE, invert = TRUE)
}

reported_sizes <- function(specification, has_all = FALSE) {
  terms <- likelihood_terms(specification, has_all)
  observed <- specification$input$data[paste0("x_", terms)]
  c(
    output_sizes(specification, reported_outputs(specification)),
    stats::setNames(lengths(observed), names(terms))
  )
}

output_sizes <- function(specification, outputs) {
  layout <- engine(specification)
  stats::setNames(layout$output_rows[match(outputs, layout$output_names)], outputs)
}

# A matrix with the rows of the outputs one after another, and `width` columns.
reduce_outputs <- function(native, width, specification, parameters, outputs, execution, ...) {
  layout <- engine(specification)
  which <- as.double(match(outputs, layout$output_names))
  # Any rows that split ages 0 to 4 come last.
  n_split <- sum(!grepl("^(anc_|artattend_ij|prop_)", outputs))
  n_added <- 2 * n_split * length(attr(parameters, "calibration")[["infants"]]$rows)
  result <- matrix(NA_real_, sum(layout$output_rows[which], n_added), width)
  run_native(
    function(context) native(layout$handle, as.matrix(parameters), which, result, ..., context),
    execution
  )
}

output_draws <- function(specification, parameters, outputs, execution) {
  check_draw_limit(NCOL(parameters), sum(output_sizes(specification, outputs)))
  reduce_outputs(
    native_output_draws, NCOL(parameters), specification, parameters, outputs, execution
  )
}

# For each dataset: matrices `mean`, `variance` and `log_likelihood`, of observations by draws.
fitted_observations <- function(specification, parameters, execution) {
  layout <- engine(specification)
  fitted <- run_native(
    function(context) native_fitted(layout$handle, as.matrix(parameters), context),
    execution
  )
  fitted <- lapply(fitted, lapply, matrix, ncol = NCOL(parameters))
  stats::setNames(fitted, layout$dataset_names)
}

# A named list of some outputs, for one parameter vector.
at_point <- function(specification, par_full, outputs, execution) {
  sizes <- output_sizes(specification, outputs)
  values <- output_draws(specification, par_full, outputs, execution)
  Map(function(size, end) values[end - size + seq_len(size)], sizes, cumsum(sizes))
}

report_outputs <- function(specification, par_full, execution) {
  fitted <- fitted_observations(specification, par_full, execution)
  c(
    at_point(specification, par_full, reported_outputs(specification), execution),
    lapply(likelihood_terms(specification), function(x) fitted[[x]]$log_likelihood[, 1])
  )
}

checked_output <- function(specification, indicator, time, name = "indicator") {
  check_choice(indicator, indicator_table()$indicator, name)
  check_whole(time, max = 4)
  output <- output_name(indicator, time)
  if (!output %in% engine(specification)$output_names) {
    fail("no_such_output", model = specification$model, indicator, time)
  }
  output
}

# For each stratum, a row of the outputs that holds it alone.
stratum_rows <- function(specification) {
  sums <- specification$input$data$A_out
  strata <- seq_len(ncol(sums))
  match(strata, as.vector(sums %*% strata) * (Matrix::rowSums(sums) == 1))
}

# Whole parameter vectors, for anything with `source`, `samps` and `theta`. Their outputs get the
# calibration in the attribute of that name.
drawn_parameters <- function(draws) {
  parameters <- full_parameters(draws$source, draws$samps, t(data.matrix(draws$theta)))
  attr(parameters, "calibration") <- draws[["calibration"]]
  parameters
}

# The times that a named list of outputs has.
output_times <- function(outputs) {
  which(output_name("population", 1:4) %in% names(outputs))
}
