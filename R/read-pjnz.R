#' Read Spectrum files
#'
#' These give the results of the functions of the same names in `naomi`. [read_spectrum()] gives the
#' same table, but with one fault mended: see below.
#'
#' Most columns are stored in the file. `pregprev`, `pregartcov` and the pattern of `unaware` by age
#' are not, so Spectrum's projection of adults is run again. Files from Spectrum 5.63 and earlier,
#' before 2019, must be saved again in a newer one.
#'
#' Where nobody of some age is untreated, `naomi` has no `unaware` at that age, and for children
#' none in that whole year. `extract_pjnz_naomi()` keeps this, with a message. [read_spectrum()] and
#' [naomi_run()] count nobody as unaware at that age, and keep the rest.
#'
#' @param pjnz_list The paths of PJNZ files, one for each Spectrum region, or of zips that hold
#'   them.
#' @param extract_shiny90 Whether to take the pattern of `unaware` by age from the Shiny90 results
#'   inside each file. Otherwise it is the same share of the untreated at every age.
#' @return `extract_pjnz_naomi()` gives a tibble with a row for each region, year, sex and single
#'   age. See [readers] for its columns.
#'
#' `extract_pjnz_program_data()` gives a `spec_program_data`: the tables `art_dec31`, of people on
#' ART at the end of each year, and `anc_testing`.
#' @source The names and codes of countries are those of ISO 3166-1.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 2, path = folder)
#' extract_pjnz_naomi(file.path(folder, "spectrum.PJNZ"))
#' extract_pjnz_program_data(file.path(folder, "spectrum.PJNZ"))$anc_testing
#' @export
extract_pjnz_naomi <- function(pjnz_list, extract_shiny90 = TRUE) {
  convert_arguments(shiny90 = to_flag)
  table <- pjnz_table(pjnz_list, as_switch(extract_shiny90), mends_unaware = FALSE)
  note_missing_unaware(table)
  table
}

#' @rdname extract_pjnz_naomi
#' @export
extract_pjnz_program_data <- function(pjnz_list) {
  programme_data(read_regions(pjnz_list, native_pjnz_programme))
}

programme_data <- function(regions) {
  anc <- lapply(regions, function(region) {
    counts <- region$content$anc
    c(list(spectrum_region_code = rep(region$region_code, length(counts$year))), counts)
  })
  tables <- list(art_dec31 = lapply(regions, region_art), anc_testing = anc)
  structure(lapply(tables, function(x) as.data.frame(bind_rows(x))), class = "spec_program_data")
}

region_art <- function(region) {
  rows <- crossing(year = region$years, sex = c("both", "male", "female"))
  counts <- matrix(region$content$art, ncol = 3, byrow = TRUE)
  table <- tibble::tibble(
    spectrum_region_code = region$region_code, sex = rows$sex,
    age_group = ifelse(rows$sex == "both", "Y000_014", "Y015_999"), year = rows$year,
    art_dec31_reported = counts[, 1], art_dec31_attend = counts[, 2],
    art_dec31_reside = counts[, 3], art_dec31 = counts[, 2]
  )
  table[order(table$age_group), ]
}

# A list for each PJNZ in `files`, with a `label` that names it.
read_regions <- function(files, native, ...) {
  files <- flattened(files)
  if (!is.character(files) || length(files) == 0) {
    refuse_argument(files, "pjnz_paths", "pjnz_list")
  }
  regions <- do.call(c, lapply(unname(files), function(file) {
    lapply(unwrap_file(native(read_bytes(file), ...), file), function(region) {
      c(region, label = paste(c(region$member, file), collapse = " in "))
    })
  }))
  codes <- vapply(regions, `[[`, 0L, "region_code")
  if (anyDuplicated(codes)) {
    code <- codes[duplicated(codes)][[1]]
    labels <- vapply(regions[codes == code], `[[`, "", "label")
    fail("same_region", labels, code)
  }
  for (region in regions) {
    for (text in region$warnings) {
      caution_on_pages("spectrum", label = region$label, text)
    }
  }
  regions
}

pjnz_table <- function(files, uses_shiny90, mends_unaware) {
  regions <- read_regions(files, native_pjnz_table, uses_shiny90, mends_unaware)
  lacking <- without_shiny90(regions)
  if (uses_shiny90 && length(lacking) > 0) {
    caution("shiny90", lacking)
  }
  bind_rows(lapply(regions, region_table))
}

without_shiny90 <- function(regions) {
  unlist(lapply(regions, function(region) if (!region$has_shiny90) region$label))
}

region_table <- function(region) {
  # The codes are those of ISO 3166-1.
  countries <- package_table("countries.csv")
  country <- countries[match(region$country_code, countries$code), ]
  whole <- if (is.na(country$name)) region$name else country$name
  rows <- crossing(year = region$years, sex = c("male", "female"), age = single_ages)
  tibble::tibble(
    iso3 = country$iso3, spectrum_country = country$name,
    spectrum_region_code = region$region_code,
    spectrum_region_name = if (region$region_code == 0) whole else region$region_name,
    year = rows$year, quarter = if (region$content$is_calendar) 4 else 2,
    age = rows$age, sex = rows$sex, !!!region$content$columns
  )
}

note_missing_unaware <- function(table) {
  band <-
    row_keys(list(table$spectrum_region_code, table$year, ifelse(table$age < 15, "", table$sex)))
  in_band <- function(x) c(rowsum(0 + x, band))[band]
  is_blank <- in_band(!is.na(table$unaware)) == 0 & in_band(table$hivpop) > 0
  has_art <- in_band(table$artpop) > 0
  causes <- Filter(length, list(
    if (any(is_blank & !has_art)) {
      phrase("no_hiv_at_some_age", years = year_ranges(table$year[is_blank & !has_art]))
    },
    if (any(is_blank & has_art)) {
      phrase("all_on_art", years = year_ranges(table$year[is_blank & has_art]))
    }
  ))
  if (length(causes) > 0) {
    notify("unaware", causes)
  }
}

# Such as "2011-2014, 2016".
year_ranges <- function(years) {
  years <- sort(unique(years))
  runs <- split(years, years - seq_along(years))
  paste(vapply(runs, function(run) paste(unique(range(run)), collapse = "-"), ""), collapse = ", ")
}

# A zip may instead hold a table, as a workbook does.
is_pjnz <- function(file) {
  check_file(file)
  if (has_ending(file, "pjnz")) {
    return(TRUE)
  }
  if (dir.exists(file) || !is_zip(file)) {
    return(FALSE)
  }
  members <- open_archive(file)$names
  !any(startsWith(members, "xl/")) && !(length(members) == 1 && has_ending(members, "csv|txt|tsv"))
}
