#' Moments by the calls of the aghq package
#'
#' @param obj A fit from [aghq()], or its `normalized_posterior`.
#' @param ff A function of `theta` that gives one or more numbers.
#' @param gg In place of `ff`, its logarithm: a function, its name, or a list of it (`fn`) and its
#'   derivatives `gr` and `he`.
#' @param nn In place of either, the order of the moments of each parameter.
#' @param type `"raw"` or `"central"`, for `nn`.
#' @param method `"reuse"`, the default, sums over the fit's nodes. `"correct"` lays a new grid for
#'   each moment, which is more accurate, and gives those of `nn` on the scale of the fit's
#'   `transformation`.
#' @param moment A function, as for `gg`.
#' @param checkpositive Values of `theta` at which it must be finite.
#' @param j,centre,shift The moment is of parameter `j` around `centre`, and `shift` is added to
#'   keep it positive. By default that is enough for the nodes of `quad`.
#' @param quad A fit.
#' @param ... Unused.
#' @return `compute_moment()` gives posterior means. The `make_` functions give a list for `gg`,
#'   and `get_shift()` its shift. `validate_moment()` gives `TRUE`, or an error.
#' @examples
#' fit <- aghq(list(fn = function(x) 6 * x - 2 * exp(x)), 5, 0)
#' compute_moment(fit, exp)
#' compute_moment(fit, nn = 2, type = "central", method = "correct")
#' trigamma(6)
#' @export
compute_moment <- function(obj, ff = function(x) 1, gg = NULL, nn = NULL,
                           type = c("raw", "central"), method = c("auto", "reuse", "correct"),
                           ...) {
  check_choice(type[[1]], c("raw", "central"), "type")
  check_choice(method[[1]], c("auto", "reuse", "correct"), "method")
  nodes <- aghq_nodes(obj)
  is_refitted <- method[[1]] == "correct" && inherits(obj, "aghq")
  if (method[[1]] == "correct" && !is_refitted) {
    caution("moment_reuses_nodes")
  }
  mean_of <- function(f) {
    if (is_refitted) refitted_mean(obj, nodes, f, !is.null(nn)) else node_mean(nodes, f)
  }
  if (!is.null(nn)) {
    check_whole(nn, min = 0)
    scaled <- if (is_refitted) obj$transformation$fromtheta else identity
    centre <- if (type[[1]] == "central") mean_of(scaled) else 0
    is_zero <- type[[1]] == "central" && nn == 1
    return(if (is_zero) 0 * centre else mean_of(function(theta) (scaled(theta) - centre)^nn))
  }
  if (!is.null(gg)) {
    gg <- make_moment_function(gg)
    return(mean_of(function(theta) exp(gg$fn(theta))) - get_shift(gg))
  }
  mean_of(named_function(ff, "ff", parent.frame()))
}

aghq_nodes <- function(obj) {
  table <- get_nodesandweights(obj)
  probabilities <- table$weights * exp(table$logpost_normalized)
  thetas <- t(data.matrix(table[seq_len(ncol(table) - 3)]))
  counts <- probabilities != 0
  list(thetas = thetas[, counts, drop = FALSE], probabilities = probabilities[counts])
}

# A row for each value of `f`.
node_values <- function(nodes, f) {
  values <- apply(nodes$thetas, 2, f, simplify = FALSE)
  count <- length(values[[1]])
  matrix(vapply(values, checked_answer, numeric(count), count, "ff"), count)
}

node_mean <- function(nodes, f) {
  c(node_values(nodes, f) %*% nodes$probabilities)
}

# The ratio of two integrals, each with a grid of its own (Tierney and Kadane 1986). That needs a
# function that is well above 0, so any other is shifted. A power `may_vanish` between the nodes.
refitted_mean <- function(quad, nodes, f, may_vanish) {
  values <- node_values(nodes, f)
  control <- default_control(onlynormconst = TRUE)
  vapply(seq_len(nrow(values)), function(row) {
    at <- values[row, ]
    is_clear <- min(at) > 0 && !may_vanish
    shift <- if (is_clear) 0 else 10 * max(diff(range(at)), 1e-8) - min(at)
    fn <- function(theta) quad$optresults$ff$fn(theta) + log(f(theta)[[row]] + shift)
    basegrid <- quad$normalized_posterior$grid
    tilted <-
      aghq(list(fn = fn), startingvalue = get_mode(quad), basegrid = basegrid, control = control)
    exp(tilted - get_log_normconst(quad)) - shift
  }, 0)
}

#' @rdname compute_moment
#' @export
make_moment_function <- function(gg, ...) {
  if (inherits(gg, "aghqtrans")) {
    return(make_moment_function(function(theta) log(gg$fromtheta(theta))))
  }
  if (!is.list(gg)) {
    fn <- named_function(gg, "gg", parent.frame())
    gg <- list(
      fn = fn, gr = function(theta) numDeriv::grad(fn, theta),
      he = function(theta) numDeriv::hessian(fn, theta)
    )
  }
  if (!is_log_density(gg)) {
    refuse_argument(gg, "a_log_density", "gg")
  }
  structure(gg, class = "aghqmoment")
}

#' @rdname compute_moment
#' @export
validate_moment <- function(moment, checkpositive = FALSE, ...) {
  moment <- make_moment_function(moment)
  logs <- if (is.numeric(checkpositive)) without_idle_warnings(moment$fn(checkpositive))
  if (!all(is.finite(logs))) {
    fail("not_positive")
  }
  TRUE
}

#' @rdname compute_moment
#' @export
make_numeric_moment_function <- function(nn, j, quad = NULL, centre = 0, shift = NULL, ...) {
  check_whole(nn, min = 0)
  check_whole(j, max = if (is.null(quad)) Inf else get_param_dim(quad))
  check_numbers(centre, 1)
  scaled <- quad$transformation$fromtheta %||% identity
  power <- function(theta) (scaled(theta)[[j]] - centre)^nn
  at <- if (is.null(quad)) 1 else node_values(aghq_nodes(quad), power)
  shift <- shift %||% if (min(at) > 0) 0 else 10 * diff(range(at)) - min(at)
  check_numbers(shift, 1)
  replace(make_moment_function(function(theta) log(power(theta) + shift)), "shift", shift)
}

#' @rdname compute_moment
#' @export
get_shift <- function(gg) {
  gg[["shift"]] %||% 0
}
