# What a count should be, given its own other dates and its peers' trend. Medians keep one wrong
# count from hiding itself or blaming another. Matrices have a row for each series, and a column
# for each date.

row_medians <- function(x) {
  count <- rowSums(!is.na(x))
  sorted <- matrix(x[order(row(x), x)], nrow(x), byrow = TRUE)
  pick <- function(place) sorted[cbind(seq_len(nrow(x)), pmax(place, 1))]
  (pick((count + 1) %/% 2) + pick(count %/% 2 + 1)) / 2
}

# Cell by cell, over matrices of one shape.
median_of <- function(matrices) {
  array(row_medians(do.call(cbind, lapply(matrices, c))), dim(matrices[[1]]))
}

# For each cell, the column of the nearest known value to one `side`.
adjacent_columns <- function(x, side) {
  found <- array(NA_integer_, dim(x))
  columns <- seq_len(ncol(x))
  for (column in (if (side < 0) columns else rev(columns))[-1]) {
    beside <- column + side
    found[, column] <- ifelse(is.na(x[, beside]), found[, beside], beside)
  }
  found
}

at_columns <- function(x, columns) {
  array(x[cbind(c(row(x)), c(columns))], dim(x))
}

# The three nearest known values to one side, nearest first.
adjacent_values <- function(x, side) {
  first <- adjacent_columns(x, side)
  second <- at_columns(first, first)
  lapply(list(first, second, at_columns(first, second)), at_columns, x = x)
}

# The change in each series from each date to the next. It is spread evenly over a gap.
steps_of <- function(logs, times) {
  ends <- lapply(c(-1, 1), function(side) {
    ifelse(is.na(logs), adjacent_columns(logs, side), col(logs))
  })
  from <- ends[[1]][, -ncol(logs), drop = FALSE]
  to <- ends[[2]][, -1, drop = FALSE]
  value <- function(columns) logs[cbind(c(row(from)), c(columns))]
  array((value(to) - value(from)) / (times[to] - times[from]) * diff(times)[col(from)], dim(from))
}

# With under three series the others cannot outvote a wrong one, so the nearest steps vote too.
common_steps <- function(steps, times) {
  rates <- t(t(steps) / diff(times))
  vapply(seq_len(ncol(steps)), function(step) {
    votes <- stats::na.omit(rates[, step])
    if (length(votes) < 3) {
      nearest <- utils::head(order(abs(seq_len(ncol(steps)) - step))[-1], 4)
      usual <- or_else(stats::median(rates[, nearest], na.rm = TRUE), 0)
      votes <- c(votes, usual, usual)
    }
    stats::median(votes) * diff(times)[[step]]
  }, 0)
}

# The path that each series would take with its neighbours. The country counts as three of them.
peer_trends <- function(logs, times, graph = NULL) {
  steps <- steps_of(logs, times)
  common <- array(common_steps(steps, times)[col(steps)], dim(steps))
  if (!is.null(graph) && sum(graph) > 0) {
    edges <- as_triplets(graph)
    place <- stats::ave(edges$i, edges$j, FUN = seq_along)
    votes <- lapply(seq_len(min(max(place), 8)), function(k) {
      kth <- which(place == k)
      steps[edges$i[kth][match(seq_len(nrow(steps)), edges$j[kth] + 1)] + 1, , drop = FALSE]
    })
    common <- median_of(c(votes, rep(list(common), 3)))
  }
  cbind(0, common) %*% upper.tri(diag(length(times)), diag = TRUE)
}

# The level that the dates on either side suggest. At a lasting change they disagree, and the
# nearer of the two is taken.
expected_levels <- function(levels) {
  sides <- lapply(c(-1, 1), adjacent_values, x = levels)
  inner <- median_of(c(sides[[1]][1:2], sides[[2]][1:2]))
  # Series drift, so from one side alone the nearest date counts for more.
  before <- (median_of(sides[[1]]) + sides[[1]][[1]]) / 2
  after <- (median_of(sides[[2]]) + sides[[2]][[1]]) / 2
  nearer <- ifelse(abs(levels - before) < abs(levels - after), before, after)
  is_change <- abs(levels - nearer) < abs(levels - inner) / 2
  or_else(or_else(ifelse(is_change, nearer, inner), before), after)
}

