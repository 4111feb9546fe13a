# Draws in `aghq`'s shape. They come from the Gaussians that the fit holds, and not from its model.

#' @rdname aghq_summaries
#' @export
sample_marginal <- function(quad, M, transformation = NULL, interpolation = "auto", ...) {
  check_class(quad, "aghq", "an_aghq_fit")
  check_whole(M)
  gaussians <- quad[["modesandhessians"]]
  m <- get_param_dim(quad)
  check_draw_limit(M, m + max(0, lengths(gaussians$mode)))
  table <- get_nodesandweights(quad)
  nodes <- list(probabilities = table$weights * exp(table$logpost_normalized))
  if (!is.null(gaussians)) {
    check_positive_weights(nodes, "for_draws")
  }
  seed <- resolve_seed(NULL)
  chosen <- if (all(nodes$probabilities >= 0)) choose_nodes(nodes, M, seed)
  fit <- attr(quad, "naomirs_fit")
  thetasamples <- if (!is.null(fit) && !is.null(chosen) && identical(interpolation, "auto")) {
    thetas <- t(data.matrix(table[chosen, seq_len(m), drop = FALSE]))
    thetas <- unname(continuous_thetas(fit, thetas, seed, execution()))
    fromtheta <- make_transformation(transformation %||% quad$transformation)$fromtheta
    lapply(seq_len(m), function(j) fromtheta(thetas[j, ]))
  } else {
    for_margins(quad, transformation, interpolation, function(margin, transformation) {
      transformation$fromtheta(margin_quantiles(margin, stats::runif(M)))
    })
  }
  if (is.null(gaussians)) {
    return(thetasamples)
  }
  list(
    samps = draw_at_nodes(gaussians, chosen),
    theta = structure(gaussians[chosen, seq_len(m), drop = FALSE], row.names = seq_len(M)),
    thetasamples = thetasamples
  )
}

draw_at_nodes <- function(gaussians, chosen) {
  first <- gaussians$mode[[chosen[[1]]]]
  samps <- matrix(stats::rnorm(length(first) * length(chosen)), length(first))
  for (node in unique(chosen)) {
    root <- precision_root(as_square(gaussians$H[[node]])) %||% fail("not_at_mode")
    standard <- samps[, chosen == node, drop = FALSE]
    samps[, chosen == node] <- gaussians$mode[[node]] + root$colour(standard)
  }
  structure(samps, dimnames = list(names(first), NULL))
}
