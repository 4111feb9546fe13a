#' Look at a run
#'
#' A run stands for its draws or its outputs wherever those are taken. `plot()` is that of its
#' outputs, and `summary()` gives its headline estimates.
#'
#' @param x,object The result of [naomi_run()].
#' @param areas As for [indicator_draws()], but not groups. The default is the widest areas.
#' @param y,... For [plot.naomi_output()].
#' @return `summary()` gives a tibble of the rows of the outputs for prevalence, PLHIV, ART and
#'   incidence at the second time, with `area_name`.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 5, path = folder)
#' run <- naomi_run(file.path(folder, "run-options.yml"), list(no_of_samples = 100), method = "eb")
#' summary(run)
#' summary(run, areas = "District 3")
#' @export
summary.naomi_run <- function(object, areas = NULL, ...) {
  warn_of_ignored(list(...), "in_this_summary")
  known <- modelled_areas(object$data)
  ages <- c(
    prevalence = "Y015_049", plhiv = "Y000_999", art_current = "Y000_999",
    art_coverage = "Y000_999", incidence = "Y015_049", infections = "Y000_999"
  )
  wanted <- crossing(
    area_id = chosen_areas(areas %||% min(known$area_level), known), indicator = names(ages),
    sex = "both", calendar_quarter = object$data$calendar_quarter2
  )
  wanted$age_group <- unname(ages[wanted$indicator])
  table <- object$output$indicators
  rows <- take_rows(table, match_rows(wanted, table, c("indicator", stratum_labels)))
  tibble::tibble(
    rows[c("indicator", "area_id")],
    area_name = known$area_name[match(rows$area_id, known$area_id)],
    rows[c(stratum_labels[-1], "mean", "lower", "upper")]
  )
}

#' @rdname summary.naomi_run
#' @export
plot.naomi_run <- function(x, y, ...) {
  if (missing(y)) plot(x$output, ...) else plot(x$output, y, ...)
}

#' @exportS3Method posterior::as_draws
as_draws.naomi_run <- function(x, ...) {
  posterior::as_draws(x$draws, ...)
}
