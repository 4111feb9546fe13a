# ANC and ART rows: `all` of them, summed to every level, and those that are `used`.

# The model area that each area lies in, or NA.
model_area_of <- function(area_ids, frame, lineage) {
  inside <- lineage[lineage$ancestor_id %in% frame$mf_areas$area_id, ]
  inside$ancestor_id[match(area_ids, inside$area_id)]
}

# For `with_known_strata()`: the rows that are all that their area has for their `by` columns.
stands_alone <- function(table, is_sound, by, frame, lineage) {
  !is.na(model_area_of(table$area_id, frame, lineage)) &
    is.na(match_rows(table, take_rows(table, is_sound), c("area_id", by)))
}

# Sorted by area and `by`, in byte order. An area's own row keeps its missing counts.
sum_to_every_level <- function(table, by, counts, lineage) {
  above <- match_all(table$area_id, lineage$area_id)
  labels <- c(list(area_id = lineage$ancestor_id[above$to]), take_rows(table, above$from, by))
  values <- as.matrix(table[counts])[above$from, , drop = FALSE] + 0
  values[is.na(values) & lineage$steps[above$to] > 0] <- 0
  keys <- row_keys(labels)
  sums <- rowsum(values, keys)
  tibble::new_tibble(c(
    take_rows(labels, match(seq_len(nrow(sums)), keys)),
    lapply(stats::setNames(nm = counts), function(count) unname(sums[, count]))
  ))
}

# Says what became of rows, from the dates in use, that the model cannot take as they are.
note_programme_gaps <- function(table, title, is_dated, is_blank, frame, lineage) {
  model_area <- model_area_of(table$area_id, frame, lineage)
  is_summed <- is_dated & !is.na(model_area) & model_area != table$area_id
  note_left_out(sum(is_dated & is_blank & table$area_id %in% model_area), title, "blank_counts")
  n_zeroed <- sum(is_summed & is_blank)
  if (n_zeroed > 0) {
    notify("zeroed_rows", count = n_zeroed, title)
  }
  wider <- is_dated & is.na(model_area) & table$area_id %in% frame$area_aggregation$area_id
  if (any(wider)) {
    ids <- area_titles(unique(table$area_id[wider]))
    caution("wider_areas", count = sum(wider), title, ids)
  }
}

# The rows of `table` that are observations of the model, with a warning if there are none.
model_rows <- function(table, is_wanted, frame, what) {
  is_used <- is_wanted & table$area_id %in% frame$mf_areas$area_id
  is_modelled <- fits_model(table, frame, is_aggregate = TRUE)
  if (any(is_used & !is_modelled)) {
    groups <- unique(describe_rows(table[is_used & !is_modelled, ], c("sex", "age_group")))
    caution("unmodelled_groups", what, groups)
  }
  if (!any(is_used)) {
    caution("no_data", what)
  }
  which(is_used & is_modelled)
}

anc_counts <- c(
  "anc_known_pos", "anc_tested_pos", "anc_tested", "anc_already_art", "anc_clients",
  "anc_known_neg", "births_facility"
)

select_anc <- function(anc_testing, frame, lineage, options) {
  years <- options[c(
    anc_prev_t1 = "anc_prev_year_t1", anc_artcov_t1 = "anc_artcov_year_t1",
    anc_clients_t2 = "anc_clients_year_t2",
    anc_prev_t2 = "anc_prev_year_t2", anc_artcov_t2 = "anc_artcov_year_t2"
  )]
  totals <- NULL
  if (!is.null(anc_testing)) {
    anc <- with_anc_defaults(as_input_table(anc_testing, "anc"))
    anc <- checked_anc(anc, unlist(years), frame, lineage)
    anc <- anc[!is.na(model_area_of(anc$area_id, frame, lineage)), ]
    outside <- setdiff(
      lineage$ancestor_id[lineage$area_id %in% frame$mf_areas$area_id], frame$mf_out$area_id
    )
    lineage <- lineage[!lineage$ancestor_id %in% outside, ]
    totals <- sum_to_every_level(anc, c("age_group", "year"), anc_counts, lineage)
    totals <- with_anc_outcomes(totals, options$anc_clients_year_t2_num_months)
  }
  used <- Map(anc_observations, sub("_year.*", "", names(years)), years, list(totals), list(frame))
  list(
    used = stats::setNames(used, paste0(sub("_year", "", names(years)), "_dat")),
    all = if (!is.null(totals)) lengthen_anc(totals, unlist(years), frame)
  )
}

