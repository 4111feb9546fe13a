# The default method: exact MCMC, for as long as the published numbers need.

# Errors are Kolmogorov-Smirnov distances. These leave room for chance below the 0.045 overall, and
# 0.08 in any group, at which a posterior counts as wrong.
accuracy_goals <- list(
  typical_ess = 1000, least_ess = 100, rhat = 1.05, error = 0.03, group_error = 0.04
)

# The expected distance between so many independent draws and their distribution.
expected_ks <- function(ess) {
  pmin(sqrt(pi / 2) * log(2) / sqrt(ess), 1)
}

# A number that no parameter moves, such as a rate of exactly 0, has no error to judge.
judged_numbers <- function(labels, mixing) {
  table <- tibble::tibble(labels, mixing)
  is_varying <- table$ess_bulk > 0
  take_rows(table, is_varying | !table$is_finite | !any(is_varying))
}

group_errors <- function(published) {
  stats::ave(expected_ks(published$ess_bulk), published_groups(published))
}

# Longer chains cannot mend a number that is not finite, so it has NA, and does not keep them
# running.
single_shortfalls <- function(numbers) {
  shortfalls <- mixing_shortfalls(numbers, accuracy_goals$least_ess, accuracy_goals$rhat)
  replace(shortfalls, !numbers$is_finite, NA)
}

accuracy_shortfall <- function(published) {
  published <- take_rows(published, published$is_finite)
  if (nrow(published) == 0) {
    return(0)
  }
  goals <- accuracy_goals
  max(
    single_shortfalls(published),
    goals$typical_ess / stats::median(published$ess_bulk),
    (mean(expected_ks(published$ess_bulk)) / goals$error)^2,
    (max(group_errors(published)) / goals$group_error)^2
  )
}

# Numbers that fail alone or with their group; or, if only the whole is short, the lesser half.
is_trusted <- function(published) {
  is_finite <- published$is_finite
  if (!all(is_finite)) {
    return(replace(is_finite, is_finite, is_trusted(take_rows(published, is_finite))))
  }
  goals <- accuracy_goals
  passes <- single_shortfalls(published) <= 1 & group_errors(published) <= goals$group_error
  if (all(passes) && accuracy_shortfall(published) > 1) {
    return(published$ess_bulk > max(goals$typical_ess, stats::median(published$ess_bulk)))
  }
  passes
}

#' @export
add_chains.naomirs_auto <- function(fit, execution, meanwhile = function() fit) {
  labels <- list(published = published_labels(fit$source), datapack = datapack_sample(fit$source))
  tables <- function(mixing) {
    is_published <- seq_len(nrow(mixing)) <= nrow(labels$published)
    parts <- list(take_rows(mixing, is_published), take_rows(mixing, !is_published))
    Map(judged_numbers, labels, parts)
  }
  shortfall <- function(mixing) {
    judged <- tables(mixing)
    max(accuracy_shortfall(judged$published), single_shortfalls(judged$datapack), na.rm = TRUE)
  }
  found <- run_chains(fit, execution, meanwhile, shortfall, judged_outputs(fit$source))
  judged <- tables(found$mixing)
  published <- judged$published
  published$is_trusted <- is_trusted(published)
  judged$datapack$is_trusted <- (single_shortfalls(judged$datapack) <= 1) %in% TRUE
  fit <- found$fit
  fit$chains <- found$points
  fit$diagnostics <- c(
    list(
      error = mean(expected_ks(published$ess_bulk)),
      typical_ess = stats::median(published$ess_bulk),
      min_ess = min(published$ess_bulk),
      max_rhat = max(published$rhat),
      published = published
    ),
    found$diagnostics,
    found["parameters"],
    judged["datapack"]
  )
  doubts <- accuracy_doubts(fit)
  if (length(doubts) > 0) {
    iterations <- fit$diagnostics$iterations
    caution("accuracy", iterations, doubts, advice = chain_advice(fit))
  }
  fit
}

# A phrase for each set of districts in which the same numbers are in doubt.
accuracy_doubts <- function(fit) {
  doubted <- take_rows(fit$diagnostics$published, !fit$diagnostics$published$is_trusted)
  by_area <- split(doubted, doubted$area_id)
  kinds <- vapply(by_area, function(rows) paste(published_groups(rows), collapse = " "), "")
  doubts <- lapply(unname(split(as.character(names(by_area)), kinds)), function(areas) {
    rows <- by_area[[areas[[1]]]]
    ages <- unname(age_words[rows$age_group])
    phrase("doubted_numbers", areas = area_titles(areas), indicators = rows$indicator, ages)
  })
  count <- fit$diagnostics$divergences
  count_not_finite <- sum(!(doubted[["is_finite"]] %||% TRUE))
  count_datapack <- sum(fit$diagnostics[["datapack"]]$is_trusted == FALSE)
  c(
    utils::head(doubts, 10), if (length(doubts) > 10) list(phrase("other_doubts")),
    if (count_datapack > 0) list(phrase("doubted_datapack", count = count_datapack)),
    if (count_not_finite > 0) list(phrase("not_finite", count = count_not_finite)),
    if (count > 0) list(phrase("all_in_doubt", count))
  )
}

describe_accuracy <- function(fit) {
  found <- fit$diagnostics
  tr(
    paste(
      "Exact MCMC ran for %s iterations in each of %d chains. The typical published number rests",
      "on %s effective draws and the worst on %s, so expect a probability read from them to be",
      "out by as much as %.0f and %.0f percentage points."
    ),
    with_commas(found$iterations), fit$settings$chains,
    with_commas(round(found$typical_ess)), with_commas(round(found$min_ess)),
    ceiling(100 * expected_ks(found$typical_ess)), ceiling(100 * expected_ks(found$min_ess))
  )
}
