#' Write a report on a fit
#'
#' Renders one self-contained HTML page: the headline estimates, maps, the fit to the data, and
#' whether the inference can be trusted. It needs the ggplot2 and rmarkdown packages, and Pandoc.
#'
#' `system.file("orderly", package = "naomirs")` has an example of its use in an orderly project.
#'
#' @param x A Naomi fit, draws from one, or the path of either as saved by [saveRDS()].
#' @param file The path of the HTML file to write.
#' @param title The title. The default names the country.
#' @param overwrite Whether to replace a file that is there.
#' @inheritParams exceedance
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("ggplot2", "rmarkdown")) && rmarkdown::pandoc_available("2.0")
#' \donttest{
#' fit <- naomi_fit(demo_data(n_areas = 4), method = "eb")
#' naomi_report(fit, tempfile(fileext = ".html"), M = 200, seed = 1)
#' }
#' @export
naomi_report <- function(x, file = "naomi-report.html", naomi_data = NULL, title = NULL,
                         overwrite = FALSE, M = 1000, threads = NULL, seed = NULL,
                         progress = NULL) {
  check_string(file)
  check_string(title %||% "default", "title")
  check_flag(overwrite)
  lapply(c("ggplot2", "htmltools", "knitr", "rmarkdown"), need_package, "to write a report")
  if (!rmarkdown::pandoc_available("2.0")) {
    fail("package", "A report needs Pandoc 2.0 or later, which comes with RStudio.")
  }
  if (is.character(x)) {
    check_file(x)
    x <- reading(x, readRDS(x))
  }
  check_class(x, "naomi_fit", "a Naomi fit, or draws from one")
  data <- fitted_data(x, naomi_data)
  execution <- execution(threads, progress)
  withr::local_options(naomirs.threads = execution$threads, naomirs.progress = execution$progress)
  write_safely(file, overwrite, dirname(file), function(stage) {
    seed <- resolve_seed(seed)
    content <- report_content(own_draws(x, M, seed, execution), data, title, seed)
    file.copy(render_report(content, withr::local_tempdir()), stage)
    file.path(stage, "report.html")
  })
  invisible(file)
}

# Rendering writes beside its source, and the library may be read-only.
render_report <- function(content, folder) {
  source <- file.path(folder, "report.Rmd")
  file.copy(system.file("report", "report.Rmd", package = "naomirs"), source, copy.mode = FALSE)
  header <- file.path(folder, "header.html")
  style <- readLines(system.file("report", "report.css", package = "naomirs"))
  writeLines(c("<style>", style, "</style>"), header)
  format <- rmarkdown::html_document(
    theme = NULL, highlight = NULL, mathjax = NULL,
    includes = rmarkdown::includes(in_header = header)
  )
  withr::local_options(knitr.duplicate.label = "allow")
  page <- rmarkdown::render(
    source, format,
    envir = list2env(content, parent = topenv()), quiet = TRUE
  )
  # Pandoc would read a title as markup, so it goes in afterwards.
  html <- read_text(page)
  regmatches(html, regexpr("<title>[^<]*</title>", html)) <-
    as.character(htmltools::tags$title(content$title))
  writeBin(charToRaw(enc2utf8(html)), page)
  page
}

report_content <- function(draws, data, title, seed) {
  outputs <- output_package(draws, data, na.rm = TRUE)
  areas <- outputs$meta_area
  whole <- areas$area_name[match(data$model_options$area_scope, areas$area_id)]
  coverage <- predictive_coverage(draws, 0.95, seed = seed)
  list(
    title = title %||% paste("HIV estimates:", listing(whole, 3)),
    draws = draws, outputs = outputs, coverage = coverage,
    findings = report_findings(draws, coverage)
  )
}

# Pandoc leaves a raw block alone, so text in it is never read as markup.
as_html <- function(tags) {
  html <- gsub("`", "&#96;", as.character(tags), fixed = TRUE)
  knitr::asis_output(paste0("\n```{=html}\n", html, "\n```\n"))
}

html_table <- function(table) {
  tags <- htmltools::tags
  cells <- lapply(table, as.character)
  row <- function(i) tags$tr(lapply(unname(cells), function(column) tags$td(column[[i]])))
  as_html(tags$div(class = "table", tags$table(
    tags$thead(tags$tr(lapply(names(table), tags$th))),
    tags$tbody(lapply(seq_along(cells[[1]]), row))
  )))
}

estimate_table <- function(outputs, area_level) {
  shown <- c(
    prevalence = "Y015_049", plhiv = "Y000_999", art_coverage = "Y000_999", incidence = "Y015_049"
  )
  areas <- outputs$meta_area[outputs$meta_area$area_level == area_level, ]
  areas <- areas[order(areas$area_sort_order), ]
  table <- list(Area = areas$area_name)
  for (indicator in names(shown)) {
    rows <- take_rows(outputs$indicators, outputs$indicators$indicator == indicator)
    age <- intersect(c(shown[[indicator]], "Y015_049"), rows$age_group)[[1]]
    rows <- in_group(at_quarter(rows, NULL), NULL, age)
    rows <- take_rows(rows, match(areas$area_id, rows$area_id))
    format <- indicator_format(indicator)
    table[[paste0(indicator_label(indicator), ", ", age_label(age))]] <-
      sprintf("%s (%s to %s)", format(rows$mean), format(rows$lower), format(rows$upper))
  }
  table
}
