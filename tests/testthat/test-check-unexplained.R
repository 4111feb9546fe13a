test_that("a wrong count that its own effect absorbs is named, and right ones are not", {
  data <- demo_data(12)
  worst <- function(data) unexplained_observations(naomi_fit(data, method = "eb"), seed = 1)
  expect_false(any(worst(data)$is_unexplained))
  truth <- data$artnum_t2_dat$art_current[[6]]
  data$artnum_t2_dat$art_current[[6]] <- truth / 2
  data$anc_prev_t2_dat$anc_prev_x[[8]] <- 3 * data$anc_prev_t2_dat$anc_prev_x[[8]]
  found <- worst(data)
  found <- found[found$is_unexplained, ]
  expect_true(
    all(c("ART number, T2 6", "ANC prevalence, T2 8") %in% paste(found$source, found$row))
  )
  expect_setequal(found$area_id, c("SIM_2_03", "SIM_2_08"))
  expect_close(found$expected[found$observed == truth / 2] / truth, 1, 0.2)
})

test_that("each draw gives a district another's effect, and leaves other blocks alone", {
  parameters <- matrix(1:6, 6, 40, dimnames = list(c("a", rep("b", 5)), NULL))
  mixed <- with_others_effects(parameters, "b")
  expect_equal(mixed[1, ], parameters[1, ])
  expect_setequal(mixed[2, ], 3:6)
  expect_equal(colSums(mixed), colSums(parameters))
})
