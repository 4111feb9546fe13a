# A margin is a distribution on the line: `pdf` and `cdf` on a fine, increasing grid of `value`.

midpoints <- function(x) {
  (x[-1] + x[-length(x)]) / 2
}

new_margin <- function(value, log_density) {
  density <- exp(log_density - max(log_density))
  mass <- c(0, cumsum(diff(value) * midpoints(density)))
  total <- mass[[length(mass)]]
  list(value = value, pdf = density / total, cdf = mass / total)
}

margin_quantiles <- function(margin, probs) {
  stats::approx(margin$cdf, margin$value, probs, rule = 2, ties = "ordered")$y
}

summarise_margin <- function(margin) {
  mass <- diff(margin$cdf)
  centres <- midpoints(margin$value)
  mean <- sum(mass * centres)
  quantiles <- margin_quantiles(margin, c(0.5, 0.025, 0.975))
  list(
    mean = mean, sd = sqrt(sum(mass * (centres - mean)^2)),
    median = quantiles[[1]], lower = quantiles[[2]], upper = quantiles[[3]]
  )
}

transform_margin <- function(margin, transformation) {
  apply_to <- function(x) checked_answer(transformation(x), length(x), "transformation")
  value <- apply_to(margin$value)
  if (!all(is.finite(value)) || (is.unsorted(value) && is.unsorted(-value))) {
    fail("wrong_transformation")
  }
  step <- 1e-6 * diff(range(margin$value))
  slope <- abs(apply_to(margin$value + step) - apply_to(margin$value - step)) / (2 * step)
  moved <- list(value = value, pdf = margin$pdf / slope, cdf = margin$cdf)
  if (is.unsorted(value)) lapply(replace(moved, "cdf", list(1 - moved$cdf)), rev) else moved
}
