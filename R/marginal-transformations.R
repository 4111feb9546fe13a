# The scale and the name by which each hyperparameter is reported.

# A function or `NULL` for each of the `blocks`.
transformations_by_parameter <- function(transformation, blocks) {
  is_shared <- !is.list(transformation) || "fromtheta" %in% names(transformation)
  chosen <- by_hyperparameter(
    if (is_shared) rep(list(transformation), length(blocks)) else transformation, blocks,
    "transformation"
  )
  lapply(chosen, function(one) {
    from_theta <- if (is.list(one)) one[["fromtheta"]] %||% one else one
    if (!is.null(from_theta)) {
      check_class(from_theta, "function", "a_function", "transformation")
    }
    from_theta
  })
}

# A block's label takes the place of its name, and keeps the index.
labels_by_parameter <- function(labels, blocks) {
  own <- indexed_names(blocks)
  if (is.null(labels)) {
    return(own)
  }
  check_strings(labels)
  chosen <- by_hyperparameter(as.list(labels), blocks, "labels")
  is_given <- lengths(chosen) > 0
  is_by_block <- !own %in% names(labels) & blocks %in% names(labels)
  indices <- ifelse(is_by_block, substring(own, nchar(blocks) + 1), "")
  found <- replace(own, is_given, paste0(unlist(chosen), indices[is_given]))
  if (anyDuplicated(found)) {
    fail("repeated_labels", repeated = unique(found[duplicated(found)]))
  }
  found
}

# From a list that has an element for each, or whose names are those of blocks or of their members.
by_hyperparameter <- function(values, blocks, name) {
  if (is.null(names(values)) && length(values) == length(blocks)) {
    return(values)
  }
  own <- indexed_names(blocks)
  if (!rlang::is_dictionaryish(values) || !all(names(values) %in% c(own, blocks))) {
    fail("not_by_hyperparameter", name, blocks = unique(blocks), count = length(blocks))
  }
  unname(Map(function(label, block) values[[label]] %||% values[[block]], own, blocks))
}
