# A fit holds its posterior as chains, as a mode or as weighted nodes. It has a class for that kind,
# and one for its method where the kind has several.

# Version 2 added `recentring`. Version 3 added the method "auto" and calibration, and made `sample`
# an ordinary list. Version 4 added these classes, labels and priors, and moved calibration from the
# source to the draws. See `own_fit()`.
format_version <- 4L

method_classes <- list(
  auto = c("naomirs_auto", "naomirs_chains"),
  nuts = c("naomirs_nuts", "naomirs_chains"),
  eb = "naomirs_mode",
  pca_aghq = c("naomirs_quadrature", "naomirs_nodes"),
  importance = c("naomirs_importance", "naomirs_nodes")
)

# These classes come last, so that the first is the one that scripts for `naomi` or `aghq` know.
as_fit <- function(fit) {
  public <- oldClass(fit) %||% if (is_specification(fit$source)) "naomi_fit" else "aghq_pca"
  structure(fit, class = union(public, method_classes[[fit[["method"]]]]))
}

fit_source <- function(source, start, method, settings, max_iter, execution) {
  check_whole(max_iter, max = 1e6)
  local_area_names(attr(source[["input"]], "areas"))
  fit <- list(
    method = method, settings = settings, source = source, format_version = format_version
  )
  fit <- run_method(as_fit(fit), start, max_iter, execution)
  if (is_specification(source)) fit else add_mean_shift(fit, execution)
}

run_method <- function(fit, start, max_iter, execution) {
  UseMethod("run_method")
}

# Every method but MCMC sets out from the mode.
#' @export
run_method.default <- function(fit, start, max_iter, execution) {
  fit <- add_optimum(fit, start, max_iter, execution)
  warn_of_poor_optimum(fit)
  fit
}

#' @export
run_method.naomirs_nodes <- function(fit, start, max_iter, execution) {
  add_nodes(add_curvature(NextMethod(), execution), execution)
}

add_nodes <- function(fit, execution) {
  UseMethod("add_nodes")
}

add_optimum <- function(fit, start, max_iter, execution, gives_up = FALSE) {
  if (!is_specification(fit$source)) {
    return(with_foreign_optimum(fit, find_foreign_optimum(fit$source, max_iter, execution)))
  }
  fit <- as_fit(c(find_optimum(fit$source, start, max_iter, execution, gives_up), fit))
  fit <- add_naomi_fields(fit, execution)
  fit$fold <- find_fold(fit)
  fit
}

with_foreign_optimum <- function(fit, optimum) {
  fit <- as_fit(c(optimum, fit[names(fit) != "source"]))
  fit$optresults$ff <- log_posterior_of(fit$source)
  fit$improper <- improper_hyperparameters(fit)
  warn_of_improper_tails(fit$improper)
  with_fingerprint(fit)
}

add_curvature <- function(fit, execution) {
  fit$optresults <- fit[["optresults"]] %||% list(
    mode = fit$par,
    hessian = marginal_hessian(fit_target(fit), fit$par, execution),
    convergence = fit$convergence
  )
  fit
}

add_naomi_fields <- function(fit, execution) {
  fit$priors <- priors_of(fit$source)
  fit$par.fixed <- fit$par
  fit$par.full <- full_parameters(fit$source, fit$latent_mode, fit$par)[, 1]
  fit$mode <- report_outputs(fit$source, fit$par.full, execution)
  fit
}

# The target of a fit's Laplace approximation, which recentring moves off the model's own.
fit_target <- function(fit) {
  moved <- fit[["recentring"]]
  target <- new_target(fit$source, moved$latent %||% fit$latent_mode)
  target$surrogate <- moved$surrogate
  if (!is_specification(fit$source) && !is.null(fit[["optresults"]])) {
    curvatures <- unname(diag(fit$optresults$hessian))
    target$widths <- 1 / sqrt(replace(curvatures, curvatures <= 0, 1))
  }
  target
}

hyper_labels <- function(fit) {
  indexed_names(names(fit$par))
}

parameter_labels <- function(fit) {
  blocks <- lapply(start_values(fit$source), function(values) as.character(names(values)))
  tibble::tibble(
    kind = rep(c("latent", "hyperparameter"), lengths(blocks)),
    block = unlist(blocks, use.names = FALSE),
    parameter = unlist(lapply(blocks, indexed_names), use.names = FALSE)
  )
}
