# Counts against each other, against the population and against the survey.

ratio_kinds <- c(
  "above_population", "off_population", "off_adults", "off_women", "off_births", "off_survey",
  "off_clients", "above_known", "off_usual_share", "off_ages", "off_sexes", "off_spectrum",
  "never_reports"
)

review_ratios <- function(inputs) {
  series <- take_rows(inputs$series, !is.na(inputs$series$value))
  of_measure <- function(measure) take_rows(series, series$measure == measure)
  bind_findings(c(
    if (NROW(inputs$art) > 0) review_art_ratios(of_measure("art_current"), inputs),
    if (NROW(inputs$anc) > 0) {
      list(
        review_births(of_measure("anc_clients"), inputs),
        review_anc_prevalence(of_measure("anc_prevalence"), inputs),
        review_status(with_anc_sums(inputs$anc))
      )
    },
    lapply(unique(series$source), review_absent_districts, inputs)
  ))
}

# Counts that should be in proportion to a `base`, as they are in other districts at that date. A
# base that is itself a small count has a relative variance, `noise`.
against_peers <- function(rows, base, .kind, limits, noise = 0) {
  rows$base <- base * rows$size
  rows$noise <- rep_len(noise, nrow(rows))
  rows <- take_rows(rows, which(rows$base > 0))
  peers <- vctrs::vec_split(rows, rows[c("period", "sex", "age_group")])$val
  bind_findings(lapply(Filter(function(rows) nrow(rows) > 3, peers), function(rows) {
    expected <- rows$base * stats::median(rows$count / rows$base)
    chance <- rows$noise + 1 / (expected + 0.5)
    spread <- robust_spread(log_gap(rows$count, expected), chance, limits$spread, 10)
    gravity <- gravity_of(rows$count, expected, sqrt(spread^2 + rows$noise), limits)
    rows$expected <- expected / rows$size
    new_findings(take_rows(rows, gravity > 0), .kind, is_serious = gravity[gravity > 0] == 2)
  }))
}

ratio_limits <- function(check, serious, spread) {
  list(check = check, serious = serious, gross = 2 * serious, spread = spread, dispersion = 1)
}

review_art_ratios <- function(art, inputs) {
  people <- population_of(art$area_id, art$time, inputs, art$sex, art$age_group)
  is_adult <- age_start(art$age_group) >= 15
  adults <- take_rows(art, is_adult)
  surveyed <- survey_prevalence(adults, inputs)
  children <- take_rows(art, age_end(art$age_group) <= 15)
  # A wider row may be the sum of others.
  own <- take_rows(inputs$art, age_start(inputs$art$age_group) >= 15)
  on_art <- sum_by(own[c("area_id", "period")], own$art_current)
  men <- take_rows(art, is_adult & art$sex == "male")
  women <- take_rows(art, art$sex == "female")
  women <- women$value[match_rows(men, women, c("area_id", "period", "age_group"))]
  adults_beside <- on_art$sums[match_rows(children, on_art, c("area_id", "period")), 1]
  is_over <- which(art$value > people * ifelse(is_adult, 0.6, 0.2))
  list(
    new_findings(
      take_rows(art, is_over), "above_population", expected = people[is_over], is_serious = TRUE
    ),
    # People travel for treatment, and so a town's clinics may serve several times its own.
    against_peers(
      adults, people[is_adult] * or_else(surveyed$prevalence, 1), "off_population",
      ratio_limits(2.5, 5, 0.35), or_else(surveyed$noise, 0.25)
    ),
    against_peers(
      children, adults_beside, "off_adults", ratio_limits(1.8, 4, 0.25), 1 / adults_beside
    ),
    against_peers(men, women, "off_women", ratio_limits(1.4, 2.2, 0.12), 1 / women),
    beyond_usual_share(children, adults_beside, 0.05, 0.5, inputs),
    beyond_usual_share(men, women, 0.5, 1.5, inputs)
  )
}

# Districts that all have two groups the wrong way round agree with each other. No country has over
# `most` of these to each of the `others`.
beyond_usual_share <- function(rows, others, usual, most, inputs) {
  is_known <- !is.na(others)
  if (!any(is_known)) {
    return(NULL)
  }
  totals <- sum_by(
    take_rows(rows, is_known, c("source", "period", "sex", "age_group", "measure")),
    cbind(rows$value, others)[is_known, , drop = FALSE]
  )
  totals <- take_rows(totals, totals$sums[, 1] > most * totals$sums[, 2] + 100)
  new_findings(
    totals, "off_usual_share", area_id = inputs$top, value = totals$sums[, 1],
    expected = usual * totals$sums[, 2], is_serious = TRUE
  )
}

review_births <- function(clients, inputs) {
  births <- expected_births(clients, inputs) * months_share(clients, inputs$options)
  is_known <- !is.na(births)
  if (!any(is_known)) {
    return(NULL)
  }
  totals <- sum_by(
    take_rows(clients, is_known, c("source", "period", "measure")),
    cbind(clients$value, births)[is_known, , drop = FALSE]
  )
  ratio <- totals$sums[, 1] / totals$sums[, 2]
  is_off <- !is.null(inputs$spectrum) & (ratio < 0.6 | ratio > 1.4)
  totals <- take_rows(totals, which(is_off))
  bind_findings(list(
    against_peers(clients, births, "off_births", ratio_limits(1.7, 3, 0.2)),
    new_findings(
      totals, "off_births", area_id = inputs$top, value = totals$sums[, 1],
      expected = totals$sums[, 2]
    )
  ))
}

