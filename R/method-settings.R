# The settings of each method, checked before any work starts.

method_titles <- c(
  auto = "exact MCMC, checked on the published numbers",
  importance = "importance sampling",
  eb = "empirical Bayes",
  pca_aghq = "adaptive quadrature",
  nuts = "exact MCMC"
)

method_settings <- function(method, source, k, s, seed, given) {
  complete <- list(
    auto = auto_settings, nuts = nuts_settings, eb = eb_settings, pca_aghq = quadrature_settings,
    importance = importance_settings
  )[[method]]
  bound <- "max_mcmc_iterations"
  # The bound's first name is also that of a run's option, which limits the search for the mode.
  if (bound %in% setdiff(names(formals(complete)), names(given))) {
    given <- rlang::set_names(given, sub("^max_iterations$", bound, rlang::names2(given)))
  }
  supplied <- list(source = source, n_hyper = length(start_values(source)$theta), k = k, s = s)
  known <- setdiff(names(formals(complete)), names(supplied))
  unknown <- setdiff(rlang::names2(given), known)
  if (length(unknown) > 0) {
    fail("unknown_settings", method, unknown, known)
  }
  supplied <- supplied[names(supplied) %in% names(formals(complete))]
  settings <- rlang::exec(complete, !!!supplied, !!!given)
  if (method %in% c("importance", "auto", "nuts")) {
    settings$seed <- resolve_seed(seed)
  }
  if (bound %in% names(given)) {
    settings$is_bound_given <- TRUE
  }
  settings
}

# A valid seed passes, so that one call can serve every method.
warn_of_unused_settings <- function(method, settings, seed, given) {
  idle <- if (method != "pca_aghq") {
    c("k", "s")
  } else {
    c(if (settings$rule != "pca") "s", if (!is.null(settings[["s"]])) c("variance", "max_nodes"))
  }
  unused <- c(intersect(given, idle), if (!is.null(seed) && !is_finite_vector(seed, 1)) "seed")
  if (length(unused) > 0) {
    caution("unused_setting", unused, title = method_titles[[method]])
  }
}

eb_settings <- function(correct_mean = FALSE) {
  check_flag(correct_mean)
  list(correct_mean = correct_mean)
}

importance_settings <- function(nodes = 750, min_ess = nodes / 3,
                                max_nodes = min(4 * nodes, naomi_limits()[["nodes"]]),
                                correct_mean = TRUE) {
  check_whole(nodes, min = 60)
  check_limit(nodes, "nodes", "few_nodes_suffice")
  check_whole(max_nodes, min = nodes)
  check_limit(max_nodes, "nodes", "lower", name = "max_nodes")
  check_positive(min_ess)
  counts <- list(nodes = nodes, min_ess = min_ess, max_nodes = max_nodes)
  c(lapply(counts, as.double), eb_settings(correct_mean))
}

auto_settings <- function(source, max_mcmc_iterations = max(draws * thin, usual),
                          chains = 8, warmup = max(200 %/% shares, 25),
                          draws = ceiling(4000 / shares), thin = 1, adapt_delta = 0.85,
                          nodes = 200, min_ess = nodes / 3, max_nodes = nodes,
                          correct_mean = TRUE) {
  check_whole(chains, max = 1000)
  # From four chains to eight share the same work.
  shares <- min(max(chains, 4), 8)
  usual <- ceiling(usual_iterations(source) * 4 / shares)
  if (missing(draws) && !missing(max_mcmc_iterations)) {
    check_whole(max_mcmc_iterations, min = 10)
    draws <- min(draws, max_mcmc_iterations)
  }
  if (missing(max_nodes) && !missing(min_ess)) {
    max_nodes <- max(importance_settings()$max_nodes, importance_settings(nodes)$max_nodes)
  }
  c(
    chain_settings(chains, warmup, draws, thin, adapt_delta, max_mcmc_iterations),
    importance_settings(nodes, min_ess, max_nodes, correct_mean)
  )
}

nuts_settings <- function(source, chains = 4, warmup = if (is_specification(source)) 100 else 150,
                          draws = 1700, thin = 1, adapt_delta = 0.85,
                          max_mcmc_iterations = draws * thin) {
  if (missing(draws) && missing(thin) && missing(max_mcmc_iterations)) {
    max_mcmc_iterations <- if (is_specification(source)) 5 * usual_iterations(source) else 20000
  }
  chain_settings(chains, warmup, draws, thin, adapt_delta, max_mcmc_iterations)
}

# Several times what a country usually needs, but less where each iteration is slow.
usual_iterations <- function(specification) {
  n_districts <- length(specification$district_ids)
  min(max(round(1.28e6 / n_districts, -2), 8000), 80000)
}

chain_settings <- function(chains, warmup, draws, thin, adapt_delta, max_iterations) {
  check_whole(chains, max = 1000)
  check_whole(warmup, min = 20, max = 1e6)
  check_whole(draws, min = 10)
  check_whole(thin, max = 1e4)
  check_share(adapt_delta)
  check_draw_limit(chains * draws, 1)
  check_whole(max_iterations, min = draws * thin, max = 1e9, name = "max_mcmc_iterations")
  lapply(mget(names(formals(chain_settings))), as.double)
}

quadrature_settings <- function(n_hyper, k, s, rule = "pca", decomposition = "spectral",
                                variance = 0.9, max_nodes = 10000, correct_mean = FALSE) {
  check_choice(rule, c("pca", "product", "sparse"))
  check_choice(decomposition, c("spectral", "correlation", if (rule != "pca") "cholesky"))
  check_share(variance, is_one_allowed = TRUE)
  check_whole(max_nodes)
  check_limit(max_nodes, "nodes", "lower", name = "max_nodes")
  if (!is.null(s)) {
    check_whole(s, min = 0)
  }
  s <- if (rule != "pca") n_hyper else if (!is.null(s)) min(s, n_hyper)
  check_whole(k, len = if (rule == "sparse") 1 else unique(c(1, s)))
  check_limit(max(k), "levels", "lower", name = "k")
  if (!is.null(s)) {
    check_grid_limit(k, s, rule)
  }
  c(
    list(
      k = k, s = s, rule = rule, decomposition = decomposition,
      variance = variance, max_nodes = max_nodes
    ),
    eb_settings(correct_mean)
  )
}

check_grid_limit <- function(k, s, rule) {
  # The product rules that Smolyak's combines have so many nodes between them.
  count <- if (rule == "sparse") choose(2 * s + k - 1, k - 1) else prod(rep_len(k, s))
  most_s <- floor(log(naomi_limits()[["nodes"]], max(k, 2)) + 1e-9)
  check_limit(count, "nodes", "use_smaller_grid", k = max(k), s = most_s)
}
