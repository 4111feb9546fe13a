# Summaries of outputs over draws, wherever the draws are kept.

summary_names <- c("mean", "se", "median", "mode", "lower", "upper")

# A function from names of outputs to the summaries of their rows, one output after another.
# `largest` is the largest draw, and NaN if any is not finite.
summariser <- function(fit, naomi_data, na_rm) {
  sample <- if (inherits(fit, "naomirs_draws")) new_sample(fit) else fit[["sample"]]
  pairs <- naomi_data$mf_artattend
  native_names <- c("mean", "se", "median", "lower", "upper", "largest")
  function(outputs) {
    mode <- unlist(lapply(outputs, held_output, fit[["mode"]], pairs), use.names = FALSE)
    if (is.null(sample)) {
      unknown <- lapply(stats::setNames(nm = native_names), function(name) mode * NA_real_)
      return(c(replace(unknown, "largest", list(mode)), list(mode = mode)))
    }
    summaries <- if (inherits(sample, "naomi_sample")) {
      held <- unclass(sample)
      reduce_outputs(
        native_output_summaries, length(native_names),
        held$source, drawn_parameters(held), outputs, execution(), na_rm
      )
    } else {
      do.call(rbind, lapply(outputs, function(name) {
        row_summaries(held_output(name, sample, pairs), na_rm)
      }))
    }
    columns <- lapply(seq_along(native_names), function(j) summaries[, j])
    c(stats::setNames(columns, native_names), list(mode = mode))
  }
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
