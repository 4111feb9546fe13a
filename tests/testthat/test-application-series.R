series_value <- function(table, area, plot, quarter = "CY2023Q4", column = "value") {
  table[[column]][table$area_id == area & table$plot == plot & table$calendar_quarter == quarter]
}

test_that("counts are summed to every level, and an absent row is a blank", {
  areas <- small_country()$areas
  art <- small_country()$art
  table <- aggregate_art(art[-1, ], areas)
  blank <- take_rows(table, is.na(table$art_current))
  expect_equal(blank[stratum_labels], as_table(art[1, ], stratum_labels))
  totals <- tapply(table$art_current, table$area_level, sum, na.rm = TRUE)
  expect_equal(unname(c(totals)), rep(sum(art$art_current[-1]), 3))
  parent <- areas$area_name[areas$area_id == blank$parent_area_id]
  expect_equal(blank$area_hierarchy, paste0(parent, "/", blank$area_name))
  expect_equal(table$area_hierarchy[[1]], areas$area_name[[1]])
  anc <- aggregate_anc(small_country()$anc, areas)
  expect_equal(sum(anc$anc_tested[anc$area_level == 0]), sum(small_country()$anc$anc_tested))
})

test_that("a date reported at a coarser level stays there", {
  table <- aggregate_art(small_country()$art, small_country()$areas)
  is_kept <- table$area_level == ifelse(table$calendar_quarter == "CY2023Q4", 2, 1)
  mixed <- aggregate_art(table[is_kept, c(stratum_labels, "art_current")], small_country()$areas)
  expect_equal(mixed$art_current, table$art_current[is_kept | table$area_level < 2])
})

test_that("each ART plot is its sum or ratio, and names the areas that are missing", {
  art <- take_rows(small_country()$art, TRUE, c(stratum_labels, "art_current"))
  art$vl_tested_12mos <- round(art$art_current / 2)
  art$vl_suppressed_12mos <- 0
  now <- art$calendar_quarter == "CY2023Q4"
  lost <- which(now)[[1]]
  art$vl_tested_12mos[[lost]] <- NA
  table <- prepare_input_time_series_art(art, small_country()$areas, country_file("spectrum.PJNZ"))
  expect_setequal(table$plot, get_art_metadata(art)$plot_types)
  expect_false(any(grepl("_f$|art_new", table$plot)))
  is_child <- art$age_group == "Y000_014"
  expect_equal(
    series_value(table, "SIM", "art_child_adult_ratio"),
    sum(art$art_current[now & is_child]) / sum(art$art_current[now & !is_child])
  )
  expect_equal(
    series_value(table, "SIM", "vl_coverage_total"),
    sum(art$vl_tested_12mos[now], na.rm = TRUE) / sum(art$art_current[now])
  )
  id <- art$area_id[[lost]]
  expect_equal(series_value(table, id, "vl_tested_12mos_total"), 0)
  expect_equal(
    series_value(table, "SIM", "vl_tested_12mos_adult", column = "missing_ids"), list(id)
  )
  expect_equal(series_value(table, id, "art_current", column = "missing_ids"), list(NULL))
})

test_that("ANC rates are those of the summed counts", {
  anc <- small_country()$anc
  table <- prepare_input_time_series_anc(anc, small_country()$areas)
  expect_setequal(table$plot, get_anc_metadata(anc)$plot_types)
  total <- lapply(Filter(is.numeric, anc[anc$year == 2023, ]), sum)
  positive <- total$anc_known_pos + total$anc_tested_pos
  expect_equal(series_value(table, "SIM", "anc_art_coverage"), total$anc_already_art / positive)
  rates <- calculate_prevalence_art_coverage(anc)
  expect_equal(
    rates$anc_prevalence[[1]],
    series_value(table, anc$area_id[[1]], "anc_prevalence", sprintf("CY%dQ4", anc$year[[1]]))
  )
})

test_that("totals that differ from Spectrum's give one warning, with the years", {
  table <- tibble::tibble(
    indicator = "x", year = c(2020, 2020, 2021), value_naomi = c(4, 6, 9), value_spectrum = 5,
    value_spectrum_adjusted = 5
  )
  expect_match(hintr_validate_art_programme_data(table)$warnings[[1]]$text, "x: 2021")
  expect_match(hintr_validate_anc_programme_data(table)$warnings[[1]]$text, "x: 2020-2021")
  expect_equal(hintr_validate_art_programme_data(table[1:2, ]), list(warnings = list()))
})

test_that("every indicator and plot has its name, format and colour", {
  table <- get_plotting_metadata("ZZZ")
  expect_equal(c(nrow(get_metadata()), nrow(table)), c(85, 135))
  expect_false(anyNA(table[c("name", "format", "colour", "max")]))
  expect_setequal(table$indicator[table$data_type == "output"], indicator_table()$indicator)
  range_of <- function(iso3) with(get_plotting_metadata(iso3), max[indicator == "plhiv"][[1]])
  expect_equal(vapply(c("MWI", "nga", "CIV"), range_of, 0), c(1e7, 1.5e6, 1e5), ignore_attr = TRUE)
  withr::local_options(naomirs.language = "fr")
  plots <- get_plot_type_column_metadata(c("unknown", "vl_coverage_child", "art_adult_f"))
  expect_equal(
    vapply(plots, `[[`, "", "label"), c("TARV, femmes", "Couverture des tests de CV, enfants")
  )
  expect_equal(data_type_labels()[[3]], list(id = "raw", label = "Non ajust\u00e9"))
})
