# The texts that some code hands to `tr()`, or to a plot as its titles.
translated_texts <- function(code) {
  if (!is.call(code)) {
    return(NULL)
  }
  parts <- as.list(code)
  own <- switch(deparse1(code[[1]]), tr = parts[2], new_plot = parts[-(1:3)])
  unlist(c(lapply(own, literals), lapply(parts, function(x) if (!missing(x)) translated_texts(x))))
}

test_that("every text has both translations, with the same blanks to fill", {
  functions <- package_functions()
  texts <- c(
    unlist(lapply(functions, function(f) translated_texts(body(f)))), dataset_titles(),
    unlist(indicator_table()[c("label", "description")]),
    method_titles, sex_labels, art_group_labels, review_measures()$words, anc_lines, rate_titles,
    link_titles_by_kind, step_titles, omission_titles, download_titles, described_options,
    survey_titles, series_words, series_meanings,
    setdiff(unlist(package_table("series-styles.csv")[c("label", "template", "description")]), "")
  )
  table <- translations()
  expect_equal(setdiff(texts, table$en), character())
  expect_equal(anyDuplicated(table$en), 0)
  blanks <- function(text) regmatches(text, gregexpr("%([.][0-9])?[sdf%]", text))
  expect_equal(blanks(table$fr), blanks(table$en))
  expect_equal(blanks(table$pt), blanks(table$en))
})

test_that("labels change with the language, and ids and numbers do not", {
  english <- add_output_labels(small_outputs())
  french <- add_output_labels(small_outputs(), language = "fr")
  labels <- c("age_group_label", "quarter_label", "indicator_label")
  expect_identical(french[!names(french) %in% labels], english[!names(english) %in% labels])
  expect_true(all(c("tous \u00e2ges", "D\u00e9cembre 2023", "PVVIH") %in% unlist(french[labels])))
  made_in_french <-
    withr::with_options(list(naomirs.language = "fr"), output_package(small_draws()))
  expect_identical(add_output_labels(made_in_french), french)
  expect_identical(add_output_labels(made_in_french, language = "en"), english)
  expect_refusal(add_output_labels(small_outputs(), language = "de"), "argument")
  withr::local_options(naomirs.language = "fr")
  expect_identical(add_output_labels(small_outputs()), french)
  expect_output(print(small_fit()), "empirical Bayes")
})

test_that("a plot keeps its language until it is drawn", {
  skip_if_not_installed("ggplot2")
  map <- plot(small_outputs(), "prevalence", language = "pt")
  expect_equal(map$labels$title, "Preval\u00eancia de VIH")
  expect_equal(map$labels$subtitle, "Ambos os sexos, 15-49 anos, Dezembro 2023")
  expect_equal(map$scales$get_scales("fill")$labels(0.125), "12,5%")
  expect_equal(current_language(), "en")
})
