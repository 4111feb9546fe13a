#' Compare districts' programme data with Spectrum's
#'
#' A country enters its totals on ART and in antenatal care in Spectrum, and those of its districts
#' here. `prepare_spectrum_naomi_comparison()` sets them side by side, as in `naomi`, and warns of
#' the years in which they differ. `apply_art_adjustment()` carries Spectrum's adjustments of the
#' ART counts over to the districts. [naomi_run()] does both.
#'
#' @section The adjustment:
#' A *cell* is a region, year, sex and age group. Its count is that of each district's last quarter.
#' * If `art` has no adjustments of its own, each row gets Spectrum's ratio of adjusted to reported
#'   counts in its cell, to two decimals.
#' * If every row has one, and they miss Spectrum's adjusted count in some cell, they are replaced
#'   by one factor for each cell that meets it.
#' * If only some rows have one, the others get the factor that makes up the rest.
#'
#' Where Spectrum gives no factor, it is 1.
#'
#' @param art,anc The ART and ANC tables, or their paths. Either may be `NULL` in the comparison.
#' @param shape The areas, or their path.
#' @param pjnz The result of [extract_pjnz_program_data()], or the paths that it takes.
#' @param art_spectrum_comparison The `art` table of the comparison.
#' @return The comparison is a list of `art` and `anc`, with a row for each region, year and group
#'   that the districts have. `value_naomi` is the districts' total.
#'
#' `apply_art_adjustment()` gives `art` with the columns `art_adjustment_factor` and
#' `art_current_adjusted`, which [select_naomi_data()] then uses.
#' @examples
#' folder <- tempfile()
#' country <- simulate_country(n_areas = 2, path = folder)
#' pjnz <- file.path(folder, "spectrum.PJNZ")
#' comparison <- prepare_spectrum_naomi_comparison(country$art, country$anc, country$areas, pjnz)
#' comparison$art
#' apply_art_adjustment(country$art, country$areas, comparison$art)
#' @export
prepare_spectrum_naomi_comparison <- # nolint: object_length_linter.
  function(art, anc, shape, pjnz) {
    check_given(c("art", "anc", "shape", "pjnz"))
    if (is.null(art) && is.null(anc)) {
      return(list(art = NULL, anc = NULL))
    }
    areas <- given_areas(shape)
    spectrum <- if (inherits(pjnz, "spec_program_data")) pjnz else extract_pjnz_program_data(pjnz)
    comparison <- list(
      art = if (!is.null(art)) compare_art(given_art(art, areas), areas, spectrum$art_dec31),
      anc = if (!is.null(anc)) compare_anc(given_anc(anc), areas, spectrum$anc_testing)
    )
    warn_of_differences(comparison)
    comparison
  }

given_areas <- function(shape) {
  areas <- if (is.character(shape)) read_area_merged(shape) else shape
  as_input_table(areas, "areas", "shape")
}

# Rows for no known area, such as a total, are left out if they have no quarter either.
given_art <- function(art, areas) {
  art <- if (is.character(art)) read_art_number(art, all_columns = TRUE) else art
  art <- with_art_quarters(as_input_table(art, "art"), function(rows) {
    fail("clashing_quarters", rows)
  })
  quarters <- art$calendar_quarter
  is_dated <- is_quarter(quarters)
  is_harmless <- is_dated | !art$area_id %in% areas$area_id
  check_codes(quarters, is_harmless, "ART", "calendar_quarter", "write_quarters")
  take_rows(art, is_dated)
}

given_anc <- function(anc) {
  if (is.character(anc)) read_anc_testing(anc) else with_anc_defaults(as_input_table(anc, "anc"))
}

region_of <- function(area_ids, areas) {
  areas$spectrum_region_code[match(area_ids, areas$area_id)]
}

# The name of each region's topmost area.
region_names <- function(codes, areas) {
  areas <- take_rows(areas, order(areas$area_level))
  areas$area_name[match(codes, areas$spectrum_region_code, incomparables = NA)]
}

