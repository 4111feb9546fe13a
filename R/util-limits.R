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
#'
#' Exact MCMC, the default method, takes minutes for 500 areas. For more than 1,000, fit one `scope`
#' at a time with [naomi_fit_many()], or use `method = "eb"`.
#'
#' @return The limits, as a named vector.
#' @examples
#' naomi_limits()
#' @export
naomi_limits <- function() {
  c(areas = 5000, nodes = 1e6, levels = 100, draws = 1e5, values = 5e8)
}

check_limit <- function(count, what, advice, noun = what) {
  most <- naomi_limits()[[what]]
  if (count > most) {
    fail("limit", c(
      "That is {with_commas(count)} {noun}, and the limit is {with_commas(most)}.",
      i = "{advice}"
    ))
  }
}

check_area_limit <- function(n_areas) {
  check_limit(n_areas, "areas", "Use a coarser `level`, or fit one `scope` at a time.")
}

check_draw_limit <- function(n_draws, n_values) {
  limits <- naomi_limits()
  most <- min(limits[["draws"]], floor(limits[["values"]] / n_values))
  advice <- paste("Ask for at most", with_commas(most), "draws.")
  check_limit(n_draws, "draws", advice)
  check_limit(as.double(n_draws) * n_values, "values", advice, "values to hold")
}
