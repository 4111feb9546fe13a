test_that("row medians are those of median(), with any gaps", {
  x <- withr::with_seed(1, matrix(replace(rnorm(600), sample(600, 300), NA), 100))
  expect_equal(row_medians(x), apply(x, 1, median, na.rm = TRUE))
})

test_that("a count is expected from its own level and the common trend, whichever is wrong", {
  times <- c(4, 8, 12, 20, 24, 28)
  truth <- outer(c(2, 5, 9, 20, 40) * 1e4, c(1, 1.3, 1.1, 1.6, 1.7, 2.4))
  for (date in seq_along(times)) {
    counts <- replace(truth, cbind(c(2, 4), c(date, 3)), c(truth[2, date] / 2, NA))
    found <- against_trend(counts, times, series_limits("art_current"))
    expect_equal(which(found$gravity > 0), 5 * (date - 1) + 2)
    expect_equal(found$expected, truth, tolerance = 1e-4)
  }
})

test_that("neighbours' trend excuses what the country's would not", {
  counts <- matrix(1e4, 20, 4)
  counts[1:5, 4] <- 14000
  graph <- Matrix::bdiag(1 - diag(5), 1 - diag(15))
  limits <- series_limits("art_current")
  expect_equal(which(against_trend(counts, 1:4 * 4, limits)$gravity[, 4] == 2), 1:5)
  expect_equal(sum(against_trend(counts, 1:4 * 4, limits, graph)$gravity), 0)
})

test_that("chance alone is seldom serious, at any size of count", {
  for (mean in c(1, 5, 20, 100)) {
    counts <- withr::with_seed(mean, matrix(rpois(4000, mean), 500))
    found <- against_trend(counts, 1:8 * 4, series_limits("anc_known_pos"))
    expect_lt(mean(found$gravity == 2), 0.005)
  }
})

test_that("a lone series is held against its own past", {
  counts <- t(1e4 * 1.1^(1:7) * c(1, 1, 1, 1, 1, 1, 0.5))
  found <- against_trend(counts, 1:7 * 4, series_limits("art_current"))
  expect_equal(c(found$gravity), c(rep(0, 6), 2))
  expect_close(found$expected[[7]], 1e4 * 1.1^7, 1)
})
