test_that("draws far from Spectrum are coherent, meet its totals and keep their widths", {
  for (method in c("logistic", "proportional")) {
    for (strat in c("age_coarse", "sex_age_group")) {
      options <- calibration_of(strat = strat, calibrate_method = method)
      draws <- far_calibrated(weak_draws(), options)
      for (time in 1:3) {
        expect_coherent_draws(draws, time)
        expect_spectrum_totals(draws, strat, time = time)
      }
      expect_kept_widths(weak_draws(), draws, options)
    }
  }
})

test_that("a table summarises the draws, and splits ages 0 to 4 within each", {
  draws <- far_calibrated(weak_draws(), calibration_of(strat = "sex_age_group"))
  data <- draws$naomi_data
  whole <- output_package(draws)
  is_second <- whole$indicators$calendar_quarter == model_quarters(data)[[2]]
  rows <- take_rows(whole$indicators, is_second & whole$indicators$indicator == "art_coverage")
  expect_equal(rows$upper, apply(draws$sample$alpha_t2_out, 1, stats::quantile, 0.975))
  split <- expect_no_warning(disaggregate_0to4_outputs(whole, data))
  expect_coherent_table(split)
  expect_identical(disaggregate_0to4_outputs(split, data), split)

  shares <- subset(
    data$spectrum_0to4distribution,
    age_group == "Y000_000" & calendar_quarter == model_quarters(data)[[2]]
  )
  part <- function(name) {
    shares$distribution[shares$indicator == name] * drawn_totals(draws, name, "Y000_004", TRUE)
  }
  coverage <- 1 / (1 + part("untreated_plhiv_num") / part("art_current_residents"))
  infants <- subset(
    split$indicators,
    area_id == "SIM" & sex == "both" & age_group == "Y000_000" & indicator == "art_coverage"
  )
  expect_equal(infants$lower[[2]], stats::quantile(coverage, 0.025, names = FALSE))
})

test_that("where Spectrum has nearly all on ART, PLHIV make room for those whom clinics count", {
  data <- with_target("art_current_spectrum", function(table) 0.995 * table$plhiv_spectrum)
  options <- calibration_of(spectrum_aware_calibration_level = "none")
  for (method in c("logistic", "proportional")) {
    draws <- far_calibrated(raw_draws(), replace(options, "calibrate_method", method), data)
    expect_coherent_draws(draws)
    expect_spectrum_totals(draws, "sex_age_coarse", c("plhiv", "art_current"))
    widths <- lapply(list(draws, raw_draws()), function(x) {
      relative_widths(drawn_totals(x, "art_current", "Y015_999"))
    })
    expect_equal(widths[[1]], widths[[2]])
  }
})

test_that("PLHIV move between ages so that finer targets on ART can be met", {
  data <- with_target("art_current_spectrum", function(table) 0.97 * table$plhiv_spectrum)
  options <- calibration_of(
    spectrum_artnum_calibration_strat = "sex_age_group", spectrum_aware_calibration_level = "none"
  )
  expect_refusal(calibrated(raw_outputs(), data, options), "calibration", "exceed")
  draws <- expect_no_warning(far_calibrated(raw_draws(), options, data))
  expect_coherent_draws(draws)
  expect_spectrum_totals(draws, "sex_age_coarse", "plhiv")
  expect_spectrum_totals(draws, "sex_age_group", "art_current")
})

test_that("an impossible target is named with its reason, and the draws stay coherent", {
  data <- with_target("art_current_spectrum", function(table) 1.1 * table$plhiv_spectrum)
  expect_caution(
    draws <- far_calibrated(raw_draws(), calibration_of(), data), "calibration",
    "art_current_residents, CY2020Q4, female Y000_014: .*no more\\s+have\\s+HIV"
  )
  expect_coherent_draws(draws)
  expect_spectrum_totals(draws, "sex_age_coarse", "plhiv")
  data <- with_target("infections_spectrum", function(table) table$infections_spectrum + 1)
  expect_caution(
    far_calibrated(raw_draws(), calibration_of(strat = "age_group"), data), "calibration",
    "Y005_009: 0, where Spectrum has 2.*has\\s+none"
  )
})

test_that("a target of nobody with HIV leaves every rate defined", {
  data <- run_data()
  is_old <- data$spectrum_calibration$age_group == "Y080_999"
  data$spectrum_calibration[is_old, paste0(names(recorded_counts), "_spectrum")] <- 0
  draws <- far_calibrated(raw_draws(), calibration_of(strat = "age_group"), data)
  expect_coherent_table(disaggregate_0to4_outputs(expect_no_warning(output_package(draws)), data))
})

