#' @rdname prepare_spectrum_naomi_comparison
#' @export
apply_art_adjustment <- function(art, shape, art_spectrum_comparison) {
  check_given(c("art", "shape", "art_spectrum_comparison"))
  comparison <- art_spectrum_comparison
  labels <- c("spectrum_region_code", "year", "group")
  if (!all(c(labels, "spec_adjustment_ratio", "value_spectrum_adjusted") %in% names(comparison))) {
    refuse_argument(comparison, "an_art_comparison", "art_spectrum_comparison")
  }
  areas <- given_areas(shape)
  art <- given_art(art, areas)
  art <- with_defaults(art, art_current_adjusted = NA_real_, art_adjustment_factor = NA_real_)
  cells <- art_cells(art, areas)
  cells$group <- art_group(cells)
  spectrum <- take_rows(comparison, match_rows(cells, comparison, labels))
  factor <- own_factors(art)
  factor <- if (all(is.na(factor))) {
    round(spectrum$spec_adjustment_ratio, 2)
  } else {
    factors_to_meet(spectrum$value_spectrum_adjusted, factor, art, row_keys(cells[labels]))
  }
  art$art_adjustment_factor <- replace(factor, !is.finite(factor), 1)
  art$art_current_adjusted <- art$art_current * art$art_adjustment_factor
  take_rows(art, order(art$area_id, art$sex, art$calendar_quarter, method = "radix"))
}

own_factors <- function(art) {
  given <- art$art_adjustment_factor
  implied <- art$art_current_adjusted / art$art_current
  implied[which(art$art_current == 0 & art$art_current_adjusted == 0 & is.na(given))] <- 1
  implied[!is.finite(implied)] <- NA
  clashing <- which(signif(given, 2) != signif(implied, 2))
  if (length(clashing) == 0) {
    return(ifelse(is.na(given), implied, given))
  }
  caution_on_pages("clashing_adjustments", rows = clashing)
  ifelse(is.na(implied), given, implied)
}

factors_to_meet <- function(target, factor, art, cell) {
  is_counted <- is_last_quarter(art)
  total <- function(counts) c(rowsum(counts * is_counted, cell, na.rm = TRUE))[cell]
  adjusted <- total(art$art_current * factor)
  if (all(abs(adjusted - target) <= 1e-9 * target, na.rm = TRUE)) {
    return(factor)
  }
  has_all <- !anyNA(factor[!is.na(art$art_current)])
  outcome <- phrase(if (has_all) "factors_replaced" else "factors_added")
  caution_on_pages("unmet_adjustments", outcome)
  if (has_all) {
    return(target / total(art$art_current))
  }
  rest <- (target - adjusted) / total(art$art_current * is.na(factor))
  is_negative <- which(is.na(factor) & is.finite(rest) & rest < 0)
  if (length(is_negative) > 0) {
    refuse_rows(phrase("excess_adjustments"), art, is_negative, stratum_labels, "lower_counts")
  }
  ifelse(is.na(factor), rest, factor)
}
