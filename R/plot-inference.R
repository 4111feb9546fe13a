#' Plot a fit or its draws
#'
#' @param x A fit, draws, or the result of [laplace_marginals()].
#' @param y For a fit, one of:
#'   * `"nodes"`: each hyperparameter's marginal density, from [hyper_density()], with the nodes
#'     beneath it.
#'   * `"scree"`: the share of variance in each principal component of the hyperparameters.
#'   * `"loadings"`: how those components weigh each hyperparameter.
#' @param which The parameters to show, by position, block or name. For a fit these are
#'   hyperparameters, and the default is all. For draws they are latent values, and the default is
#'   the first 30; for Laplace marginals, the 6 that are furthest from Gaussian ones.
#' @param ... `threads` and `progress`, as in [naomi_fit()]. For `"nodes"`, also `transformation`
#'   and `labels`, as in [hyper_summaries].
#' @inheritParams add_output_labels
#' @return A ggplot object. For draws it shows medians and 95% intervals.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- naomi_fit(demo_data(n_areas = 4), model = "simple", k = 3, s = 2)
#' plot(fit, "scree")
#' plot(fit, "nodes", which = c("log_sigma_rho_x", "logit_phi_rho_x"))
#' plot(sample_marginals(fit, 200, seed = 1), which = "u_rho_a")
#' plot(laplace_marginals(fit, "beta_lambda"))
#' @export
plot.naomi_fit <- function(x, y = "nodes", which = NULL, ..., language = NULL) {
  local_language(language)
  fit <- own_fit(x)
  check_choice(y, c("nodes", "scree", "loadings"))
  if (y == "nodes") {
    return(plot_nodes(fit, which, ...))
  }
  warn_of_ignored(list(which = if (y == "scree") which), "in_this_plot")
  decomposition <- c(intersect(fit$settings[["decomposition"]], "correlation"), "spectral")[[1]]
  frame <- hyper_frame(curvature(fit, execution(...)), decomposition)
  if (y == "scree") plot_scree(frame, fit$diagnostics[["s"]]) else plot_loadings(frame, fit, which)
}

#' @export
plot.aghq_pca <- plot.naomi_fit

plot_nodes <- function(fit, which, transformation = NULL, ...) {
  densities <- hyper_density(fit, which, transformation, ...)
  shown <- unique(densities$parameter)
  densities <- take_rows(densities, densities$cdf > 1e-4 & densities$cdf < 1 - 1e-4)
  densities$parameter <- in_order(densities$parameter)
  thetas <- posterior_nodes(fit)$thetas
  thetas <- thetas[, evenly_spaced(ncol(thetas), 1000), drop = FALSE]
  transformations <- transformations_by_parameter(transformation, names(fit$par))
  thetas <- do.call(rbind, lapply(select_parameters(which, names(fit$par)), function(row) {
    (transformations[[row]] %||% identity)(thetas[row, ])
  }))
  nodes <- tibble::tibble(parameter = rep(in_order(shown), ncol(thetas)), value = c(thetas))
  new_plot(
    densities, columns(x = "value"),
    title = "Marginal densities of the hyperparameters, with the nodes", x = NULL, y = NULL
  ) +
    ggplot2::geom_line(columns(y = "pdf"), colour = plot_colours[[1]]) +
    ggplot2::geom_rug(
      data = nodes, colour = plot_colours[[2]], alpha = max(0.1, 1 / sqrt(ncol(thetas))),
      length = ggplot2::unit(0.08, "npc")
    ) +
    density_panels()
}

density_panels <- function() {
  list(
    ggplot2::facet_wrap("parameter", scales = "free"),
    ggplot2::scale_x_continuous(n.breaks = 4),
    ggplot2::scale_y_continuous(breaks = NULL, expand = ggplot2::expansion(c(0.12, 0.05))),
    ggplot2::theme(strip.text = ggplot2::element_text(size = 8), strip.clip = "off")
  )
}

