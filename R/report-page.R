# The report's HTML. Its script, in `inst/report/script/`, fills the parts that are hidden here.

tag <- function(.name, ...) {
  htmltools::tag(.name, rlang::list2(...))
}

report_page <- function(content, title) {
  outputs <- content$outputs
  areas <- areas_in_order(outputs)
  title <- title %||%
    tr("HIV estimates: %s", listing(areas$area_name[areas$area_level == areas$area_level[[1]]], 3))
  sections <- Filter(length, list(
    explore_section(), area_section(), data_section(content), calibration_section(content),
    section(
      "areas", tr("Estimates by area"), fixed_map(outputs),
      html_table(estimate_table(outputs), "long")
    ),
    sources_section(content), checks_section(content)
  ))
  body <- tag("main", summary_section(content, title), contents_list(sections), sections)
  script <- report_script()
  c(
    "<!DOCTYPE html>", sprintf("<html lang=\"%s\"><head>", current_language()),
    "<meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    # The browser itself then refuses any request.
    paste0(
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; ",
      "style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval'\">"
    ),
    "<link rel=\"icon\" href=\"data:,\">", as.character(tag("title", title)),
    "<style>", report_file("report.css"), "</style></head><body>", as.character(body),
    "<script id=\"report-data\" type=\"application/json\">", report_json(content, script),
    "</script>",
    "<script>", plotly_script(), "</script>",
    "<script>(() => {\n\"use strict\";", script, "})();</script></body></html>"
  )
}

report_script <- function() {
  names <- c("text", "estimates", "charts", "map", "explore", "area", "fit", "main")
  paste(vapply(paste0("script/", names, ".js"), report_file, ""), collapse = "")
}

plotly_script <- function() {
  file <- system.file("htmlwidgets", "lib", "plotlyjs", "plotly-latest.min.js", package = "plotly")
  if (!nzchar(file)) {
    caution("no_plotly")
    return("")
  }
  gsub("</script", "<\\/script", read_text(file, most = Inf), fixed = TRUE)
}

section <- function(id, title, ..., needs_script = FALSE) {
  tag("section", id = id, class = if (needs_script) "scripted", tag("h2", title), ...)
}

contents_list <- function(sections) {
  tag("nav", lapply(sections, function(part) {
    title <- part$children[[1]]$children
    tag("a", href = paste0("#", part$attribs$id), class = part$attribs$class, title)
  }))
}

paragraph <- function(...) {
  tag("p", paste(c(...), collapse = " "))
}

# Menus by their ids, with their labels.
menus <- function(...) {
  labels <- c(...)
  tag("div", class = "controls scripted", unname(Map(function(id, label) {
    tag("label", label, tag("select", id = id))
  }, names(labels), labels)))
}

# Parts side by side, each with an id and a caption.
figures <- function(...) {
  captions <- c(...)
  tag("div", class = "pair scripted", unname(Map(function(id, caption) {
    tag("figure", tag("figcaption", caption), tag("div", id = id))
  }, names(captions), captions)))
}

explore_section <- function() {
  section(
    "explore", tr("Explore"), needs_script = TRUE,
    menus(
      indicator = tr("Indicator"), level = tr("Level"), sex = tr("Sex"), age = tr("Age"),
      quarter = tr("Quarter"), ranks = tr("Ranks")
    ),
    tag("h3", id = "selection"), tag("p", id = "meaning", class = "aside"),
    tag("p", id = "readout", `aria-live` = "polite"),
    figures(
      map = tr("Point at an area, or use the arrow keys. Click or press Enter to open it."),
      bars = ""
    ),
    tag("button", id = "download", type = "button", tr("Download this table as CSV")),
    tag("div", id = "table", class = "table long")
  )
}

