# The messages that users meet most, word for word. After a wanted change, see `?snapshot_accept`.

# The class and the text of the first condition, which do not depend on the version of rlang.
expect_wording <- function(code) {
  withr::local_options(cli.condition_width = Inf, cli.unicode = FALSE)
  condition <- rlang::catch_cnd(code, c("warning", "error"))
  text <- gsub(normalizePath(tempdir(), "/"), "", conditionMessage(condition), fixed = TRUE)
  expect_snapshot_output(writeLines(c(class(condition)[[1]], text)), cran = TRUE)
}

test_that("a wrong argument is named, with what it should be", {
  expect_wording(naomi_fit(1))
  expect_wording(simple_fit(method = "mcmc"))
  expect_wording(simple_fit(threads = 0))
  expect_wording(simple_fit(method = "eb", nodes = 10))
  expect_wording(demo_data(-1))
})

test_that("a faulty file is named, with the place of the fault", {
  withr::local_dir(withr::local_tempdir())
  expect_wording(read_art_number("absent.csv"))
  writeLines(c("area_id,sex", "A,both"), "narrow.csv")
  expect_wording(read_art_number("narrow.csv"))
  header <- "area_id,sex,age_group,calendar_quarter,art_current"
  writeLines(c(header, "A,both,Y015_999,CY2020Q4,many"), "words.csv")
  expect_wording(read_art_number("words.csv"))
  writeLines("Not a zip", "spectrum.PJNZ")
  expect_wording(extract_pjnz_naomi("spectrum.PJNZ"))
})

test_that("faulty data are named by row, with a remedy", {
  expect_wording(edited_data(survey = edited("survey", "estimate", 1, 1.5)))
  expect_wording(edited_data(art = edited("art", "art_current", 1, -4)))
  expect_wording(edited_data(art = edited("art", "area_id", 1, "ELSEWHERE")))
  expect_wording(edited_data(select = list(prev_survey_ids = "UNKNOWN")))
  expect_wording(prepare_tmb_inputs(edited_data(frame = list(alpha_xst_term = TRUE))))
  expect_wording(prepare_tmb_inputs(edited_data(areas = shifted_areas(c(0, 0, 5, 5, 5)))))
})

test_that("a fit that cannot be used says what to do", {
  expect_wording(sample_marginals(replace(small_fit(), "format_version", 99L)))
  expect_wording(simple_fit(method = "eb", start = c(log_sigma_rho_x = 400)))
  expect_wording(aghq_pca(list(fn = function(x) NaN, par = 0)))
})

test_that("an error names the call that the user made, and holds its data", {
  called <- function(code) rlang::call_name(conditionCall(rlang::catch_cnd(code, "error")))
  expect_equal(called(naomi_fit(small_data(), threads = 0)), "naomi_fit")
  expect_equal(called(output_package(sample_marginals(small_fit(), 0))), "sample_marginals")
  expect_equal(called(predictive_coverage(small_fit(), M = 0)), "predictive_coverage")
  expect_equal(called(summary(small_fit(), which = "absent")), "summary")
  options <- country_file("run-options.yml")
  expect_equal(called(naomi_run(options, list(area_level = 0))), "naomi_run")
  late <- list(par = 0.1, fn = function(x) if (x > 1.5) 1:2 else -x^2 / 2)
  expect_equal(called(aghq_pca(late)), "aghq_pca")

  error <- rlang::catch_cnd(read_population("absent.csv"))
  expect_equal(error[c("id", "stage", "file")], list("unreadable", "inputs", "absent.csv"),
    ignore_attr = TRUE
  )
  expect_equal(error$values$reason, phrase("no_such_file"))
})
