# Labels, plots and the report in other languages. `inst/extdata/translations.csv` has every text,
# by its English.

languages <- c("en", "fr", "pt")
speech <- new.env(parent = emptyenv())

resolve_language <- function(language) {
  language <- language %||% speech$language %||% getOption("naomirs.language") %||% naomi_language()
  check_choice(language, languages)
  language
}

# That of conditions, one of which may be about this very option.
chosen_language <- function() {
  language <- speech$language %||% getOption("naomirs.language") %||% naomi_language()
  if (rlang::is_string(language) && language %in% languages) language else "en"
}

naomi_language <- function() {
  language <- if (isNamespaceLoaded("naomi") && isNamespaceLoaded("traduire")) {
    getExportedValue("traduire", "translator")(package = "naomi")$language()
  }
  c(intersect(language, languages), "en")[[1]]
}

# Sets the language of `tr()` until `frame` ends, and returns it.
local_language <- function(language, frame = parent.frame()) {
  language <- resolve_language(language)
  before <- speech$language
  withr::defer(speech$language <- before, frame)
  speech$language <- language
}

current_language <- function() {
  speech$language %||% "en"
}

# For functions that are called later, as a plot's are when it is drawn.
in_current_language <- function(f) {
  language <- current_language()
  function(...) {
    local_language(language)
    f(...)
  }
}

translations <- function() {
  speech$translations <- speech$translations %||% package_table("translations.csv")
}

# The `text`, or with more arguments a template for `sprintf()`, in the current language.
tr <- function(text, ...) {
  if (current_language() != "en") {
    row <- match(text, translations()$en)
    text[!is.na(row)] <- translations()[[current_language()]][row[!is.na(row)]]
  }
  if (...length() > 0) sprintf(text, ...) else text
}

# French and Portuguese have a decimal comma, and part thousands by a space.
with_local_marks <- function(number) {
  if (current_language() == "en") number else chartr(",.", "\u00a0,", number)
}

with_commas <- function(x) {
  with_local_marks(format(
    x, big.mark = ",", decimal.mark = ".", scientific = any(x >= 1e15), trim = TRUE
  ))
}

format_numbers <- function(x, digits = 3) {
  text <-
    formatC(signif(x, digits), digits = digits, format = "fg", big.mark = ",", decimal.mark = ".")
  with_local_marks(trimws(text))
}

format_percent <- function(x) {
  replace(paste0(format_numbers(100 * x), "%"), is.na(x), NA)
}

package_table <- function(name) {
  file <- system.file("extdata", name, package = "naomirs", mustWork = TRUE)
  utils::read.csv(file, encoding = "UTF-8", na.strings = character())
}

format_decimals <- function(x, decimals) {
  with_local_marks(sprintf("%.*f", as.integer(decimals), as.double(x)))
}
