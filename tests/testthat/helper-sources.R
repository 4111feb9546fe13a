# The package's own sources, for the tests that hold them to its rules.

source_path <- function(...) {
  root <- normalizePath(test_path("..", ".."))
  skip_if_not(file.exists(file.path(root, "CONTRIBUTING.md")), "the sources are absent")
  file.path(root, ...)
}

package_functions <- function() {
  Filter(is.function, as.list(asNamespace("naomirs")))
}

# Every call in some code, the outermost first.
calls_in <- function(code) {
  if (is.function(code)) {
    return(calls_in(body(code)))
  }
  parts <- if (is.call(code)) Filter(is.call, as.list(code))
  c(if (is.call(code)) list(code), unlist(lapply(unname(parts), calls_in)))
}

callee <- function(call) {
  if (is.name(call[[1]])) as.character(call[[1]]) else deparse1(call[[1]])
}

# The texts that an argument can be.
literals <- function(code) {
  if (!is.call(code)) {
    return(if (is.character(code)) code)
  }
  arguments <- as.list(code)[-1]
  switch(deparse1(code[[1]]),
    paste = if (all(vapply(arguments, is.character, TRUE))) eval(code),
    `if` = unlist(lapply(arguments[-1], literals)),
    c = ,
    switch = unlist(lapply(arguments, literals))
  )
}
