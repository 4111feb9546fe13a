# A specification is plain data that defines a Naomi model.

new_specification <- function(x, model, fixed = NULL, priors = NULL) {
  check_class(x, c("naomi_data", "naomi_tmb_input"), "data_or_input")
  check_choice(model, c("full", "simple"))
  input <- if (inherits(x, "naomi_data")) prepare_tmb_inputs(x, align_graph = TRUE) else x
  for (element in c("data", "par_init")) {
    if (!is.list(input) || !is.list(input[[element]])) {
      fail("no_input_list", element)
    }
  }
  check_area_limit(NCOL(input$data[["Z_x"]]))
  priors <- as_priors(priors)
  if (attr(priors, "preset") == "spectrum") {
    input <- centred_on_spectrum(input)
  }
  specification <- own_specification(structure(
    list(input = input, model = model, fixed = as_fixed(fixed), priors = priors),
    class = "naomi_specification"
  ))
  layout <- engine(specification)
  unknown <- setdiff(names(fixed), layout$names[-layout$latent])
  if (length(unknown) > 0) {
    fail("unknown_fixed", unknown, known = layout$names[-layout$latent])
  }
  specification
}

as_fixed <- function(fixed) {
  is_number <- vapply(fixed, is_finite_vector, logical(1), len = 1)
  if (length(fixed) > 0 && (!rlang::is_dictionaryish(fixed) || !all(is_number))) {
    refuse_argument(fixed, "named_numbers", "fixed")
  }
  lapply(fixed, as.double)
}

is_specification <- function(x) {
  inherits(x, "naomi_specification")
}

# Every input comes in here, whoever made it and whenever. It gains its `district_ids`, and as
# `published_ages` the places of children and of adults among a district's strata.
own_specification <- function(specification) {
  if (!is.null(specification[["district_ids"]])) {
    return(specification)
  }
  for (part in c("data", "par_init")) {
    elements <- specification$input[[part]]
    specification$input[[part]][] <- Map(as_readable, elements, names(elements))
  }
  labels <- attr(specification$input, "labels") %||% deduced_labels(specification$input$data)
  ages <- list(Y000_014 = labels$is_child, Y015_999 = !labels$is_child)
  specification$district_ids <- labels$district_ids
  specification$published_ages <- Filter(length, lapply(ages, function(is_in) which(is_in) + 0))
  specification
}

# Rust reads plain vectors and matrices, and two kinds of sparse matrix.
as_readable <- function(x, name) {
  if (!inherits(x, "Matrix")) {
    return(if (is.object(x) && is.numeric(x)) structure(as.double(x), dim = dim(x)) else x)
  }
  # Slots that were edited by hand could send Matrix's own C code out of bounds.
  if (!isTRUE(methods::validObject(x, test = TRUE))) {
    fail("invalid_matrix", element = name)
  }
  is_readable <- inherits(x, c("dgCMatrix", "dgTMatrix"))
  if (is_readable) x else Reduce(methods::as, c("dMatrix", "generalMatrix", "TsparseMatrix"), x)
}

# An input from `naomi` has no labels. But it names the columns of its districts, its ages run
# upward within each sex, and it marks those of 15-49. The engine tells of a malformed one.
deduced_labels <- function(data) {
  members <- data[["Z_x"]]
  marks <- data[["X_15to49"]]
  is_sound <- is_numeric_matrix(members) && is_numeric_matrix(marks) && ncol(members) > 0 &&
    ncol(marks) == nrow(members)
  is_marked <- if (is_sound) Matrix::colSums(marks)[which(members[, 1] != 0)] != 0
  marked <- which(is_marked %in% TRUE)
  ranks <- seq_along(is_marked)
  distance <- marked[findInterval(ranks - 1, marked) + 1] - ranks
  ids <- sub("^area_idf", "", colnames(members) %||% paste("district", seq_len(NCOL(members))))
  list(district_ids = ids, is_child = distance %in% seq_len(c(marked, 1)[[1]] - 1))
}

#' @export
start_values.naomi_specification <- function(source) {
  layout <- engine(source)
  list(latent = layout$start[layout$latent], theta = layout$start[layout$hyper])
}
