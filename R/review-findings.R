# Findings: how they are made, ranked and worded. A kind of finding is the id of its words in
# `inst/messages/review.yml`.

finding_columns <- c(
  "source", "area_id", "area_name", "period", "column", "value", "expected", "is_used", "severity",
  "text", "sex", "age_group", "row", "status", "id"
)

# What a finding's value may be. `weight` is roughly the share of a relative error in it that
# passes into its district's estimates.
review_measures <- function() {
  tibble::tribble(
    ~measure, ~column, ~is_share, ~weight, ~words,
    "art_current", "art_current", FALSE, 1, "the number on ART",
    "anc_clients", "anc_clients", FALSE, 0.1, "the number of ANC clients",
    "anc_known_pos", "anc_known_pos", FALSE, 0.3, "the number of ANC clients known to have HIV",
    "anc_already_art", "anc_already_art", FALSE, 0.3, "the number of ANC clients already on ART",
    "anc_tested", "anc_tested", FALSE, 0.4, "the number of ANC clients tested",
    "anc_tested_pos", "anc_tested_pos", FALSE, 0.2, "the number of positive tests at ANC",
    "anc_known_neg", "anc_known_neg", FALSE, 0.02, "the number of ANC clients known to be negative",
    "births_facility", "births_facility", FALSE, 0, "the number of births in clinics",
    "anc_status", "anc_tested", FALSE, 0.4, "the number of ANC clients with a known status",
    "anc_prevalence", "anc_known_pos", TRUE, 0.4, "prevalence at ANC",
    "anc_positivity", "anc_tested_pos", TRUE, 0.2, "the share of ANC tests that are positive",
    "anc_art_coverage", "anc_already_art", TRUE, 0.3, "ART coverage at ANC",
    "population", "population", FALSE, 1, "the population",
    "estimate", "estimate", TRUE, 0.1, "the estimate",
    "n_eff_kish", "n_eff_kish", FALSE, 0.1, "the effective sample size",
    "n_observations", "n_observations", FALSE, 0.1, "the sample size"
  )
}

measure_field <- function(measure, field) {
  speech$measures <- speech$measures %||% review_measures()
  speech$measures[[field]][match(measure, speech$measures$measure)]
}

blank_finding <- list(
  source = NA_character_, area_id = NA_character_, period = NA_character_, sex = NA_character_,
  age_group = NA_character_, measure = NA_character_, column = NA_character_, value = NA_real_,
  expected = NA_real_, row = NA_real_, kind = NA_character_, is_serious = FALSE, is_used = NA,
  details = list(list())
)

# A finding for each of `.rows`, whose columns and `...` give the fields above. `details` is a list
# with the other values that the words of each need.
new_findings <- function(.rows, .kind, ...) {
  rows <- as_table(.rows)
  if (nrow(rows) == 0) {
    return(no_findings())
  }
  fields <- c(list(kind = .kind, ...), rows, blank_finding)[names(blank_finding)]
  fields$period <- as.character(fields$period)
  tibble::new_tibble(lapply(fields, function(x) rep_len(unname(x), nrow(rows))))
}

one_finding <- function(source, .kind, is_serious, ..., area_id = NA_character_, is_used = TRUE) {
  new_findings(list(source = source), .kind,
    is_serious = is_serious, area_id = area_id, is_used = is_used, details = list(list(...))
  )
}

# The `details` of some findings, from a vector for each.
details_of <- function(...) {
  lapply(vctrs::vec_chop(vctrs::data_frame(!!!rlang::dots_list(..., .named = TRUE))), as.list)
}

bind_findings <- function(tables) {
  vctrs::vec_rbind(no_findings(), !!!unname(tables))
}

no_findings <- function() {
  take_rows(blank_finding, 0)
}

refusal_findings <- function(fault, source) {
  one_finding(source, "is_refused", TRUE, fault = fault)
}

finished_findings <- function(findings, inputs, filenames) {
  findings$column <- or_else(findings$column, measure_field(findings$measure, "column"))
  findings$is_used <- or_else(findings$is_used, are_used(findings, inputs))
  findings <- without_echoes(findings)
  findings$id <- finding_ids(findings)
  findings <- with_decisions(findings, inputs$options)
  findings <- take_rows(findings, order(
    findings$is_used %in% FALSE, findings$status != "open", !findings$is_serious,
    -finding_impacts(findings, inputs)
  ))
  findings$area_name <- inputs$areas$area_name[match(findings$area_id, inputs$areas$area_id)]
  findings$severity <- c("check", "serious")[findings$is_serious + 1]
  findings$phrase <- lapply(vctrs::vec_chop(findings), finding_phrase, filenames)
  local_language("en")
  findings$text <- vapply(findings$phrase, finding_text, "")
  findings
}

