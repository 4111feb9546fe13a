# The table that sets the data beside the estimates of the same strata.

anc_counterparts <- c(
  anc_prevalence_age_matched = "prevalence",
  anc_art_coverage_age_matched = "art_coverage"
)

inputs_beside_draws <- function(draws, naomi_data, areas) {
  compared <- c(anc_counterparts, "art_current")
  indicators <- some_estimates(draws, naomi_data, compared, 1:2)
  inputs_beside_outputs(indicators, some_blocks(draws, compared, 1:2), naomi_data, areas)
}

inputs_beside_outputs <- function(indicators, blocks, naomi_data, areas) {
  inputs <- comparable_inputs(naomi_data)
  inputs <- take_rows(inputs, inputs$time %in% blocks$time)
  is_matched <- inputs$indicator %in% names(anc_counterparts)
  counterpart <- replace(
    inputs$indicator, is_matched, anc_counterparts[inputs$indicator[is_matched]]
  )
  sizes <- vapply(blocks$indicator, function(x) nrow(output_rows(naomi_data, x)), 0L)
  block <- match(output_name(counterpart, inputs$time), blocks$output)
  row <- (cumsum(sizes) - sizes)[block] +
    match_rows(inputs, naomi_data$mf_out, c("area_id", "sex", "age_group"))
  row[is_matched & inputs$age_group != "Y015_049"] <- NA

  estimates <- function(rows, suffix) {
    found <- take_rows(indicators, sort(unique(rows)))
    found$source <- sprintf("Naomi estimate %s%s", found$calendar_quarter, suffix)
    found
  }
  antenatal <- estimates(row[is_matched], " females 15-49")
  antenatal$indicator <- names(anc_counterparts)[match(antenatal$indicator, anc_counterparts)]
  table <- bind_rows(list(
    estimates(row[!is_matched], ""), antenatal, take_rows(inputs, !is.na(row))
  ))
  table <- table[c(
    "area_id", "sex", "age_group", "calendar_quarter", "indicator",
    "mean", "se", "lower", "upper", "source", "median", "mode"
  )]
  labels <- c("area_name", "area_level", "area_level_label", "parent_area_id")
  tibble::new_tibble(c(
    table,
    list(year = as.double(quarter_year(table$calendar_quarter))),
    take_rows(areas, match(table$area_id, areas$area_id), labels)
  ))
}

# Survey, ART and ANC rows from the years of the first two time points, dated at those.
comparable_inputs <- function(naomi_data) {
  quarters <- model_quarters(naomi_data)[1:2]
  as_inputs <- function(rows, indicator, quarter, label, mean, se = NA_real_, lower = se,
                        upper = se) {
    if (NROW(rows) == 0) {
      return(NULL)
    }
    time <- match(quarter, quarters)
    time <- ifelse(is.na(time), match(quarter_year(quarter), quarter_year(quarters)), time)
    tibble::tibble(
      rows[c("area_id", "sex", "age_group")],
      calendar_quarter = quarters[time], indicator, mean, se, median = NA_real_, mode = NA_real_,
      lower, upper, source = paste(label, quarter), time
    )
  }
  survey <- naomi_data$full_data$survey_full_mf
  survey <- take_rows(survey, survey$indicator %in% anc_counterparts &
    survey$survey_id %in% naomi_data$data_options$prev_survey_ids)
  art <- naomi_data$full_data$artnum_full_mf
  anc <- naomi_data$full_data$anc_full_mf
  anc <- take_rows(anc %||% list(), anc$indicator %in% c("anc_prevalence", "anc_art_coverage") &
    anc$year %in% quarter_year(quarters))
  bind_rows(list(
    as_inputs(
      survey, survey$indicator, quarters[[1]], survey$survey_id,
      survey$estimate, survey$std_error, survey$ci_lower, survey$ci_upper
    ),
    as_inputs(art, "art_current", art$calendar_quarter, art$source, as.double(art$art_current)),
    as_inputs(
      anc, paste0(anc$indicator, "_age_matched"), paste0("CY", anc$year, "Q4"), "programme",
      anc$value
    )
  ))
}
