# Survey rows: `all` of them, those that are `used`, and the `options` that record the choice.

survey_datasets <- c(
  prev = "prevalence", artcov = "art_coverage", recent = "recent_infected",
  vls = "viral_suppression_plhiv"
)

select_survey <- function(survey, frame, lineage, options) {
  survey <- with_known_strata(survey, "survey", frame$areas$area_id, function(...) FALSE)
  survey <- with_defaults(
    survey,
    survey_mid_calendar_quarter = NA_character_, n_clusters = NA_integer_,
    std_error = NA_real_, ci_lower = NA_real_, ci_upper = NA_real_
  )
  option <- function(pattern) options[sprintf(pattern, names(survey_datasets))]
  ids <- option("%s_survey_ids")
  survey$survey_id <- respell(survey$survey_id, unique(unlist(ids)) %||% character())
  dataset <- match(survey$indicator, survey_datasets)
  uses_kish <- unlist(option("use_kish_%s"), use.names = FALSE)[dataset]
  survey$n <- survey$n_observations
  survey$n_eff <- ifelse(uses_kish, survey$n_eff_kish, survey$n_observations) /
    unlist(option("deff_%s"), use.names = FALSE)[dataset]
  survey$x_eff <- survey$n_eff * survey$estimate

  is_kept <- !is.na(dataset) & per_distinct(survey$age_group, age_end) <= 80 &
    (survey$indicator != "recent_infected" | per_distinct(survey$age_group, age_start) >= 15)
  chosen <- list(indicator = rep(survey_datasets, lengths(ids)), survey_id = unlist(ids))
  is_chosen <- is_kept & !is.na(match_rows(survey, chosen, names(chosen)))
  is_used <- is_chosen & fits_model(survey, frame, options$use_survey_aggregate)
  is_used <- usable_survey_rows(survey, is_used, lineage, options$use_survey_aggregate)
  check_surveys_are_used(chosen, survey, is_used, options$use_survey_aggregate)
  survey$naomi_input <- is_used

  columns <- c(
    "area_id", "age_group", "sex", "survey_id", "n", "n_eff", "x_eff", "estimate", "std_error"
  )
  used <- lapply(seq_along(ids), function(i) take_rows(survey, is_used & dataset %in% i, columns))
  rows <- order(survey$area_id, survey$survey_id, dataset, !is_used, method = "radix")
  list(
    all = take_rows(survey, rows[is_kept[rows]], setdiff(names(survey), "input_row")),
    used = stats::setNames(used, paste0(names(survey_datasets), "_dat")),
    options = survey_options(survey, options)
  )
}

fits_model <- function(rows, frame, is_aggregate) {
  if (!is_aggregate) {
    return(rows$area_id %in% frame$mf_areas$area_id & rows$sex %in% frame$sexes &
      rows$age_group %in% frame$age_groups)
  }
  rows$area_id %in% frame$area_aggregation$area_id & rows$sex %in% frame$mf_out$sex &
    is_age_covered(rows$age_group, frame$age_groups)
}

usable_survey_rows <- function(survey, is_used, lineage, is_aggregate) {
  labels <- c("indicator", "survey_id", "area_id", "sex", "age_group")
  # A weighted mean of ones can pass 1 by rounding.
  check_values(
    survey, survey$indicator %in% survey_datasets & abs(survey$estimate - 0.5) > 0.5 + 1e-9,
    is_used, phrase("impossible_estimate"), c(labels, "estimate")
  )
  check_counts(survey, "survey", c("n_observations", "n_eff_kish"), is_used, labels)
  if (is_aggregate) {
    without_overlaps(take_rows(survey, is_used), "survey", labels[1:2], lineage)
  } else {
    without_repeats(take_rows(survey, is_used), "survey", labels)
  }
  note_left_out(sum(is_used & is.na(survey$x_eff)), "survey", "blank_estimates")
  is_used & !is.na(survey$x_eff)
}

note_left_out <- function(count, title, .id) {
  if (count > 0) {
    notify(.id, count, title)
  }
}

# Only prevalence is essential. An id that the table lacks altogether is taken for a slip.
check_surveys_are_used <- function(chosen, survey, is_used, is_aggregate) {
  unused <- take_rows(chosen, is.na(match_rows(chosen, take_rows(survey, is_used), names(chosen))))
  if (nrow(unused) == 0) {
    return(invisible())
  }
  gaps <- unname(Map(function(indicator, id) {
    available <- unique(survey$survey_id[survey$indicator %in% indicator])
    advice <- if (!id %in% available) {
      phrase(if (length(available) > 0) "other_surveys" else "no_other_surveys", available)
    } else if (!is_aggregate) {
      phrase("use_aggregate")
    }
    phrase("no_survey_rows", indicator, survey = id, advice)
  }, unused$indicator, unused$survey_id))
  has_prevalence <- any(is_used & survey$indicator == "prevalence")
  if (!has_prevalence || !all(unused$survey_id %in% survey$survey_id)) {
    fail("lacking_surveys", gaps)
  }
  caution("partial_surveys", gaps)
}

survey_options <- function(survey, options) {
  quarters_of <- function(is_row) unique(survey$survey_mid_calendar_quarter[is_row])
  is_prevalence <- survey$indicator %in% "prevalence"
  list(
    prev_survey_available = unique(survey$survey_id[is_prevalence]),
    prev_survey_available_quarters = quarters_of(is_prevalence),
    artcov_survey_available = unique(survey$survey_id[survey$indicator %in% "art_coverage"]),
    prev_survey_ids = options$prev_survey_ids,
    prev_survey_quarters = quarters_of(survey$survey_id %in% options$prev_survey_ids),
    artcov_survey_ids = options$artcov_survey_ids,
    artcov_survey_quarters = quarters_of(survey$survey_id %in% options$artcov_survey_ids)
  )
}
