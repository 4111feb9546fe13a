# `$sample` reads like `naomi`'s list of outputs-by-draws matrices, but computes each on request.

new_sample <- function(draws) {
  held <- intersect(c("source", "samps", "theta", "log_proposal", "plain_seed"), names(draws))
  structure(unclass(draws)[held], class = "naomi_sample")
}

#' @export
names.naomi_sample <- function(x) {
  reported_names(unclass(x)$source)
}

#' @export
length.naomi_sample <- function(x) {
  length(names(x))
}

#' @export
`[[.naomi_sample` <- function(x, i, ...) {
  name <- if (is.numeric(i)) names(x)[[i]] else i
  check_string(name, "i")
  if (!name %in% names(x)) {
    return(NULL)
  }
  held <- unclass(x)
  parameters <- drawn_parameters(held)
  terms <- likelihood_terms(held$source$model)
  if (name %in% names(terms)) {
    fitted_observations(held$source, parameters, execution())[[terms[[name]]]]$log_likelihood
  } else {
    output_draws(held$source, parameters, name, execution())
  }
}

#' @export
`$.naomi_sample` <- function(x, name) {
  x[[name]]
}

#' @export
`[.naomi_sample` <- function(x, i) {
  lapply(stats::setNames(nm = names(x))[i], function(name) x[[name]])
}

#' @export
as.list.naomi_sample <- function(x, ...) {
  x[TRUE]
}

#' @export
`[[<-.naomi_sample` <- function(x, i, value) {
  fail("argument", c(
    "These outputs are computed on request, so they cannot be changed.",
    i = "{.fn as.list} makes them an ordinary list, which holds them all in memory."
  ))
}

#' @export
`$<-.naomi_sample` <- function(x, name, value) { # nolint: object_name_linter.
  `[[<-`(x, name, value)
}

#' @export
print.naomi_sample <- function(x, ...) {
  cat(sprintf(
    "<naomi_sample> %d draws of %d outputs, each computed on request: %s\n",
    nrow(unclass(x)$theta), length(x), listing(names(x), 3)
  ))
  invisible(x)
}

#' @importFrom utils str
#' @export
str.naomi_sample <- function(object, ...) {
  cat(" ")
  print(object)
  invisible()
}
