#' Check the model against its own data
#'
#' `predictive_ranks()` places each observation in its posterior predictive distribution. If the
#' model fits, the ranks are roughly uniform, and `predictive_coverage()` finds about 95% of them
#' in the central 95% intervals. Where a source has a random effect for each observation, as the
#' ANC and ART data do, ranks gather near 0.5 and coverage is higher: see
#' [unexplained_observations()].
#'
#' Ranks are exact given the draws, and ties between counts are broken at random. Survey counts
#' need not be whole numbers.
#'
#' For a TMB model the observations are the data that its `SIMULATE` blocks make anew and `REPORT`
#' under the same names, and ranks are among those simulations. If the blocks also draw the random
#' effects, as glmmTMB's do, the prediction is for new groups.
#'
#' @param x A run, a fit of Naomi or of a TMB object, or draws from one.
#' @param levels The probabilities of the central intervals.
#' @param M The most draws to use.
#' @inheritParams naomi_fit
#' @return `predictive_ranks()` gives a tibble of `source`, `row`, `observed`, `expected` and
#'   `rank`, from 0 to 1; and for Naomi, `area_id`, `area_name`, `sex` and `age_group`.
#'   `predictive_coverage()` gives one of `source`, `n`, `level` and `coverage`. Both have a
#'   `plot()` method.
#' @examples
#' fit <- naomi_fit(demo_data(n_areas = 4), model = "simple", method = "eb")
#' predictive_ranks(fit, seed = 1)
#' predictive_coverage(fit, levels = 0.8, seed = 1)
#' @export
predictive_ranks <- function(x, M = 250, threads = NULL, seed = NULL, progress = NULL) {
  x <- own_fit(x)
  check_whole(M)
  execution <- execution(threads, progress)
  seed <- resolve_seed(seed)
  draws <- own_draws(x, M, seed, execution)
  if (!is_specification(x$source)) {
    return(with_class(simulated_ranks(draws, M, seed, execution), "naomirs_ranks"))
  }
  parameters <- drawn_parameters(draws)[, evenly_spaced(nrow(draws$theta), M), drop = FALSE]
  table <- by_dataset(draws$source, parameters, execution, function(name, ...) {
    lapply(predictive_bounds(dataset_family(name), ...), rowMeans)
  })
  share <- with_own_seed(seed, stats::runif(nrow(table)))
  labels <- observation_labels(draws$source, draws[["naomi_data"]])
  with_class(tibble::tibble(
    table[c("source", "row")],
    area_id = dataset_areas(table, draws$source),
    table[c("observed", "expected")],
    rank = (1 - share) * table$below + share * table$up_to,
    labels[c("area_name", "sex", "age_group")]
  ), "naomirs_ranks")
}

simulated_ranks <- function(draws, count, seed, execution) {
  check_has_template(draws, "x")
  points <- joint_points(draws, execution)[, evenly_spaced(nrow(draws$theta), count), drop = FALSE]
  names <- simulated_data(draws, points[, 1, drop = FALSE], seed)
  if (length(names) == 0) {
    fail("nothing_simulated")
  }
  simulated <- template_draws(draws, points, names, seed, execution, simulates = TRUE)
  table <- bind_rows(Map(function(values, observed) {
    list(
      row = seq_along(observed), observed = observed, expected = rowMeans(values),
      below = rowSums(values < observed), ties = rowSums(values == observed)
    )
  }, simulated, lapply(draws$source$obj$env$data[names], as.double)), "source")
  share <- with_own_seed((seed + 1) %% 2^31, stats::runif(nrow(table)))
  table$rank <- (table$below + share * (table$ties + 1)) / (ncol(points) + 1)
  take_rows(table, !is.na(table$observed), c("source", "row", "observed", "expected", "rank"))
}

# For each observation and draw, the probabilities of less than `x` and of at most `x`.
predictive_bounds <- function(family, x, size, fitted) {
  at_least <- function(count) {
    probabilities <- switch(family,
      # A Gaussian draw can put more people on ART than live there, which has no variance.
      normal = stats::pnorm(fitted$mean, x, sqrt(pmax(fitted$variance, 0))),
      poisson = stats::pgamma(fitted$mean, count),
      binomial = stats::pbeta(fitted$mean / pmax(size, 1e-300), count, pmax(size - count + 1, 0))
    )
    matrix(probabilities, length(x))
  }
  list(below = 1 - at_least(x), up_to = 1 - at_least(x + 1))
}

#' @rdname predictive_ranks
#' @export
predictive_coverage <- function(x, levels = c(0.5, 0.8, 0.95), M = 250,
                                threads = NULL, seed = NULL, progress = NULL) {
  check_share(levels, len = NULL)
  ranks <- predictive_ranks(x, M, threads, seed, progress)
  tables <- lapply(levels, function(level) {
    summarise_groups(ranks, "source", function(rows) {
      list(level = level, coverage = mean(abs(ranks$rank[rows] - 0.5) <= level / 2))
    })
  })
  with_class(bind_rows(tables), "naomirs_coverage")
}
