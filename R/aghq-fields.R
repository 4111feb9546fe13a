#' Fields by the calls of the aghq package
#'
#' @param obj A result of [aghq()], its relatives or [aghq_pca()]; or its `normalized_posterior`,
#'   where that has the field.
#' @param ... Unused.
#' @return log p(y); the table of nodes; the number of nodes along the first direction; the number
#'   of parameters; and the mode, the Hessian of the negative log density there, or a list of both.
#' @examples
#' fit <- aghq(list(fn = function(x) 6 * x - 2 * exp(x)), 3, 0)
#' get_nodesandweights(fit)
#' get_mode(fit)
#' @name aghq_fields
NULL

posterior_field <- function(obj, name) {
  if (!is.list(obj)) {
    refuse_argument(obj, "an_aghq_fit", "obj")
  }
  posterior <- if (inherits(obj, "laplace")) obj$lognormconst else obj[["normalized_posterior"]]
  (posterior %||% obj)[[name]] %||% refuse_argument(obj, "an_aghq_fit", "obj")
}

#' @rdname aghq_fields
#' @export
get_log_normconst <- function(obj, ...) {
  if (is.numeric(obj)) obj else posterior_field(obj, "lognormconst")
}

#' @rdname aghq_fields
#' @export
get_nodesandweights <- function(obj, ...) {
  if (is.data.frame(obj)) obj else posterior_field(obj, "nodesandweights")
}

#' @rdname aghq_fields
#' @export
get_numquadpoints <- function(obj, ...) {
  as.double(posterior_field(obj, "grid")$level)[[1]]
}

#' @rdname aghq_fields
#' @export
get_opt_results <- function(obj, ...) {
  if (!is.list(obj) || is.null(obj[["optresults"]])) {
    refuse_argument(obj, "an_aghq_fit", "obj")
  }
  obj$optresults[c("mode", "hessian")]
}

#' @rdname aghq_fields
#' @export
get_param_dim <- function(obj, ...) {
  length(get_mode(obj))
}

#' @rdname aghq_fields
#' @export
get_mode <- function(obj, ...) {
  get_opt_results(obj)$mode
}

#' @rdname aghq_fields
#' @export
get_hessian <- function(obj, ...) {
  get_opt_results(obj)$hessian
}
