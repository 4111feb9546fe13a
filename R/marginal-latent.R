#' Non-Gaussian marginals of latent values
#'
#' Holds a latent value at each of `l` points, and integrates out the others by a Laplace
#' approximation at every hyperparameter node. That captures the skewness and the shift of the mean
#' which a Gaussian marginal misses. A TMB template needs no change.
#'
#' The points are the Gauss-Hermite nodes of the Gaussian marginal. Between them, a spline
#' interpolates the log of the ratio of the two marginals. [sample_marginals()] draws from the
#' result, and keeps the dependence (the copula) of the Gaussian mixture; then, unless `plain`, it
#' moves Naomi's draws back to their ART counts. A fit by the default method lends its importance
#' nodes, so the result is an approximation, and its own draws are better.
#'
#' @param fit A fit from [naomi_fit()] or [aghq_pca()] that has latent values.
#' @param which Latent values: positions among them, names of blocks, or names such as
#'   `"beta_rho[2]"`. The default is all of them. The others keep their Gaussian marginals.
#' @param l The number of points, at least 4.
#' @param method `"full"` factorises a Hessian at every point. `"simplified"` reuses the one at the
#'   mode, as Wood (2020) does, and corrects its determinant by the exact slope there.
#' @param max_nodes The most hyperparameter nodes to use. If the fit has more, so many are drawn
#'   from them by their probabilities. 1 uses the mode.
#' @inheritParams naomi_fit
#'
#' @return The fit, with the class `laplace_marginals` and a list `laplace` of:
#' * `points`: a tibble of `parameter`, `index`, `x` and the unnormalised `log_laplace`.
#' * `densities`: a tibble of `parameter`, `value`, `pdf`, `cdf` and the `gaussian` density.
#' * `which`, `method` and the number of `nodes`.
#'
#' `summary()` describes these marginals, and `plot()` sets them beside the Gaussian ones.
#' @references Wood (2020). Simplified integrated nested Laplace approximation. Biometrika 107, 223.
#' @examples
#' fit <- naomi_fit(demo_data(n_areas = 4), model = "simple", method = "eb")
#' marginals <- laplace_marginals(fit, "beta_lambda")
#' summary(marginals)
#' draws <- sample_marginals(marginals, 100, seed = 1)
#' @export
laplace_marginals <- function(fit, which = NULL, l = 5, method = "full", max_nodes = 100,
                              threads = NULL, seed = NULL, progress = NULL) {
  fit <- without_draws(own_fit(fit))
  check_approximates_latent(fit)
  blocks <- names(start_values(fit$source)$latent)
  which <- select_parameters(which, blocks)
  check_whole(l, min = 4, max = 25)
  check_choice(method, c("full", "simplified"))
  check_whole(max_nodes)
  companion <- approximated(fit, "for_marginals", execution(threads, progress))
  nodes <- marginal_nodes(companion, max_nodes, seed)
  check_limit(
    2 * length(which) * length(nodes$weights), "values", "lower", name = "max_nodes"
  )
  found <- run_on(
    native_latent_marginals, fit_target(companion), execution(threads, progress),
    nodes, as.double(which), as.double(l), method == "simplified"
  )
  labels <- indexed_names(blocks)[which]
  check_marginal_solves(found, labels)
  warn_of_unsolved_nodes(nodes$probabilities, -found$solved_nodes)
  probabilities <- proportions(nodes$probabilities[found$solved_nodes])
  margins <- lapply(seq_along(which), latent_margin, found, probabilities)
  fit <- with_companion(fit, companion)
  fit$laplace <- list(
    points = tibble::tibble(
      parameter = rep(labels, each = l), index = rep(which, each = l),
      x = c(found$points), log_laplace = -c(found$values)
    ),
    densities = bind_rows(stats::setNames(margins, labels), "parameter"),
    which = which, method = method, nodes = length(probabilities)
  )
  structure(fit, class = union("laplace_marginals", class(fit)))
}

check_approximates_latent <- function(fit) {
  if (!has_latent_field(fit$source)) {
    fail("no_latent_values")
  }
  if (inherits(fit, "naomirs_nuts")) {
    fail("exact_already")
  }
}

marginal_nodes <- function(fit, max_nodes, seed) {
  nodes <- if (max_nodes == 1) posterior_nodes.naomirs_mode(fit) else posterior_nodes(fit)
  check_positive_weights(nodes, "for_marginals")
  shares <- nodes$probabilities
  if (sum(shares > 0) > max_nodes) {
    shares <- tabulate(choose_nodes(nodes, max_nodes, resolve_seed(seed)), length(shares))
  }
  kept <- which(shares > 0)
  probabilities <- proportions(shares[kept])
  list(
    thetas = nodes$thetas[, kept, drop = FALSE],
    probabilities = probabilities,
    # A wrapped `obj$fn` is more than the Laplace approximation to the template.
    values = if (!is_specification(fit$source)) nodes$values[kept],
    weights = nodes$weights[kept] * (probabilities / nodes$probabilities[kept])
  )
}

check_marginal_solves <- function(found, labels) {
  is_lost <- colSums(is.finite(found$values)) < 3
  if (any(is_lost)) {
    fail("unsolved_marginals", labels = labels[is_lost])
  }
  if (found$failures > 0) {
    caution("unsolved_points", count = found$failures)
  }
}

latent_margin <- function(column, found, probabilities) {
  means <- found$means[, column]
  sds <- found$sds[, column]
  mixture <- function(x) {
    densities <- matrix(stats::dnorm(rep(x, each = length(means)), means, sds), length(means))
    pmax(colSums(probabilities * densities), 1e-300)
  }
  is_solved <- is.finite(found$values[, column])
  points <- found$points[is_solved, column]
  log_ratio <- -found$values[is_solved, column] - log(mixture(points))
  centre <- sum(probabilities * means)
  spread <- sqrt(sum(probabilities * (sds^2 + (means - centre)^2)))
  # A mixture can have a sharp peak and long tails, so the grid is finest in the middle.
  value <- centre + spread * sinh(seq(-2.8, 2.8, length.out = 201))
  gaussian <- mixture(value)
  correction <- stats::splinefun(points, log_ratio, "natural")(value)
  c(new_margin(value, log(gaussian) + correction), list(gaussian = gaussian))
}

latent_margins <- function(fit) {
  table <- fit$laplace$densities
  rows <- split(seq_len(nrow(table)), factor(table$parameter, unique(table$parameter)))
  lapply(rows, take_rows, table = table)
}

#' @rdname print.naomi_fit
#' @export
summary.laplace_marginals <- function(object, ...) {
  warn_of_ignored(list(...), "in_this_summary")
  bind_rows(lapply(latent_margins(object), summarise_margin), "parameter")
}
