# Summaries of outputs over draws, wherever the draws are kept.

summary_names <- c("mean", "se", "median", "mode", "lower", "upper")

# For each group of names of outputs, the summaries of their rows, one output after another.
# `largest` is the largest draw, and NaN if any is not finite. `with_infants()` adds a last group.
summarise_outputs <- function(groups, fit, naomi_data, na_rm) {
  pairs <- naomi_data$mf_artattend
  columns <- c(mean = 1, se = 2, median = 3, lower = 4, upper = 5, largest = 6)
  modes <- lapply(groups, function(names) {
    unlist(lapply(names, held_output, fit[["mode"]], pairs), use.names = FALSE)
  })
  if (!is.null(fit[["calibration"]][["infants"]])) {
    modes$infants <- infant_modes(fit, unlist(groups, use.names = FALSE))
  }
  summaries <- if (is.null(fit[["sample"]]) && !inherits(fit, "naomirs_draws")) {
    cbind(matrix(NA_real_, sum(lengths(modes)), 5), unlist(modes, use.names = FALSE))
  } else {
    summarise_draws(unlist(groups, use.names = FALSE), fit, pairs, na_rm)
  }
  Map(function(mode, end) {
    rows <- seq.int(to = end, length.out = length(mode))
    found <- lapply(columns, function(j) summaries[rows, j])
    c(found, list(mode = shown_mode(fit, mode, found)))
  }, modes, cumsum(lengths(modes)))
}

shown_mode <- function(fit, mode, interval) {
  UseMethod("shown_mode")
}

#' @export
shown_mode.default <- function(fit, mode, interval) {
  mode
}

# The mode is that of an approximation, which exact draws can show to be out of the question.
#' @export
shown_mode.naomirs_auto <- function(fit, mode, interval) {
  inside <- pmin(pmax(mode, interval$lower, na.rm = TRUE), interval$upper, na.rm = TRUE)
  if (all(is.na(mode))) mode else inside
}

# The engine summarises outputs without holding their draws, but for those that a user has changed.
summarise_draws <- function(outputs, fit, pairs, na_rm) {
  sample <- fit[["sample"]]
  origin <- sample_origin(sample)
  draws <- if (inherits(fit, "naomirs_draws")) fit else origin
  is_held <- vapply(held_name(outputs), function(name) {
    is.null(draws) || !(is.null(sample[[name]]) || is_as_drawn(sample, name, origin))
  }, TRUE)
  held <- lapply(outputs[is_held], function(name) {
    row_summaries(held_output(name, sample, pairs), na_rm)
  })
  if (all(is_held)) {
    return(do.call(rbind, held))
  }
  summaries <- reduce_outputs(
    native_output_summaries, 6, draws$source, drawn_parameters(draws), outputs, execution(), na_rm
  )
  if (any(is_held)) {
    sizes <- output_sizes(draws$source, outputs)
    is_misshapen <- vapply(held, nrow, 0L) != sizes[is_held]
    if (any(is_misshapen)) {
      fail("misshapen_draws", outputs = outputs[is_held][is_misshapen])
    }
    summaries[rep(is_held, sizes), ] <- do.call(rbind, held)
  }
  summaries
}

# The shares of the attendance table are in no list of outputs, and are derived from its counts.
held_name <- function(name) {
  sub("^prop_[a-z]+", "artattend_ij", name)
}

held_output <- function(name, outputs, pairs) {
  if (startsWith(name, "prop_")) {
    flows <- as.matrix(held_output(held_name(name), outputs, pairs))
    area <- if (grepl("residents", name)) pairs$reside_area_id else pairs$attend_area_id
    return(flows / rowsum(flows, area)[area, , drop = FALSE])
  }
  if (!is.numeric(outputs[[name]])) {
    fail("absent_output", name)
  }
  outputs[[name]]
}

warn_of_high_rates <- function(table, .id) {
  limits <- c(prevalence = 0.5, art_coverage = 1 + 1e-9)
  for (name in names(limits)) {
    high <- take_rows(table, which(table$indicator == name & table$mean > limits[[name]]))
    rows <- describe_rows(high, c("calendar_quarter", "area_id", "sex", "age_group"))
    if (length(rows) > 0) {
      caution(.id, name, limit = limits[[name]], rows)
    }
  }
}
