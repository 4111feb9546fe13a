# The records that the report's script sets beside the estimates: data, flows and calibration.

three_digits <- function(table) {
  as.data.frame(lapply(table, function(x) if (is.double(x)) signif(x, 3) else x))
}

# A line for each area and measure, over the years.
series_records <- function(content, areas, place) {
  rows <- if (is.null(content$review[["series"]])) {
    fitted_series(content$outputs)
  } else {
    summed_series(content$review$series, content$review$areas)
  }
  rows <- take_rows(rows, order(rows$year))
  rows <- take_rows(rows, rows$area_id %in% areas$area_id & is.finite(rows$value))
  lines <- vctrs::vec_split(rows[c("year", "value")], rows[c("area_id", "measure")])
  unname(Map(function(area_id, measure, points) {
    list(
      area = place(area_id), label = tr(series_titles[[measure]]),
      isRate = startsWith(measure, "anc"),
      years = I(points$year), values = I(signif(points$value, 4))
    )
  }, lines$key$area_id, lines$key$measure, lines$val))
}

series_titles <- c(
  adults = "Adults on ART", children = "Children on ART", anc_prevalence = "Prevalence at ANC",
  anc_art_coverage = "Coverage at ANC"
)

series_rows <- function(area_id, measure, age_group, time, ...) {
  year <- 1900 + (time - 1) / 4
  ages <- ifelse(age_start(age_group) >= 15, "adults", "children")
  tibble::tibble(area_id, measure = ifelse(measure == "art_current", ages, measure), year, ...)
}

# A wider area has a point only where it has its most rows, so that a gap is not taken for a fall.
summed_series <- function(series, areas) {
  rows <- take_rows(series, series$measure %in% c("art_current", names(series_titles)))
  rows <- take_rows(rows, !is.na(rows$value) & rows$area_id %in% areas$area_id)
  levels <- areas$area_level[match(rows$area_id, areas$area_id)]
  rows <- take_rows(rows, levels == stats::ave(levels, rows$source, rows$time, FUN = max))
  lineage <- area_lineage(areas)
  pairs <- match_all(rows$area_id, lineage$area_id)
  rows <- take_rows(rows, pairs$from)
  keys <- series_rows(lineage$ancestor_id[pairs$to], rows$measure, rows$age_group, rows$time)
  groups <- vctrs::vec_group_id(keys)
  is_first <- !duplicated(data.frame(groups, rows$area_id))
  sums <- rowsum(cbind(rows$count, rows$size, is_first), groups)
  keys <- vctrs::vec_unique(keys)
  keys$value <- unname(sums[, 1] / ifelse(startsWith(keys$measure, "anc"), sums[, 2], 1))
  keys$year <- ifelse(startsWith(keys$measure, "anc"), floor(keys$year), keys$year)
  take_rows(keys, sums[, 3] == stats::ave(sums[, 3], keys$area_id, keys$measure, FUN = max))
}

# Outputs hold the data of the model's years alone.
fitted_series <- function(outputs) {
  rows <- bind_rows(lapply(c("art_current", "anc_prevalence", "anc_art_coverage"), function(name) {
    rows <- observations_of(outputs, name)
    groups <- paste(rows$area_id, rows$calendar_quarter, rows$age_group)
    rows <- take_rows(rows, rows$age_group %in% c("Y000_014", "Y015_999", "Y015_049") &
      (rows$sex == "both" | !groups %in% groups[rows$sex == "both"]))
    time <- quarter_id(rows$calendar_quarter)
    series_rows(rows$area_id, rep(name, nrow(rows)), rows$age_group, time, value = rows$mean)
  }))
  keys <- rows[c("area_id", "measure", "year")]
  tibble::tibble(vctrs::vec_unique(keys), value = c(rowsum(rows$value, vctrs::vec_group_id(keys))))
}

