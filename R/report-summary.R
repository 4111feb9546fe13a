# The report's first screen: the headline estimates, the cascade, and whatever needs attention.

headline_ages <- c(
  plhiv = "Y000_999", prevalence = "Y015_049", infections = "Y000_999",
  aware_plhiv_prop = "Y000_999", art_coverage = "Y000_999"
)

summary_section <- function(content, title) {
  outputs <- content$outputs
  areas <- areas_in_order(outputs)
  widest <- take_rows(areas, areas$area_level == areas$area_level[[1]])
  rows <- present_rows(outputs)
  names <- if (nrow(widest) > 1) widest$area_name else ""
  cascades <- Map(cascade_bars, list(rows), widest$area_id, names)
  tag(
    "header", tag("h1", title),
    paragraph(
      tr("Estimates are for %s.", quarter_label(present_quarter(rows))),
      if (is_calibrated(outputs)) {
        tr("The estimates are calibrated to Spectrum.")
      } else {
        tr("The estimates are not calibrated to Spectrum.")
      },
      tr("Written on %s.", format(Sys.Date()))
    ),
    if (nrow(widest) == 1) {
      tiles <- Map(tile, list(rows), widest$area_id, names(headline_ages), headline_ages)
      tag("div", class = "tiles", tiles)
    } else {
      html_table(estimate_table(outputs, widest$area_level[[1]], headline_ages))
    },
    tag("p", class = "aside", paste(
      tr(
        "The true value lies in the range in brackets with 95% probability, if the model is right."
      ),
      tr("PLHIV are people living with HIV.")
    )),
    tag(
      "div", class = "pair",
      tag("div", tag("h2", tr("The treatment cascade")), cascades),
      tag("div", tag("h2", tr("What needs attention")), attention_list(content))
    )
  )
}

areas_in_order <- function(outputs) {
  areas <- as_table(without_geometry(outputs$meta_area))
  areas$area_level <- or_else(areas$area_level, 0)
  areas$area_name <- or_else(as.character(areas$area_name), areas$area_id)
  areas <- take_rows(areas, areas$area_id %in% outputs$indicators$area_id)
  take_rows(areas, order(areas$area_level, areas$area_sort_order))
}

present_rows <- function(outputs) {
  rows <- at_quarter(outputs$indicators, NULL)
  rows$mean <- or_else(rows$mean, rows$mode)
  rows
}

# A row for each area, of the `age_group` if the outputs have it; or `NULL` without the indicator.
headline_rows <- function(rows, area_id, indicator, age_group) {
  rows <- take_rows(rows, rows$indicator == indicator & !is.na(rows$mean))
  if (nrow(rows) > 0) {
    rows <- in_group(rows, NULL, if (age_group %in% rows$age_group) age_group)
    take_rows(rows, match(area_id, rows$area_id))
  }
}

tile <- function(rows, area_id, indicator, age_group) {
  row <- headline_rows(rows, area_id, indicator, age_group)
  if (!anyNA(row$mean) && !is.null(row)) {
    format <- indicator_format(indicator)
    tag(
      "div", tag("span", indicator_title(indicator)), tag("strong", format(row$mean)),
      tag("span", class = "interval", interval_text(row, format)),
      tag("span", class = "aside", describe_group(row))
    )
  }
}

cascade_bars <- function(rows, area_id, name) {
  counts <- c("plhiv", "aware_plhiv_num", "art_current_residents")
  steps <- Filter(
    length, lapply(counts, headline_rows, rows = rows, area_id = area_id, age_group = "Y000_999")
  )
  if (length(steps) < 2 || anyNA(steps[[1]]$mean) || steps[[1]]$indicator != "plhiv") {
    return(NULL)
  }
  titles <- tr(cascade_titles)
  percent <- function(share) sprintf("%.1f%%", 100 * min(max(share, 0), 1))
  bar <- function(row) {
    step <- match(row$indicator, counts)
    share <- row$mean / steps[[1]]$mean
    tag(
      "div", class = "step", tag("span", titles[[step]]),
      tag("span", class = "interval", format_numbers(row$mean), interval_text(row, format_numbers)),
      tag(
        "div", class = "track",
        tag("div", style = paste0("width:", percent(share)), if (step > 1) format_percent(share)),
        if (step > 1) tag("i", style = paste0("left:", percent(0.95^(step - 1))))
      )
    )
  }
  list(
    if (nzchar(name)) tag("h3", name), lapply(Filter(function(row) !is.na(row$mean), steps), bar),
    tag(
      "p", class = "aside", paste0(describe_group(steps[[1]]), "."),
      tr("The marks are the targets: 95%, and 95% of that.")
    )
  )
}

cascade_titles <- c("Living with HIV", "Know that they have HIV", "On ART")

attention_list <- function(content) {
  ids <- vapply(content$warnings, function(record) record[["id"]] %||% "other", "")
  notices <- c(
    if (content$is_approximate) {
      list(
        notice(tr("The method is approximate, so the intervals may be wrong."), unchecked_method())
      )
    },
    lapply(content$warnings[order(match(ids, grave_warnings))], warning_notice)
  )
  verdict <- report_verdict(content$checks, length(notices))
  list(tag("p", class = paste("verdict", names(verdict)), verdict), notices)
}

# These say most about the published numbers, so they come first and with their particulars.
grave_warnings <- c("serious_findings", "rests_on_prior", "large_shifts")

warning_notice <- function(record) {
  lines <- tryCatch(worded(record), error = function(error) record$text)
  is_fault <- rlang::names2(lines) == "x"
  is_shown <- seq_along(lines) == 1 |
    (is_fault & cumsum(is_fault) <= 3 & isTRUE(record[["id"]] %in% grave_warnings))
  lines <- unname(cli::ansi_strip(lines))
  notice(lines[is_shown], lines[!is_shown])
}

notice <- function(shown, folded) {
  text <- list(shown[[1]], lapply(shown[-1], function(line) tag("span", class = "aside", line)))
  if (length(folded) == 0) {
    return(tag("p", class = "note", text))
  }
  tag("details", class = "note", tag("summary", text), lapply(folded, paragraph))
}
