#' Fit the Naomi model
#'
#' Describes the posterior by one of five methods. `vignette("methods", "naomirs")` compares their
#' accuracy.
#'
#' The default method is judged on the *published numbers*: each district's prevalence, ART
#' coverage, incidence, PLHIV, number on ART and untreated PLHIV, for children and for adults, at
#' the last time with data. `print()` says how large their remaining error is.
#'
#' @inheritParams naomi_objective
#' @param method One of:
#'   * `"auto"`: exact MCMC, which runs until the published numbers are accurate.
#'   * `"nuts"`: the same MCMC, which runs until every parameter has mixed.
#'   * `"importance"`: importance sampling of the hyperparameters, with a correction to the mean
#'     of the latent values.
#'   * `"eb"`: empirical Bayes, which holds the hyperparameters at their mode as `naomi` does.
#'   * `"pca_aghq"`: adaptive Gauss-Hermite quadrature on principal components. Giving `k` or `s`
#'     without a `method` chooses this one.
#'
#'   The last three are approximations that nothing checks. Where ART coverage is high they can be
#'   far from the exact answer without a warning.
#' @param k The number of quadrature nodes along each direction: one number, or one for each.
#' @param s The number of principal directions that get `k` nodes; the rest get one. `NULL`
#'   chooses it by `variance` and `max_nodes`.
#' @param ... Settings of the method, by name. See the section below.
#' @param start Where the search for the mode starts: all hyperparameters, or some by name.
#' @param max_iter The most iterations of the optimiser.
#' @param threads The number of threads. Results do not depend on it. See [naomirs-package] for
#'   the default.
#' @param seed A whole number that fixes the random numbers. If `NULL`, it is taken from R's own
#'   stream, so that [set.seed()] works too.
#' @param progress Whether to show progress bars. See [naomirs-package] for the default.
#'
#' @section Settings of the methods:
#' A setting that the method does not have is an error, and one that it has no use for a warning.
#'
#' For `"auto"` and `"nuts"`:
#' * `chains`: 8 for `"auto"` and 4 for `"nuts"`, whatever the number of cores.
#' * `draws`, which each chain keeps, and `thin = 1`, the fewest iterations for each draw kept. An
#'   iteration is a twelfth of a trajectory for Naomi, and a whole one for other models. `"auto"`
#'   keeps 500, or up to 1,000 if the chains are fewer, and `"nuts"` 1,700.
#' * `max_mcmc_iterations`, or `max_iterations`: the bound on each chain's work, at which the fit
#'   warns of what is not to be trusted. For four chains of `"auto"` it is 1,280,000 over the number
#'   of districts, but between 8,000 and 80,000, and for eight it is half that. For `"nuts"` it is
#'   five times as many, or 20,000 for other models; or just `draws * thin` if either is given.
#' * `warmup`: the trajectories that each chain discards. For `"auto"` it is 25, or up to 50 if the
#'   chains are fewer, and for `"nuts"` 100, or 150 for other models.
#' * `adapt_delta = 0.85`: the acceptance rate at which the step size aims.
#'
#' For every method but `"nuts"`:
#' * `correct_mean`: whether to centre each node's Gaussian on the approximate mean of the latent
#'   values, not on their mode. The default is `TRUE` for `"importance"` and `"auto"`, which then
#'   also recentre the Laplace approximation on the effects that all districts share.
#'
#' For `"pca_aghq"`:
#' * `rule = "pca"`: or `"product"`, with `k` nodes in every direction; or `"sparse"`, Smolyak's
#'   rule, which gives no draws.
#' * `decomposition = "spectral"`: how the grid is rotated. `"correlation"` takes principal
#'   components of the correlation matrix. `"cholesky"` is for the product and sparse rules.
#' * `variance = 0.9`, `max_nodes = 10000`: with `s = NULL`, the share of variance to cover, and
#'   the most nodes to spend on that.
#'
#' For `"importance"`:
#' * `nodes = 750`: the fewest nodes.
#' * `min_ess = nodes / 3`, `max_nodes = 4 * nodes`: nodes are added, up to `max_nodes`, until
#'   `min_ess` are effective and Pareto k is within its limit: see [psis_check()].
#'
#' `"auto"` takes these too, with `nodes = 200` and no additions unless they are asked for. Its
#' nodes serve [log_normconst()], [laplace_marginals()] and [psis_check()], and not its estimates.
#' So they are placed when one of those is first called, or when a value that rests on them is read
#' from `optresults`, `normalized_posterior` or `diagnostics`. That can take as long as the fit did,
#' and is remembered for the R session. Code that bypasses `$` and `[[`, as `for`, `do.call()` and
#' `str()` do, finds `NA` in their place: give it `as.list()` of the fit or its `diagnostics`.
#'
#' @return A `naomi_fit`: a list of plain data, which [saveRDS()] can store. It also has the class
#'   of its kind: `naomirs_chains`, `naomirs_mode` or `naomirs_nodes`.
#' * `par`, `objective`, `gradient`: the hyperparameters' mode, and there the negative log
#'   Laplace marginal and its gradient.
#' * `convergence`, `message`: 0 if no element of the gradient exceeds 0.001, else 1; and why.
#' * `par.full`, `mode`: all parameters at the mode, and the outputs for those.
#' * `method`, `settings`, `diagnostics`: see [naomirs-diagnostics].
#' * `priors`: see [naomi_priors()].
#' * `chains`: for MCMC, a draw of the latent values and hyperparameters in each column.
#' * `fold`: present if the Laplace approximation folds, with the rate that causes it. There is then
#'   no mode. An MCMC fit has `convergence` 1 and `has_no_approximation`; its `par` is the posterior
#'   mean, `par.full` has the most probable latent values given that, and it has no nodes.
#' * `optresults`: the `mode` and `hessian` of the hyperparameters. Not for `"eb"`.
#' * `recentring`: present if `"importance"` moved the Laplace approximation. Then, as for `"auto"`,
#'   `optresults` describes the moved marginal, while `par` and `mode` stay those of `"eb"`.
#' * `normalized_posterior`: for methods with nodes, `lognormconst`, which is log p(y), and
#'   `nodesandweights`. A node's probability is `weights * exp(logpost_normalized)`.
#' * `traces`: for quadrature, the marginals behind [hyper_summaries].
#' * `node_modes`: the latent mode at each importance node, up to 200 MB of them. They only make
#'   draws faster, and can be removed to store a smaller fit.
#'
#' @references
#' Eaton and others (2021). Naomi: a new modelling tool for estimating HIV epidemic indicators at
#' the district level in sub-Saharan Africa. \doi{10.1002/jia2.25788}
#'
#' Howes, Stringer, Flaxman and Imai-Eaton (2025). arXiv:2508.15665.
#'
#' @seealso [sample_marginals()] and [output_package()] for the next steps.
#' @examples
#' data <- demo_data(n_areas = 4)
#' naomi_fit(data, model = "simple", method = "pca_aghq", k = 3, s = 2)
#' \donttest{
#' naomi_fit(data, model = "simple", seed = 1)
#' }
#' @export
naomi_fit <- function(x, model = "full", method = "auto", k = 3, s = 8, ...,
                      fixed = NULL, start = NULL, max_iter = 250,
                      threads = NULL, seed = NULL, progress = NULL, priors = naomi_priors()) {
  grid <- c("k", "s")[c(!missing(k), !missing(s))]
  if (missing(method) && length(grid) > 0) {
    method <- "pca_aghq"
  }
  check_choice(method, names(method_titles))
  execution <- execution(threads, progress)
  source <- new_specification(x, model, fixed, priors)
  start <- replace_start(start_values(source)$theta, start, "start")
  settings <- method_settings(method, source, k, s, seed, list(...))
  warn_of_unused_settings(method, settings, seed, c(grid, ...names()))
  fit <- fit_source(source, start, method, settings, max_iter, execution)
  fit$naomi_data <- if (inherits(x, "naomi_data")) x
  fit
}

without_draws <- function(fit) {
  fit[c("samps", "theta", "thetasamples", "joint", "log_proposal", "plain_seed", "chain")] <- NULL
  fit$sample <- NULL
  structure(fit, class = setdiff(class(fit), "naomirs_draws"))
}
