# How each kind of fit gives draws of its parameters, for `new_draws()`.

draw_points <- function(fit, count, seed, execution, on_sheet) {
  UseMethod("draw_points")
}

#' @export
draw_points.default <- function(fit, count, seed, execution, on_sheet) {
  draw_mixture(fit, count, seed, execution, on_sheet)
}

#' @export
draw_points.naomirs_chains <- function(fit, count, seed, execution, on_sheet) {
  kept <- ncol(fit$chains)
  if (count > kept) {
    caution("repeated_draws", kept, count)
  }
  spaced_points(fit, count)
}

#' @export
draw_points.naomirs_auto <- function(fit, count, seed, execution, on_sheet) {
  if (count > ncol(fit$chains)) {
    fit$settings$draws <- ceiling(count / fit$settings$chains)
    fit$settings$max_iterations <- max(fit$settings$max_iterations, fit$settings$draws)
    fit$settings$thin <- 1
    fit <- add_chains(fit, execution)
  }
  spaced_points(fit, count, shift = with_own_seed(seed, stats::runif(1, 0, 0.999)))
}

spaced_points <- function(fit, count, shift = 0) {
  chosen <- ceiling((seq_len(count) - shift) * ncol(fit$chains) / count - 1e-9)
  c(chain_points(fit, chosen), list(chain = ceiling(chosen / fit$settings$draws)))
}

# Jittered ranks are exactly uniform, and carry the mixture's dependence to the new marginals.
#' @export
draw_points.laplace_marginals <- function(fit, count, seed, execution, on_sheet) {
  pool <- max(count, 1000)
  companion <- laplace_companion(fit, execution)
  draw <- function(...) draw_mixture(companion, pool, seed, execution, ...)
  drawn <- draw()
  kept <- seq_len(count)
  latent <- drawn$latent[, kept, drop = FALSE]
  redraw <- function(margin, row) {
    margin_quantiles(margin, (rank(drawn$latent[row, ])[kept] - stats::runif(count)) / pool)
  }
  redrawn <- with_own_seed(seed, Map(redraw, latent_margins(fit), fit$laplace$which))
  latent[fit$laplace$which, ] <- do.call(rbind, redrawn)
  if (on_sheet) {
    # The first draws have told of any nodes that fail.
    latent <- suppressWarnings(
      draw(on_sheet = TRUE, replacements = latent),
      classes = "naomirs_warning_failed_nodes"
    )$latent[, kept, drop = FALSE]
  }
  list(latent = latent, thetas = drawn$thetas[, kept, drop = FALSE])
}

draw_mixture <- function(fit, count, seed, execution, on_sheet = FALSE,
                         replacements = matrix(0, 0, 0)) {
  nodes <- posterior_nodes(fit)
  check_positive_weights(nodes, "for_draws")
  gaussians <- list(
    thetas = nodes$thetas, modes = as.list(nodes$modes),
    correct_mean = isTRUE(fit$settings$correct_mean), on_sheet = on_sheet
  )
  given <- nodes$probabilities
  repeat {
    chosen <- choose_nodes(nodes, count, seed)
    drawn <- if (has_latent_field(fit$source)) {
      run_on(
        native_draw_mixture, fit_target(fit), execution,
        gaussians, as.double(chosen), replacements, seed
      )
    }
    if (length(drawn$failed) == 0) {
      break
    }
    nodes$probabilities <- proportions(replace(nodes$probabilities, chosen[drawn$failed], 0))
    if (anyNA(nodes$probabilities)) {
      fail("no_solved_node")
    }
  }
  warn_of_unsolved_nodes(given, given > 0 & nodes$probabilities == 0)
  list(
    latent = drawn$latent %||% matrix(0, 0, count),
    thetas = nodes$thetas[, chosen, drop = FALSE],
    log_proposal = (drawn$log_density %||% 0) + log(nodes$probabilities / nodes$weights)[chosen],
    plain_seed = if (on_sheet) seed
  )
}
