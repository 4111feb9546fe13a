# Rows that cannot be right, whatever the others say.

table_roles <- c(
  population = "population", survey = "survey", art = "art_number", anc = "anc_testing"
)

# The `findings`, and each table's `sound` rows for the other checks.
review_rows <- function(tables, map) {
  kinds <- Filter(function(kind) !is.null(tables[[kind]]), names(table_roles))
  reviewed <- lapply(stats::setNames(nm = kinds), function(kind) {
    rows <- labelled_rows(tables[[kind]], kind, map$areas$area_id)
    codes <- review_codes(rows, kind, map$areas$area_id)
    rows <- take_rows(rows, !rows$row %in% codes$rows)
    repeats <- review_repeats(rows, kind, map)
    values <- review_values(take_rows(rows, !rows$row %in% repeats$rows), kind)
    own <- switch(kind, population = review_sources(rows), art = , anc = review_levels(rows, map))
    list(
      findings = c(codes$findings, repeats$findings, values$findings, list(own)),
      sound = values$rows
    )
  })
  list(
    findings = bind_findings(do.call(c, unname(lapply(reviewed, `[[`, "findings")))),
    sound = lapply(reviewed, `[[`, "sound")
  )
}

# Every table gets the columns by which a finding is placed. A row of totals is no fault.
labelled_rows <- function(table, kind, area_ids) {
  table <- as_table(table)
  if (kind == "population") {
    table$origin <- table[["source"]]
  }
  table$source <- rep(table_roles[[kind]], nrow(table))
  table$row <- seq_len(nrow(table))
  table$area_id <- respell(table$area_id, area_ids)
  table$period <- per_distinct(table[[date_column(kind)]], as.character)
  table$time <- switch(kind,
    anc = 4 * (table$year - 1900) + 4,
    survey = per_distinct(table[["survey_mid_calendar_quarter"]] %||% NA, known_quarter_id),
    per_distinct(table$period, known_quarter_id)
  )
  is_sum <- !table$area_id %in% area_ids & is.na(table$period) & is.na(table$age_group)
  take_rows(table, !is_sum & (table$area_id %in% area_ids | !per_distinct(table$area_id, is_total)))
}

date_column <- function(kind) {
  switch(kind, survey = "survey_id", anc = "year", "calendar_quarter")
}

# A fault in many rows is one finding for each area and date, or for each area, or in all.
grouped_findings <- function(rows, .kind, ..., most = 40) {
  if (nrow(rows) == 0) {
    return(NULL)
  }
  rows <- new_findings(rows, .kind, ...)
  groupings <- list("row", c("area_id", "period"), "period", "source")
  limits <- c(5, most, most, 1)
  fits <- mapply(function(by, limit) max(row_keys(rows[by])) <= limit, groupings, limits)
  groups <- vctrs::vec_group_loc(rows[groupings[[which(fits)[[1]]]]])$loc
  bind_findings(lapply(groups, function(group) {
    first <- take_rows(rows, group[[1]])
    if (length(group) > 1) {
      first$details[[1]]$notes <- list(phrase("rows_alike", count = length(group) - 1))
    }
    first
  }))
}

review_codes <- function(rows, kind, area_ids) {
  sexes <- if (kind == "population") model_sexes else known_sexes
  ages <- if (kind == "population") five_year_ages else known_ages
  is_known <- list(
    area_id = function(x) x %in% area_ids, sex = function(x) x %in% sexes,
    age_group = function(x) x %in% ages, calendar_quarter = is_quarter,
    year = function(x) kind != "anc" | x %in% 1900:2200, survey_id = Negate(is.na),
    survey_mid_calendar_quarter = function(x) is.na(x) | is_quarter(x)
  )
  examples <- c(
    area_id = area_ids[[length(area_ids)]], sex = "female", age_group = "Y015_019",
    calendar_quarter = "CY2023Q4", year = "2023", survey_id = "MWI2020PHIA",
    survey_mid_calendar_quarter = "CY2020Q3"
  )
  wrong <- integer()
  findings <- lapply(intersect(names(is_known), names(rows)), function(column) {
    is_faulty <- !per_distinct(rows[[column]], is_known[[column]])
    faulty <- take_rows(rows, is_faulty & !rows$row %in% wrong)
    is_vital <- column != "survey_mid_calendar_quarter"
    wrong <<- c(wrong, if (is_vital) faulty$row)
    code <- or_else(as.character(faulty[[column]]), "")
    # A population table may have wider groups too, which do no harm.
    is_serious <- is_vital & !(kind == "population" & code %in% c(known_sexes, known_ages))
    grouped_findings(
      faulty, if (column == "area_id") "not_on_map" else "not_a_code",
      column = column, is_serious = is_serious, is_used = FALSE,
      details = details_of(column, code, example = examples[[column]])
    )
  })
  list(findings = findings, rows = wrong)
}

