describe_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1) {
    deparse1(unname(x))
  } else {
    paste0("a ", class(x)[[1]], " of length ", length(x))
  }
}

refuse_argument <- function(x, wanted, name) {
  fail("argument", "{.arg {name}} must be {wanted}, not {describe_value(x)}.")
}

check_flag <- function(x, name = rlang::caller_arg(x)) {
  if (!rlang::is_bool(x)) {
    refuse_argument(x, "TRUE or FALSE", name)
  }
}

check_string <- function(x, name = rlang::caller_arg(x)) {
  if (!rlang::is_string(x) || !nzchar(x)) {
    refuse_argument(x, "a single string", name)
  }
}

check_strings <- function(x, name = rlang::caller_arg(x)) {
  if (!is.null(x) && (!is.character(x) || anyNA(x))) {
    refuse_argument(x, "a character vector without NA", name)
  }
}

check_choice <- function(x, choices, name = rlang::caller_arg(x)) {
  if (!rlang::is_string(x) || !x %in% choices) {
    refuse_argument(x, paste("one of", listing(dQuote(choices, FALSE), 30)), name)
  }
}

check_choices <- function(x, choices, name = rlang::caller_arg(x)) {
  if (!is.character(x) || length(x) == 0) {
    refuse_argument(x, "a character vector", name)
  }
  lapply(x, check_choice, choices = choices, name = name)
}

is_finite_vector <- function(x, len) {
  is.numeric(x) && all(is.finite(x)) && (if (is.null(len)) length(x) > 0 else length(x) %in% len)
}

check_numbers <- function(x, len = NULL, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, len)) {
    count <- paste(c(len, if (is.null(len)) "some"), collapse = " or ")
    refuse_argument(x, paste(count, if (count == "1") "finite number" else "finite numbers"), name)
  }
}

check_positive <- function(x, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, 1) || x <= 0) {
    refuse_argument(x, "a positive number", name)
  }
}

check_share <- function(x, is_one_allowed = FALSE, len = 1, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, len) || any(x <= 0 | x > 1 | (x == 1 & !is_one_allowed))) {
    refuse_argument(x, "between 0 and 1", name)
  }
}

check_whole <- function(x, min = 1, max = Inf, len = 1, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, len) || any(x != round(x) | x < min | x > max)) {
    range <- if (is.finite(max)) paste("from", min, "to", max) else paste("of at least", min)
    noun <- if (identical(len, 1)) "a whole number" else "whole numbers"
    count <- if (length(len) > 1) paste(len, collapse = " or ")
    refuse_argument(x, paste(c(count, noun, range), collapse = " "), name)
  }
}

check_class <- function(x, classes, wanted, name = rlang::caller_arg(x)) {
  if (!inherits(x, classes)) {
    refuse_argument(x, wanted, name)
  }
}

check_given <- function(names, frame = parent.frame()) {
  is_missing <- vapply(names, function(name) eval(call("missing", as.name(name)), frame), TRUE)
  if (any(is_missing)) {
    fail("argument", "{.arg {names[is_missing]}} must be given.")
  }
}

resolve_seed <- function(seed, name = rlang::caller_arg(seed)) {
  if (is.null(seed)) {
    return(as.double(sample.int(.Machine$integer.max, 1)))
  }
  check_whole(seed, -.Machine$integer.max, .Machine$integer.max, name = name)
  as.double(seed) %% 2^31
}

# Runs `code` on R's default generators, and leaves the user's stream as it was.
with_own_seed <- function(seed, code) {
  withr::with_seed(
    seed, code,
    .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection"
  )
}

is_number_like <- function(x) {
  is.numeric(x) || is.logical(x)
}
