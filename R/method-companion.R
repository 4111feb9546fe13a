# The companion of an MCMC fit is a fit of its own by the Laplace approximation: with importance
# nodes for the default method, and a mode for "nuts". It can cost as much as the chains, and few
# users need it, so it is made on request.

companion_fields <- c(
  "has_no_approximation", "optresults", "recentring", "is_off_centre", "normalized_posterior",
  "node_modes"
)

# As they are where there are no nodes.
node_diagnostics <- list(
  nodes = 0L, failed_nodes = 0L, effective_nodes = NA_real_, pareto_k = NA_real_, rounds = 0L,
  log_normconst = NA_real_
)

# A fit that rests on the Laplace approximation is its own companion.
laplace_companion <- function(fit, execution) {
  UseMethod("laplace_companion")
}

#' @export
laplace_companion.default <- function(fit, execution) {
  fit
}

#' @export
laplace_companion.naomirs_chains <- function(fit, execution) {
  companion <- new_companion(fit)
  if (is_deferring(fit)) completed(companion, execution) else with_fields_of(fit, companion)
}

# All that a companion is made from.
new_companion <- function(fit) {
  companion <- fit[c("par", "latent_mode", "convergence", "settings", "source")]
  companion$method <- c(auto = "importance", nuts = "eb")[[fit$method]]
  companion$pilot <- chain_thetas(fit)
  as_fit(companion)
}

has_nodes <- function(fit) {
  inherits(fit, "naomirs_nodes")
}

companion_cache <- new.env(parent = emptyenv())

# The last few are remembered, so that the fits themselves can stay plain data.
completed <- function(companion, execution) {
  key <- rlang::hash(companion)
  if (is.null(companion_cache$found[[key]])) {
    found <- unless_unsolved({
      curved <- add_curvature(companion, execution)
      if (has_nodes(curved)) add_importance(recentre(curved, execution), execution) else curved
    })
    found <- with_fields_of(found %||% without_approximation(companion), list())
    companion_cache$found <-
      replace(utils::tail(as.list(companion_cache$found), 19), key, list(found))
  }
  with_fields_of(companion_cache$found[[key]], companion)
}

# `to`, with the fields that describe the Laplace approximation of `from`.
with_fields_of <- function(from, to) {
  fields <- intersect(companion_fields, names(from))
  to[fields] <- from[fields]
  figures <- intersect(names(node_diagnostics), names(from[["diagnostics"]]))
  if (length(figures) > 0) {
    to$diagnostics <- replace(as.list(to[["diagnostics"]]), figures, from$diagnostics[figures])
  }
  to
}

# The fit, holding its companion's fields itself.
with_companion <- function(fit, companion) {
  classes <- setdiff(class(fit), "naomirs_deferring")
  fit <- with_fields_of(companion, unclass(fit))
  fit$is_deferred <- NULL
  structure(fit, class = classes)
}

unless_unsolved <- function(code) {
  nothing <- function(error) NULL
  tryCatch(code, naomirs_error_inner_solve = nothing, naomirs_error_inference = nothing)
}

without_approximation <- function(companion) {
  labels <- names(companion$par)
  covariance <- stats::cov(t(companion$pilot)) + diag(1e-9, length(labels))
  hessian <- if (length(labels) > 0) solve(covariance) else covariance
  dimnames(hessian) <- list(labels, labels)
  companion$has_no_approximation <- TRUE
  companion$optresults <-
    list(mode = companion$par, hessian = hessian, convergence = companion$convergence)
  if (has_nodes(companion)) {
    companion$normalized_posterior <- list(nodesandweights = data.frame(), lognormconst = NA_real_)
    companion$node_modes <- list()
    companion$diagnostics <- node_diagnostics
  }
  companion
}

lacks_approximation <- function(fit) {
  isTRUE(fit[["has_no_approximation"]])
}

# The fit's companion, which `purpose` needs.
approximated <- function(fit, purpose, execution) {
  companion <- laplace_companion(fit, execution)
  if (lacks_approximation(companion)) {
    fail("no_approximation", purpose = phrase(purpose), why = why_no_approximation(fit))
  }
  companion
}
