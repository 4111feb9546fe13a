# Sparse and ordinary matrices.

is_numeric_matrix <- function(x) {
  inherits(x, "Matrix") || (is.matrix(x) && is_number_like(x))
}

ones <- function(i, j, dim) {
  methods::new(
    "dgTMatrix",
    i = as.integer(i) - 1L, j = as.integer(j) - 1L, x = rep(1, length(i)), Dim = as.integer(dim)
  )
}

# The nonzeros, with indices from 0.
as_triplets <- function(x) {
  x <- Reduce(methods::as, c("dMatrix", "generalMatrix", "TsparseMatrix"), Matrix::drop0(x))
  list(dim = dim(x), i = x@i, j = x@j)
}
