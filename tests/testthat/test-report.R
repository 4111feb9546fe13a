skip_if_not_installed("htmltools")
skip_if_not_installed("plotly")

# The page without its scripts, which `tools/browser/` tests.
page_of <- function(x, ...) {
  html <- read_text(naomi_report(x, withr::local_tempfile(), ...), Inf)
  substr(html, 1, regexpr("<script", html, fixed = TRUE))
}

test_that("a saved fit gives one self-contained page, in which names stay text", {
  folder <- withr::local_tempdir()
  saveRDS(naomi_fit(awkward_data(), method = "eb"), file.path(folder, "fit.rds"))
  library <- function() {
    file.info(dir(system.file(package = "naomirs"), recursive = TRUE, full.names = TRUE))$mtime
  }
  before <- library()
  file <- file.path(folder, "100% report.html")
  naomi_report(file.path(folder, "fit.rds"), file, M = 50, seed = 1, progress = TRUE)
  expect_setequal(dir(folder, all.files = TRUE, no.. = TRUE), c("fit.rds", basename(file)))
  expect_identical(library(), before)
  html <- sub("(?s)<script>.*", "", read_text(file, Inf), perl = TRUE)
  for (name in htmltools::htmlEscape(awkward_names)) {
    expect_match(html, paste0(name, "</"), fixed = TRUE)
  }
  expect_false(grepl("<b>|(src|href)=\"(?!data:|#)", html, perl = TRUE))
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
  html <- page_of(small_run(), language = "fr")
  expect_match(html, "<html[^>]* lang=\"fr\"")
  expect_match(html, "(?s)Calage sur Spectrum.*Adultes sous TARV", perl = TRUE)
  table <- small_run()$output$fit$spectrum_calibration
  is_shown <- table$calendar_quarter == "CY2023Q4" & age_start(table$age_group) >= 15
  total <- with_commas(round(sum(table$plhiv_spectrum[is_shown])))
  expect_match(html, paste0("<td>", chartr(",", "\u00a0", total), "</td>"), fixed = TRUE)
  script <- report_script()
  texts <- unlist(regmatches(script, gregexpr(said_texts, script, perl = TRUE)))
  expect_equal(setdiff(c(texts, cascade_titles, series_titles), translations()$en), character())
})

test_that("the first screen has every warning of a run, from its zip too", {
  run <- small_run()
  record <- warning_record(phrase("negative_counts", rows = "plhiv in <District 1>"))
  attr(run, "warnings") <- attr(run$output, "warnings") <- c(attr(run, "warnings"), list(record))
  for (x in list(run, saved_zip(run))) {
    first <- sub("(?s)</header>.*", "", page_of(x), perl = TRUE)
    expect_match(first, "plhiv in &lt;District 1&gt;", fixed = TRUE)
    expect_match(first, "The method is approximate")
    expect_no_match(first, "passed")
  }
})

test_that("outputs with no records are checked anew, and say what could not be", {
  outputs <- structure(small_run()$output, warnings = NULL, info = NULL)
  outputs$indicators$mean[outputs$indicators$indicator == "plhiv"][[9]] <- -3
  outputs$fit$spectrum_calibration$plhiv_raw <-
    2 * outputs$fit$spectrum_calibration$plhiv_calibrated
  html <- page_of(outputs)
  expect_match(html, "1 estimate is negative")
  expect_match(html, "PLHIV, CY2023Q4: down by 50%")
  expect_match(html, "no record of a review")
  expect_no_match(html, "Passed:")
})

test_that("outputs without a map, draws, data or calibration still have a page", {
  outputs <- output_package(simple_fit(method = "eb"))
  outputs$meta_area <- without_geometry(outputs$meta_area)
  outputs[c("inputs_outputs", "art_attendance")] <- NULL
  expect_match(page_of(outputs), "<td>District 5</td><td>[0-9.]+% </td>")
})

test_that("a number's code holds its three digits", {
  withr::local_seed(1)
  x <- c(stats::rnorm(2000) * 10^stats::runif(2000, -6, 10), 10^(-6:9), 999.5, 0.09996)
  step <- number_codes(x) %% 32768 - 2
  decoded <- (100 + step %% 900) * 10^(step %/% 900 - 14) * (-1)^(number_codes(x) %/% 32768)
  expect_close(decoded, signif(x, 3), 1e-12, floor = 0)
  expect_equal(number_codes(c(NA, NaN, Inf, 0)), c(0, 0, 0, 1))
})

test_that("a wider area's programme data are its districts', in the years that all have", {
  review <- attr(small_run(), "review")
  art <- take_rows(review$series, review$series$measure == "art_current")
  art <- take_rows(art, age_start(art$age_group) >= 15)
  lost <- art$area_id == art$area_id[[1]] & art$time == min(art$time)
  rows <- summed_series(take_rows(art, !lost), review$areas)
  nation <- take_rows(rows, rows$area_id == review$areas$area_id[[1]])
  expect_equal(nation$value[order(nation$year)], c(rowsum(art$value, art$time))[-1])
})