# For each area, indicator and survey: its points by age and sex, as columns.
survey_records <- function(outputs, place) {
  rows <- bind_rows(lapply(c("prevalence", "art_coverage"), data_pairs, outputs = outputs))
  rows <- take_rows(rows, rows$sex != "both" & rows$age_group %in% five_year_ages)
  rows <- take_rows(rows, order(rows$age_group))
  points <- three_digits(list(
    isMale = as.integer(rows$sex == "male"), age = age_start(rows$age_group), mean = rows$observed,
    lower = rows$observed_lower, upper = rows$observed_upper, estimate = rows$estimate
  ))
  groups <- vctrs::vec_split(points, rows[c("area_id", "indicator", "source")])
  stage <- stage_title(outputs, !has_uncalibrated(outputs))
  unname(Map(function(area_id, indicator, source, own) {
    c(
      list(area = place(area_id), indicator = indicator, source = source, stage = stage),
      lapply(own, I)
    )
  }, groups$key$area_id, groups$key$indicator, groups$key$source, groups$val))
}

flow_records <- function(outputs, place) {
  rows <- outputs[["art_attendance"]]
  if (NROW(rows) == 0 || all(rows$reside_area_id == rows$attend_area_id)) {
    return(list())
  }
  shares <- function(kind) {
    columns <- paste0("prop_", kind, c("_mean", "_lower", "_upper"))
    I(unname(signif(as.matrix(as_table(rows, columns)), 3)))
  }
  data.frame(
    home = place(rows$reside_area_id), clinic = place(rows$attend_area_id),
    quarter = rows$calendar_quarter,
    ofResidents = shares("residents"), ofPatients = shares("attendees")
  )
}

# For each source and broad group, the areas' data and estimates at each stage.
dataset_records <- function(outputs, place) {
  stages <- c(if (has_uncalibrated(outputs)) FALSE, if (is_calibrated(outputs)) TRUE)
  stage_record <- function(pairs, is_after, rows) {
    own <- take_rows(pairs, rows[!is.na(pairs$estimate[rows])])
    points <- three_digits(list(
      observed = own$observed, least = own$observed_lower, most = own$observed_upper,
      mean = own$estimate, lower = own$lower, upper = own$upper
    ))
    list(label = stage_title(outputs, is_after), points = cbind(area = place(own$area_id), points))
  }
  do.call(c, lapply(names(observed_indicators), function(indicator) {
    pairs <- lapply(stages, broad_pairs, outputs = outputs, indicator = indicator)
    lapply(vctrs::vec_group_loc(pairs[[1]][c("source", "sex", "age_group")])$loc, function(rows) {
      first <- take_rows(pairs[[1]], rows[[1]])
      labels <- c(indicator_label(indicator), first$source, describe_group(first))
      list(
        indicator = indicator, label = paste(labels, collapse = "; "),
        stages = Map(stage_record, pairs, stages, list(rows))
      )
    })
  }))
}

broad_pairs <- function(outputs, indicator, is_after) {
  rows <- data_pairs(outputs, indicator, is_after)
  is_broad <- indicator == "art_current" | rows$age_group %in% c("Y015_049", "Y000_014")
  rows <- take_rows(rows, is_broad & rows$area_id %in% outputs$indicators$area_id)
  take_rows(rows, order(rows$age_group != "Y015_049", rows$sex))
}

calibration_records <- function(outputs) {
  if (!is_calibrated(outputs)) {
    return(list())
  }
  table <- outputs$fit$spectrum_calibration
  keys <- as_table(table, c("calendar_quarter", "sex", "age_group"))
  strata <- vctrs::vec_unique(keys)
  Filter(length, lapply(names(recorded_counts), function(count) {
    columns <- paste(count, names(calibration_series), sep = "_")
    totals <- rowsum(as.matrix(as_table(table, columns)), vctrs::vec_group_id(keys))
    points <- data.frame(
      quarter = strata$calendar_quarter, sex = strata$sex, age = age_start(strata$age_group),
      before = round(totals[, 1]), after = round(totals[, 2]), spectrum = round(totals[, 3])
    )
    points <- take_rows(points, order(points$age))
    if (!all(is.na(points$before))) {
      list(
        label = indicator_label(recorded_counts[[count]]),
        points = take_rows(points, !is.na(points$before))
      )
    }
  }))
}
