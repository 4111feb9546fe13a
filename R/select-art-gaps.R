# Quarters that only some areas of the ART table have. `naomi` then leaves the others out, or sums
# part of an area for the whole.

# The table with those counts interpolated, if it `mends_gaps`. There is a warning either way.
with_art_gaps_told <- function(art, quarters, is_modelled, is_summed, mends_gaps) {
  series <- art_series(art)
  wanted <- quarter_id(quarters)
  tables <- list(art)
  for (at in stats::na.omit(unique(times_around(series$times, wanted)))) {
    gaps <- art_gaps(art, series, at, is_modelled & (is_summed | at %in% wanted))
    is_filled <- mends_gaps & gaps$is_routine
    quarter <- quarter_id_to_calendar_quarter(at)
    if (!all(is_filled)) {
      caution("art_gaps", quarter, areas = area_titles(unique(gaps$area_id[!is_filled])))
    }
    if (any(is_filled)) {
      caution("art_gaps_filled", quarter, areas = area_titles(unique(gaps$area_id[is_filled])))
      filled <- take_rows(gaps, is_filled, names(art))
      filled$calendar_quarter <- quarter
      tables <- c(tables, list(filled))
    }
  }
  bind_rows(tables)
}

# A row for each series that has counts on both sides of `at`, but whose area has no row there. A
# gap is routine if the series is yearly, or if most areas have it. Others may be meant.
art_gaps <- function(art, series, at, is_wanted) {
  before <- nearest_known(series$values, series$times, at, -1)
  after <- nearest_known(series$values, series$times, at, 1)
  first <- match(seq_along(before), series$row)
  gaps <- take_rows(art, first)
  gaps$art_current <- as.double(between_columns(series$values, series$times, at, before, after))
  is_reported <- gaps$area_id %in% art$area_id[series$time == at]
  gaps$is_routine <- series$times[after] - series$times[before] <= 4 | mean(is_reported) <= 0.5
  take_rows(gaps, is_wanted[first] & !is_reported & !is.na(gaps$art_current))
}
