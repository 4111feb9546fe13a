#' A yearly round of estimates
#'
#' The Data Pack's codes and file name, and the quarters that the UNAIDS Navigator expects, change
#' each year. `naomi_round()` gives those of a round, with any of them replaced by your own, for the
#' argument `round` of [save_output_package()] and [write_datapack_csv()]. Those warn if the
#' estimates are for other quarters.
#'
#' | round | second time | third time |
#' |---|---|---|
#' | 2024 | `CY2023Q4` | `CY2024Q3` |
#' | 2025 | `CY2024Q4` | `CY2025Q3` |
#'
#' The Data Pack of 2024 also had three codes for a fifth time, which the model no longer has.
#'
#' @param round The year of a round, or the result of `naomi_round()`. The default is the latest;
#'   for outputs that were read from a zip, it is that of the zip's Data Pack.
#' @param datapack_file The name of the Data Pack in the zip.
#' @param recent_quarter,future_quarter What the round expects of the second and third times.
#' @param codes A table with a row for each `indicator` and `time` (1 to 4) of the Data Pack, its
#'   `code`, and its `uid` in DATIM. A blank `uid` repeats the code.
#' @return A list of those last four.
#' @examples
#' head(naomi_round(2025)$codes)
#' next_year <- naomi_round(
#'   datapack_file = "pepfar_datapack_indicators_2026.csv",
#'   recent_quarter = "CY2025Q4", future_quarter = "CY2026Q3"
#' )
#' @export
naomi_round <- function(round = NULL, datapack_file = NULL, recent_quarter = NULL,
                        future_quarter = NULL, codes = NULL) {
  round <- if (rlang::is_bare_list(round)) round else listed_round(round)
  changes <- Filter(Negate(is.null), mget(round_fields))
  round[names(changes)] <- changes
  check_quarter(round[["recent_quarter"]], "recent_quarter")
  check_quarter(round[["future_quarter"]], "future_quarter")
  file <- round[["datapack_file"]]
  is_plain <- rlang::is_string(file) && grepl("^[A-Za-z0-9][A-Za-z0-9_. -]*[.]csv$", file)
  if (!is_plain || to_lower(file) %in% names(file_purposes)) {
    refuse_argument(file, "a_datapack_name", "datapack_file")
  }
  round$codes <- checked_datapack_codes(round[["codes"]])
  round[round_fields]
}

round_fields <- c("datapack_file", "recent_quarter", "future_quarter", "codes")

known_rounds <- function() {
  package_table("rounds.csv")
}

listed_round <- function(year) {
  rounds <- known_rounds()
  year <- to_numbers(year) %||% max(rounds$round)
  if (!is_finite_vector(year, 1) || !year %in% rounds$round) {
    refuse_argument(year, "a_round", "round", years = rounds$round)
  }
  codes <- package_table("datapack-codes.csv")
  c(as.list(rounds[rounds$round == year, ]), list(codes = codes[codes$round == year, ]))
}

checked_datapack_codes <- function(codes) {
  columns <- c("indicator", "time", "code")
  if (!is.data.frame(codes) || !all(columns %in% names(codes))) {
    refuse_argument(codes, "a_table_with", "codes", columns)
  }
  codes <- as_table(with_defaults(codes, uid = NA), c(columns, "uid"))
  codes[-2] <- lapply(codes[-2], tidy_text, "code")
  known <- c(indicator_table()$indicator, "circ_new", "circ_ever")
  check_choices(codes$indicator, known, "codes$indicator")
  check_whole(codes$time, max = 4, len = NULL, name = "codes$time")
  check_strings(codes$code, "codes$code")
  without_repeats(codes, "codes", c("indicator", "time"))
  codes$uid <- ifelse(is.na(codes$uid), codes$code, codes$uid)
  codes
}

# The round in which to save `output`. `...` replace its fields.
round_for <- function(output, round, ...) {
  round <- naomi_round(round %||% attr(output, "round"), ...)
  found <- output_quarters(output)[2:3]
  expected <- c(round$recent_quarter, round$future_quarter)
  if (any(found != expected, na.rm = TRUE)) {
    rounds <- known_rounds()
    year <- rounds$round[rounds$recent_quarter %in% found[1] & rounds$future_quarter %in% found[2]]
    advice <- phrase(if (length(year) > 0) "use_listed_round" else "give_own_round", year)
    caution("round", found, expected, advice)
  }
  round
}

# The model's four times, which a subset's own table may lack.
output_quarters <- function(output) {
  quarters <- unlist(output$fit$model_options[paste0("calendar_quarter_t", 1:4)], use.names = FALSE)
  quarters %||% sort(output$meta_period$calendar_quarter)
}
