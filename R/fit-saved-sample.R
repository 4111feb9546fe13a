# In formats 1 and 2, `$sample` is a `naomi_sample`: the draws, with methods that read like a list.

#' @export
as.list.naomi_sample <- function(x, ...) {
  new_sample(unclass(x))
}

#' @export
names.naomi_sample <- function(x) {
  names(reported_sizes(unclass(x)$source))
}

#' @export
length.naomi_sample <- function(x) {
  length(names(x))
}

#' @export
`[[.naomi_sample` <- function(x, i, ...) {
  as.list(x)[[i]]
}

#' @export
`$.naomi_sample` <- function(x, name) {
  as.list(x)[[name]]
}

#' @export
`[.naomi_sample` <- function(x, i) {
  as.list(x)[i]
}

#' @export
`[[<-.naomi_sample` <- function(x, i, value) {
  `[[<-`(as.list(x), i, value)
}

#' @export
`$<-.naomi_sample` <- function(x, name, value) { # nolint: object_name_linter.
  `[[<-`(as.list(x), name, value)
}

#' @export
`names<-.naomi_sample` <- function(x, value) {
  stats::setNames(as.list(x), value)
}

#' @export
print.naomi_sample <- function(x, ...) {
  cat(sprintf(
    "<naomi_sample> %d draws of %d outputs, which as.list() makes an ordinary list: %s\n",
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
