# The tables of the report, as lists of columns of text.

# As text, since tags for thousands of cells take seconds.
html_table <- function(table, class = NULL) {
  cells <- function(text, name) {
    text <- htmltools::htmlEscape(or_else(as.character(text), ""))
    paste0("<", name, ">", text, "</", name, ">")
  }
  rows <- do.call(paste0, c("<tr>", unname(lapply(table, cells, "td")), "</tr>"))
  tag("div", class = paste(c("table", class), collapse = " "), htmltools::HTML(paste0(
    "<table><thead><tr>", paste(cells(tr(names(table)), "th"), collapse = ""),
    "</tr></thead><tbody>\n", paste(rows, collapse = "\n"), "\n</tbody></table>"
  )))
}

estimate_table <- function(outputs, area_level = NULL, ages = usual_ages) {
  areas <- areas_in_order(outputs)
  areas <- take_rows(areas, areas$area_level == (area_level %||% max(areas$area_level)))
  present <- present_rows(outputs)
  table <- list(Area = areas$area_name)
  for (indicator in names(ages)) {
    rows <- headline_rows(present, areas$area_id, indicator, ages[[indicator]])
    format <- indicator_format(indicator)
    if (!is.null(rows)) {
      age <- age_label(stats::na.omit(rows$age_group)[1])
      table[[paste0(indicator_title(indicator), ",\n", age)]] <-
        ifelse(is.na(rows$mean), "", paste(format(rows$mean), interval_text(rows, format)))
    }
  }
  table
}

usual_ages <- c(
  prevalence = "Y015_049", plhiv = "Y000_999", art_coverage = "Y000_999", incidence = "Y015_049"
)

calibration_summary <- function(outputs, quarter) {
  table <- outputs$fit$spectrum_calibration
  table <- take_rows(table, table$calendar_quarter == quarter)
  ages <- ifelse(age_start(table$age_group) < 15, "Y000_014", "Y015_999")
  rows <- crossing(count = names(recorded_counts), age_group = sort(unique(ages)))
  totals <- function(kind) c(rowsum(as.matrix(table[paste0(names(recorded_counts), kind)]), ages))
  shown <- function(kind) format_numbers(round(totals(kind)), 9)
  step <- calibration_steps[match(rows$count, names(recorded_counts))]
  option <- function(what) unlist(outputs$fit$calibration_options[calibration_option(step, what)])
  take_rows(list(
    Indicator = indicator_label(recorded_counts[rows$count]), Ages = age_label(rows$age_group),
    Before = shown("_raw"), After = shown("_calibrated"), Spectrum = shown("_spectrum"),
    Options = paste(option("level"), option("strat"), sep = ", ")
  ), !is.na(totals("_raw")))
}

art_group_labels <- c(
  art_children = "Children on ART", art_adult_both = "Adults on ART",
  art_adult_female = "Women on ART", art_adult_male = "Men on ART"
)

# Totals over the regions, in the years of the first two times.
programme_summary <- function(comparison, years) {
  art <- comparison$art
  anc <- comparison$anc
  meta <- indicator_metadata()
  rows <- list(
    year = c(art$year, anc$year),
    count = c(
      tr(unname(art_group_labels[art$group])),
      meta$indicator_label[match(anc$indicator, meta$indicator)]
    ),
    districts = c(art$value_naomi, anc$value_naomi),
    spectrum = c(art$value_spectrum_adjusted, anc$value_spectrum)
  )
  rows <- take_rows(rows, rows$year %in% years & !is.na(rows$spectrum) & !is.na(rows$count))
  if (nrow(rows) == 0) {
    return(NULL)
  }
  totals <- summarise_groups(rows, c("year", "count"), function(i) {
    list(districts = sum(rows$districts[i]), spectrum = sum(rows$spectrum[i]))
  })
  totals <- totals[order(totals$year), ]
  shown <- function(counts) format_numbers(round(counts), 9)
  list(
    Year = totals$year, Indicator = totals$count, Districts = shown(totals$districts),
    Spectrum = shown(totals$spectrum), Difference = shown(totals$districts - totals$spectrum)
  )
}
