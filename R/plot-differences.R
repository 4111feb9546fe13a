# The largest differences between two sets of estimates, in print and in a plot.

# One indicator and group, for the finest areas. The default quarter is the second, or the only one.
headline_differences <- function(x, indicator, sex = NULL, age_group = NULL, quarter = NULL,
                                 area_level = NULL) {
  rows <- at_quarter(with_value(as_table(x), "indicator", indicator), quarter)
  rows <- in_group(rows, sex, age_group)
  at_level(rows, rows, area_level)
}

#' @export
print.naomi_differences <- function(x, ...) {
  changes <- attr(x, "changes")
  # A part of the table is printed as a table.
  indicators <- intersect(c("plhiv", "prevalence", "art_coverage"), x[["indicator"]])
  if (length(indicators) < 3 || is.null(changes) || ncol(x) < 12 || nrow(x) < 200) {
    return(NextMethod())
  }
  cat(sprintf("<naomi_differences> %s shared rows\n", with_commas(nrow(x))))
  writeLines(c(
    if (nrow(changes) == 0) "No recorded file or option differs.",
    at_most(sprintf(
      "%s %s: %s -> %s", changes$kind, changes$name, or_else(changes$a, "absent"),
      or_else(changes$b, "absent")
    ), 20)
  ))
  for (indicator in indicators) {
    rows <- utils::head(headline_differences(x, indicator), 5)
    shown <- indicator_format(indicator)
    title <- paste0(indicator_label(indicator), ", ", describe_stratum(rows))
    cat(sprintf("\n%s. The largest differences:\n", title))
    cat(sprintf("  %s  %s -> %s\n", format(rows$area_name), shown(rows$a), shown(rows$b)), sep = "")
  }
  invisible(x)
}

#' @rdname plot-answers
#' @export
plot.naomi_differences <- function(x, y = "prevalence", sex = NULL, age_group = NULL,
                                   calendar_quarter = NULL, area_level = NULL, most = 50, ...,
                                   language = NULL) {
  local_plot(language, TRUE, list(...))
  rows <- in_panels(headline_differences(x, y, sex, age_group, calendar_quarter, area_level))
  area_plot(rows, -abs(rows$difference), most, "a", tr("From a to b, the largest changes first")) +
    list(
      ggplot2::geom_linerange(columns(xmin = "a", xmax = "b"), colour = "grey50"),
      ggplot2::geom_point(ggplot2::aes(colour = "a")),
      ggplot2::geom_point(ggplot2::aes(x = !!rlang::sym("b"), colour = "b")),
      ggplot2::scale_x_continuous(labels = indicator_format(y)), colour_scale(), legend_below()
    )
}