test_that("a level of none keeps a count's means, and four of them keep the draws", {
  none <- calibrate_draws(raw_draws(), calibration_of("none"))
  for (name in output_name(c("plhiv", "art_current", "unaware_plhiv_attend", "incidence"), 2)) {
    expect_close(none$sample[[name]], raw_draws()$sample[[name]], 1e-9)
  }
  some <- far_calibrated(weak_draws(), calibration_of(spectrum_artnum_calibration_level = "none"))
  expect_coherent_draws(some)
  means <- function(draws) rowMeans(drawn_totals(draws, "art_current", "Y015_999"))
  expect_close(means(some), means(weak_draws()), 1e-6)
})

test_that("Spectrum's error widens PLHIV and infections, but not ART, and moves no total", {
  options <- calibration_of(spectrum_se = list(plhiv = 0.05, infections = 0.3))
  draws <- calibrate_draws(raw_draws(), options)
  expect_coherent_draws(draws)
  expect_spectrum_totals(draws, "sex_age_coarse")
  added <- function(name) {
    variances <- vapply(list(draws, small_run()$draws), function(x) {
      stats::var(log(c(drawn_totals(x, name, "Y015_999", TRUE))))
    }, 0)
    sqrt(abs(diff(variances)))
  }
  expect_close(c(added("plhiv") / 0.05, added("infections") / 0.3), c(1, 1), 0.15)
  expect_lt(added("art_current"), 1e-4)
  for (wrong in list(-1, 10, c(0.1, 0.2), list(art = 0.1), "some")) {
    expect_refusal(calibrate_draws(raw_draws(), calibration_of(spectrum_se = wrong)), "argument")
  }
})

test_that("the mode is moved as a draw is", {
  draws <- raw_draws()
  draws$samps[, 1] <- draws$latent_mode
  draws <- calibrate_draws(draws, calibration_of())
  name <- "untreated_plhiv_attend_t2_out"
  expect_equal(draws$mode[[name]], draws$sample[[name]][, 1])
})

test_that("calibration belongs to the draws, which keep it when saved and when drawn again", {
  draws <- small_run()$draws
  expect_identical(draws$source, raw_draws()$source)
  saved <- unserialize(serialize(draws, NULL))
  chances <- exceedance(saved, "art_coverage", 0.8, time = 2)$probability
  expect_equal(chances, rowMeans(draws$sample$alpha_t2_out > 0.8))
  expect_equal(saved$sample$plhiv_t2_out, draws$sample$plhiv_t2_out)
  expect_spectrum_totals(sample_marginals(saved, 20, seed = 5), "sex_age_coarse")
  expect_equal(output_package(draws)$art_attendance, raw_outputs()$art_attendance)
  expect_identical(without_calibration(draws)$mode, naomi_fit(run_data(), method = "eb")$mode)
  expect_refusal(calibrate_draws(draws, calibration_of()), "calibration", "already")
  expect_refusal(calibrate_draws(small_fit(), calibration_of()), "argument", "no draws")
})

test_that("the result does not depend on threads", {
  by_threads <- lapply(1:2, function(threads) {
    withr::local_options(naomirs.threads = threads)
    output_package(calibrate_draws(raw_draws(), calibration_of()))
  })
  expect_identical(by_threads[[1]], by_threads[[2]])
})

test_that("a national total that moves by more than a fifth is named", {
  data <- with_target("infections_spectrum", function(table) table$infections_spectrum / 2)
  expect_caution(
    calibrate_draws(raw_draws(), calibration_of(), data), "large_shifts",
    "New infections, CY2023Q4: down by"
  )
})

test_that("the simple model is calibrated at its one time", {
  draws <- sample_marginals(naomi_fit(run_data(), "simple", "eb"), 50, seed = 1)
  expected <- calibrated(output_package(draws), run_data(), calibration_of())
  found <- output_package(far_calibrated(draws, calibration_of()))
  expect_close(value_of(found, "art_current"), value_of(expected, "art_current"), 1e-5)
})

test_that("a draw whose counts are not finite does not cost the others their calibration", {
  draws <- small_draws()
  draws$samps["beta_lambda", 7] <- 800
  expect_caution(found <- far_calibrated(draws, calibration_of()), "non_finite", "Draw 7")
  expect_identical(found$samps, draws$samps[, -7])
  expect_true(all(is.finite(output_package(found)$indicators$mean)))
})
