# A plain, slow sampler on the TMB template, which shares no code with the package's own.

# Hamiltonian Monte Carlo with a dense metric. `target` has the negative log density's `value` and
# `gradient`. The first rounds tune the metric and the step size. Gives a draw in each column.
plain_hmc <- function(target, start, rounds) {
  # A funnel has no mode, so the search for a first point is held near the start.
  point <- stats::optim(
    start, function(x) target$value(x) + sum((x - start)^2) / 2,
    function(x) target$gradient(x) + x - start, method = "BFGS", control = list(maxit = 300)
  )$par
  curvature <- eigen(stats::optimHess(point, target$value, target$gradient), symmetric = TRUE)
  root <- curvature$vectors %*% diag(pmax(abs(curvature$values), 0.3)^-0.5)
  step_size <- 0.05
  for (count in rounds) {
    is_tuning <- count < max(rounds)
    draws <- vapply(seq_len(count), function(i) {
      end <- leapfrog(target, point, root, step_size * stats::runif(1, 0.5, 1.5), 24)
      point <<- if (stats::runif(1) < end$acceptance) end$point else point
      step_size <<- step_size * exp(is_tuning * 0.1 * (end$acceptance - 0.8))
      point
    }, point)
    root <- t(chol((count * stats::cov(t(draws)) + 300 * tcrossprod(root)) / (count + 300)))
  }
  draws
}

leapfrog <- function(target, point, root, step_size, steps) {
  momentum <- stats::rnorm(length(point))
  energy <- function() target$value(point) + sum(momentum^2) / 2
  before <- energy()
  force <- crossprod(root, target$gradient(point))
  for (step in seq_len(steps)) {
    momentum <- momentum - step_size / 2 * force
    point <- point + step_size * c(root %*% momentum)
    force <- crossprod(root, target$gradient(point))
    momentum <- momentum - step_size / 2 * force
  }
  change <- before - energy()
  list(point = point, acceptance = if (is.finite(change)) min(exp(change), 1) else 0)
}

# The template's density, where each district effect is σ (√φ smooth + √(1 − φ) noise) and the
# sampler moves the noise. That takes the funnels out. Hyperparameters in `fixed` stay as they are.
noncentred_template <- function(input, fixed) {
  env <- template_objective(input, "simple")$env
  whole <- replace(env$par, names(fixed), fixed)
  is_free <- !names(whole) %in% names(fixed)
  at <- function(name, term) which(names(whole) == paste0(name, term))
  blocks <- effect_blocks()[effect_blocks() %in% setdiff(names(whole), age_blocks)]
  terms <- Map(function(block, term) {
    list(
      u = at(block, ""), smooth = at("us_", term), sigma = at("log_sigma_", term),
      phi = at("logit_phi_", term)
    )
  }, blocks, names(blocks))
  whole <- unname(whole)
  parameters <- function(point) {
    x <- replace(whole, is_free, point)
    for (term in terms) {
      phi <- sum(stats::plogis(x[term$phi]))
      smooth <- if (length(term$phi) > 0) sqrt(phi) * x[term$smooth] else 0
      x[term$u] <- exp(x[term$sigma]) * (smooth + sqrt(1 - phi) * x[term$u])
    }
    x
  }
  value <- function(point) {
    x <- parameters(point)
    env$f(x) - sum(vapply(terms, function(term) {
      length(term$u) * (x[term$sigma] + log(1 - sum(stats::plogis(x[term$phi]))) / 2)
    }, 0))
  }
  gradient <- function(point) {
    x <- parameters(point)
    noise <- replace(whole, is_free, point)
    slopes <- c(env$f(x, order = 1))
    for (term in terms) {
      phi <- sum(stats::plogis(x[term$phi]))
      by_u <- exp(x[term$sigma]) * slopes[term$u]
      by_phi <- sqrt(phi) * (1 - phi) * x[term$smooth] - sqrt(1 - phi) * phi * noise[term$u]
      slopes[term$sigma] <- slopes[term$sigma] + sum(slopes[term$u] * x[term$u] - 1)
      slopes[term$phi] <- slopes[term$phi] + sum(by_u * by_phi + phi) / 2
      slopes[term$smooth] <- slopes[term$smooth] + sqrt(phi) * by_u
      slopes[term$u] <- sqrt(1 - phi) * by_u
    }
    slopes[is_free]
  }
  list(start = whole[is_free], parameters = parameters, value = value, gradient = gradient)
}
