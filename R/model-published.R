# The published numbers, by which a posterior is judged: six indicators for each district, for
# children and for adults of both sexes, at the last time with data.

published_indicators <- c(
  "prevalence", "art_coverage", "incidence", "plhiv", "art_current", "untreated_plhiv_attend"
)

published_time <- function(specification) {
  if (specification$model == "full") 2 else 1
}

published_labels <- function(specification, indicators = published_indicators) {
  crossing(
    indicator = indicators,
    age_group = names(specification$published_ages),
    area_id = specification$district_ids
  )
}

published_outputs <- function(specification, indicators = published_indicators,
                              time = published_time(specification)) {
  as.double(match(output_name(indicators, time), engine(specification)$output_names))
}

# A row for each label, and a column for each of those of `parameters`.
published_values <- function(specification, parameters, execution, ...) {
  outputs <- published_outputs(specification, ...)
  handle <- engine(specification)$handle
  values <- run_native(
    function(context) native_published(handle, as.matrix(parameters), outputs, context),
    execution
  )
  matrix(values, ncol = NCOL(parameters))
}

published_groups <- function(labels) {
  paste(labels$indicator, labels$age_group)
}

age_words <- c(Y000_014 = "children", Y015_999 = "adults")
