# Spectrum's national estimates, as arrays of single age by sex by region by year.

spectrum_arrays <- function(spec, regions, quarters) {
  unknown <- setdiff(regions, spec$spectrum_region_code)
  if (length(unknown) > 0) {
    fail("unknown_regions", unknown, known = unique(spec$spectrum_region_code))
  }
  labels <- c("spectrum_region_code", "year", "sex", "age")
  span <- range(quarter_year(quarters)) + c(-2, 2)
  is_needed <- function(rows) {
    is_outside <- rows$year < span[[1]] | rows$year > span[[2]]
    rows$spectrum_region_code %in% regions & !is_outside %in% TRUE
  }
  spec <- with_spectrum_codes(spec, is_needed(spec), labels)
  check_spectrum_span(take_rows(spec, spec$spectrum_region_code %in% regions), quarters)
  spec <- without_repeats(spec, "Spectrum", labels, is_needed(spec))
  is_used <- is_needed(spec)
  counts <- c("totpop", "hivpop", "artpop", "infections")
  check_counts(spec, "Spectrum", counts, is_used, labels)
  years <- sort(unique(spec$year[is_used]))
  cells <- crossing(
    year = years, spectrum_region_code = regions, sex = model_sexes, age = single_ages
  )
  rows <- match_rows(cells, spec, labels)
  is_absent <- Reduce(`|`, lapply(spec[counts], function(count) is.na(count[rows])))
  if (any(is_absent)) {
    fail("lacking_spectrum", counts, cells = describe_rows(cells[is_absent, ], labels))
  }
  shape <- c(length(single_ages), 2, length(regions), length(years))
  values <- c(counts, "artpop_dec31", "unaware", "asfr", "pregprev", "pregartcov", "quarter")
  c(
    lapply(spec[values], function(column) array(column[rows], shape)),
    list(
      years = years,
      regions = regions,
      names = spec$spectrum_region_name[match(regions, spec$spectrum_region_code)]
    )
  )
}

with_spectrum_codes <- function(spec, is_needed, labels) {
  are_known <- list(
    sex = spec$sex %in% model_sexes, age = spec$age %in% single_ages,
    quarter = spec$quarter %in% 1:4, year = !is.na(spec$year)
  )
  advice <- c("use_two_sexes", "use_single_ages", "use_four_quarters", "give_years")
  Map(function(is_known, column, advice) {
    check_codes(spec[[column]], is_known | !is_needed, "Spectrum", column, advice)
    problem <- phrase("unknown_code", title = "Spectrum", column)
    pass_over_rows(problem, spec, which(!is_known), union(labels, column))
  }, are_known, names(are_known), advice)
  spec$input_row <- seq_len(nrow(spec))
  take_rows(spec, Reduce(`&`, are_known))
}

# The projection dates every year at its second quarter, so the times must be within those too.
check_spectrum_span <- function(spec, quarters) {
  dates <- year_quarter_id(spec$year, spec$quarter)
  mid_years <- year_quarter_id(spec$year, 2)
  ids <- quarter_id(quarters)
  is_outside <- ids < max(min(dates), min(mid_years)) | ids > min(max(dates), max(mid_years))
  if (any(is_outside)) {
    fail(
      "beyond_spectrum", quarters = quarters[is_outside], times = which(is_outside),
      years = range(spec$year)
    )
  }
}

