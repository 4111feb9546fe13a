reference_cases <- c("north", "regions", "survey-only", "all-terms", "aggregate-survey", "malawi")

reference_path <- function(...) {
  root <- Sys.getenv("NAOMIRS_REFERENCE", test_path("..", "..", "..", "shared", "reference"))
  skip_if_not(dir.exists(file.path(root, "cases")), "the reference values are absent")
  file.path(root, ...)
}

read_reference <- function(case, name) {
  readRDS(reference_path("cases", case, paste0(name, ".rds")))
}

reference_forms <- function(case) {
  c("full", if (case %in% c("north", "malawi")) "simple")
}

reference_tables <- function(case) {
  input_tables(reference_path(), read_reference(case, "options"))
}

# The largest error, relative to each value or to `floor` if that is larger.
relative_error <- function(actual, expected, floor = 1) {
  if (length(actual) != length(expected) || !identical(is.na(c(actual)), is.na(c(expected)))) {
    return(Inf)
  }
  errors <- abs(actual - expected) / pmax(abs(expected), floor)
  max(0, ifelse(actual == expected, 0, replace(errors, is.nan(errors), Inf)), na.rm = TRUE)
}

expect_close <- function(actual, expected, tolerance, floor = 1) {
  error <- relative_error(unname(actual), unname(expected), floor)
  expect_lte(error, tolerance, label = paste("The error of", deparse1(substitute(actual))))
}

# The places where two nested objects differ in names, classes, order or values.
differences <- function(actual, expected, tolerance, path = "") {
  differs <- function(what, condition) if (!isTRUE(condition)) paste(path, "differs in", what)
  if (inherits(expected, c("Matrix", "matrix"))) {
    differs("class", identical(class(actual), class(expected))) %||%
      differs("size", identical(dim(actual), dim(expected))) %||%
      differs("value", max(abs(actual - expected) - tolerance * abs(expected), 0) <= 1e-12)
  } else if (inherits(expected, "sfc")) {
    differs("value", all.equal(sf::st_coordinates(actual), sf::st_coordinates(expected)))
  } else if (is.list(expected)) {
    arrange <- if (is.data.frame(expected)) identity else sort
    differs("class", identical(class(actual), class(expected))) %||%
      differs("names", identical(arrange(names(actual)), arrange(names(expected)))) %||%
      unlist(lapply(names(expected), function(name) {
        differences(actual[[name]], expected[[name]], tolerance, paste0(path, "$", name))
      }))
  } else if (is.numeric(expected)) {
    differs("value", relative_error(unname(actual), unname(expected), 1e-3) <= tolerance)
  } else {
    differs("value", identical(unname(actual), unname(expected)))
  }
}
