# Arguments in the forms that `naomi` takes them: as text, as numbers, or empty for absent.
#
# A converter gives back what it cannot convert, so that the usual check names it.

switch_words <- c(
  true = TRUE, yes = TRUE, on = TRUE, y = TRUE, t = TRUE, `1` = TRUE,
  false = FALSE, no = FALSE, off = FALSE, n = FALSE, f = FALSE, `0` = FALSE
)

# Options from JSON come as lists, and those from a table as factors.
flattened <- function(x) {
  if (rlang::is_bare_list(x) && is_brief(x)) {
    convert <- if (is.character(unlist(x))) as_label else without_integer64
    x <- unlist(rapply(x, convert, how = "list"), use.names = FALSE)
  }
  if (is.factor(x)) as.character(x) else without_integer64(x)
}

# Whether a list is short enough to flatten. A run would take many gigabytes, and so would a few
# lines of YAML whose lists are aliases of each other.
is_brief <- function(x, most = 1e4) {
  level <- list(x)
  while (length(level) > 0) {
    most <- most - 100 - sum(vapply(level, function(part) as.double(length(part)), 0))
    if (most < 0) {
      return(FALSE)
    }
    level <- unlist(lapply(Filter(is.list, level), unclass), FALSE, FALSE)
  }
  TRUE
}

to_text <- function(x) {
  values <- flattened(x)
  if (!is.character(values) && !is.numeric(values)) {
    return(x)
  }
  text <- trim(as_label(values))
  text[nzchar(text)]
}

to_numbers <- function(x) {
  if (!is.character(flattened(x))) {
    return(flattened(x))
  }
  values <- as_plain_number(sub("^(-?[0-9]+),([0-9]{1,2})$", "\\1.\\2", to_text(x)))
  if (anyNA(values)) x else values
}

to_flag <- function(x) {
  value <- flattened(x)
  if (is.character(value)) {
    value <- switch_words[to_lower(to_text(x))]
  }
  if (is_number_like(value) && length(value) == 1 && !is.na(value)) unname(value != 0) else x
}

to_quarter <- function(x) {
  if (is.character(flattened(x))) to_upper(to_text(x)) else x
}

to_choice <- function(x) {
  if (is.character(flattened(x))) to_lower(to_text(x)) else x
}

# `set.seed()` drops a fraction.
to_seed <- function(x) {
  value <- to_numbers(x)
  if (is.numeric(value)) trunc(value) else x
}

is_empty <- function(x) {
  values <- flattened(x)
  length(values) == 0 || (is.character(values) && !any(nzchar(trim(values))))
}

# Converts the caller's arguments in place. Each of `...` is a converter, named by a pattern of the
# arguments that it is for. An empty one becomes `NULL` if it matches `optional`, or else its
# default.
convert_arguments <- function(..., optional = "^$", frame = parent.frame()) {
  defaults <- formals(sys.function(sys.parent()))
  converters <- list(...)
  for (name in names(defaults)) {
    found <- Position(function(pattern) grepl(pattern, name), names(converters))
    if (is.na(found) || eval(call("missing", as.name(name)), frame)) {
      next
    }
    value <- get(name, frame)
    if (!is_empty(value)) {
      value <- converters[[found]](value)
    } else if (grepl(optional, name)) {
      value <- NULL
    } else if (!rlang::is_missing(defaults[[name]])) {
      value <- eval(defaults[[name]], frame)
    }
    assign(name, value, frame)
  }
}

as_switch <- function(x, name = rlang::caller_arg(x)) {
  flag <- to_flag(x)
  check_flag(flag, name)
  flag
}

is_absent <- function(x) {
  x <- flattened(x)
  is.null(x) || (is.atomic(x) && all(is.na(x) | !nzchar(trimws(x))))
}

as_texts <- function(x, name) {
  values <- flattened(x)
  if (!is.atomic(values) || anyNA(values)) {
    refuse_argument(x, "some_text", name)
  }
  text <- trim(as_label(values))
  text[nzchar(text)]
}

as_numbers <- function(x, name) {
  values <- to_numbers(x)
  if (!is.numeric(values) || !all(is.finite(values))) {
    refuse_argument(x, "a_number", name)
  }
  as.double(values)
}

as_number <- function(x, name) {
  value <- as_numbers(x, name)
  check_numbers(value, 1, name)
  value
}