# Counts at each time, each a vector over age groups, then sexes (unless pooled), then regions.
spectrum_counts <- function(spectrum, quarters, age_groups, pool_sexes = FALSE) {
  membership <- outer(age_start(age_groups), single_ages, `<=`) &
    outer(age_end(age_groups), single_ages, `>`)
  if (pool_sexes) {
    membership <- cbind(membership, membership)
  }
  n_years <- length(spectrum$years)
  grouped <- function(values) {
    by_age <- matrix(values, ncol(membership))
    sums <- membership %*% replace(by_age, is.na(by_age), 0)
    matrix(replace(sums, membership %*% is.na(by_age) > 0, NA), ncol = n_years)
  }
  or_zero <- function(x) replace(x, is.na(x), 0)
  births <- or_zero(spectrum$asfr * spectrum$totpop)
  births_hivpop <- or_zero(births * spectrum$pregprev)
  series <- lapply(
    list(
      population = spectrum$totpop, plhiv = spectrum$hivpop, art_internal = spectrum$artpop,
      infections = spectrum$infections, unaware = spectrum$unaware, births = births,
      births_hivpop = births_hivpop, births_artpop = or_zero(births_hivpop * spectrum$pregartcov),
      art_dec31 = spectrum$artpop_dec31
    ),
    grouped
  )
  region <- rep(seq_along(spectrum$regions), each = nrow(series$plhiv) / length(spectrum$regions))
  lapply(quarter_id(quarters), function(at) {
    bind_rows(lapply(seq_along(spectrum$regions), function(r) {
      dates <- year_quarter_id(spectrum$years, spectrum$quarter[1, 1, r, ])
      own <- lapply(series, function(values) values[region == r, , drop = FALSE])
      counts_at(own, dates, year_quarter_id(spectrum$years, 4), at)
    }))
  })
}

counts_at <- function(series, dates, year_ends, at) {
  counts <- lapply(series[names(series) != "art_dec31"], log_linear, dates, at)
  # Of two values with the same date, the first is used.
  art <- log_linear(cbind(series$art_dec31, series$art_internal), c(year_ends, dates), at)
  counts$art_current <- pmin(art, counts$plhiv)
  counts$unaware <- pmin(counts$unaware, counts$plhiv - counts$art_current)
  counts
}

spectrum_rates <- function(counts) {
  clamp <- function(p) pmin(pmax(replace(p, is.nan(p), 0), 1e-5), 1 - 1e-5)
  or_else <- function(x, otherwise, is_defined = TRUE) {
    replace(x, !(is.finite(x) & is_defined), otherwise)
  }
  ratio <- function(births, women, other_births, other_women) {
    ratio <- (births / women) / (other_births / other_women)
    or_else(ratio, 1, ratio > 0 & other_women > 0)
  }
  negative <- counts$population - counts$plhiv
  list(
    spec_prev = clamp(counts$plhiv / counts$population),
    spec_incid = or_else(counts$infections / negative, 0, negative > 0),
    spec_artcov = clamp(counts$art_current / counts$plhiv),
    spec_unaware_untreated_prop = or_else(counts$unaware / (counts$plhiv - counts$art_current), 1),
    asfr = or_else(counts$births / counts$population, 0),
    frr_plhiv = ratio(
      counts$births_hivpop, counts$plhiv, counts$births - counts$births_hivpop, negative
    ),
    frr_already_art = ratio(
      counts$births_artpop, counts$art_internal,
      counts$births_hivpop - counts$births_artpop, counts$plhiv - counts$art_internal
    )
  )
}

# How each count at ages 0-4 divides between infants and the rest, for `naomi` to split outputs.
infant_shares <- function(spectrum, quarters) {
  counts <- bind_rows(spectrum_counts(spectrum, quarters, infant_ages, pool_sexes = TRUE))
  untreated <- counts$plhiv - counts$art_current
  aware <- counts$plhiv - counts$unaware
  parts <- list(
    population = counts$population, plhiv = counts$plhiv, plhiv_attend = counts$plhiv,
    art_current = counts$art_current, art_current_residents = counts$art_current,
    untreated_plhiv_num = untreated, untreated_plhiv_attend = untreated,
    unaware_plhiv_num = counts$unaware, aware_plhiv_num = aware,
    unaware_plhiv_attend = counts$unaware, aware_plhiv_attend = aware,
    infections = counts$infections
  )
  shares <- lapply(parts, function(part) c(proportions(matrix(part, 2), 2)))
  table <- crossing(
    calendar_quarter = quarters, spectrum_region_code = spectrum$regions,
    age_group = infant_ages, indicator = names(parts)
  )
  table$distribution <- c(do.call(rbind, shares))
  table[c(2, 1, 3:5)]
}