# One wrong number upsets every comparison that it is in. Those that cannot tell which of their
# numbers is at fault give way to one that can, and one that lasts is told once.
without_echoes <- function(findings) {
  is_indirect <- findings$kind %in% ratio_kinds |
    findings$measure %in% c("anc_status", "anc_prevalence", "anc_positivity", "anc_art_coverage")
  place <- row_keys(findings[c("source", "area_id", "period")])
  is_explained <- place %in% place[findings$is_serious & !is_indirect]
  ranking <- order(
    findings$is_used %in% FALSE, !findings$is_serious, -row_keys(findings["period"]), is_indirect
  )
  findings <- take_rows(findings, ranking[!(is_indirect & is_explained)[ranking]])
  is_second <- function(last) {
    duplicated(row_keys(findings[c("source", "area_id", "sex", "age_group", "column", last)]))
  }
  is_repeat <- is_second("period") & !is.na(findings$measure)
  is_lasting <- is_second("kind") & findings$kind %in% setdiff(ratio_kinds, "off_spectrum")
  take_rows(findings, !is_repeat & !is_lasting)
}

# In proportion to the number of people whose estimates could change. A fault in the files' layout
# has no size, and counts as a doubling.
finding_impacts <- function(findings, inputs) {
  token <- ifelse(measure_field(findings$measure, "is_share"), 1e-3, 1)
  change <- pmax(findings$value, 0) + token
  change <- abs(log(change / (findings$expected + token)))
  weight <- or_else(measure_field(findings$measure, "weight"), 1)
  is_minor <- findings$source == "art_number" & findings$age_group %in% "Y000_014"
  is_cell <- findings$source == "population" & findings$age_group %in% five_year_ages
  share <- or_else(population_shares(findings$area_id, inputs), 1 / nrow(inputs$areas))
  # Without options, the latest data are the likeliest to be used.
  year <- as.double(sub("^\\D*(\\d{4})?.*$", "\\1", findings$period))
  latest <- max(inputs$series$time, 0) / 4 + 1900
  age <- ifelse(findings$is_used %in% TRUE, 0, or_else(abs(year - latest), 0))
  or_else(pmin(change, 3), log(2)) * weight * share * 0.1^(is_minor | is_cell) * 0.7^age
}

finding_phrase <- function(finding, filenames) {
  known <- function(names) Filter(Negate(is.na), unclass(finding)[names])
  says <- phrase(finding$kind, !!!known(c("measure", "expected")), !!!finding$details[[1]])
  if (!is.na(finding$value) && !is.na(finding$measure)) {
    group <- as.character(known(c("sex", "age_group")))
    says <- phrase("value_is", measure = finding$measure, group, value = finding$value, says)
  }
  file <- filenames[[finding$source]] %||% finding$source
  place <- if (!is.na(finding$row)) {
    phrase("see_row", file, row = finding$row, column = or_else(finding$column, "area_id"))
  } else {
    phrase("see_file", file)
  }
  area <- or_else(finding$area_name, finding$area_id)
  phrase("finding", area = or_else(area, ""), period = or_else(finding$period, ""), says, place)
}

# The rest are called by the catalogue.

finding_subject <- function(area, period) {
  parts <- c(area, period_label(period))
  if (any(nzchar(parts))) tr("%s: ", paste(parts[nzchar(parts)], collapse = ", ")) else ""
}

capitalised <- function(text) {
  paste0(to_upper(substr(text, 1, 1)), substring(text, 2))
}

period_label <- function(period) {
  is_dated <- is_quarter(period)
  replace(period, is_dated, if (any(is_dated)) quarter_label(period[is_dated]))
}

measure_words <- function(measure, group = NULL) {
  words <- tr(measure_field(measure, "words"))
  group <- group_words(if (!startsWith(measure, "anc_") || !"Y015_049" %in% group) group)
  if (nzchar(group)) sprintf("%s (%s)", words, group) else words
}

# `codes` are a sex, an age group, or both.
group_words <- function(codes) {
  ages <- intersect(codes, setdiff(known_ages, "Y000_999"))
  sexes <- to_lower(tr(unname(sex_labels[intersect(codes, model_sexes)])))
  paste(c(sexes, if (length(ages) > 0) tr("aged %s", age_label(ages))), collapse = ", ")
}

# A user must be able to find a count as it is in the file.
figure <- function(measure, value, digits = 9) {
  if (measure_field(measure, "is_share")) {
    format_percent(value)
  } else {
    format_numbers(round(value, if (abs(value) < 1) 1 else 0), digits)
  }
}

rough_figure <- function(measure, value) {
  figure(measure, value, if (abs(value) < 1000) 2 else 3)
}
