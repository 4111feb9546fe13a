describe_value <- function(x) {
  if (is.null(x) || (is.atomic(x) && length(x) == 1)) {
    deparse1(unname(x))
  } else {
    phrase("a_value", class = class(x)[[1]], count = length(x))
  }
}

# `wanted` is the id of a phrase, and `...` are its values.
refuse_argument <- function(x, wanted, name, ...) {
  fail("wrong_argument", name, wanted = phrase(wanted, ...), given = describe_value(x))
}

check_flag <- function(x, name = rlang::caller_arg(x)) {
  if (!rlang::is_bool(x)) {
    refuse_argument(x, "a_flag", name)
  }
}

check_string <- function(x, name = rlang::caller_arg(x)) {
  if (!rlang::is_string(x) || !nzchar(x)) {
    refuse_argument(x, "a_string", name)
  }
}

check_strings <- function(x, name = rlang::caller_arg(x)) {
  if (!is.null(x) && (!is.character(x) || anyNA(x))) {
    refuse_argument(x, "strings_without_na", name)
  }
}

check_choice <- function(x, choices, name = rlang::caller_arg(x)) {
  if (!rlang::is_string(x) || !x %in% choices) {
    refuse_argument(x, "one_of", name, choices = dQuote(choices, FALSE))
  }
}

check_choices <- function(x, choices, name = rlang::caller_arg(x)) {
  if (!is.character(x) || length(x) == 0) {
    refuse_argument(x, "strings", name)
  }
  lapply(x, check_choice, choices = choices, name = name)
}

is_finite_vector <- function(x, len) {
  is.numeric(x) && all(is.finite(x)) && (if (is.null(len)) length(x) > 0 else length(x) %in% len)
}

check_numbers <- function(x, len = NULL, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, len)) {
    refuse_argument(x, if (is.null(len)) "some_numbers" else "finite_numbers", name, counts = len)
  }
}

check_positive <- function(x, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, 1) || x <= 0) {
    refuse_argument(x, "a_positive_number", name)
  }
}

check_share <- function(x, is_one_allowed = FALSE, len = 1, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, len) || any(x <= 0 | x > 1 | (x == 1 & !is_one_allowed))) {
    refuse_argument(x, "a_share", name)
  }
}

check_whole <- function(x, min = 1, max = Inf, len = 1, name = rlang::caller_arg(x)) {
  if (!is_finite_vector(x, len) || any(x != round(x) | x < min | x > max)) {
    range <- if (is.finite(max)) phrase("from_to", min, max) else phrase("at_least", min)
    wanted <- if (identical(len, 1)) "a_whole_number" else "whole_numbers"
    refuse_argument(x, if (length(len) > 1) "so_many_whole" else wanted, name, range, counts = len)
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
    fail("missing_arguments", names = names[is_missing])
  }
}

# Those of the `arguments` that are not `NULL` have no effect. `why` is the id of a phrase.
warn_of_ignored <- function(arguments, why, ...) {
  names <- rlang::names2(arguments)[!vapply(arguments, is.null, TRUE)]
  if (length(names) > 0) {
    caution("ignored", names = replace(names, !nzchar(names), "..."), why = phrase(why, ...))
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

# Older versions of `naomi` had fewer times, and other projections.
check_frame <- function(x, class, wanted, name = rlang::caller_arg(x)) {
  check_class(x, class, wanted, name)
  if (is.list(x) && is.null(x[["calendar_quarter4"]]) && !is.null(x[["calendar_quarter2"]])) {
    fail("old_frame", name)
  }
}
