skip_if_not_installed("ggplot2")
skip_if_not_installed("rmarkdown")
skip_if_not(rmarkdown::pandoc_available("2.0"), "Pandoc is absent")

test_that("a saved fit gives one self-contained page, in which names stay text", {
  folder <- withr::local_tempdir()
  saveRDS(naomi_fit(awkward_data(), method = "eb"), file.path(folder, "fit.rds"))
  library <- function() {
    file.info(dir(system.file(package = "naomirs"), recursive = TRUE, full.names = TRUE))$mtime
  }
  before <- library()
  # As in a document that hides its own chunks.
  knitr::opts_chunk$set(include = FALSE)
  withr::defer(knitr::opts_chunk$restore())
  file <- file.path(folder, "100% report.html")
  naomi_report(file.path(folder, "fit.rds"), file, M = 50, seed = 1, progress = TRUE)
  expect_setequal(dir(folder, all.files = TRUE, no.. = TRUE), c("fit.rds", basename(file)))
  expect_identical(library(), before)
  expect_false(knitr::opts_chunk$get("include"))
  html <- gsub("&#96;", "`", gsub("&#39;", "'", read_text(file)))
  for (name in htmltools::htmlEscape(awkward_names)) {
    expect_match(html, paste0("<td>", name, "</td>"), fixed = TRUE)
  }
  expect_false(grepl("<b>|(src|href)=\"(?!data:)|##", html, perl = TRUE))
  expect_match(html, "Empirical Bayes ignores")
  expect_refusal(naomi_report(small_fit(), file), "file", "already exists")
})

test_that("the verdict follows the worst finding", {
  draws <- sample_marginals(importance_fit(), 500, seed = 1)
  verdict <- function(draws) {
    names(report_verdict(report_findings(draws, predictive_coverage(draws, 0.95, seed = 1))))
  }
  exact <- sample_marginals(default_fit(), 500, seed = 1)
  expect_equal(verdict(exact), "good")
  exact$diagnostics$published$is_trusted[[1]] <- FALSE
  expect_equal(verdict(exact), "bad")
  expect_equal(verdict(draws), "note")
  expect_equal(verdict(small_draws()), "note")
  expect_equal(verdict(replace(draws, "is_off_centre", TRUE)), "bad")
  draws$diagnostics$pareto_k <- 0.9
  expect_equal(verdict(draws), "bad")
})

test_that("a run's report has its calibration and programme data, all in the language asked for", {
  file <- naomi_report(small_run(), withr::local_tempfile(fileext = ".html"), language = "fr")
  html <- gsub("&#39;", "'", read_text(file))
  expect_match(html, "<html[^>]* lang=\"fr\"")
  expect_match(html, "Calage sur Spectrum(.|\n)*Adultes sous TAR")
  table <- small_run()$output$fit$spectrum_calibration
  is_shown <- table$calendar_quarter == "CY2023Q4" & age_start(table$age_group) >= 15
  total <- with_commas(round(sum(table$plhiv_spectrum[is_shown])))
  expect_match(html, paste0("<td>", chartr(",", "\u00a0", total), "</td>"), fixed = TRUE)
  template <- readLines(system.file("report", "report.Rmd", package = "naomirs"))
  texts <- unlist(regmatches(template, gregexpr("(?<=tr\\(\")[^\"]+", template, perl = TRUE)))
  expect_equal(setdiff(texts, translations()$en), character())
})
