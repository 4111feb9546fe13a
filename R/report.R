#' Write a report on a fit, or on a review of the inputs
#'
#' Renders one self-contained HTML page: the headline estimates, maps, the fit to the data, and
#' whether the inference can be trusted. For a run it adds the calibration, and the programme data
#' against Spectrum's. For a review it has the findings and the plots of the inputs.
#' It needs the ggplot2 and rmarkdown packages, and Pandoc.
#'
#' `system.file("orderly", package = "naomirs")` has an example of its use in an orderly project.
#'
#' @param x The result of [naomi_run()] or [review_inputs()], a Naomi fit, or draws from one; or the
#'   path of any of these as saved by [saveRDS()].
#' @param file The path of the HTML file to write.
#' @param title The title. The default names the country.
#' @param overwrite Whether to replace a file that is there.
#' @inheritParams exceedance
#' @inheritParams add_output_labels
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("ggplot2", "rmarkdown")) && rmarkdown::pandoc_available("2.0")
#' \donttest{
#' fit <- naomi_fit(demo_data(n_areas = 4), method = "eb")
#' naomi_report(fit, tempfile(fileext = ".html"), M = 200, seed = 1)
#' }
#' @export
naomi_report <- function(x, file = "naomi-report.html", naomi_data = NULL, title = NULL,
                         overwrite = FALSE, M = 1000, threads = NULL, seed = NULL,
                         progress = NULL, language = NULL) {
  local_language(language)
  check_string(file)
  check_string(title %||% "default", "title")
  check_flag(overwrite)
  lapply(c("ggplot2", "htmltools", "knitr", "rmarkdown"), need_package, "to_report")
  if (!rmarkdown::pandoc_available("2.0")) {
    fail("no_pandoc")
  }
  if (is.character(x)) {
    check_file(x)
    x <- reading(x, readRDS(x))
  }
  if (inherits(x, "naomi_review")) {
    warn_of_ignored(
      list(naomi_data = naomi_data, M = if (!missing(M)) M, seed = seed), "for_a_review"
    )
    check_targets(file, overwrite)
    return(write_report(review_content(x, title), "review.Rmd", file, overwrite))
  }
  review <- attr(x, "review")
  outputs <- if (inherits(x, "naomi_run")) x$output
  x <- if (is.null(outputs)) x else x$draws
  check_class(x, "naomi_fit", "a_run_or_fit")
  data <- fitted_data(x, naomi_data)
  local_area_names(data$areas)
  warn_of_unused_count(x, if (!missing(M)) M)
  execution <- execution(threads, progress)
  withr::local_options(naomirs.threads = execution$threads, naomirs.progress = execution$progress)
  check_targets(file, overwrite)
  seed <- resolve_seed(seed)
  content <- report_content(own_draws(x, M, seed, execution), outputs, data, title, seed, review)
  write_report(content, "report.Rmd", file, overwrite)
}

write_report <- function(content, template, file, overwrite) {
  html <- render_report(content, template, withr::local_tempdir())
  write_safely(file, overwrite, function(stage) {
    write_lines(html, file.path(stage, "report.html"))
    file.path(stage, "report.html")
  })
  invisible(file)
}

# A report may be written from inside another document, whose settings would hide its parts.
local_plain_knitr <- function(frame = parent.frame()) {
  shared <- list(
    knitr::opts_chunk, knitr::opts_knit, knitr::opts_hooks, knitr::opts_template, knitr::knit_hooks
  )
  before <- lapply(shared, function(settings) settings$get())
  withr::defer(Map(function(settings, values) settings$restore(values), shared, before), frame)
  lapply(shared, function(settings) settings$restore())
  inherited <- grep("^knitr[.](chunk|package)[.]", names(options()), value = TRUE)
  withr::local_options(
    c(rlang::rep_named(inherited, list(NULL)), knitr.duplicate.label = "allow", OutDec = "."),
    .local_envir = frame
  )
}

# Rendering writes beside its template, and the library may be read-only.
render_report <- function(content, name, folder) {
  template <- file.path(folder, name)
  file.copy(system.file("report", name, package = "naomirs"), template, copy.mode = FALSE)
  header <- file.path(folder, "header.html")
  style <- readLines(system.file("report", "report.css", package = "naomirs"))
  write_lines(c("<style>", style, "</style>"), header)
  format <- rmarkdown::html_document(
    theme = NULL, highlight = NULL, mathjax = NULL,
    includes = rmarkdown::includes(in_header = header)
  )
  local_plain_knitr()
  page <- rmarkdown::render(
    template, format,
    envir = list2env(content, parent = topenv()), quiet = TRUE
  )
  # Pandoc would read a title as markup, so it goes in afterwards.
  html <- read_text(page, most = Inf)
  check_written(page, endsWith(trimws(html), "</html>"))
  regmatches(html, regexpr("<title>[^<]*</title>", html)) <-
    as.character(htmltools::tags$title(content$title))
  gsub(
    "lang=\"en\"(?= xml:lang|>)", sprintf("lang=\"%s\"", current_language()), html, perl = TRUE
  )
}

# The fit is judged as it was before any calibration.
report_content <- function(draws, outputs, data, title, seed, review = NULL) {
  outputs <- outputs %||% output_package(draws, data, na.rm = TRUE)
  fitted <- without_calibration(draws)
  areas <- outputs$meta_area
  whole <- areas$area_name[match(data$model_options$area_scope, areas$area_id)]
  coverage <- predictive_coverage(fitted, 0.95, seed = seed)
  list(
    title = title %||% tr("HIV estimates: %s", listing(whole, 3)),
    draws = draws, outputs = outputs, coverage = coverage,
    uncalibrated = if (is_calibrated(outputs)) output_package(
      fitted, data, na.rm = TRUE
    ) else outputs,
    comparison = data[["spectrum_comparison"]],
    findings = c(input_findings(review), report_findings(fitted, coverage, accepted_areas(review)))
  )
}

# Pandoc leaves a raw block alone, so text in it is never read as markup.
as_html <- function(tags) {
  html <- gsub("`", "&#96;", as.character(tags), fixed = TRUE)
  knitr::asis_output(paste0("\n```{=html}\n", html, "\n```\n"))
}
