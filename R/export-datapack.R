#' Write the Data Pack and the Navigator's checklist
#'
#' Two files of the standard zip, as the functions in `naomi` write them. The Data Pack has the
#' estimates by which PEPFAR plans, under the codes of a round. The checklist tells the
#' UNAIDS Navigator whether a run used the expected options; a check is `NA` where the outputs do
#' not record what it needs.
#'
#' @param naomi_output A `naomi_output`. For the Data Pack, it must have been through
#'   [disaggregate_0to4_outputs()].
#' @param path The CSV file to write, which is replaced if it is there. `.csv` is added if need be.
#' @param psnu_level The area level by which PEPFAR plans. The default is the usual one for the
#'   country, or else the finest.
#' @param dmppt2_output `NULL`, or a table of male circumcisions to add, with `area_id`, `sex`,
#'   `age_group`, `indicator` (`"circ_new"` or `"circ_ever"`) and `value`.
#' @param psnu_map A table of each `area_id`, with its `map_name` and `map_id` in PEPFAR's DATIM
#'   system; or its path. The default is the one in `naomi`, if that is installed. Without either,
#'   `psnu_uid` is blank.
#' @inheritParams naomi_round
#' @return The path of the file.
#' @examples
#' data <- demo_data(n_areas = 2)
#' out <- output_package(sample_marginals(naomi_fit(data, method = "eb"), 100, seed = 1))
#' out <- disaggregate_0to4_outputs(out, data)
#' head(read.csv(write_datapack_csv(out, tempfile(), round = 2024)))
#' read.csv(write_navigator_checklist(out, tempfile(), round = 2024))[-2]
#' @export
write_datapack_csv <- function(naomi_output, path, psnu_level = NULL, dmppt2_output = NULL,
                               psnu_map = NULL, round = NULL) {
  convert_arguments(dmppt2_output = identity)
  naomi_output <- output_of(naomi_output)
  check_outputs(naomi_output)
  check_string(path)
  if (!has_datapack_ages(naomi_output)) {
    fail("no_datapack_ages")
  }
  codes <- round_for(naomi_output, round)$codes
  table <- datapack_table(naomi_output, codes, psnu_level, dmppt2_output, psnu_map)
  write_one_file(with_ending(path, "csv"), function(file) write_standard_csv(table, file))
}

has_datapack_ages <- function(output) {
  all(c(infant_ages, "Y005_009") %in% output$indicators$age_group)
}

datapack_ages <- c(
  Y000_000 = "<01", Y001_009 = "01-09", Y010_014 = "10-14", Y015_024 = "15-24", Y025_034 = "25-34",
  Y035_049 = "35-49", Y050_999 = "50+"
)
datapack_uids <- c(
  Y000_000 = "sMBMO5xAq5T", Y010_014 = "jcGQdcpPSJP", female = "Z1EnpTPaUfq", male = "Qn0I5FbKQOA"
)
usual_psnu_levels <- c(
  "AGO BDI BEN BFA CIV CMR GHA HTI LBR LSO MLI NAM RWA SEN SWZ TGO UGA ZWE",
  "ETH KEN MOZ NGA SLE ZAF ZMB", "BWA COD MWI TZA"
)

datapack_areas <- function(areas, level) {
  country <- substr(areas$area_id[1], 1, 3)
  usual <- which(vapply(strsplit(usual_psnu_levels, " "), is.element, TRUE, el = country))
  level <-
    if (is_absent(level)) c(usual, max(areas$area_level))[[1]] else as_number(level, "psnu_level")
  if (!level %in% areas$area_level) {
    caution("no_datapack_areas", level)
  }
  take_rows(without_geometry(areas), areas$area_level %in% c(0, level))
}

datapack_table <- function(output, codes, psnu_level, circumcisions, psnu_map) {
  areas <- datapack_areas(output$meta_area, psnu_level)
  quarters <- output_quarters(output)
  rows <- bind_rows(list(
    datapack_estimates(take_rows(output$indicators, output$indicators$area_id %in% areas$area_id)),
    if (!is.null(circumcisions)) circumcision_rows(circumcisions, quarters[3])
  ))
  rows$time <- match(rows$calendar_quarter, quarters)
  rows$code <- match_rows(rows, codes, c("indicator", "time"))
  rows$area <- match(rows$area_id, areas$area_id)
  rows <- take_rows(rows, !is.na(rows$code + rows$area) & rows$age_group %in% names(datapack_ages))
  rows <- take_rows(rows, order(
    rows$calendar_quarter, looked_up(rows, "indicator", indicator_table())$sort_order,
    areas$area_level[rows$area], rows$area_id, rows$sex, rows$age_group,
    method = "radix"
  ))
  datim <- looked_up(rows, "area_id", datim_areas(psnu_map))
  uid <- function(ids) unname(ifelse(ids %in% names(datapack_uids), datapack_uids[ids], ids))
  tibble::tibble(
    psnu = ifelse(is.na(datim$map_name), areas$area_name[rows$area], datim$map_name),
    psnu_uid = datim$map_id, area_id = rows$area_id,
    indicator_code = codes$code[rows$code], dataelement_uid = codes$uid[rows$code],
    age = sprintf("=\"\"%s\"\"", datapack_ages[rows$age_group]), age_uid = uid(rows$age_group),
    sex = unname(sex_labels[rows$sex]), sex_uid = uid(rows$sex),
    calendar_quarter = rows$calendar_quarter,
    value = ifelse(is_rate(rows$indicator), rows$value, round(rows$value)),
    rows[c("age_sex_rse", "district_rse")]
  )
}

