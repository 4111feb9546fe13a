# Summaries with `aghq`'s fields. Their first classes are ours, so that its own methods stand.

#' @export
summary.naomirs_aghq <- function(object, ...) {
  fit <- own_fit(object)
  method <- object$control$method_summaries[[1]]
  scaled <- object$transformation$fromtheta
  moments <- if (any(fit$diagnostics$levels == 1)) {
    summary(fit, transformation = scaled)[c("mean", "sd")]
  } else if (method == "correct") {
    moment <- function(...) compute_moment(object, ..., method = method)
    list(mean = moment(nn = 1), sd = sqrt(moment(nn = 2, type = "central")))
  } else {
    mean <- compute_moment(object, scaled)
    list(mean = mean, sd = sqrt(compute_moment(object, function(theta) (scaled(theta) - mean)^2)))
  }
  quantiles <-
    compute_quantiles(object, c(0.025, 0.5, 0.975), interpolation = object$control$interpolation)
  table <- interval_table(moments$mean, moments$sd, do.call(rbind, quantiles))
  rownames(table) <- names(get_nodesandweights(object))[seq_along(fit$par)]
  structure(
    list(
      mode = get_mode(object), hessian = get_hessian(object),
      lognormconst = get_log_normconst(object), covariance = hyper_frame(fit$optresults)$covariance,
      quadpoints = fit$diagnostics$levels, dim = length(fit$par), summarytable = table
    ),
    class = c("naomirs_aghq_summary", "aghqsummary")
  )
}

interval_table <- function(mean, sd, quantiles) {
  table <- data.frame(mean, sd, unname(quantiles))
  stats::setNames(table, c("mean", "sd", "2.5%", "median", "97.5%"))
}

#' @export
summary.naomirs_marginallaplace <- function(object, M = 1000, max_print = 30, ...) {
  check_whole(max_print, min = 0)
  hyperparameters <- NextMethod()
  count <- max(lengths(object$modesandhessians$mode))
  if (count > max_print) {
    cat(sprintf("To summarise the %d latent values too, raise max_print to that.\n", count))
    return(hyperparameters)
  }
  samps <- sample_marginal(object, M)$samps
  found <- row_summaries(samps)
  table <- interval_table(found[, 1], found[, 2], found[, c(4, 3, 5), drop = FALSE])
  table$variable <- rownames(samps)
  structure(
    list(
      aghqsummary = hyperparameters, randomeffectsummary = table,
      info = c(M = M, max_print = max_print)
    ),
    class = c("naomirs_latent_summary", "marginallaplacesummary")
  )
}

#' @export
summary.naomirs_laplace <- function(object, ...) {
  structure(
    list(
      mode = get_mode(object), lognormconst = get_log_normconst(object), dim = get_param_dim(object)
    ),
    class = c("naomirs_laplace_summary", "laplacesummary")
  )
}

#' @export
print.naomirs_aghq <- function(x, ...) {
  cat(sub("^<aghq_pca>", "<aghq>", describe_fit(own_fit(x))), sep = "\n")
  invisible(x)
}

#' @export
print.naomirs_laplace <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

#' @export
print.naomirs_laplace_summary <- function(x, ...) {
  cat(sprintf("Laplace approximation in %d dimensions; log p(y) = %.4f\n", x$dim, x$lognormconst))
  cat("Mode:", signif(utils::head(x$mode, 10), 4), if (x$dim > 10) "...", "\n")
  invisible(x)
}

#' @export
print.naomirs_aghq_summary <- function(x, ...) {
  grid <- paste(x$quadpoints, collapse = " by ")
  cat(sprintf("Adaptive quadrature with %s nodes; log p(y) = %.4f\n", grid, x$lognormconst))
  cat("Mode:", signif(x$mode, 4), "\n\n")
  print(x$summarytable, ...)
  invisible(x)
}

#' @export
print.naomirs_latent_summary <- function(x, ...) {
  print(x$aghqsummary, ...)
  cat(sprintf("\nLatent values, from %s draws:\n", with_commas(x$info[["M"]])))
  print(x$randomeffectsummary, ...)
  invisible(x)
}

# Scripts count on plots that draw themselves, so these are not ggplot objects.
#' @export
plot.naomirs_aghq <- function(x, ...) {
  tables <- compute_pdf_and_cdf(x, interpolation = x$control$interpolation)
  for (j in seq_along(tables)) {
    table <- tables[[j]]
    draw <- function(y, title) {
      label <- names(get_nodesandweights(x))[[j]]
      graphics::plot(table$transparam, y, type = "l", xlab = label, ylab = title, ...)
    }
    draw(table$pdf_transparam, "Density")
    draw(if (is.unsorted(table$transparam)) 1 - table$cdf else table$cdf, "Distribution function")
  }
  invisible(x)
}

#' @exportS3Method posterior::as_draws
as_draws.naomirs_aghq <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws(own_fit(x))
}