plot_scree <- function(frame, s) {
  shares <- proportions(frame$variances)
  table <- tibble::tibble(component = seq_along(shares), share = shares, total = cumsum(shares))
  new_plot(
    table, columns(x = "component"),
    title = "Variance of the hyperparameters by principal component",
    subtitle = paste(
      tr(c("Bars: each. Points: the total so far.", if (!is.null(s)) "Dashes: s.")), collapse = " "
    ),
    x = "Principal component", y = NULL
  ) +
    ggplot2::geom_col(columns(y = "share"), fill = plot_colours[[1]]) +
    ggplot2::geom_point(columns(y = "total"), colour = plot_colours[[2]]) +
    ggplot2::geom_vline(xintercept = as.double(s) + 0.5, linetype = 2) +
    ggplot2::scale_x_continuous(breaks = unique(round(pretty(table$component)))) +
    ggplot2::scale_y_continuous(labels = percent_labels())
}

plot_loadings <- function(frame, fit, which) {
  rows <- select_parameters(which, names(fit$par))
  loadings <- t(t(frame$axes) / sqrt(colSums(frame$axes^2)))[rows, , drop = FALSE]
  table <- crossing(component = factor(seq_len(ncol(loadings))), row = rows)
  table$parameter <- factor(hyper_labels(fit)[table$row], rev(hyper_labels(fit)))
  table$loading <- c(loadings)
  new_plot(
    table, columns(x = "component", y = "parameter", fill = "loading"),
    title = "Loadings of the principal components", x = "Principal component", y = NULL, fill = NULL
  ) +
    ggplot2::geom_tile() +
    ggplot2::scale_fill_gradient2(
      low = plot_colours[[1]], high = plot_colours[[2]], limits = c(-1, 1) * 1.001
    )
}

#' @rdname plot.naomi_fit
#' @export
plot.naomirs_draws <- function(x, y, which = NULL, ..., language = NULL) {
  local_language(language)
  if (!missing(y) || nrow(x$samps) == 0) {
    return(plot.naomi_fit(x, if (missing(y)) "nodes" else y, which, ...))
  }
  warn_of_ignored(list(...), "in_this_plot")
  rows <- select_parameters(which %||% seq_len(min(nrow(x$samps), 30)), rownames(x$samps))
  table <- take_rows(summary(x), rows)
  table$parameter <- factor(table$parameter, rev(table$parameter))
  new_plot(
    table, columns(x = "median", y = "parameter", xmin = "lower", xmax = "upper"),
    title = "Posterior medians and 95% intervals", x = NULL, y = NULL
  ) +
    ggplot2::geom_pointrange(colour = plot_colours[[1]], size = 0.25)
}

#' @rdname plot.naomi_fit
#' @export
plot.laplace_marginals <- function(x, y, which = NULL, ..., language = NULL) {
  local_language(language)
  if (!missing(y)) {
    return(plot.naomi_fit(x, y, which, ...))
  }
  warn_of_ignored(list(...), "in_this_plot")
  margins <- latent_margins(x)
  gaps <- vapply(margins, function(m) sum(diff(m$value) * midpoints(abs(m$pdf - m$gaussian))), 0)
  shown <- if (is.null(which)) {
    utils::head(order(-gaps), 6)
  } else {
    match(select_parameters(which, names(start_values(x$source)$latent)), x$laplace$which)
  }
  if (anyNA(shown)) {
    fail("no_such_marginal", known = names(margins))
  }
  table <- bind_rows(lapply(margins[shown], function(margin) {
    margin <- take_rows(margin, pmax(margin$pdf, margin$gaussian) > 1e-3 * max(margin$pdf))
    list(
      parameter = rep(margin$parameter, 2), value = rep(margin$value, 2),
      pdf = c(margin$gaussian, margin$pdf),
      marginal = rep(c(tr("Gaussian"), "Laplace"), each = nrow(margin))
    )
  }))
  new_plot(
    table, columns(x = "value", y = "pdf", colour = "marginal", linetype = "marginal"),
    title = "Gaussian and Laplace marginals", x = NULL, y = NULL, linetype = NULL
  ) +
    list(ggplot2::geom_line(linewidth = 0.7), density_panels(), colour_scale(), legend_below())
}
