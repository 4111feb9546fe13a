# A specification's model in Rust, which is only a cache.

engine_cache <- new.env(parent = emptyenv())

# Only the last few engines are kept, so that memory stays flat over many fits.
engine <- function(specification) {
  entries <- engine_cache$entries
  if (rlang::is_reference(entries[[1]]$specification, specification)) {
    return(entries[[1]])
  }
  found <- Position(function(entry) identical(entry$specification, specification), entries)
  if (is.na(found)) {
    entries <- c(list(build_engine(specification)), entries)
    lapply(utils::tail(entries, -3), function(entry) native_release(entry$handle))
  } else {
    entries <- c(entries[found], entries[-found])
    # The same object compares at once next time, where an equal copy would be read through.
    entries[[1]]$specification <- specification
  }
  engine_cache$entries <- utils::head(entries, 3)
  entries[[1]]
}

build_engine <- function(specification) {
  native <- unwrap(native_engine(own_specification(specification)))
  layout <- native$description
  pinned <- match(names(specification$fixed), layout$names)
  layout$start[pinned] <- as.double(specification$fixed)
  names(layout$start) <- layout$names
  layout$hyper <- setdiff(seq_along(layout$names), c(layout$latent, pinned))
  c(layout, handle = native$handle, specification = list(specification))
}

# Whole parameter vectors, one to a column, from their latent and free hyperparameter parts.
full_parameters <- function(specification, latent, theta) {
  layout <- engine(specification)
  parameters <- matrix(layout$start, length(layout$start), NCOL(latent))
  parameters[layout$latent, ] <- latent
  parameters[layout$hyper, ] <- theta
  rownames(parameters) <- layout$names
  parameters
}

#' @export
run_on.naomi_specification <- function(native, target, execution, ...) {
  context <- engine(target$source)["handle"]
  context$anchor <- as.double(target$anchor)
  context$surrogate <- target[["surrogate"]]
  run_native(function(context) native(context, ...), execution, context)
}

#' @export
find_hessian.naomi_specification <- function(target, theta, execution) {
  run_on(native_marginal_hessian, target, execution, as.double(theta))
}
