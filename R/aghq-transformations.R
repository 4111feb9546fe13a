#' Transformations for the calls of the aghq package
#'
#' A model is fitted on a scale without bounds, `theta`, and may be reported on another.
#'
#' @param totheta,fromtheta Vectorised monotone functions, or their names, to that scale and from
#'   it. The first argument may instead be a list of both.
#' @param jacobian The size of the slope of `totheta`, as a function of `theta`. By default it is
#'   found by differences.
#' @param trans A transformation, or such a list.
#' @param checkinverse Values of `theta` at which each function must undo the other.
#' @param ... Unused.
#' @return A list of the three functions. `validate_transformation()` gives `TRUE`, or `FALSE` for
#'   what is not a list, or an error.
#' @examples
#' validate_transformation(make_transformation(log, exp), checkinverse = -2:2)
#' @export
make_transformation <- function(totheta, fromtheta, jacobian = NULL, ...) {
  if (is.list(totheta) || missing(fromtheta)) {
    if (!is.list(totheta) || !all(c("totheta", "fromtheta") %in% names(totheta))) {
      refuse_argument(totheta, "a_transformation", "transformation")
    }
    return(make_transformation(totheta$totheta, totheta$fromtheta, totheta[["jacobian"]]))
  }
  caller <- parent.frame()
  functions <- list(totheta = totheta, fromtheta = fromtheta)
  functions <- Map(named_function, functions, names(functions), list(caller))
  functions$jacobian <-
    named_function(jacobian %||% inverse_slope(functions$fromtheta), "jacobian", caller)
  structure(functions, class = "aghqtrans")
}

named_function <- function(f, name, caller) {
  found <- if (rlang::is_string(f) && nzchar(f)) get0(f, caller, mode = "function") else f
  if (is.function(found)) found else refuse_argument(f, "a_function", name)
}

inverse_slope <- function(fromtheta) {
  force(fromtheta)
  function(theta) {
    step <- 1e-5 * pmax(abs(theta), 1e-2)
    2 * step / abs(fromtheta(theta + step) - fromtheta(theta - step))
  }
}

#' @rdname make_transformation
#' @export
default_transformation <- function() {
  make_transformation(identity, identity, function(theta) rep(1, length(theta)))
}

#' @rdname make_transformation
#' @export
validate_transformation <- function(trans, checkinverse = FALSE, ...) {
  if (!is.list(trans)) {
    return(FALSE)
  }
  trans <- make_transformation(trans)
  if (is.numeric(checkinverse)) {
    back <- without_idle_warnings(trans$totheta(trans$fromtheta(checkinverse)))
    if (!isTRUE(all(abs(back - checkinverse) <= 1e-8 * (1 + abs(checkinverse))))) {
      fail("not_inverse")
    }
  }
  TRUE
}