# Sorted by `labels`. Blanks count as 0.
sum_by <- function(labels, values) {
  keys <- row_keys(labels)
  sums <- rowsum(as.matrix(values) + 0, keys, na.rm = TRUE)
  tibble::tibble(take_rows(labels, match(seq_len(nrow(sums)), keys)), sums = unname(sums))
}

art_cells <- function(art, areas) {
  tibble::tibble(
    spectrum_region_code = region_of(art$area_id, areas),
    year = as.double(quarter_year(art$calendar_quarter)), art[c("sex", "age_group")]
  )
}

is_last_quarter <- function(art) {
  time <- quarter_id(art$calendar_quarter)
  time == stats::ave(
    time, row_keys(list(art$area_id, quarter_year(art$calendar_quarter))), FUN = max
  )
}

art_group <- function(cells) {
  ifelse(cells$age_group == "Y000_014", "art_children", paste0("art_adult_", cells$sex))
}

compare_art <- function(art, areas, spectrum) {
  art <- take_rows(art, is_last_quarter(art))
  cells <- sum_by(art_cells(art, areas), art$art_current)
  labels <- setdiff(names(cells), "sums")
  counts <- paste0("art_dec31_", c("reported", "attend", "reside"))
  pooled <- spectrum[spectrum$sex != "both", ]
  pooled$sex <- rep("both", nrow(pooled))
  spectrum <- rbind(spectrum, pooled)
  spectrum <- sum_by(spectrum[labels], spectrum[counts])
  theirs <- spectrum$sums[match_rows(cells, spectrum, labels), , drop = FALSE]
  adjusted <- theirs[, 2]
  reallocated <- theirs[, 3] - adjusted
  difference <- cells$sums[, 1] - adjusted
  tibble::tibble(
    indicator = "number_on_art", cells["spectrum_region_code"],
    area_name = region_names(cells$spectrum_region_code, areas),
    year = cells$year, group = art_group(cells),
    value_spectrum_reported = theirs[, 1], value_spectrum_adjusted = adjusted,
    value_naomi = cells$sums[, 1], value_spectrum_reallocated = reallocated,
    spec_adjustment_ratio = adjusted / (theirs[, 1] + reallocated),
    difference, difference_ratio = 1 - difference / adjusted
  )
}

compare_anc <- function(anc, areas, spectrum) {
  indicators <- intersect(spectrum$indicator, names(anc))
  rows <- crossing(indicator = indicators, row = seq_len(nrow(anc)))
  labels <- list(
    spectrum_region_code = region_of(anc$area_id, areas)[rows$row],
    year = anc$year[rows$row], indicator = rows$indicator
  )
  cells <- sum_by(labels, as.double(unlist(anc[indicators])))
  tibble::tibble(
    indicator = cells$indicator, area_name = region_names(cells$spectrum_region_code, areas),
    year = cells$year, group = "anc_adult_female",
    value_spectrum = spectrum$value[match_rows(cells, spectrum, names(labels))],
    value_naomi = cells$sums[, 1]
  )
}

warn_of_differences <- function(comparison) {
  warn <- function(title, indicator, year, ours, theirs) {
    difference <- ours - theirs
    rows <- which(difference != 0 & !stats::ave(is.na(difference), indicator, year, FUN = any))
    differences <- lapply(unname(split(rows, indicator[rows])), function(rows) {
      worst <- rows[[which.max(abs(difference[rows]))]]
      phrase(
        "programme_difference", indicator = indicator[[worst]], years = year_ranges(year[rows]),
        year = year[[worst]], ours = ours[[worst]], theirs = theirs[[worst]]
      )
    })
    if (length(differences) > 0) {
      caution("programme", title, differences)
    }
  }
  art <- comparison$art
  if (NROW(art) > 0) {
    yearly <- function(counts) stats::ave(counts, art$year, FUN = sum)
    theirs <- yearly(art$value_spectrum_adjusted)
    warn("ART", art$indicator, art$year, theirs + yearly(art$difference), theirs)
  }
  anc <- comparison$anc
  if (NROW(anc) > 0) {
    warn("ANC", anc$indicator, anc$year, anc$value_naomi, anc$value_spectrum)
  }
}
