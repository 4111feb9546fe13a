#' Controls for the calls of the aghq package
#'
#' @param ... Elements to change:
#'   * `negate`: whether the model gives a negative log density.
#'   * `ndConstruction`: `"product"` or `"sparse"`.
#'   * `numhessian`: whether to ignore the model's own Hessian.
#'   * `onlynormconst`: whether to return only log p(y).
#'   * `method_summaries`: `"reuse"` or `"correct"`, as the `method` of [compute_moment()].
#'   * `interpolation`: as in [compute_quantiles()].
#'   * `verbose`: whether to show progress.
#'   * `method`, `inner_method`: one of `aghq`'s optimisers. Each stands for ours, which finds the
#'     same mode.
#' @param control Such a list.
#' @param type The function that it is for: `"aghq"`, `"marglaplace"` or `"tmb"`.
#' @return A list. `validate_control()` gives `TRUE`, or an error.
#' @examples
#' validate_control(default_control(ndConstruction = "sparse"))
#' @export
default_control <- function(...) {
  control <- list(
    method = aghq_optimisers[1:3], negate = FALSE, ndConstruction = "product",
    interpolation = "auto", numhessian = FALSE, onlynormconst = FALSE,
    method_summaries = c("reuse", "correct"), verbose = FALSE
  )
  replace(control, ...names(), list(...))
}

aghq_optimisers <- c("BFGS", "sparse_trust", "trust", "SR1")

#' @rdname default_control
#' @export
default_control_marglaplace <- function(...) {
  replace(default_control(inner_method = aghq_optimisers[1:3]), ...names(), list(...))
}

#' @rdname default_control
#' @export
default_control_tmb <- function(...) {
  replace(default_control(negate = TRUE, numhessian = TRUE), ...names(), list(...))
}

#' @rdname default_control
#' @export
validate_control <- function(control, type = c("aghq", "marglaplace", "tmb"), ...) {
  type <- type[[1]]
  check_choice(type, c("aghq", "marglaplace", "tmb"))
  check_class(control, "list", "a_list")
  maker <- paste0("default_control", if (type != "aghq") paste0("_", type))
  usual <- get(maker)()
  names <- union(names(usual), rlang::names2(control))
  is_alike <- function(name) identical(class(control[[name]]), class(usual[[name]]))
  wrong <- names[!vapply(names, is_alike, TRUE) | !names %in% names(usual)]
  if (length(wrong) > 0) {
    fail("wrong_control", maker, wrong)
  }
  check_control_values(control)
  TRUE
}

check_control_values <- function(control) {
  check_class(control, "list", "a_list")
  check_choice(control[["method"]][1], aghq_optimisers, "control$method")
  for (name in intersect(c("negate", "numhessian", "onlynormconst", "verbose"), names(control))) {
    check_flag(control[[name]], paste0("control$", name))
  }
}
