# Text that means the same in every locale, on every system and under any `options()`.

# In Turkish the capital of i is not I, so `tolower()` and `toupper()` cannot serve for codes.
to_lower <- function(text) {
  tolower(gsub("I", "i", text, fixed = TRUE))
}

to_upper <- function(text) {
  toupper(gsub("i", "I", text, fixed = TRUE))
}

# `iconv()` to ASCII would not tell, since on macOS it drops accents and does not fail.
has_accents <- function(text) {
  grepl("[\\x80-\\xff]", text, perl = TRUE, useBytes = TRUE)
}

has_ending <- function(paths, endings) {
  grepl(sprintf("(?i)[.](%s)$", endings), paths, perl = TRUE, useBytes = TRUE)
}

# Includes the non-breaking and zero-width spaces that come with pasted text.
trim <- function(text) {
  per_distinct(text, trimws, whitespace = "[\\h\\v\u200b\ufeff]")
}

# R's own readers also take "0x1A", "45e" and "1d5" for numbers, and readr's takes "1l5".
plain_number <- "[-+]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9]+)?"

# NA where the text is not one.
as_plain_number <- function(text) {
  is_plain <- grepl(sprintf("^%s$", plain_number), text, perl = TRUE)
  as.double(replace(text, !is_plain, NA))
}

# The bits of an `integer64` would be read as a double near 0.
without_integer64 <- function(x) {
  if (inherits(x, "integer64")) as.double(bit64::as.character.integer64(x)) else x
}

# An id that was read as a number is spelled in full: "300000", and not "3e+05".
as_label <- function(x) {
  if (inherits(x, "integer64")) {
    return(bit64::as.character.integer64(x))
  }
  if (!is.numeric(x)) {
    return(as.character(x))
  }
  per_distinct(as.double(x), function(x) {
    replace(ifelse(x == round(x), sprintf("%.0f", x), sprintf("%.15g", x)), is.na(x), NA)
  })
}

# Text that a spreadsheet would run as a formula gets an apostrophe in front. So does text that
# looks as if it had one already, so that the mark can be taken off again.
formula_start <- "'*(?:[=@\t\r]|[+-](?![0-9.]+$))"

with_formula_marks <- function(text) {
  per_distinct(text, function(x) sub(sprintf("^(?=%s)", formula_start), "'", x, perl = TRUE))
}

without_formula_marks <- function(text) {
  per_distinct(text, function(x) sub(sprintf("^'(?=%s)", formula_start), "", x, perl = TRUE))
}

# Under the C locale R cannot translate an accent for the system, which takes the bytes as they are.
as_native_path <- function(paths) {
  if (is_bytewise_locale()) {
    Encoding(paths) <- "unknown"
  }
  paths
}

is_bytewise_locale <- function() {
  Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
}
