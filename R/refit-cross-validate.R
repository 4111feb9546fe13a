#' Score a model on data that it has not seen
#'
#' Fits the model again without some observations, and predicts those. Given several fits of the
#' same data, it shows which options or priors predict best.
#'
#' @section Refits:
#' Each refit sets out from the first fit's mode, with its method and settings. They run wherever
#' `future::plan()` says, as for [naomi_fit_many()]. One that fails, or whose worker dies twice,
#' costs no other: a warning names it, and the attribute `failures` has its error.
#'
#' Nothing but the survey tells the level of prevalence and its pattern by age and sex. So a refit
#' without the whole survey keeps its national estimates, and loses all that it says of districts.
#'
#' @param x A Naomi run or fit, or draws from one. Or a named list of those, to compare.
#' @param by What each refit leaves out:
#'   * `"fold"`: the `sources` of a fifth of the districts. A number gives that many folds.
#'   * `"district"`: those of one district.
#'   * `"source"`: one of the `sources`, whole.
#'   * Areas as for [indicator_draws()]: those of each area, or of each group in a named list.
#'
#'   An observation of a wider area is left out with any of its districts.
#' @param sources Some of `"survey"`, `"art"` and `"anc"`. The default is the survey, or with
#'   `by = "source"` all that were fitted.
#' @param method The method of the refits, if not that of `x`. `"eb"` is quickest. Where an
#'   approximate method finds no mode, the refit uses the default one.
#' @inheritParams naomi_fit_many
#' @param seed A whole number, which fixes the folds and the refits on any plan.
#' @return A tibble with a row for each `model`, `fold` and observation that was left out. It has
#'   the labels of [predictive_ranks()], the `observed` and `expected` counts, the `log_score`,
#'   which is the log predictive density, the predictive `rank`, and whether that `is_covered` by
#'   the central 95%.
#'
#' `summary()` gives for each model and source the total `log_score`, where higher is better, and
#'   the `coverage`. With several models it adds the `difference` from the first, over the
#'   observations that both have, and its standard error `se`, which takes districts as independent.
#'   `plot()` shows each district's mean score.
#' @examplesIf rlang::is_installed("future")
#' data <- demo_data(n_areas = 4)
#' fits <- list(
#'   naomi = naomi_fit(data, method = "eb"),
#'   spectrum = naomi_fit(data, method = "eb", priors = "spectrum")
#' )
#' summary(cross_validate(fits, by = 2, seed = 1))
#' @export
cross_validate <- function(x, by = "fold", sources = NULL, method = NULL, threads = NULL,
                           seed = NULL, progress = NULL) {
  check_given("x")
  models <- if (rlang::is_bare_list(x)) x else list(fit = x)
  if (length(models) == 0 || !rlang::is_dictionaryish(models)) {
    refuse_argument(x, "a_dictionary", "x")
  }
  seed <- resolve_seed(seed)
  models <- lapply(models, labelled_draws, 1000, seed, execution(threads, progress))
  arguments <- do.call(c, unname(Map(function(draws, model) {
    folds <- fold_rows(draws, by, sources, seed)
    plan <- refit_plan(draws, method)
    job <- function(rows, fold) list(plan = plan, rows = tibble::tibble(model, fold, rows))
    prefix <- if (length(models) > 1) paste0(model, ": ")
    stats::setNames(Map(job, folds, names(folds)), paste0(prefix, names(folds)))
  }, models, names(models))))
  found <- run_refits(arguments, scores_on_worker, threads, seed, progress)
  table <- bind_rows(unname(found))
  structure(with_class(table, "naomi_scores"), failures = attr(found, "failures"))
}

# The observations that each fold leaves out.
fold_rows <- function(draws, by, sources, seed) {
  specification <- draws$source
  rows <- observation_labels(specification, draws$naomi_data)
  sources <- sources %||% if (identical(by, "source")) fitted_sources(rows) else "survey"
  check_choices(sources, fitted_sources(rows))
  if ("survey" %in% sources && length(unique(rows$area_id[rows$dataset == "prev"])) < 2) {
    fail("national_survey")
  }
  if (identical(by, "source")) {
    return(lapply(stats::setNames(nm = unique(sources)), function(source) {
      take_rows(rows, is_from(rows$dataset, source))
    }))
  }
  rows <- take_rows(rows, is_from(rows$dataset, sources))
  parts <- draws$naomi_data$area_aggregation
  folds <- lapply(fold_districts(by, draws$naomi_data, seed), function(districts) {
    take_rows(rows, rows$area_id %in% parts$area_id[parts$model_area_id %in% districts])
  })
  # Districts under one survey row would each make the same refit.
  folds <- folds[!duplicated(folds) & vapply(folds, nrow, 0L) > 0]
  if (length(folds) == 0) {
    fail("nothing_to_predict", sources)
  }
  folds
}

