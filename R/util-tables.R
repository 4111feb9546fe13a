# Tables, which may be data frames of any class or plain lists of columns. The results are tibbles.

as_table <- function(table, columns = names(table)) {
  tibble::new_tibble(Filter(Negate(is.null), unclass(table)[columns]))
}

# Stacks tables, with the columns of the first. `names_to` names a column for the list's names.
# The columns of an empty table may have any type, here and in `match_rows()`.
bind_rows <- function(tables, names_to = rlang::zap()) {
  tables <- Filter(Negate(is.null), tables)
  tables <- lapply(tables, function(table) as_table(lapply(table, unname), names(tables[[1]])))
  has_rows <- vapply(tables, nrow, 0L) > 0
  vctrs::vec_rbind(!!!tables[if (any(has_rows)) has_rows else 1], .names_to = names_to)
}

take_rows <- function(table, rows, columns = names(table)) {
  vctrs::vec_slice(as_table(table, columns), rows)
}

# Integers that are equal where rows are, and that sort as the columns do in byte order.
row_keys <- function(columns) {
  table <- vctrs::new_data_frame(stats::setNames(as.list(columns), seq_along(columns)))
  vctrs::vec_rank(table, ties = "dense")
}

match_rows <- function(x, table, columns) {
  x <- as_table(x, columns)
  table <- as_table(table, columns)
  if (nrow(x) > 0 && nrow(table) > 0) vctrs::vec_match(x, table) else rep(NA_integer_, nrow(x))
}

# Every combination, with the last argument varying fastest.
crossing <- function(...) {
  as_table(vctrs::vec_expand_grid(...))
}

# The positions in `table` of all matches of each `x`: `from` in `x`, and `to` in `table`.
match_all <- function(x, table) {
  found <- vctrs::vec_locate_matches(x, table, incomplete = "match", no_match = "drop")
  list(from = found$needles, to = found$haystack)
}

describe_rows <- function(table, columns = names(table)) {
  cells <- as.list(table)[columns]
  is_area <- endsWith(rlang::names2(cells), "area_id")
  do.call(paste, unname(replace(cells, is_area, lapply(cells[is_area], area_titles))))
}

with_class <- function(x, class) {
  structure(x, class = c(class, class(x)))
}

# A row for each group, in the order of first appearance: its size `n`, and `describe(rows)`.
summarise_groups <- function(table, columns, describe) {
  groups <- vctrs::vec_group_loc(as_table(table, columns))
  tibble::tibble(groups$key, n = lengths(groups$loc), bind_rows(lapply(groups$loc, describe)))
}

per_distinct <- function(x, transform, ...) {
  distinct <- unique(x)
  transform(distinct, ...)[match(x, distinct)]
}

in_order <- function(x) {
  factor(x, unique(x))
}

or_else <- function(x, other) {
  replace(x, is.na(x), rep_len(other, length(x))[is.na(x)])
}

without_geometry <- function(table) {
  if (inherits(table, "sf")) sf::st_drop_geometry(table) else table
}