area_section <- function() {
  section(
    "area", tr("One area"), needs_script = TRUE,
    menus(`area-choice` = tr("Area"), `area-quarter` = tr("Quarter")),
    tag("h3", id = "area-title"), tag("div", id = "area-table", class = "table"),
    figures(
      population = tr("%s by age and sex", indicator_label("population")),
      pyramid = tr("People with HIV, and those on ART, by age and sex"),
      infections = tr("%s by age and sex", indicator_label("infections")),
      cascade = tr("The treatment cascade"), `art-series` = tr("People on ART, as reported"),
      `anc-series` = tr("Antenatal care, as reported"), `survey-prevalence` = "",
      `survey-art_coverage` = "",
      arrivals = tr("Where its ART patients live, before calibration"),
      departures = tr("Where its residents get ART, before calibration")
    ),
    tag("div", id = "area-survey")
  )
}

data_section <- function(content) {
  if (NROW(content$outputs[["inputs_outputs"]]) == 0) {
    return(NULL)
  }
  section(
    "data", tr("Fit to the data"), needs_script = TRUE,
    paragraph(
      tr("Each point is an area. Points on the dashed line match their data exactly."),
      tr(paste(
        "Survey points scatter about it, since the samples are small and the model uses other data",
        "too."
      ))
    ),
    menus(dataset = tr("Source"), `data-level` = tr("Level"), stage = tr("Estimates")),
    tag("h3", id = "data-title"),
    figures(
      scatter = tr("Observed (across) and estimated (up)"), gaps = tr("The largest gaps first")
    )
  )
}

calibration_section <- function(content) {
  outputs <- content$outputs
  quarter <- present_quarter(outputs$indicators)
  years <- quarter_year(utils::head(outputs$meta_period$calendar_quarter, 2))
  programme <- programme_summary(content[["comparison"]], years)
  if (!is_calibrated(outputs) && is.null(programme)) {
    return(NULL)
  }
  section(
    "calibration", tr("Calibration to Spectrum"),
    if (is_calibrated(outputs)) calibration_parts(outputs, quarter),
    if (!is_calibrated(outputs)) paragraph(tr("The estimates are not calibrated to Spectrum.")),
    if (!is.null(programme)) {
      list(
        tag("h3", tr("Programme data against Spectrum")),
        paragraph(
          tr("The districts' counts should add up to the totals that were entered in Spectrum.")
        ),
        html_table(programme)
      )
    }
  )
}

calibration_parts <- function(outputs, quarter) {
  list(
    paragraph(
      tr("The model's totals for %s, before and after calibration.", quarter_label(quarter)),
      if (is.null(outputs$fit$calibration_options[["spectrum_se"]])) {
        tr("The intervals in this report hold none of Spectrum's own uncertainty.")
      } else {
        tr("The intervals in this report include the uncertainty that was given for Spectrum.")
      }
    ),
    html_table(calibration_summary(outputs, quarter)),
    menus(`calibrated-count` = tr("Indicator"), `calibrated-quarter` = tr("Quarter")),
    figures(`calibrated-female` = tr("Female, by age"), `calibrated-male` = tr("Male, by age"))
  )
}

checks_section <- function(content) {
  words <- c(
    good = tr("Passed:"), note = tr("Note:"), bad = tr("Problem:"), unchecked = tr("Not checked:")
  )
  item <- function(kind, text) tag("li", class = kind, tag("strong", words[[kind]]), text)
  coverage <- content[["coverage"]]
  section(
    "checks", tr("Checks"),
    paragraph(
      tr("These checks concern the computation and the fit."),
      tr("They cannot show that the data are right.")
    ),
    tag("ul", unname(Map(item, names(content$checks), content$checks))),
    if (!is.null(coverage)) {
      list(
        paragraph(
          tr(
            "About 95% of each source's observations, or more, should lie in their predicted range."
          )
        ),
        html_table(list(
          Source = tr(coverage$source), Observations = with_commas(coverage$n),
          `In the 95% range` = format_percent(coverage$coverage)
        ))
      )
    }
  )
}
