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

# The Data Pack takes projections by age and sex, which are too many to judge. These indicators, by
# their times, stand for the others.
datapack_indicators <- c(prevalence = 3, art_coverage = 3, plhiv = 4, infections = 4)

# Each stratum once, in four districts by turns. A model of one time has none.
sampled_strata <- function(specification) {
  count <- length(unlist(specification$published_ages)) * (specification$model == "full")
  districts <- ceiling((1:4 - 0.5) / 4 * length(specification$district_ids))
  list(strata = seq_len(count) + 0, districts = rep_len(districts, count))
}

datapack_sample <- function(specification) {
  cells <- sampled_strata(specification)
  rows <- crossing(indicator = names(datapack_indicators), stratum = cells$strata)
  tibble::tibble(
    indicator = rows$indicator,
    time = unname(datapack_indicators[rows$indicator]),
    area_id = specification$district_ids[cells$districts[rows$stratum]],
    stratum = rows$stratum
  )
}

# The places of the outputs by which chains are judged, and of the cells of the sampled ones.
judged_outputs <- function(specification) {
  cells <- sampled_strata(specification)
  sampled <- published_outputs(specification, names(datapack_indicators), datapack_indicators)
  c(list(published = published_outputs(specification), sampled = sampled[!is.na(sampled)]), cells)
}
