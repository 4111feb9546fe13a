# Models that live in R, as callbacks for the native methods. Those minimise, as TMB does.

new_foreign_source <- function(obj, start) {
  if (!is.list(obj) || !is.function(obj[["fn"]])) {
    refuse_argument(obj, "a_model", "obj")
  }
  for (name in c("gr", "he")) {
    if (!is.null(obj[[name]])) {
      check_class(obj[[name]], "function", "a_function", paste0("obj$", name))
    }
  }
  if (is_tmb_object(obj)) new_tmb_source(obj, start) else new_density_source(obj, start)
}

new_density_source <- function(obj, start) {
  check_numbers(start, name = "startingvalue")
  theta <- as.double(start)
  names(theta) <- if (rlang::is_named(start)) names(start) else paste0("theta", seq_along(start))
  list(obj = obj, start = list(latent = numeric(), theta = theta), labels = names(start))
}

#' @export
start_values.default <- function(source) {
  source$start
}

# A callback's answer, which the native code trusts to have the right length.
checked_answer <- function(answer, count, name) {
  force(answer)
  if (inherits(answer, "Matrix")) {
    answer <- as.matrix(answer)
  }
  if (!is_number_like(answer) || length(answer) != count) {
    fail("callback", name, count, given = describe_value(answer))
  }
  as.double(answer)
}

# The negative log marginal of the hyperparameters: its `value`, and any `gradient` and `hessian`
# that the model has. They give NaN where the model stops with an error, and `faults()` says so.
# They can be used until `frame` ends.
local_marginal <- function(target, frame = parent.frame()) {
  source <- target$source
  check_unchanged(source)
  obj <- source$obj
  is_tmb <- is_tmb_object(obj)
  if (is_tmb) {
    local_tmb_object(obj, if (isTRUE(target$is_anchored)) target$anchor, frame)
  }
  along_path <- if (has_latent_field(source) && !is.null(target[["path_start"]])) path_of(target)
  check_interruption <- interruption_watch()
  faults <- list(calls = 0, count = 0, first = NULL)
  noted <- function(error) {
    faults[c("count", "first")] <<- list(faults$count + 1, faults$first %||% error)
  }
  wrap <- function(name, count) {
    ask <- function(theta) {
      without_idle_warnings(obj[[name]](stats::setNames(theta, source$labels)))
    }
    answer_at <- function(theta) {
      faults$calls <<- faults$calls + 1
      answer <- unless_point_fails(ask, theta, unname(source$start$theta), count, noted)
      check_interruption()
      if (is_tmb) checked_answer(answer, count, name) else -checked_answer(answer, count, name)
    }
    if (!is.null(obj[[name]])) {
      if (is.null(along_path)) answer_at else function(theta) along_path(answer_at, theta)
    }
  }
  m <- length(source$start$theta)
  list(
    value = wrap("fn", 1), gradient = wrap("gr", m),
    hessian = if (!has_latent_field(source)) wrap("he", m^2), faults = function() faults
  )
}

gradient_or_differences <- function(marginal, widths) {
  force(widths)
  marginal$gradient %||% function(theta) {
    frame <- new_axes(theta, widths)
    from_axes(along_axes(marginal, frame)$gradient(0 * theta), frame)
  }
}

# As `aghq` gives a model back: its log density, with differences for any derivative that it lacks.
log_posterior_of <- function(source) {
  force(source)
  negated <- function(name, theta) -local_marginal(new_target(source))[[name]](unname(theta))
  fn <- function(theta) negated("value", theta)
  gr <- function(theta) {
    if (is.null(source$obj[["gr"]])) numDeriv::grad(fn, theta) else negated("gradient", theta)
  }
  he <- function(theta) {
    has_own <- !is.null(source$obj[["he"]]) && !has_latent_field(source)
    matrix(if (has_own) negated("hessian", theta) else numDeriv::jacobian(gr, theta), length(theta))
  }
  list(fn = fn, gr = gr, he = he)
}

marginal_callbacks <- function(marginal) {
  list(threads = 1, marginal_value = marginal$value, marginal_gradient = marginal$gradient)
}

# A target that `expects_faults` goes far into the tails, and tells of them in its own way.
#' @export
run_on.default <- function(native, target, execution, ...) {
  marginal <- local_marginal(target)
  marginal$gradient <- gradient_or_differences(marginal, target$widths)
  context <- c(
    marginal_callbacks(marginal), list(anchor = as.double(target$anchor)),
    if (has_latent_field(target$source)) tmb_joint(target$source, marginal)
  )
  report <- function(...) if (!isTRUE(target[["expects_faults"]])) report_faults(marginal$faults())
  result <- withCallingHandlers(
    run_native(function(context) native(context, ...), execution, context),
    naomirs_error_inference = report
  )
  report()
  result
}
