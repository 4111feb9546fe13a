#' The normalising constant as the grid grows
#'
#' Lays PCA grids of several sizes at the mode of a fit. Where log p(y) has stopped changing, the
#' grid is large enough.
#'
#' @param fit A fit from [naomi_fit()] or [aghq_pca()].
#' @param k,s Whole numbers. Every pair is tried; `s` stops at the number of hyperparameters.
#' @inheritParams naomi_fit
#' @return A tibble of `k`, `s`, `nodes`, `variance_share` and `log_normconst`.
#' @examples
#' skewed <- list(fn = function(x) sum(c(2, 5) * x - exp(x)))
#' fit <- aghq_pca(skewed, k = 1, startingvalue = c(0, 0))
#' normconst_table(fit, k = c(3, 7), s = 0:2)
#' lgamma(2) + lgamma(5)
#' @export
normconst_table <- function(fit, k = c(1, 3, 5), s = 1:3, threads = NULL, progress = NULL) {
  fit <- own_fit(fit)
  check_whole(k, len = NULL)
  check_whole(s, min = 0, len = NULL)
  execution <- execution(threads, progress)
  fit <- approximated(fit, "for_normconst", execution)
  m <- length(fit$par)
  grids <- expand.grid(s = unique(pmin(s, m)), k = k)
  decomposition <- setdiff(fit$settings$decomposition, "cholesky")
  settings <- Map(
    quadrature_settings, m, grids$k, grids$s,
    decomposition = c(decomposition, "spectral")[[1]]
  )
  fit$optresults <- curvature(fit, execution)
  results <- lapply(settings, function(grid) {
    fit$settings <- grid
    found <- add_nodes.naomirs_quadrature(fit, execution)$diagnostics
    found[c("nodes", "variance_share", "log_normconst")]
  })
  with_class(tibble::tibble(k = grids$k, s = grids$s, bind_rows(results)), "naomirs_normconsts")
}

# A tibble would show three digits, and the change is in the decimals.
#' @export
print.naomirs_normconsts <- function(x, ...) {
  shown <- as.data.frame(x)
  shown$log_normconst <- if (!is.null(x[["log_normconst"]])) sprintf("%.4f", x$log_normconst)
  print(shown, digits = 3, row.names = FALSE)
  invisible(x)
}

#' @rdname hyper_summaries
#' @export
log_normconst <- function(fit) {
  fit <- own_fit(fit)
  find_normconst(fit, approximated(fit, "for_normconst", execution()))
}

find_normconst <- function(fit, approximation) {
  UseMethod("find_normconst")
}

#' @export
find_normconst.default <- function(fit, approximation) {
  approximation$normalized_posterior$lognormconst %||%
    fail("no_normconst", title = method_titles[[fit$method]])
}

# The default method places few nodes, since its estimates do not use them.
#' @export
find_normconst.naomirs_auto <- function(fit, approximation) {
  if (!has_good_weights(approximation)) {
    more <- importance_settings(max(750, fit$settings$nodes))
    approximation$settings[names(more)] <- more
    approximation <- add_importance(approximation, execution())
    warn_of_poor_weights(approximation)
  }
  approximation$normalized_posterior$lognormconst
}