# By Spectrum's national fertility. Without that, only ratios between districts mean anything.
expected_births <- function(rows, inputs) {
  ages <- five_year_ages[is_age_within(five_year_ages, "Y015_049")]
  spectrum <- inputs$spectrum
  fertility <- function(age_group) {
    is_inside <- spectrum$age %/% 5 == age_start(age_group) / 5
    own <- take_rows(spectrum, is_inside & spectrum$sex == "female")
    totals <- rowsum(cbind(own$asfr * own$totpop, own$totpop), own$year)
    year <- nearest_of(as.double(rownames(totals)), (rows$time - 1) %/% 4 + 1900)
    totals[year, 1] / totals[year, 2]
  }
  Reduce(`+`, lapply(ages, function(age_group) {
    women <- population_of(rows$area_id, rows$time - 2, inputs, "female", age_group)
    rate <- if (is.null(spectrum)) 0.15 else fertility(age_group)
    women * rate * is_age_within(age_group, rows$age_group)
  }))
}

review_anc_prevalence <- function(rows, inputs) {
  surveyed <- survey_prevalence(rows, inputs)
  against_peers(rows, surveyed$prevalence, "off_survey", ratio_limits(2, 4, 0.25), surveyed$noise)
}

review_status <- function(anc) {
  beyond <- function(measure, limit, .kind, low, high) {
    ratio <- anc[[measure]] / limit
    is_real <- surprise_of(anc[[measure]], limit, 0, 1) > 3
    rows <- which(is_real & (ratio < low | ratio > high))
    new_findings(
      take_rows(anc, rows), .kind, measure = measure, value = anc[[measure]][rows],
      expected = limit[rows], is_serious = ratio[rows] > 1.5
    )
  }
  usual <- min(stats::median(anc$anc_status / anc$anc_clients, na.rm = TRUE), 1)
  bind_findings(list(
    beyond("anc_status", anc$anc_clients, "off_clients", usual / 2, 1.1),
    beyond("anc_already_art", anc$anc_known_pos, "above_known", 0, 1.2)
  ))
}

# Districts that a table never has, though it has most others.
review_absent_districts <- function(source, inputs) {
  ids <- unique(inputs$series$area_id[inputs$series$source == source])
  lineage <- inputs$lineage
  covered <- c(
    lineage$ancestor_id[lineage$area_id %in% ids], lineage$area_id[lineage$ancestor_id %in% ids]
  )
  districts <- take_rows(inputs$areas, inputs$areas$area_level == inputs$level, "area_id")
  is_absent <- !districts$area_id %in% covered
  if (!is.null(inputs$shapes) && mean(is_absent) < 0.5) {
    new_findings(take_rows(districts, is_absent), "never_reports", source = source)
  }
}

# The `prevalence` at ages 15 to 49 in the area of each row, or else in the nearest area above, and
# its relative variance. It pools the surveys that a run uses, or those of the last five years.
survey_prevalence <- function(rows, inputs) {
  survey <- inputs$survey
  survey <- if (!is.null(survey)) {
    is_known <- survey$n_eff_kish > 0 & !is.na(survey$estimate)
    take_rows(survey, which(is_known & survey$indicator == "prevalence"))
  }
  if (NROW(survey) == 0) {
    return(list(prevalence = rep(NA_real_, nrow(rows)), noise = rep(NA_real_, nrow(rows))))
  }
  is_chosen <- survey$survey_id %in% inputs$options$survey_prevalence
  time <- or_else(survey$time, 0)
  survey <- take_rows(survey, if (any(is_chosen)) is_chosen else time >= max(time) - 20)
  # A survey's rows overlap, so each area takes its widest.
  is_wide <- survey$age_group == "Y015_049"
  is_narrow <- survey$age_group %in% five_year_ages & is_age_within(survey$age_group, "Y015_049")
  width <- ifelse(is_wide, 2, ifelse(is_narrow, 0, -2)) + (survey$sex == "both")
  widest <- stats::ave(width, row_keys(survey[c("area_id", "survey_id")]), FUN = max)
  survey <- take_rows(survey, width == widest & width >= 0)
  sizes <- survey$n_eff_kish
  totals <- sum_by(survey["area_id"], cbind(sizes * survey$estimate, sizes))
  above <- take_rows(inputs$lineage, inputs$lineage$ancestor_id %in% totals$area_id)
  found <- match(above$ancestor_id[match(rows$area_id, above$area_id)], totals$area_id)
  # Two positives at the country's prevalence steady a small sample.
  overall <- (sum(totals$sums[, 1]) + 0.5) / sum(totals$sums[, 2])
  positives <- totals$sums[found, 1] + 2
  list(prevalence = positives / (totals$sums[found, 2] + 2 / overall), noise = 1 / positives)
}

# What the maps of the inputs show, for each district at the last date in use.
district_rates <- function(inputs) {
  districts <- take_rows(inputs$areas, inputs$areas$area_level == inputs$level, "area_id")
  time <- present_time(inputs)
  totals <- function(rows, counts) {
    if (NROW(rows) == 0) {
      return(matrix(NA_real_, nrow(districts), length(counts)))
    }
    times <- unique(rows$time)
    rows <- take_rows(rows, rows$time == times[nearest_of(times, latest_time(inputs))])
    sums <- sum_to_every_level(rows, "time", counts, inputs$lineage)
    as.matrix(sums[match(districts$area_id, sums$area_id), counts])
  }
  anc <- if (NROW(inputs$anc) > 0) with_anc_sums(inputs$anc)
  anc <- totals(anc, c("positive", "anc_status", "anc_already_art"))
  tibble::tibble(
    districts,
    on_art = c(totals(inputs$art, "art_current")) / population_of(districts$area_id, time, inputs),
    survey_prevalence = survey_prevalence(districts, inputs)$prevalence,
    anc_prevalence = anc[, 1] / anc[, 2], anc_art_coverage = anc[, 3] / anc[, 1]
  )
}