checked_anc <- function(anc, years, frame, lineage) {
  is_needed <- function(rows) {
    rows$year %in% years & !is.na(model_area_of(rows$area_id, frame, lineage))
  }
  labels <- c("area_id", "age_group", "year")
  anc <- with_known_strata(anc, "ANC", frame$areas$area_id, function(rows, is_sound) {
    rows$year %in% years & stands_alone(rows, is_sound, "year", frame, lineage)
  })
  anc <- without_faulty_rows(
    anc, which(is.na(anc$year)), all(is.na(anc$year)), phrase("undated_anc"), labels, "give_years"
  )
  anc <- without_overlaps(anc, "ANC", "year", lineage, is_needed(anc))
  is_dated <- anc$year %in% years
  is_used <- is_needed(anc)
  modelled <- setdiff(anc_counts, "births_facility")
  check_counts(anc, "ANC", modelled, is_used, labels)
  check_values(
    anc, anc$anc_already_art > anc$anc_known_pos + anc$anc_tested_pos, is_used,
    phrase("excess_anc_art"), labels
  )
  check_values(
    anc, anc$anc_tested_pos > anc$anc_tested, is_used,
    phrase("excess_anc_positives"), labels
  )
  check_values(
    anc, age_end(anc$age_group) <= 15 | age_start(anc$age_group) >= 50, is_used,
    phrase("infertile_anc_ages"), labels
  )
  note_programme_gaps(anc, "ANC", is_dated, !stats::complete.cases(anc[modelled]), frame, lineage)
  anc
}

with_anc_outcomes <- function(anc, months) {
  positive <- anc$anc_known_pos + anc$anc_tested_pos
  with_status <- anc$anc_known_pos + anc$anc_tested + anc$anc_known_neg
  tibble::tibble(
    anc[1:3],
    sex = "female",
    anc[anc_counts],
    anc_total_pos = positive,
    anc_prev_x = positive,
    anc_prev_n = with_status,
    anc_artcov_x = anc$anc_already_art,
    anc_artcov_n = positive,
    anc_clients_x = anc$anc_clients,
    anc_clients_pys_offset = log(months / 12),
    anc_prevalence = positive / with_status,
    anc_art_coverage = anc$anc_already_art / positive
  )
}

anc_observations <- function(dataset, years, totals, frame) {
  values <- paste0(dataset, c("_x", if (dataset == "anc_clients") "_pys_offset" else "_n"))
  labels <- c("area_id", "sex", "age_group")
  if (is.null(totals) || length(years) == 0) {
    return(no_observations(c("obs_idx", values)))
  }
  is_wanted <- totals$year %in% years & stats::complete.cases(totals[values])
  rows <- model_rows(totals, is_wanted, frame, phrase("anc_counts_in", dataset, years))
  tibble::tibble(totals[rows, labels], obs_idx = seq_along(rows), totals[rows, values])
}

no_observations <- function(counts, texts = NULL) {
  empty <- function(names, column) lapply(stats::setNames(nm = names), function(name) column)
  labels <- c("area_id", "sex", "age_group")
  data.frame(c(empty(labels, character()), empty(counts, integer()), empty(texts, character())))
}

lengthen_anc <- function(totals, years, frame) {
  values <- totals[-(1:4)]
  rows <- rep(seq_len(nrow(totals)), each = ncol(values))
  is_used <- totals$year %in% years & totals$area_id %in% frame$mf_areas$area_id
  tibble::tibble(
    take_rows(totals, rows, 1:4),
    indicator = rep(names(values), nrow(totals)),
    value = c(t(as.matrix(values))),
    naomi_input = is_used[rows]
  )
}

select_art <- function(art_number, frame, lineage, options) {
  quarters <- options[c("artnum_calendar_quarter_t1", "artnum_calendar_quarter_t2")]
  used <- rep(list(no_observations("art_current")), 2)
  all <- list()
  if (!is.null(art_number)) {
    art <- checked_art(as_input_table(art_number, "art"), unlist(quarters), frame, lineage)
    by <- c("sex", "age_group", "calendar_quarter")
    totals <- sum_to_every_level(art, by, "art_current", lineage)
    for (time in which(lengths(quarters) > 0)) {
      counts <- art_at(totals, quarters[[time]], art, frame)
      rows <- model_rows(counts, TRUE, frame, phrase("art_counts_at", quarter = quarters[[time]]))
      used[[time]] <- counts[rows, 1:4]
      all[[time]] <- tibble::tibble(counts, naomi_input = seq_len(nrow(counts)) %in% rows)
    }
  }
  all <- if (length(all) > 0) {
    bind_rows(all)
  } else {
    no_observations("art_current", c("calendar_quarter", "source", "naomi_input"))
  }
  list(
    used = stats::setNames(used, c("artnum_t1_dat", "artnum_t2_dat")),
    all = all[order(all$area_id, method = "radix"), ]
  )
}

