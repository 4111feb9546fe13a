#' How the web application shows each indicator
#'
#' The tables by which `naomi`'s web application finds, names, formats and colours what it plots.
#' The names follow `options(naomirs.language)`.
#'
#' @param iso3 A country's code. Some countries have their own ranges of colour.
#' @param plot_type Some `plot`s of [prepare_input_time_series_art()] and its twin.
#' @return `get_metadata()` gives a data frame with a row for each `data_type`, `plot_type` and
#'   `indicator`. It names the columns that hold the value and its interval, and has the `scale`,
#'   the rounding step `accuracy` and the `format`.
#'
#' `get_plotting_metadata()` adds rows for the programme data, and each row's `colour`, `min`, `max`
#'   and `invert_scale`.
#'
#' `get_plot_type_column_metadata()` gives a list of `id`, `label`, `description`, `format` and
#'   `accuracy` for each plot that it knows.
#' @examples
#' head(get_plotting_metadata("MWI"))
#' @export
get_metadata <- function() {
  local_language(NULL)
  styles <- indicator_styles()
  published <- styles$indicator[styles$indicator %in% indicator_table()$indicator]
  calibrated <- c(
    "population", "plhiv", "infections", "art_current", "unaware_plhiv_num", "prevalence",
    "art_coverage", "aware_plhiv_prop", "incidence"
  )
  counted <- c("anc_already_art", "anc_clients", "anc_known_pos", "anc_tested", "anc_tested_pos")
  surveyed <- c("prevalence", "art_coverage", "recent_infected", "viral_suppression_plhiv")
  rbind(
    metadata_rows("survey", "choropleth", surveyed, c("estimate", "ci_lower", "ci_upper")),
    metadata_rows("output", "choropleth", published),
    metadata_rows("output", "barchart", published),
    metadata_rows("calibrate", "barchart", c(calibrated, paste0(calibrated, "_ratio"))),
    metadata_rows("comparison", "barchart", unname(observed_indicators)),
    metadata_rows("input_comparison", "barchart", "number_on_art", c("value", "", ""), ""),
    metadata_rows("input_comparison", "barchart", counted, c("value", "", ""), "", 1),
    metadata_rows(
      "population", "pyramid", c("population", "population_proportion"), c("population", "", ""),
      "", 1
    )
  )
}

indicator_styles <- function() {
  styles <- package_table("indicator-styles.csv")
  numbers <- c("accuracy", "max", "low_max")
  styles[numbers] <- lapply(styles[numbers], as.double)
  styles
}

survey_titles <- c(
  recent_infected = "Proportion recently infected",
  viral_suppression_plhiv = "Viral load suppression"
)

# `columns` hold the value and its limits, and `key` the indicator.
metadata_rows <- function(data_type, plot_type, ids, columns = c("mean", "lower", "upper"),
                          key = "indicator", accuracy = styles$accuracy) {
  styles <- looked_up(list(indicator = ids), "indicator", indicator_styles())
  known <- looked_up(list(indicator = ids), "indicator", indicator_metadata())
  data.frame(
    data_type, plot_type, indicator = ids, value_column = columns[[1]],
    error_low_column = columns[[2]], error_high_column = columns[[3]], indicator_column = key,
    indicator_value = ids, name = or_else(known$indicator_label, tr(unname(survey_titles[ids]))),
    scale = ifelse(ids == "incidence", 1000, 1), accuracy, format = styles$format,
    indicator_sort_order = known$indicator_sort_order
  )
}

# These have their own ranges, and all but the first two those for low prevalence.
scaled_countries <-
  c("MWI", "MOZ", "BDI", "BEN", "BFA", "CIV", "CMR", "COD", "HTI", "NGA", "RWA", "TGO")

#' @rdname get_metadata
#' @export
get_plotting_metadata <- function(iso3) {
  check_string(iso3)
  local_language(NULL)
  plots <- series_styles()
  source <- ifelse(grepl("^(anc|births)_", plots$id), "anc", "programme")
  series <- metadata_rows(source, "choropleth", plots$id, c("value", "", ""), "plot", NA_real_)
  series[c("name", "format")] <- plots[c("label", "format")]
  series$indicator_sort_order <- seq_len(nrow(series))
  merge(
    rbind(series, get_metadata()), colour_ranges(to_upper(iso3), plots), "indicator", sort = FALSE
  )
}

colour_ranges <- function(iso3, plots) {
  styles <- indicator_styles()
  is_own <- !is.na(styles$low_max) & iso3 %in% scaled_countries
  is_low <- is_own & iso3 %in% scaled_countries[-(1:2)]
  styles$max[is_low] <- styles$low_max[is_low]
  if (iso3 == "CIV") {
    styles$max[match(c("population", "plhiv"), styles$indicator)] <- c(3e6, 1e5)
  }
  plots <- plots[!plots$id %in% styles$indicator, ]
  data.frame(
    indicator = c(styles$indicator, plots$id),
    iso3 = ifelse(c(is_own, logical(nrow(plots))), iso3, "default"),
    colour = paste0("interpolate", c(styles$colour, plots$colour)), min = 0,
    max = c(styles$max, plots$max), invert_scale = FALSE
  )
}

series_words <- c(adult_f = "female", adult_m = "male", adult = "adult", child = "paediatric")

series_meanings <- c(
  adult_f = "women aged 15+", adult_m = "men aged 15+", adult = "ages 15+", child = "ages 0-14"
)

# A measure with a `template` of its labels has a plot for each group, after its total.
series_styles <- function() {
  measures <- package_table("series-styles.csv")
  bind_rows(lapply(vctrs::vec_chop(measures), function(measure) {
    groups <- if (nzchar(measure$template)) names(series_words)
    meaning <- tr(measure$description)
    tibble::tibble(
      id = if (is.null(groups)) measure$id else plots_by_group(measure$id, c("total", groups)),
      label = c(tr(measure$label), tr(measure$template, tr(unname(series_words[groups])))),
      description = c(meaning, sprintf("%s (%s)", meaning, tr(series_meanings[groups]))),
      measure[c("format", "colour", "max")]
    )
  }))
}

#' @rdname get_metadata
#' @export
get_plot_type_column_metadata <- function(plot_type) {
  check_strings(plot_type)
  local_language(NULL)
  plots <- series_styles()
  plots <- take_rows(plots, plots$id %in% plot_type, c("id", "label", "description", "format"))
  lapply(vctrs::vec_chop(plots), function(plot) c(plot, list(accuracy = NA_real_)))
}
