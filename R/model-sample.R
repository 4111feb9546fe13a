# `$sample` is `naomi`'s list of outputs-by-draws matrices. Each computes its values when they are
# first read (`src/lazy.c`), from the draws in an `origin`. That is an environment, so it is saved
# once however many matrices share it.

new_sample <- function(draws) {
  held <- c("source", "samps", "theta", "calibration", "log_proposal", "plain_seed")
  origin <- list2env(unclass(draws)[intersect(held, names(draws))], parent = emptyenv())
  ready_origin(origin)
  sizes <- reported_sizes(origin$source, has_all = TRUE)
  Map(function(name, rows) {
    dim <- as.integer(c(rows, nrow(origin$theta)))
    recipe <- list(origin = origin, name = name, length = prod(dim))
    .External(native_lazy, recipe, pairlist(dim = dim))
  }, names(sizes), sizes)
}

# Rust cannot ask R for anything while a matrix is being read, so it is told beforehand.
ready_origin <- function(origin) {
  origin$source <- own_specification(origin$source)
  origin$threads <- as.double(resolve_threads())
  origin$most_values <- naomi_limits()[["values"]]
}

# `NULL` for an ordinary matrix, which a changed one is too.
lazy_recipe <- function(x) {
  .External(native_lazy_recipe, x)
}

# The draws behind a sample, or `NULL` if it is not one of ours.
sample_origin <- function(sample) {
  Find(Negate(is.null), lapply(sample, lazy_recipe))$origin
}

is_as_drawn <- function(sample, name, origin) {
  identical(lazy_recipe(sample[[name]])[c("origin", "name")], list(origin = origin, name = name))
}
