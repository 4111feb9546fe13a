# Draws carry their `calibration`, which Rust applies whenever it computes their outputs.

# `NULL` takes one away.
with_calibration <- function(draws, calibration, execution) {
  draws$calibration <- calibration
  draws$mode <- report_outputs(draws$source, mode_parameters(draws), execution)
  draws$sample <- new_sample(draws)
  classes <- setdiff(oldClass(draws), "naomirs_calibrated")
  structure(draws, class = c(classes, if (!is.null(calibration)) "naomirs_calibrated"))
}

without_calibration <- function(draws) {
  if (is.null(draws[["calibration"]])) draws else with_calibration(draws, NULL, execution())
}

# The mode is moved as a draw is, but with no error of Spectrum's.
mode_parameters <- function(fit) {
  calibration <- fit[["calibration"]]
  if (!is.null(calibration)) {
    calibration$spectrum_se <- c(0, 0)
  }
  structure(as.matrix(fit$par.full), calibration = calibration)
}

# Those of format 3 are not, and keep their numbers.
is_coherent <- function(draws) {
  !is.null(draws[["calibration"]][["factors"]])
}

# New draws get whatever was done to those that they replace.
as_before <- function(draws, execution) {
  UseMethod("as_before")
}

#' @export
as_before.default <- function(draws, execution) {
  draws
}
