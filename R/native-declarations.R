# What Rust declares of the model's blocks, datasets and indicators, so that R need not repeat it.

# The block of each term's effect, named by the term. Smooth parts are left out.
effect_blocks <- function() {
  blocks <- native_blocks()
  stats::setNames(blocks$name, blocks$term)[nzchar(blocks$term) & !duplicated(blocks$term)]
}

# A field of the model's datasets, by their names.
dataset_field <- function(field) {
  datasets <- native_datasets()
  stats::setNames(datasets[[field]], datasets$name)
}

dataset_titles <- function() {
  dataset_field("title")
}

dataset_family <- function(name) {
  dataset_field("family")[[name]]
}

# The indicators whose fields have the values given. See `native_indicators()`.
indicators_where <- function(...) {
  declared <- native_indicators()
  declared$is_rate <- lengths(declared$denominator) > 0
  declared$is_counted <- mapply(identical, declared$numerator, declared$indicator)
  wanted <- list(...)
  declared$indicator[Reduce(`&`, Map(`==`, declared[names(wanted)], wanted))]
}

is_antenatal <- function(indicator) {
  indicator %in% indicators_where(is_antenatal = TRUE)
}

is_rate <- function(indicator) {
  indicator %in% indicators_where(is_rate = TRUE)
}

# The indicators that one is made of: its `numerator` and any `denominator`. Each of those is a
# count, or one less another.
indicator_terms <- function(indicator) {
  declared <- native_indicators()
  lapply(declared[c("numerator", "denominator")], `[[`, match(indicator, declared$indicator))
}

# An indicator's values, from a function that gives those of each count.
from_counts <- function(indicator, count) {
  sides <- lapply(Filter(length, indicator_terms(indicator)), lapply, count)
  Reduce(`/`, lapply(sides, Reduce, f = `-`))
}

# A list of counts, with each difference that follows from them.
with_differences <- function(counts) {
  is_known <- function(indicator) all(indicator_terms(indicator)$numerator %in% names(counts))
  known <- Filter(is_known, indicators_where(is_counted = FALSE, is_rate = FALSE))
  c(counts, lapply(stats::setNames(nm = known), from_counts, function(count) counts[[count]]))
}
