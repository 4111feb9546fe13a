# The settings of each method, checked before any work starts.

method_titles <- c(
  importance = "importance sampling",
  eb = "empirical Bayes",
  pca_aghq = "adaptive quadrature",
  nuts = "exact MCMC"
)

method_settings <- function(method, n_hyper, k, s, seed, given) {
  complete <- switch(method,
    eb = eb_settings,
    pca_aghq = quadrature_settings,
    importance = importance_settings,
    nuts = nuts_settings
  )
  known <- setdiff(names(formals(complete)), c("n_hyper", "k", "s"))
  unknown <- setdiff(rlang::names2(given), known)
  if (length(unknown) > 0) {
    fail("argument", c(
      "Method {.val {method}} has no setting {.val {unknown}}.",
      i = "Its settings, which must be given by name, are {.arg {known}}."
    ))
  }
  grid <- if (method == "pca_aghq") list(n_hyper = n_hyper, k = k, s = s)
  settings <- do.call(complete, c(grid, given))
  if (method %in% c("importance", "nuts")) {
    settings$seed <- resolve_seed(seed)
  }
  settings
}

eb_settings <- function(correct_mean = FALSE) {
  check_flag(correct_mean)
  list(correct_mean = correct_mean)
}

importance_settings <- function(nodes = 750, min_ess = nodes / 3,
                                max_nodes = min(4 * nodes, naomi_limits()[["nodes"]]),
                                correct_mean = TRUE) {
  check_whole(nodes, min = 60)
  check_limit(nodes, "nodes", "A few thousand `nodes` are nearly always enough.")
  check_whole(max_nodes, min = nodes)
  check_limit(max_nodes, "nodes", "Lower `max_nodes`.")
  check_positive(min_ess)
  counts <- list(nodes = nodes, min_ess = min_ess, max_nodes = max_nodes)
  c(lapply(counts, as.double), eb_settings(correct_mean))
}

nuts_settings <- function(chains = 4, warmup = 200, draws = 1700, thin = 1, adapt_delta = 0.9) {
  check_whole(chains, max = 1000)
  check_whole(warmup, min = 20, max = 1e6)
  check_whole(draws, min = 10)
  check_whole(thin, max = 1e4)
  check_share(adapt_delta)
  check_draw_limit(chains * draws, 1)
  lapply(
    list(chains = chains, warmup = warmup, draws = draws, thin = thin, adapt_delta = adapt_delta),
    as.double
  )
}

quadrature_settings <- function(n_hyper, k, s, rule = "pca", decomposition = "spectral",
                                variance = 0.9, max_nodes = 10000, correct_mean = FALSE) {
  check_choice(rule, c("pca", "product", "sparse"))
  check_choice(decomposition, c("spectral", "correlation", if (rule != "pca") "cholesky"))
  check_share(variance, is_one_allowed = TRUE)
  check_whole(max_nodes)
  check_limit(max_nodes, "nodes", "Lower `max_nodes`.")
  if (!is.null(s)) {
    check_whole(s, min = 0)
  }
  s <- if (rule != "pca") n_hyper else if (!is.null(s)) min(s, n_hyper)
  check_whole(k, len = if (rule == "sparse") 1 else unique(c(1, s)))
  check_limit(max(k), "levels", "Lower `k`.", "nodes along one direction")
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
  check_limit(count, "nodes", paste0(
    "Use the PCA rule with k = ", max(k), " and s = ", most_s, " or less, a smaller k, ",
    "or method = \"importance\"."
  ))
}