datapack_estimates <- function(indicators) {
  rows <- as_table(indicators, c(stratum_labels, "indicator"))
  rows$value <- central_values(indicators)
  rows$age_sex_rse <- ratio_or_zero(indicators$se, rows$value)
  is_whole <- ifelse(
    is_antenatal(rows$indicator),
    rows$age_group == "Y015_049", rows$age_group == "Y000_999" & rows$sex == "both"
  )
  whole <- take_rows(rows, is_whole)
  rows$district_rse <-
    whole$age_sex_rse[match_rows(rows, whole, c("area_id", "calendar_quarter", "indicator"))]
  rows <- take_rows(rows, rows$sex != "both")
  bind_rows(list(rows, ages_1_to_9(rows)))
}

ages_1_to_9 <- function(rows) {
  labels <- c("area_id", "sex", "calendar_quarter", "indicator")
  joined <- take_rows(rows, rows$age_group == "Y001_004")
  older <- take_rows(rows, rows$age_group == "Y005_009")
  older <- take_rows(older, match_rows(joined, older, labels))
  joined$age_group <- rep("Y001_009", nrow(joined))
  joined$value <- joined$value + older$value
  joined$age_sex_rse <- (joined$age_sex_rse + older$age_sex_rse) / 2
  lacking <- NULL
  for (name in intersect(indicators_where(is_rate = TRUE), joined$indicator)) {
    rates <- take_rows(joined, joined$indicator == name)
    joined$value[joined$indicator == name] <- from_counts(name, function(count) {
      counts <- take_rows(joined, joined$indicator == count)
      lacking <<- union(lacking, if (nrow(counts) == 0) count)
      counts$value[match_rows(rates, counts, labels[1:3])]
    })
  }
  if (length(lacking) > 0) {
    caution("no_datapack_rates", lacking)
  }
  joined
}

circumcision_rows <- function(table, quarter) {
  columns <- c("area_id", "sex", "age_group", "indicator", "value")
  if (!is.data.frame(table) || !all(columns %in% names(table)) || !is.numeric(table$value)) {
    refuse_argument(table, "a_table_with", "dmppt2_output", columns)
  }
  labels <- lapply(table[columns[1:4]], as_label)
  rows <- tibble::tibble(
    !!!labels, value = without_integer64(table$value), calendar_quarter = quarter,
    age_sex_rse = 0, district_rse = 0
  )
  is_used <-
    rows$sex == "male" & age_start(rows$age_group) >= 15 & startsWith(rows$indicator, "circ_")
  take_rows(rows, which(is_used))
}

read_circumcisions <- function(file) {
  check_file(file)
  book <- open_workbook(file)
  number <- match("Datapack inputs", book$sheets)
  sheet <- if (!is.na(number)) book$read(number, used = c(1, 4:11))[1:11]
  header <- vapply(sheet[4:11], function(column) c(column, "", "")[[2]], "")
  ages <- names(datapack_ages)[match(trim(header), datapack_ages)]
  if (is.null(sheet) || anyNA(ages)) {
    refuse_file(file, "circumcision_header")
  }
  sheet <- lapply(sheet, `[`, -(1:2))
  cells <- list(lines = seq_along(sheet[[1]]) + 2)
  values <- stats::setNames(sheet[4:11], paste("column", 4:11))
  rows <- crossing(column = 1:8, area_id = trim(sheet[[1]]))
  tibble::tibble(
    rows["area_id"], sex = "male", age_group = ages[rows$column],
    indicator = ifelse(rows$column <= 4, "circ_new", "circ_ever"),
    value = unlist(parse_numbers(file, values, logical(8), cells, NULL), use.names = FALSE)
  )
}

# One map serves every country, and `naomi`'s has a few names in an unknown encoding among those in
# UTF-8. Such a name is left blank, so that the area's own is used.
read_psnu_map <- function(file, columns) {
  bytes <- read_bytes(file, most = largest_table())
  is_text <- guess_encoding(bytes) == "UTF-8" && all(bytes != 0)
  if (!is_text || !has_mixed_encodings(rawToChar(bytes))) {
    return(read_stored_table(file, columns))
  }
  marked <- withr::local_tempfile(fileext = ".csv")
  write_lines(iconv(rawToChar(bytes), "UTF-8", "UTF-8", sub = "<?>"), marked)
  map <- read_stored_table(marked, columns)
  map$map_name[grepl("<?>", map$map_name, fixed = TRUE)] <- NA
  map
}

datim_areas <- function(psnu_map) {
  columns <- c("area_id", "map_name", "map_id")
  psnu_map <- psnu_map %||% getOption("naomirs.psnu_map") %||%
    system.file("datapack", "datapack_psnu_area_id_map.csv", package = "naomi")
  if (identical(psnu_map, "")) {
    notify("no_psnu_map")
    return(lapply(stats::setNames(nm = columns), function(column) character()))
  }
  if (is.character(psnu_map)) {
    psnu_map <- read_psnu_map(psnu_map, columns)
  }
  if (!is.data.frame(psnu_map) || !all(columns %in% names(psnu_map))) {
    refuse_argument(psnu_map, "a_table_with", "psnu_map", columns)
  }
  lapply(psnu_map[columns], as_label)
}