fold_districts <- function(by, data, seed) {
  ids <- data$mf_areas$area_id
  if (identical(by, "fold") || is.numeric(by)) {
    count <- if (is.numeric(by)) by else min(5, length(ids))
    check_whole(count, max = length(ids), name = "by")
    folds <- with_own_seed(seed, sample(rep_len(seq_len(count), length(ids))))
    return(stats::setNames(split(ids, folds), paste("fold", seq_len(count))))
  }
  groups <- tryCatch(
    area_groups(if (!identical(by, "district")) by, data),
    naomirs_error_argument = function(error) fail_with_notes(error, list(phrase("kinds_of_fold")))
  )
  stats::setNames(groups$districts, make.unique(groups$area_name))
}

scores_on_worker <- function(plan, rows, seed, threads) {
  parameters <- drawn_parameters(refitted_draws(plan, rows, seed, threads))
  execution <- execution(threads, FALSE)
  scores <- by_dataset(plan$source, parameters, execution, function(name, x, size, fitted) {
    bounds <- lapply(predictive_bounds(dataset_family(name), x, size, fitted), rowMeans)
    c(bounds, list(log_score = predictive_scores(x, fitted)))
  })
  scores <- take_rows(scores, match_rows(rows, scores, c("source", "row")))
  share <- with_own_seed(seed, stats::runif(nrow(rows)))
  rank <- (1 - share) * scores$below + share * scores$up_to
  list(value = tibble::tibble(
    rows[names(rows) != "dataset"], scores[c("observed", "expected", "log_score")], rank,
    is_covered = abs(rank - 0.5) <= 0.475
  ))
}

# The mean likelihood over the draws. A count may be far more precise than its prediction, and then
# hardly a draw is near it. A density of the draws' log means serves there, by a Gaussian kernel.
predictive_scores <- function(x, fitted) {
  log_mean_exp <- function(terms) {
    top <- apply(terms, 1, max)
    top + log(rowMeans(exp(terms - top)))
  }
  scores <- log_mean_exp(fitted$log_likelihood)
  logs <- log(pmax(fitted$mean, 0) + 0.5)
  width <- apply(logs, 1, stats::bw.nrd0)
  is_sharp <- which(x >= 100 & width^2 > 1 / x)
  if (length(is_sharp) > 0) {
    gaps <- logs[is_sharp, , drop = FALSE] - log(x[is_sharp] + 0.5)
    kernel <- stats::dnorm(gaps, 0, width[is_sharp], log = TRUE)
    scores[is_sharp] <- log_mean_exp(kernel) - log(x[is_sharp] + 0.5)
  }
  scores
}

#' @rdname cross_validate
#' @param object The result of `cross_validate()`.
#' @param ... Unused.
#' @export
summary.naomi_scores <- function(object, ...) {
  warn_of_ignored(list(...), "in_this_summary")
  table <- as_table(object)
  first <- take_rows(table, table$model == table$model[[1]])
  labels <- c("fold", "source", "area_id", "sex", "age_group", "observed")
  gains <- table$log_score - first$log_score[match_rows(table, first, labels)]
  result <- summarise_groups(table, c("model", "source"), function(rows) {
    by_area <- rowsum(gains[rows], table$area_id[rows], na.rm = TRUE)
    list(
      log_score = sum(table$log_score[rows]), coverage = mean(table$is_covered[rows]),
      difference = if (all(is.na(gains[rows]))) NA_real_ else sum(by_area),
      se = stats::sd(by_area) * sqrt(length(by_area))
    )
  })
  if (nrow(first) == nrow(table)) result[setdiff(names(result), c("difference", "se"))] else result
}
