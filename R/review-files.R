# Whether the files belong together, and add up to Spectrum's totals.

# By custom an id is a country's ISO code, alone or before the area's level and number.
id_countries <- function(ids) {
  codes <- to_upper(sub("^([A-Za-z]{3})(_[0-9].*)?$", "\\1", unique(ids[!is.na(ids)])))
  intersect(codes, package_table("countries.csv")$iso3)
}

country_titles <- function(codes) {
  countries <- package_table("countries.csv")
  listing(sprintf("%s (%s)", countries$name[match(codes, countries$iso3)], codes))
}

review_countries <- function(tables) {
  areas <- tables$areas
  own <- id_countries(areas$area_id[is.na(areas$parent_area_id)])[1]
  of_spectrum <- id_countries(tables$spectrum[["iso3"]])
  own <- or_else(own, of_spectrum[1])
  foreign <- function(codes, source, is_used = TRUE) {
    others <- setdiff(codes, own)
    if (!is.na(own) && length(others) > 0) {
      one_finding(
        source, "other_country", TRUE,
        others = country_titles(others), own = country_titles(own), is_used = is_used
      )
    }
  }
  # An id of three letters may spell a country by chance, and a few stray rows are passed over.
  numbered <- function(ids) id_countries(grep("_", unique(ids), fixed = TRUE, value = TRUE))
  of_tables <- lapply(names(table_roles), function(kind) {
    ids <- unique(tables[[kind]]$area_id)
    is_known <- respell(as.character(ids), as.character(areas$area_id)) %in% areas$area_id
    foreign(numbered(ids[!is_known]), table_roles[[kind]], !any(is_known))
  })
  bind_findings(c(
    list(foreign(of_spectrum, "pjnz"), foreign(numbered(areas$area_id), "shape")), of_tables
  ))
}

review_regions <- function(tables) {
  if (is.null(tables$areas) || is.null(tables$spectrum)) {
    return(NULL)
  }
  known <- unique(tables$spectrum$spectrum_region_code)
  idle <- setdiff(known, tables$areas$spectrum_region_code)
  bind_findings(c(
    lapply(region_faults(tables$areas, known), refusal_findings, "shape"),
    list(if (length(idle) > 0) one_finding("pjnz", "idle_regions", FALSE, codes = listing(idle)))
  ))
}

region_faults <- function(areas, known) {
  codes <- unique(stats::na.omit(areas$spectrum_region_code))
  if (length(codes) == 0) {
    list(phrase("no_region_codes"))
  } else if (length(known) > 0 && !all(codes %in% known)) {
    list(phrase("unknown_region_codes", unknown = setdiff(codes, known), known))
  }
}

review_totals <- function(inputs) {
  if (is.null(inputs$shapes)) {
    return(NULL)
  }
  areas <- inputs$areas
  totals <- vctrs::vec_rbind(art_totals(inputs), anc_totals(inputs), population_totals(inputs))
  if (nrow(totals) == 0) {
    return(NULL)
  }
  areas <- take_rows(areas, order(areas$area_level))
  totals$area_id <- areas$area_id[match(totals$spectrum_region_code, areas$spectrum_region_code)]
  ratio <- totals$value / totals$expected
  # A run scales the population to Spectrum's, which comes from another projection.
  tolerance <- ifelse(totals$source == "population", 0.1, 0.02)
  is_off <- abs(ratio - 1) > tolerance & is.finite(ratio) & abs(totals$value - totals$expected) > 20
  totals$is_serious <- abs(log(ratio)) > log(2) & totals$source == "art_number"
  totals <- take_rows(totals, which(is_off))
  new_findings(totals, "off_spectrum", details = details_of(value = totals$value))
}

art_totals <- function(inputs) {
  if (NROW(inputs$art) == 0 || is.null(inputs$programme)) {
    return(NULL)
  }
  # Spectrum's counts are for the end of each year.
  art <- take_rows(inputs$art, endsWith(inputs$art$period, "Q4"))
  art <- take_rows(art, art$age_group %in% c("Y000_014", "Y015_999"))
  if (nrow(art) > 0) {
    art$sex[art$age_group == "Y000_014"] <- "both"
    totals <- compare_art(art, inputs$areas, inputs$programme$art_dec31)
    is_child <- totals$group == "art_children"
    tibble::tibble(
      source = "art_number", totals["spectrum_region_code"],
      period = paste0("CY", totals$year, "Q4"),
      sex = ifelse(is_child, "both", sub("art_adult_", "", totals$group)),
      age_group = ifelse(is_child, "Y000_014", "Y015_999"), measure = "art_current",
      value = totals$value_naomi, expected = totals$value_spectrum_reported
    )
  }
}

anc_totals <- function(inputs) {
  spectrum <- inputs$programme$anc_testing
  if (NROW(inputs$anc) == 0 || NROW(spectrum) == 0) {
    return(NULL)
  }
  counts <- intersect(anc_counts, steady_counts)
  totals <- compare_anc(inputs$anc[c("area_id", "year", counts)], inputs$areas, spectrum)
  regions <- inputs$areas$spectrum_region_code
  tibble::tibble(
    source = "anc_testing", period = as.character(totals$year), measure = totals$indicator,
    spectrum_region_code = regions[match(totals$area_name, region_names(regions, inputs$areas))],
    value = totals$value_naomi, expected = totals$value_spectrum
  )
}

# At one date, since the two differ alike at all.
population_totals <- function(inputs) {
  spectrum <- inputs$spectrum
  if (is.null(inputs$people) || is.null(spectrum)) {
    return(NULL)
  }
  years <- (inputs$people$times - 1) %/% 4 + 1900
  time <- present_time(inputs, inputs$people$times[years %in% spectrum$year])
  districts <- take_rows(inputs$areas, inputs$areas$area_level == inputs$level)
  ours <- sum_by(districts["spectrum_region_code"], population_of(districts$area_id, time, inputs))
  spectrum <- take_rows(spectrum, spectrum$year == (time - 1) %/% 4 + 1900)
  if (nrow(spectrum) > 0) {
    theirs <- sum_by(spectrum["spectrum_region_code"], spectrum$totpop)
    tibble::tibble(
      source = "population", ours["spectrum_region_code"], measure = "population",
      period = quarter_id_to_calendar_quarter(time), value = ours$sums[, 1],
      expected = theirs$sums[match(ours$spectrum_region_code, theirs$spectrum_region_code), 1]
    )
  }
}
