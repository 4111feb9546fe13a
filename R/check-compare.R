#' Compare a posterior with a reference
#'
#' Measures how far the draws of one method are from those of another, usually exact MCMC, for the
#' latent values, the hyperparameters and Naomi's outputs in each stratum.
#'
#' @param x A fit, or draws from one.
#' @param reference The same, for the same model; or a matrix of draws by parameters, whose column
#'   names are those of the blocks (as in `par.full`) or are indexed (as in `"beta_rho[1]"`).
#' @param by The rows of the result: `"block"`, `"parameter"` or `"kind"`.
#' @param outputs Indicators to compare, as in [output_package()], or `NULL`. For Naomi only.
#'   `"published"` stands for the published numbers of [naomi_fit()], with a block for each
#'   indicator and age group.
#' @param time The time point of those, from 1 to 4. The published numbers have their own.
#' @param M The number of draws to take from a fit that has none.
#' @inheritParams naomi_fit
#'
#' @return A tibble, which has a `plot()` method. `kind` is `"latent"`, `"hyperparameter"`,
#'   `"published"` or `"output"`. By parameter, it has both means and standard deviations, their
#'   differences `mean_error` and `sd_error`, the Kolmogorov-Smirnov statistic `ks`, and the
#'   `width_ratio` of the 95% intervals. Otherwise the errors are root mean squares, `ks` is the
#'   mean and `width_ratio` the median, over `n` parameters; and `mmd` is their joint maximum mean
#'   discrepancy. That uses up to 500 draws of each, scaled by the reference's standard deviations,
#'   and a Gaussian kernel as wide as the median distance.
#' @examples
#' data <- demo_data(n_areas = 4)
#' quick <- naomi_fit(data, model = "simple", method = "eb")
#' better <- naomi_fit(data, model = "simple", method = "importance", seed = 1)
#' compare_posteriors(quick, better, by = "kind", outputs = "published", M = 200, seed = 1)
#' @export
compare_posteriors <- function(x, reference, by = "block",
                               outputs = c("prevalence", "art_coverage", "incidence"), time = 1,
                               M = 4000, threads = NULL, seed = NULL, progress = NULL) {
  check_choice(by, c("block", "parameter", "kind"))
  execution <- execution(threads, progress)
  seed <- resolve_seed(seed)
  x <- own_draws(x, M, seed, execution)
  reference <- reference_draws(reference, x, M, (seed + 1) %% 2^31, execution)
  if (min(nrow(x$theta), nrow(reference$theta)) < 2) {
    fail("too_few_draws")
  }
  if (!is_specification(x$source)) {
    given <- list(outputs = if (!missing(outputs)) outputs, time = if (!missing(time)) time)
    warn_of_ignored(given, "without_outputs")
    outputs <- NULL
  }
  ours <- compared_values(x, outputs, time, execution)
  theirs <- compared_values(reference, outputs, time, execution)
  table <- tibble::tibble(ours$labels, marginal_errors(ours$values, theirs$values))
  if (by != "parameter") {
    table <- summarise_groups(table, unique(c("kind", by)), function(rows) {
      list(
        mean_error = sqrt(mean(table$mean_error[rows]^2)),
        sd_error = sqrt(mean(table$sd_error[rows]^2)),
        ks = mean(table$ks[rows]),
        mmd = mean_discrepancy(ours$values, theirs$values, rows),
        width_ratio = stats::median(table$width_ratio[rows], na.rm = TRUE)
      )
    })
  }
  with_class(table, "naomirs_comparison")
}

reference_draws <- function(reference, x, count, seed, execution) {
  labels <- parameter_labels(x)$parameter
  points <- if (is.matrix(reference) && is.numeric(reference)) {
    structure(t(unclass(reference)), dimnames = list(indexed_names(colnames(reference)), NULL))
  } else {
    drawn_points(own_draws(reference, count, seed, execution))
  }
  absent <- setdiff(labels, rownames(points))
  if (length(absent) > 0) {
    fail("other_model", absent)
  }
  points <- points[labels, , drop = FALSE]
  check_numbers(points, name = "reference")
  drawn <- new_draws(x, split_points(points, nrow(x$samps)))
  # A reference that is a fit keeps its own input, which may differ in its data.
  drawn$source <- if (is.list(reference)) own_fit(reference)$source else x$source
  drawn
}

compared_values <- function(draws, outputs, time, execution) {
  labels <- list(parameter_labels(draws))
  values <- list(drawn_points(draws))
  if ("published" %in% outputs) {
    rows <- published_labels(draws$source)
    block <- published_groups(rows)
    parameter <- paste(block, rows$area_id)
    labels <- c(labels, list(tibble::tibble(kind = "published", block, parameter)))
    values <- c(values, list(published_values(draws$source, drawn_parameters(draws), execution)))
  }
  for (indicator in setdiff(outputs, "published")) {
    name <- checked_output(draws$source, indicator, time, "outputs")
    all <- output_draws(draws$source, drawn_parameters(draws), name, execution)
    rows <- if (is_antenatal(indicator)) seq_len(nrow(all)) else stratum_rows(draws$source)
    parameter <- sprintf("%s[%d]", indicator, rows)
    labels <- c(labels, list(tibble::tibble(kind = "output", block = indicator, parameter)))
    values <- c(values, list(all[rows, , drop = FALSE]))
  }
  list(labels = bind_rows(labels), values = unname(do.call(rbind, values)))
}

marginal_errors <- function(ours, theirs) {
  a <- row_summaries(ours)
  b <- row_summaries(theirs)
  tibble::tibble(
    mean = a[, 1], reference_mean = b[, 1], mean_error = a[, 1] - b[, 1],
    sd = a[, 2], reference_sd = b[, 2], sd_error = a[, 2] - b[, 2],
    ks = vapply(seq_len(nrow(ours)), function(row) ks_statistic(ours[row, ], theirs[row, ]), 0),
    width_ratio = (a[, 5] - a[, 4]) / (b[, 5] - b[, 4])
  )
}

ks_statistic <- function(a, b) {
  both <- c(a, b)
  rows <- order(both, method = "radix")
  gaps <- cumsum(rep(c(1 / length(a), -1 / length(b)), c(length(a), length(b)))[rows])
  max(0, abs(gaps[c(diff(both[rows]) != 0, FALSE)]))
}

# The root of the unbiased estimate of its square, or 0 if that is negative.
mean_discrepancy <- function(ours, theirs, rows) {
  a <- ours[rows, evenly_spaced(ncol(ours), 500), drop = FALSE]
  b <- theirs[rows, evenly_spaced(ncol(theirs), 500), drop = FALSE]
  scale <- row_summaries(b)[, 2]
  points <- (cbind(a, b) - rowMeans(b)) / ifelse(scale > 0, scale, 1)
  products <- crossprod(points)
  distances <- pmax(outer(diag(products), diag(products), `+`) - 2 * products, 0)
  kernel <- exp(-distances / max(stats::median(distances), 1e-12))
  diag(kernel) <- NA
  first <- seq_len(ncol(a))
  within <- function(part) mean(kernel[part, part], na.rm = TRUE)
  sqrt(max(within(first) + within(-first) - 2 * mean(kernel[first, -first]), 0))
}
