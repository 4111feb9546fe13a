# Summaries of outputs over draws, wherever the draws are kept.

summary_names <- c("mean", "se", "median", "mode", "lower", "upper")

# For each group of names of outputs, the summaries of their rows, one output after another.
# `largest` is the largest draw, and NaN if any is not finite.
summarise_outputs <- function(groups, fit, naomi_data, na_rm) {
  sample <- if (inherits(fit, "naomirs_draws")) new_sample(fit) else fit[["sample"]]
  pairs <- naomi_data$mf_artattend
  outputs <- unlist(groups, use.names = FALSE)
  modes <- lapply(groups, function(names) {
    unlist(lapply(names, held_output, fit[["mode"]], pairs), use.names = FALSE)
  })
  columns <- c(mean = 1, se = 2, median = 3, lower = 4, upper = 5, largest = 6)
  summaries <- if (is.null(sample)) {
    cbind(matrix(NA_real_, sum(lengths(modes)), 5), unlist(modes, use.names = FALSE))
  } else if (inherits(sample, "naomi_sample")) {
    held <- unclass(sample)
    reduce_outputs(
      native_output_summaries, length(columns),
      held$source, drawn_parameters(held), outputs, execution(), na_rm
    )
  } else {
    do.call(rbind, lapply(outputs, function(name) {
      row_summaries(held_output(name, sample, pairs), na_rm)
    }))
  }
  Map(function(mode, end) {
    rows <- seq.int(to = end, length.out = length(mode))
    found <- lapply(columns, function(j) summaries[rows, j])
    # The mode is that of an approximation, which exact draws can show to be out of the question.
    if (identical(fit[["method"]], "auto")) {
      mode <- pmin(pmax(mode, found$lower, na.rm = TRUE), found$upper, na.rm = TRUE)
    }
    c(found, list(mode = mode))
  }, modes, cumsum(lengths(modes)))
}

row_summaries <- function(draws, na_rm = FALSE) {
  t(unwrap(native_row_summaries(as.matrix(draws) + 0, na_rm)))
}

# An output from a plain list. The shares of the attendance table are not in it, and are derived.
held_output <- function(name, outputs, pairs) {
  if (startsWith(name, "prop_")) {
    flows <- as.matrix(held_output(sub("prop_[a-z]+", "artattend_ij", name), outputs, pairs))
    area <- if (grepl("residents", name)) pairs$reside_area_id else pairs$attend_area_id
    return(flows / rowsum(flows, area)[area, , drop = FALSE])
  }
  if (!is.numeric(outputs[[name]])) {
    fail("argument", "The fit lacks the output {.field {name}}.")
  }
  outputs[[name]]
}
