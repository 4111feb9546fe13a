# An MCMC fit has its companion's fields by name, with a marker in place of each value. Its
# accessors make the companion when they meet a marker, and hand over plain values.

with_deferred_companion <- function(fit, execution) {
  companion <- new_companion(fit)
  # More nodes than the least are a request, and their number is not known beforehand.
  if (has_nodes(companion) && fit$settings$max_nodes > fit$settings$nodes) {
    return(with_companion(fit, completed(companion, execution)))
  }
  marker <- function(...) structure(NA_real_, path = c(...), class = "naomirs_deferred")
  fit$optresults <- marker("optresults")
  if (has_nodes(companion)) {
    fit$normalized_posterior <- marker("normalized_posterior")
    fit$node_modes <- list()
    figures <- names(node_diagnostics)
    fit$diagnostics[figures] <- Map(marker, "diagnostics", figures)
    fit$diagnostics$nodes <- as.integer(fit$settings$nodes)
    fit$is_deferred <- TRUE
  }
  structure(fit, class = c(class(fit), "naomirs_deferring"))
}

is_deferring <- function(x) {
  inherits(x, "naomirs_deferring")
}

# An element of `holder`, which is a fit or its diagnostics. Those take along what they may need.
read_field <- function(value, holder) {
  is_marker <- function(x) inherits(x, "naomirs_deferred")
  companion <- function() attr(holder, "companion") %||% new_companion(holder)
  if (is_marker(value)) {
    completed(companion(), execution())[[attr(value, "path")]]
  } else if (is.list(value) && is_marker(.subset2(value, "pareto_k"))) {
    structure(value, class = c("naomirs_deferring", "list"), companion = companion())
  } else {
    value
  }
}

#' @export
`$.naomirs_deferring` <- function(x, name) {
  read_field(NextMethod(), x)
}

#' @export
`[[.naomirs_deferring` <- function(x, i, ...) {
  if (length(i) > 1) Reduce(`[[`, i, x) else read_field(NextMethod(), x)
}

#' @export
`[.naomirs_deferring` <- function(x, i = TRUE) {
  lapply(.subset(x, i), read_field, x)
}

#' @export
as.list.naomirs_deferring <- function(x, ...) {
  x[]
}

#' @export
c.naomirs_deferring <- function(...) {
  do.call(c, lapply(list(...), function(x) if (is_deferring(x)) x[] else x))
}

#' @method unlist naomirs_deferring
#' @export
unlist.naomirs_deferring <- function(x, recursive = TRUE, use.names = TRUE) {
  unlist(x[], recursive, use.names)
}

#' @export
with.naomirs_deferring <- function(data, expr, ...) {
  expr <- substitute(expr)
  eval(expr, data[intersect(all.vars(expr), names(data))], parent.frame())
}

#' @export
print.naomirs_deferring <- function(x, ...) {
  print(x[], ...)
  invisible(x)
}

# Editors call this on every object, which is no request for the companion.
#' @export
str.naomirs_deferring <- function(object, ...) {
  utils::str(.subset(object, TRUE), ...)
}
