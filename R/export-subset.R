#' Cut a zip of outputs down
#'
#' Reads a zip, keeps some of its estimates, and saves them as a standard zip with labels. Rows of
#' `art_attendance` stay if their time and either of their areas do. Notes are kept, and no file
#' is overwritten.
#'
#' @param path,output_path The zip to read, and the one to write.
#' @param ... Any of `area_id`, `area_level`, `sex`, `age_group`, `calendar_quarter` and
#'   `indicator`: the values to keep, or with `drop = TRUE` to remove. A value that the zip lacks is
#'   an error, unless `check_list = FALSE`.
#' @inheritParams naomi_round
#' @return The path of the new zip.
#' @examples
#' out <- output_package(naomi_fit(demo_data(n_areas = 2), method = "eb"))
#' zip <- save_output_package(out, basename(tempfile()), tempdir(), export_datapack = FALSE)
#' small <- suppressWarnings(subset_output_package(zip, tempfile(), indicator = "prevalence"))
#' read_output_package(small)
#' @export
subset_output_package <- function(path, output_path, ..., round = NULL) {
  check_given(c("path", "output_path"))
  check_string(output_path)
  check_choices(
    c("drop", setdiff(rlang::names2(list(...)), "")), names(formals(subset_outputs)), "..."
  )
  output <- subset_outputs(read_output_package(path), ...)
  save_output(
    basename(output_path), dirname(output_path), output, with_labels = TRUE, round = round
  )
}

subset_outputs <- function(output, area_id = NULL, area_level = NULL, sex = NULL, age_group = NULL,
                           calendar_quarter = NULL, indicator = NULL, drop = FALSE,
                           check_list = TRUE) {
  convert_arguments(
    area_level = to_numbers, `^(area_id|sex|age_group|indicator)` = to_text, quarter = to_quarter,
    `drop|check_list` = to_flag
  )
  drop <- as_switch(drop)
  listed <- Filter(Negate(is.null), mget(names(formals())[2:7]))
  warn_of_ignored(list(drop = if (drop && length(listed) == 0) drop), "without_values")
  attendance <- if (!is.null(output[["art_attendance"]])) labelled_attendance(output)
  output$meta_sex <- tibble::tibble(sex = known_sexes)
  metadata <- c(
    area_id = "meta_area", area_level = "meta_area", sex = "meta_sex", age_group = "meta_age_group",
    calendar_quarter = "meta_period", indicator = "meta_indicator"
  )
  for (name in names(listed)[as_switch(check_list)]) {
    unknown <- setdiff(listed[[name]], output[[metadata[[name]]]][[name]])
    if (length(unknown) > 0) {
      fail("unknown_subset", name, unknown)
    }
  }
  for (name in names(listed)) {
    meta <- output[[metadata[[name]]]]
    output[[metadata[[name]]]] <- meta[meta[[name]] %in% listed[[name]] != drop, ]
  }
  is_kept <- function(table, name, column = name) {
    table[[column]] %in% output[[metadata[[name]]]][[name]]
  }
  kept <- lapply(c(stratum_labels, "indicator"), is_kept, table = output$indicators)
  output$indicators <- take_rows(output$indicators, Reduce(`&`, kept))
  if (!is.null(attendance)) {
    has_area <- is_kept(attendance, "area_id", "reside_area_id") |
      is_kept(attendance, "area_id", "attend_area_id")
    output$art_attendance <-
      take_rows(attendance, has_area & is_kept(attendance, "calendar_quarter"))
  }
  output$meta_sex <- NULL
  output
}