review_repeats <- function(rows, kind, map) {
  labels <- intersect(c("area_id", "period", "sex", "age_group", "indicator"), names(rows))
  keys <- row_keys(rows[labels])
  is_repeat <- duplicated(keys)
  first <- rows$row[match(keys[is_repeat], keys)]
  distinct <- take_rows(rows, !is_repeat)
  pairs <- if (kind %in% c("art", "anc")) overlapping_pairs(distinct, "period", map$lineage)
  is_first <- !duplicated(pairs$outer)
  outer <- take_rows(distinct, as.integer(pairs$outer[is_first]))
  inner <- distinct$row[pairs$inner[is_first]]
  list(rows = c(rows$row[is_repeat], outer$row), findings = list(
    grouped_findings(
      take_rows(rows, is_repeat), "repeats_row", is_serious = TRUE, details = details_of(first)
    ),
    grouped_findings(outer, "counts_twice", is_serious = TRUE, details = details_of(inner))
  ))
}

# Impossible counts are blank in the `rows` that are given back.
review_values <- function(rows, kind) {
  measures <- switch(kind,
    population = "population", art = "art_current", anc = anc_counts,
    survey = c("estimate", "n_eff_kish", "n_observations")
  )
  of_measure <- function(is_wrong, measure, .kind, ...) {
    wrong <- take_rows(rows, which(is_wrong))
    grouped_findings(wrong, .kind, measure = measure, value = wrong[[measure]], ...)
  }
  findings <- list()
  for (measure in measures) {
    most <- if (measure == "estimate") 1 + 1e-9 else .Machine$double.xmax
    is_wrong <- rows[[measure]] < 0 | rows[[measure]] > most
    findings <- c(findings, list(of_measure(is_wrong, measure, "cannot_be", is_serious = TRUE)))
    if (kind == "population") {
      findings <- c(findings, list(of_measure(is.na(is_wrong), measure, "is_blank")))
    }
    rows[[measure]][which(is_wrong)] <- NA
  }
  list(rows = rows, findings = c(findings, if (kind == "anc") review_cascade(rows)))
}

review_cascade <- function(anc) {
  exceeding <- function(measure, limit, .kind) {
    rows <- which(anc[[measure]] > limit)
    new_findings(
      take_rows(anc, rows), .kind,
      measure = measure, value = anc[[measure]][rows], expected = limit[rows], is_serious = TRUE
    )
  }
  unusual <- take_rows(anc, anc$age_group != "Y015_049")
  is_infertile <- age_end(unusual$age_group) <= 15 | age_start(unusual$age_group) >= 50
  list(
    exceeding("anc_tested_pos", anc$anc_tested, "above_tested"),
    exceeding("anc_already_art", anc$anc_known_pos + anc$anc_tested_pos, "above_positives"),
    grouped_findings(
      take_rows(unusual, is_infertile), "infertile_ages", column = "age_group", is_serious = TRUE
    ),
    grouped_findings(
      take_rows(unusual, !is_infertile), "other_anc_ages", column = "age_group", most = 1
    )
  )
}

review_levels <- function(rows, map) {
  level <- map$areas$area_level[match(rows$area_id, map$areas$area_id)]
  usual <- stats::ave(level, rows$period, FUN = commonest)
  grouped_findings(take_rows(rows, which(level != usual)), "mixed_levels", most = 1)
}

commonest <- function(x) {
  distinct <- unique(x)
  distinct[which.max(tabulate(match(x, distinct)))]
}

review_sources <- function(population) {
  origins <- stats::na.omit(population[["origin"]])
  origins <- unique(origins)[!duplicated(to_lower(unique(origins)))]
  if (length(origins) > 1) {
    one_finding("population", "several_sources", TRUE, sources = listing(origins))
  }
}
