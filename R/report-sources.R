# What the report says of where its estimates came from.

sources_section <- function(content) {
  outputs <- content$outputs
  files <- recorded_table(outputs, "inputs.csv", c("role", "filename", "md5sum"))
  packages <- recorded_table(outputs, "packages.csv", c("name", "version", "type"))
  is_used <- packages$name %in% c("R", "naomirs", "naomi", "TMB") & packages$type != "reproduced"
  versions <- paste(packages$name, packages$version)[is_used]
  options <- recorded_choices(outputs)
  folded <- function(title, table) tag("details", tag("summary", title), html_table(table, "text"))
  section(
    "sources", tr("Sources"),
    paragraph(tr(paste(
      "Naomi is a statistical model that combines household surveys, ART counts and antenatal",
      "data. Where an area has few data, its estimates lean on those of its neighbours."
    ))),
    fitted_data_table(outputs$fit[["data_options"]]),
    if (!is.null(content[["draws"]])) {
      paragraph(tr(
        "The %s Naomi model, fitted by %s and summarised over %s draws.",
        tr(content$draws$source$model), tr(method_titles[[content$draws$method]]),
        with_commas(nrow(content$draws$theta))
      ))
    },
    paragraph(
      if (length(versions) > 0) tr("The run used %s.", listing(versions)),
      tr("This page is by naomirs %s.", utils::packageVersion("naomirs"))
    ),
    if (!is.null(files)) {
      html_table(list(Source = files$role, File = files$filename, MD5 = files$md5sum), "text")
    },
    if (length(options) > 0) folded(tr("Options"), list(Option = names(options), Value = options)),
    folded(tr("Priors"), prior_table(content)),
    tag("h3", tr("How to cite")), paragraph(model_citation())
  )
}

fitted_options <- c(
  prev = "prev_survey_ids", artcov = "artcov_survey_ids", artnum_t1 = "artnum_calendar_quarter_t1",
  artnum_t2 = "artnum_calendar_quarter_t2", anc_prev_t1 = "anc_prev_year_t1",
  anc_prev_t2 = "anc_prev_year_t2"
)

fitted_data_table <- function(options) {
  used <- vapply(fitted_options, function(name) listing(unlist(options[[name]])), "")
  used <- used[nzchar(used)]
  if (length(used) > 0) {
    html_table(list(Source = tr(unname(dataset_titles()[names(used)])), Fitted = used), "text")
  }
}

recorded_findings <- function(outputs) {
  table <- recorded_table(outputs, "review.csv", c("severity", "is_used", "status", "text"))
  if (!is.null(table)) replace(table, "is_used", list(as.logical(table$is_used)))
}

recorded_method <- function(outputs) {
  c(recorded_choices(outputs), method = "eb")[["method"]]
}

prior_table <- function(content) {
  priors <- if (is.null(content[["draws"]])) {
    as_priors(content$outputs$fit[["priors"]] %||% "naomi", "priors")
  } else {
    priors_of(content$draws$source)
  }
  list(
    Parameter = c("preset", names(priors)),
    Value = c(attr(priors, "preset"), vapply(priors, describe_prior, ""))
  )
}

model_citation <- function() {
  entry <- utils::citation("naomirs")[[2]]
  sprintf(
    "Eaton JW et al. (%s). %s. %s, %s, %s. doi:%s",
    entry$year, entry$title, entry$journal, entry$volume, entry$pages, entry$doi
  )
}
