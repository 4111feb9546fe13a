# The page of a review, which is rendered from R Markdown.

review_content <- function(review, title) {
  areas <- review$areas
  whole <- if (is.null(areas)) tr("no map") else areas$area_name[is.na(areas$parent_area_id)]
  list(
    title = title %||% tr("Review of the inputs: %s", listing(whole, 3)),
    review = review, findings = worded_findings(review)
  )
}

finding_items <- function(findings) {
  tags <- htmltools::tags
  item <- function(class, state, text, id) {
    tags$li(class = class, tags$strong(paste0("[", state, "]")), text, tags$br(), tags$code(id))
  }
  classes <- ifelse(is_pressing(findings), "bad", "note")
  tags$ul(unname(Map(item, classes, finding_states(findings), findings$text, findings$id)))
}

review_page <- function(review, title) {
  lapply(c("ggplot2", "knitr", "rmarkdown"), need_package, "to_report")
  if (!rmarkdown::pandoc_available("2.0")) {
    fail("no_pandoc")
  }
  render_report(review_content(review, title), "review.Rmd", withr::local_tempdir())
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
  write_lines(c("<style>", report_file("report.css"), "</style>"), header)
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

# Pandoc leaves a raw block alone, so text in it is never read as markup.
as_html <- function(tags) {
  html <- gsub("`", "&#96;", as.character(tags), fixed = TRUE)
  knitr::asis_output(paste0("\n```{=html}\n", html, "\n```\n"))
}
