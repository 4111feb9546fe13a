#' Compare a posterior with a reference
#'
#' Measures how far the draws of one method are from those of another, usually exact MCMC, for the
#' latent values, the hyperparameters and Naomi's outputs in each stratum.
#'
#' @param x A fit, or draws from one. Or a named list of those, and the result then has their names
#'   in a first column, `fit`.
#' @param reference The same, for the same model. Either may instead be draws in any format of the
#'   `posterior` package, or a matrix or data frame of draws by parameters. Their names are those of
#'   the blocks (as in `par.full`) or are indexed (as in `"beta_rho[1]"`). Where they have only some
#'   parameters, those are compared, and no outputs.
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
#'   `width_ratio` of the 95% intervals; and for Naomi any `area_id`, `area_name`, `sex` and
#'   `age_group`. Otherwise the errors are root mean squares, `ks` is the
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
  is_several <- rlang::is_bare_list(x) && length(x) > 0
  drawn <- function(x, seed, name) {
    if (is_table_of_draws(x)) x else own_draws(x, M, seed, execution, name)
  }
  fits <- lapply(if (is_several) x else list(x), drawn, seed, "x")
  reference <- drawn(reference, (seed + 1) %% 2^31, "reference")
  model <- Find(Negate(is_table_of_draws), c(fits, list(reference)))
  fits <- lapply(fits, comparable, model, "x")
  reference <- comparable(reference, model, "reference")
  is_naomi <- is_specification(model$source)
  if (!is_naomi || any(vapply(c(fits, list(reference)), is.matrix, TRUE))) {
    given <- list(outputs = if (!missing(outputs)) outputs, time = if (!missing(time)) time)
    warn_of_ignored(given, if (is_naomi) "with_some_parameters" else "without_outputs")
    outputs <- NULL
  }
  theirs <- compared_values(reference, model, outputs, time, execution)
  tables <- lapply(fits, function(fit) {
    if (!is.matrix(fit) && !is.matrix(reference)) {
      check_same_parameters(fit, theirs$labels)
    }
    comparison(compared_values(fit, model, outputs, time, execution), theirs, by, model)
  })
  table <-
    if (is_several) bind_rows(stats::setNames(tables, fit_names(fits)), "fit") else tables[[1]]
  with_class(table, "naomirs_comparison")
}

check_same_parameters <- function(fit, labels) {
  absent <- setdiff(parameter_labels(fit)$parameter, labels$parameter)
  if (length(absent) > 0) {
    fail("other_model", absent)
  }
}

fit_names <- function(fits) {
  methods <- vapply(fits, function(fit) if (is.matrix(fit)) "draws" else fit$method, "")
  make.unique(ifelse(nzchar(rlang::names2(fits)), rlang::names2(fits), methods), " ")
}

comparison <- function(ours, theirs, by, model) {
  matches <- match_rows(ours$labels, theirs$labels, c("kind", "parameter"))
  if (all(is.na(matches))) {
    fail("other_model", absent = c(ours$labels$parameter, "every parameter"[length(matches) == 0]))
  }
  labels <- take_rows(ours$labels, !is.na(matches))
  ours <- ours$values[!is.na(matches), , drop = FALSE]
  theirs <- theirs$values[matches[!is.na(matches)], , drop = FALSE]
  table <- tibble::tibble(labels[1:3], marginal_errors(ours, theirs))
  if (by == "parameter") {
    return(tibble::tibble(table, with_area_names(labels[-(1:3)], model)))
  }
  summarise_groups(table, unique(c("kind", by)), function(rows) {
    list(
      mean_error = sqrt(mean(table$mean_error[rows]^2)),
      sd_error = sqrt(mean(table$sd_error[rows]^2)),
      ks = mean(table$ks[rows]),
      mmd = mean_discrepancy(ours, theirs, rows),
      width_ratio = stats::median(table$width_ratio[rows], na.rm = TRUE)
    )
  })
}

with_area_names <- function(strata, model) {
  if (is.null(strata[["area_id"]])) {
    return(NULL)
  }
  areas <- model[["naomi_data"]]$areas %||% attr(model$source$input, "areas")
  area_name <- as.character(areas$area_name)[match(strata$area_id, areas$area_id)]
  tibble::tibble(strata["area_id"], area_name, strata[names(strata) != "area_id"])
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
