# What the report says of where its estimates came from.

sources_section <- function(content) {
  outputs <- content$outputs
  files <- recorded_table(outputs, "inputs.csv", c("role", "filename", "md5sum"))
  packages <- recorded_table(outputs, "packages.csv", c("name", "version", "type"))
  is_used <- packages$name %in% c("R", "naomirs", "naomi", "TMB") & packages$type != "reproduced"
  packages <- take_rows(packages %||% list(), is_used)
  options <- recorded_choices(outputs)
  folded <- function(title, table) tag("details", tag("summary", title), html_table(table, "text"))
  section(
    "sources", tr("Sources"),
    if (!is.null(content[["draws"]])) {
      paragraph(tr(
        "The %s Naomi model, fitted by %s and summarised over %s draws.",
        tr(content$draws$source$model), tr(method_titles[[content$draws$method]]),
        with_commas(nrow(content$draws$theta))
      ))
    },
    paragraph(
      if (nrow(packages) > 0) tr("The run used %s.", listing(paste(packages$name, packages$version))),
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
