# What the plots share. The colours are Okabe and Ito's, and the scales viridis, which readers with
# any common kind of colour blindness can tell apart.

plot_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

new_plot <- function(data, mapping, ...) {
  need_package("ggplot2", "to_plot")
  ggplot2::ggplot(data, mapping) +
    rlang::exec(ggplot2::labs, !!!lapply(list(...), function(text) if (!is.null(text)) tr(text))) +
    ggplot2::theme_minimal(base_size = 12) +
    ggplot2::theme(panel.grid.minor = ggplot2::element_blank(), plot.title.position = "plot")
}

# Aesthetics, from the names of columns.
columns <- function(...) {
  need_package("ggplot2", "to_plot")
  ggplot2::aes(!!!rlang::syms(c(...)))
}

colour_scale <- function() {
  ggplot2::scale_discrete_manual(c("colour", "fill"), values = rep(plot_colours, 3), name = NULL)
}

legend_below <- function() {
  ggplot2::theme(legend.position = "bottom")
}

percent_labels <- function() {
  in_current_language(format_percent)
}

indicator_format <- function(indicator) {
  per_thousand <- function(x) format_numbers(1000 * x)
  usual <- if (is_rate(indicator)) format_percent else format_numbers
  in_current_language(if (indicator == "incidence") per_thousand else usual)
}

# With the unit of `indicator_format()`, where that does not show.
indicator_title <- function(indicator) {
  label <- indicator_label(indicator)
  ifelse(indicator == "incidence", tr("%s per 1,000", label), label)
}

indicator_label <- function(indicator) {
  known <- indicator_table()
  tr(known$label[match(indicator, known$indicator)])
}

describe_group <- function(rows) {
  age <- age_label(rows$age_group[[1]])
  ages <- if (rows$age_group[[1]] == "Y000_999") age else tr("aged %s", age)
  paste(tr(sex_labels[[rows$sex[[1]]]]), ages, sep = ", ")
}

describe_stratum <- function(rows) {
  paste(describe_group(rows), quarter_label(rows$calendar_quarter[[1]]), sep = ", ")
}

interval_text <- function(rows, format) {
  ifelse(is.na(rows$lower), "", tr("(%s to %s)", format(rows$lower), format(rows$upper)))
}
