# The labels of the indicators that Rust defines. Their ids, labels and order are those of `naomi`
# 2.10 (MIT licence), which other programs rely on.

# In the order of the rows of the output table.
indicator_table <- function() {
  declared <- tibble::new_tibble(native_indicators()[c("indicator", "output")])
  labels <- indicator_labels()
  tibble::tibble(declared, take_rows(labels, match(declared$indicator, labels$indicator), -1))
}

indicator_labels <- function() {
  # nolint start: line_length_linter.
  tibble::tribble(
    ~indicator, ~sort_order, ~label, ~description,
    "population", 1, "Population", "People who live in the area",
    "prevalence", 2, "HIV prevalence", "Share of residents who have HIV",
    "plhiv", 3, "PLHIV", "Residents who have HIV",
    "art_coverage", 4, "ART coverage", "Share of residents with HIV who take ART",
    "art_current_residents", 5, "ART number (residents)", "Residents who take ART, wherever they get it",
    "art_current", 6, "ART number (attending)", "People who get ART in the area, wherever they live",
    "untreated_plhiv_num", 8, "PLHIV not on ART", "Residents with HIV who do not take ART",
    "plhiv_attend", 12, "PLHIV (ART catchment)", "People with HIV who get, or would get, their ART in the area",
    "untreated_plhiv_attend", 13, "Untreated PLHIV (ART catchment)", "People with HIV, not on ART, who would get it in the area",
    "incidence", 16, "HIV incidence", "New infections in a year, for each resident without HIV",
    "infections", 17, "New infections", "Residents who acquire HIV in a year",
    "aware_plhiv_prop", 9, "Proportion PLHIV aware", "Share of residents with HIV who know that they have it",
    "aware_plhiv_num", 11, "Number PLHIV aware", "Residents who know that they have HIV",
    "unaware_plhiv_num", 10, "Number PLHIV unaware", "Residents who have HIV and do not know it",
    "aware_plhiv_attend", 14, "Number Aware PLHIV (ART catchment)", "People in the area's ART catchment who know that they have HIV",
    "unaware_plhiv_attend", 15, "Number unaware PLHIV (ART catchment)", "People in the area's ART catchment who have HIV and do not know it",
    "anc_clients", 20, "ANC clients", "Pregnant women who start antenatal care in a year",
    "anc_plhiv", 21, "HIV positive ANC attendees", "Antenatal clients who have HIV",
    "anc_already_art", 22, "ANC attendees already on ART", "Antenatal clients who took ART before their first visit",
    "anc_art_new", 23, "ART initiations at ANC", "Antenatal clients with HIV who were not yet taking ART",
    "anc_known_pos", 24, "ANC known positive", "Antenatal clients who arrive knowing that they have HIV, taken to be those on ART",
    "anc_tested_pos", 26, "ANC tested positive", "Antenatal clients whose HIV is found by the clinic's test",
    "anc_tested_neg", 27, "ANC tested negative", "Antenatal clients who do not have HIV",
    "anc_prevalence", 18, "ANC HIV prevalence", "Share of antenatal clients who have HIV",
    "anc_art_coverage", 19, "ANC prior ART coverage", "Share of antenatal clients with HIV who took ART before their first visit"
  )
  # nolint end
}

output_name <- function(indicator, time) {
  known <- native_indicators()
  paste0(known$output[match(indicator, known$indicator)], "_t", time, "_out")
}

# One row for each block of rows of the output table.
indicator_blocks <- function(times, with_awareness) {
  all <- setdiff(
    native_indicators()$indicator, if (!with_awareness) indicators_where(needs_awareness = TRUE)
  )
  at_last_time <- c("population", "plhiv", "plhiv_attend", "infections", "incidence")
  by_time <- list(all, all, all, c(at_last_time, all[is_antenatal(all)]))[times]
  time <- rep(times, lengths(by_time))
  indicator <- unlist(by_time)
  tibble::tibble(time, indicator, output = output_name(indicator, time))
}

# Indicators that only comparisons and other programs' plots have.
other_indicators <- function() {
  ratios <- c(
    "population", "plhiv", "infections", "art_current", "unaware_plhiv_num", "prevalence",
    "art_coverage", "aware_plhiv_prop", "incidence"
  )
  known <- indicator_table()
  # nolint start: line_length_linter.
  others <- tibble::tribble(
    ~indicator, ~sort_order, ~label, ~description,
    "number_on_art", 7, "Number on ART", "People on ART, by the programme's count",
    "anc_tested", 25, "ANC tested", "Antenatal clients who are tested for HIV",
    "anc_prevalence_age_matched", 37, "ANC prevalence age matched", "HIV prevalence among antenatal clients, beside that of all women aged 15-49",
    "anc_art_coverage_age_matched", 38, "ANC ART coverage age matched", "ART coverage among antenatal clients, beside that of all women aged 15-49",
    "population_proportion", 39, "Population proportion", "Share of the population in the age group"
  )
  # nolint end
  others[c("label", "description")] <- lapply(others[c("label", "description")], tr)
  labels <- known$label[match(ratios, known$indicator)]
  rbind(others, tibble::tibble(
    indicator = paste0(ratios, "_ratio"), sort_order = 27 + seq_along(ratios),
    label = sub("HIV incidence", "Incidence", tr("%s ratio", tr(labels))),
    description = tr("The model's estimate over Spectrum's")
  ))
}

indicator_metadata <- function(indicators = NULL) {
  own <- indicator_table()
  own[c("label", "description")] <- lapply(own[c("label", "description")], tr)
  known <- rbind(own, tibble::tibble(other_indicators(), output = NA))
  known <- known[order(known$sort_order), ]
  known <- known[known$indicator %in% (indicators %||% known$indicator), ]
  data.frame(
    indicator = known$indicator,
    indicator_label = known$label,
    description = known$description,
    parameter = ifelse(is.na(known$output), NA_character_, paste0(known$output, "_out")),
    indicator_sort_order = known$sort_order,
    anc_indicator = startsWith(known$indicator, "anc_") | known$indicator == "number_on_art",
    format = NA,
    scale = NA
  )
}

# The labels of an indicator's rows.
output_rows <- function(naomi_data, indicator) {
  naomi_data[[if (is_antenatal(indicator)) "mf_anc_out" else "mf_out"]]
}
