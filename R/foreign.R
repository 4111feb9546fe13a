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
  obj <- source$obj
  is_tmb <- is_tmb_object(obj)
  if (is_tmb) {
    local_tmb_object(obj, if (isTRUE(target$is_anchored)) target$anchor, frame)
  }
  faults <- list(calls = 0, count = 0, first = NULL)
  wrap <- function(name, count) {
    ask <- function(theta) {
      without_idle_warnings(obj[[name]](stats::setNames(theta, source$labels)))
    }
    note <- function(error) {
      # An error that the start values meet too is not the fault of this point.
      tryCatch(ask(unname(source$start$theta)), error = function(again) stop(error))
      faults[c("count", "first")] <<- list(faults$count + 1, faults$first %||% error)
      rep(NaN, count)
    }
    if (!is.null(obj[[name]])) {
      function(theta) {
        faults$calls <<- faults$calls + 1
        answer <- checked_answer(tryCatch(ask(theta), error = note), count, name)
        if (is_tmb) answer else -answer
      }
    }
  }
  m <- length(source$start$theta)
  list(
    value = wrap("fn", 1), gradient = wrap("gr", m),
    hessian = if (!has_latent_field(source)) wrap("he", m^2), faults = function() faults
  )
}

# "NaNs produced" and its like only foretell an answer that is not finite, which is dealt with.
without_idle_warnings <- function(answer) {
  warnings <- list()
  withCallingHandlers(answer, warning = function(warning) {
    warnings <<- c(warnings, list(warning))
    tryInvokeRestart("muffleWarning")
  })
  if (!is.numeric(answer) || all(is.finite(answer))) {
    lapply(warnings, warning)
  }
  answer
}

report_faults <- function(faults) {
  if (faults$count > faults$calls / 2) {
    stop(faults$first)
  }
  if (faults$count > 0) {
    caution("model_errors", !!!faults[c("count", "calls")], .fields = list(parent = faults$first))
  }
}

marginal_callbacks <- function(marginal) {
  list(threads = 1, marginal_value = marginal$value, marginal_gradient = marginal$gradient)
}

#' @export
run_on.default <- function(native, target, execution, ...) {
  marginal <- given <- local_marginal(target)
  marginal$gradient <- given$gradient %||% function(theta) {
    frame <- new_axes(theta, target$widths)
    from_axes(along_axes(given, frame)$gradient(0 * theta), frame)
  }
  context <- c(
    marginal_callbacks(marginal), list(anchor = as.double(target$anchor)),
    if (has_latent_field(target$source)) tmb_joint(target$source, marginal)
  )
  result <- withCallingHandlers(
    run_native(function(context) native(context, ...), execution, context),
    naomirs_error_inference = function(error) report_faults(marginal$faults())
  )
  report_faults(marginal$faults())
  result
}
