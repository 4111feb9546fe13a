#' Limits on the size of a problem
#'
#' Beyond these limits a function refuses at once, with an error of class `naomirs_error_limit`
#' that gives settings which would do.
#'
#' | what | most |
#' |---|---|
#' | model areas | 5,000 |
#' | hyperparameter nodes | 1,000,000 |
#' | nodes along one direction | 100 |
#' | draws | 100,000 |
#' | draws times parameters, or times the rows of one output | 500,000,000 (4 GB) |
#' | bytes of an input table or workbook, unpacked | 200,000,000 |
#' | cells of an input table, out to its last row and column | 50,000,000 |
#' | bytes of a file of options | 100,000 |
#'
#' A file beyond these gets an error of class `naomirs_error_file`, as does one that unpacks to more
#' than 20 MB plus 200 times its size. A zip of outputs has only that last limit.
#'
#' Exact MCMC, the default method, takes minutes for 500 areas. For more than 1,000, fit one `scope`
#' at a time with [naomi_fit_many()], or use `method = "eb"`.
#'
#' @return The limits, as a named vector.
#' @examples
#' naomi_limits()
#' @export
naomi_limits <- function() {
  c(
    areas = 5000, nodes = 1e6, levels = 100, draws = 1e5, values = 5e8,
    table_bytes = 2e8, table_cells = 5e7, option_bytes = 1e5
  )
}

largest_table <- function() {
  naomi_limits()[["table_bytes"]]
}

# `advice` is the id of a phrase, and `...` are its values.
check_limit <- function(count, what, advice, ...) {
  if (count > naomi_limits()[[what]]) {
    refuse_size(count, what, advice, ...)
  }
}

refuse_size <- function(count, what, advice, ...) {
  noun <- phrase(paste0("limited_", what))
  fail("limit", count, noun, most = naomi_limits()[[what]], advice = phrase(advice, ...))
}

check_area_limit <- function(n_areas) {
  check_limit(n_areas, "areas", "use_fewer_areas")
}

check_draw_limit <- function(n_draws, n_values) {
  limits <- naomi_limits()
  most <- min(limits[["draws"]], floor(limits[["values"]] / n_values))
  check_limit(n_draws, "draws", "ask_fewer_draws", most)
  check_limit(as.double(n_draws) * n_values, "values", "ask_fewer_draws", most)
}
