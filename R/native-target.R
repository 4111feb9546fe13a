# A target is what a method is applied to: a Naomi specification or a foreign model (`source`),
# with the latent values at which its inner solves start (`anchor`). A foreign one may have the
# `widths` of its hyperparameters, which scale differences. The default methods are for that kind.

new_target <- function(source, anchor = NULL) {
  list(
    source = source, anchor = unname(anchor %||% start_values(source)$latent),
    is_anchored = !is.null(anchor)
  )
}

# The `latent` values and the hyperparameters, `theta`.
start_values <- function(source) {
  UseMethod("start_values")
}

run_on <- function(native, target, execution, ...) {
  UseMethod("run_on", target$source)
}

solve_laplace <- function(target, theta, with_gradient = FALSE) {
  run_on(native_laplace, target, quietly(), as.double(theta), with_gradient)
}

marginal_hessian <- function(target, theta, execution) {
  structure(find_hessian(target, theta, execution), dimnames = list(names(theta), names(theta)))
}

find_hessian <- function(target, theta, execution) {
  UseMethod("find_hessian", target$source)
}

# "u", "u", "b" become "u[1]", "u[2]", "b".
indexed_names <- function(blocks) {
  position <- stats::ave(seq_along(blocks), blocks, FUN = seq_along)
  is_repeated <- blocks %in% blocks[duplicated(blocks)]
  ifelse(is_repeated, paste0(blocks, "[", position, "]"), blocks)
}

# Positions among parameters with these `blocks`, from positions, blocks or indexed names.
select_parameters <- function(which, blocks) {
  if (is.null(which)) {
    return(seq_along(blocks))
  }
  if (!is.character(which) || length(which) == 0) {
    check_whole(which, max = length(blocks), len = NULL)
    return(unique(which))
  }
  labels <- indexed_names(blocks)
  found <- lapply(which, function(name) which(blocks == name | labels == name))
  if (any(lengths(found) == 0)) {
    fail("unknown_parameters", unknown = which[lengths(found) == 0], blocks)
  }
  unique(unlist(found))
}

has_latent_field <- function(source) {
  length(start_values(source)$latent) > 0
}

# `given` is all of the start values, or some of them by name.
replace_start <- function(start, given, name = "startingvalue") {
  if (is.null(given) || length(start) + length(given) == 0) {
    return(start)
  }
  is_by_name <- rlang::is_dictionaryish(given) && !anyDuplicated(names(start)) &&
    all(names(given) %in% names(start))
  check_numbers(given, if (!is_by_name) length(start), name)
  replace(start, if (is_by_name) names(given) else seq_along(start), given)
}

# The Gaussian approximation to the hyperparameters: `covariance`, and `axes` with `variances`.
hyper_frame <- function(optresults, decomposition = "spectral") {
  unwrap(native_frame(as.double(optresults$mode), optresults$hessian, decomposition))
}