checked_art <- function(art, quarters, frame, lineage) {
  labels <- c("area_id", "sex", "age_group", "calendar_quarter")
  mends_gaps <- isTRUE(attr(art, "mends_gaps"))
  art <- with_art_quarters(art, function(rows) {
    refuse_rows(phrase("clashing_art_dates"), art, rows, c(labels, "year"), "correct_one")
  })
  art <- with_known_strata(art, "ART", frame$areas$area_id, function(rows, is_sound) {
    time <- known_quarter_id(rows$calendar_quarter)
    (is.na(time) | time %in% times_around(time, quarter_id(quarters))) &
      stands_alone(rows, is_sound, c("sex", "calendar_quarter"), frame, lineage)
  })
  adjusted <- art[["art_current_adjusted"]] %||% art$art_current
  art$art_current <- ifelse(is.na(adjusted), art$art_current, adjusted)
  is_inside <- function(rows) !is.na(model_area_of(rows$area_id, frame, lineage))
  is_used <- is_art_dated(art, quarters) & is_inside(art)
  art <- without_overlaps(art, "ART", "calendar_quarter", lineage, is_used)
  is_dated <- is_art_dated(art, quarters)
  check_counts(art, "ART", "art_current", is_dated & is_inside(art), labels)
  note_programme_gaps(art, "ART", is_dated, is.na(art$art_current), frame, lineage)
  is_summed <- !art$area_id %in% frame$mf_areas$area_id
  with_art_gaps_told(art, quarters, is_inside(art), is_summed, mends_gaps)
}

# Whether each row is among those that the counts at `quarters` are read from.
is_art_dated <- function(art, quarters) {
  series <- art_series(art)
  # Blanks count as dated up to the quarters that the file has on either side.
  is_dated <- series$time %in% times_around(series$times, quarter_id(quarters))
  for (at in quarter_id(quarters)) {
    ends <- lapply(art_brackets(series, at), function(column) series$times[column[series$row]])
    is_dated <- is_dated | (series$time >= ends$before & series$time <= ends$after) %in% TRUE
  }
  is_dated
}

# A row of `values` for each area, sex and age group, and a column for each quarter.
art_series <- function(art) {
  row <- row_keys(art[c("area_id", "sex", "age_group")])
  time <- quarter_id(art$calendar_quarter)
  times <- sort(unique(time))
  values <- spread(art$art_current, row, max(row, 0), time, times)
  list(row = row, time = time, times = times, values = values)
}

# The columns between which each series is read. They are NA where it has no value at `at`.
art_brackets <- function(series, at) {
  before <- nearest_known(series$values, series$times, at, -1)
  after <- nearest_known(series$values, series$times, at, 1)
  if (at %in% series$times) {
    exact <- ifelse(before == after, before, NA)
    return(list(before = exact, after = exact))
  }
  list(before = ifelse(is.na(before) & series$times[after] - at < 4, after, before), after = after)
}

art_at <- function(totals, quarter, art, frame) {
  series <- art_series(totals)
  at <- quarter_id(quarter)
  ends <- art_brackets(series, at)
  is_reported <- at %in% series$times
  counts <- tibble::tibble(
    totals[match(seq_len(nrow(series$values)), series$row), c("area_id", "sex", "age_group")],
    art_current = as.double(
      between_columns(series$values, series$times, at, ends$before, ends$after)
    ),
    calendar_quarter = quarter,
    source = if (is_reported) "programme" else "interpolated"
  )
  counts <- counts[!is.na(counts$art_current), ]
  if (!is_reported) {
    return(counts)
  }
  place <- frame$areas$area_sort_order[match(counts$area_id, frame$areas$area_id)]
  is_own <- counts$area_id %in% art$area_id
  age <- ifelse(is_own, counts$age_group, "")
  counts[order(place, age, is_own * match(counts$sex, unique(art$sex)), method = "radix"), ]
}