# The spread of `gaps` that chance does not explain. A few of them say little, so a `usual` spread
# counts as `weight` more.
robust_spread <- function(gaps, chance, usual, weight) {
  is_known <- is.finite(gaps + chance)
  if (!any(is_known)) {
    return(usual)
  }
  variance <- max(stats::mad(gaps[is_known], 0)^2 - stats::median(chance[is_known]), 0)
  sqrt((sum(is_known) * variance + weight * usual^2) / (sum(is_known) + weight))
}

# How many SDs a count is from its `expected` value, where chance gives `dispersion` times a Poisson
# count's variance, and real differences have a `spread` on the log scale.
surprise_of <- function(counts, expected, spread, dispersion) {
  by_chance <- (counts - expected)^2 / (dispersion * (counts + expected + 1) / 2)
  by_spread <- (log_gap(counts, expected) / spread)^2
  1 / sqrt(1 / by_chance + 1 / by_spread)
}

log_gap <- function(counts, expected) {
  log((counts + 0.5) / (expected + 0.5))
}

# 0 for an ordinary count, 1 for one to check, and 2 for a probable error. Among very uneven data a
# gross error is fewer SDs out, but it is no less an error.
gravity_of <- function(counts, expected, spread, limits) {
  gap <- abs(log_gap(counts, expected))
  surprise <- surprise_of(counts, expected, spread, limits$dispersion)
  is_gross <- gap > log(limits$gross) & surprise_of(counts, expected, 0, limits$dispersion) > 4
  is_serious <- gap > log(limits$serious) & surprise > ifelse(is_gross, 2.5, 3.5)
  or_else(pmax(2 * is_serious, gap > log(limits$check) & surprise > 3.5), 0)
}

# Matrices of the `expected` counts, their `gravity`, the number of `others` that each is held
# against, and what the dates `before` alone suggest, with the gravity of that `change`. A share is
# given as `counts` out of `sizes`.
against_trend <- function(counts, times, limits, graph = NULL, sizes = 1) {
  # Districts drift apart, so dates that are years from each other agree less.
  years <- max(stats::median(diff(times)) / 4, 1)
  limits$spread <- limits$spread * years^0.8
  limits$serious <- limits$serious^(years^limits$drift)
  limits$gross <- limits$gross^years
  logs <- log((counts + 0.5) / sizes)
  logs[!is.finite(logs)] <- NA
  # Where most have none, it was not yet being counted.
  logs[, which(nrow(counts) > 2 & row_medians(t(counts)) == 0)] <- NA
  trends <- peer_trends(replace(logs, which(counts == 0), NA), times, graph)
  levels <- logs - trends
  as_counts <- function(levels) {
    pmin(pmax(exp(levels + trends) * sizes - 0.5, 0), if (length(sizes) > 1) sizes else Inf)
  }
  expected <- as_counts(expected_levels(levels))
  spread <- spread_by_date(counts, expected, limits)
  # The worst count of a series is set aside, so that it does not make others look wrong.
  trusted <- levels
  for (pass in seq_len(min(ncol(counts) - 2, 3))) {
    gaps <- abs(log_gap(counts, expected))
    gaps[is.na(trusted) | gravity_of(counts, expected, spread, limits) < 2] <- 0
    worst <- cbind(seq_len(nrow(gaps)), max.col(or_else(gaps, 0), "last"))
    worst <- worst[which(gaps[worst] > 0 & rowSums(!is.na(trusted)) > 2), , drop = FALSE]
    if (nrow(worst) == 0) {
      break
    }
    trusted[worst] <- NA
    expected <- as_counts(or_else(expected_levels(trusted), levels_between(trusted)))
  }
  before <- as_counts(adjacent_values(trusted, -1)[[1]])
  list(
    expected = expected, before = before,
    gravity = gravity_of(counts, expected, spread, limits) * !is.na(levels),
    change = gravity_of(counts, before, spread, limits) * !is.na(trusted),
    others = array(rowSums(!is.na(levels)) - 1, dim(counts))
  )
}

levels_between <- function(levels) {
  median_of(lapply(c(-1, 1), function(side) adjacent_values(levels, side)[[1]]))
}

spread_by_date <- function(counts, expected, limits) {
  gaps <- log_gap(counts, expected)
  chance <- limits$dispersion / (expected + 0.5)
  overall <- robust_spread(gaps, chance, limits$spread, 5)
  by_date <- vapply(seq_len(ncol(gaps)), function(date) {
    robust_spread(gaps[, date], chance[, date], overall, 15)
  }, 0)
  array(pmax(by_date, limits$spread / 2)[col(gaps)], dim(gaps))
}
