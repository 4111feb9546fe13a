#' The downloads of naomi's web application
#'
#' Each writes one file from a calibrated run, in the language of its own request.
#' * `spectrum`: the standard zip, with labels and the Data Pack. See [save_output_package()].
#' * `coarse_age_group`: the same for twelve broad ages, without the Data Pack.
#' * `summary_report` and `comparison_report`: the page of [naomi_report()], which has both.
#' * `datapack`: a workbook, which needs the openxlsx package. Its sheet `data` is that of
#'   [write_datapack_csv()], and `metadata` has the version, `ids`, files and quarters.
#'
#' @param output The handle that [hintr_calibrate()] gave, in this package or `naomi`.
#' @param path Where to write.
#' @param notes Text to save in the zip.
#' @param vmmc_file A list with the `path` of a workbook of circumcisions, for the Data Pack.
#' @param ids A table of two columns, for the sheet `metadata`.
#' @return A list of the `path` and of `metadata`: a `description`, the `areas` and the `type`.
#' @seealso [hintr_run_model()], which has an example.
#' @name hintr-downloads
NULL

# nolint start: object_length_linter.

#' @rdname hintr-downloads
#' @export
hintr_prepare_spectrum_download <- function(output, path = tempfile(fileext = ".zip"), notes = NULL,
                                            vmmc_file = NULL) {
  download(output, path, "spectrum", function(outputs) {
    save_output(
      basename(path), dirname(path), outputs, notes, vmmc_path(vmmc_file), with_labels = TRUE
    )
  })
}

#' @rdname hintr-downloads
#' @export
hintr_prepare_coarse_age_group_download <- function(output, path = tempfile(fileext = ".zip")) {
  download(output, path, "coarse_output", function(outputs) {
    outputs <- subset_outputs(outputs, age_group = coarse_download_ages)
    save_output(basename(path), dirname(path), outputs, with_labels = TRUE, export_datapack = FALSE)
  })
}

#' @rdname hintr-downloads
#' @export
hintr_prepare_summary_report_download <- function(output, path = tempfile(fileext = ".html")) {
  download(output, path, "summary", function(outputs) naomi_report(outputs, path, overwrite = TRUE))
}

#' @rdname hintr-downloads
#' @export
hintr_prepare_comparison_report_download <- function(output, path = tempfile(fileext = ".html")) {
  assert_model_output_version(output, "2.7.16")
  download(output, path, "comparison", function(outputs) {
    naomi_report(outputs, path, overwrite = TRUE)
  })
}

#' @rdname hintr-downloads
#' @export
hintr_prepare_datapack_download <- function(output, path = tempfile(fileext = ".xlsx"),
                                            vmmc_file = NULL, ids = NULL) {
  download(output, path, "datapack", function(outputs) {
    need_package("openxlsx", "to_write_file")
    if (!has_datapack_ages(outputs)) {
      fail("no_datapack_ages")
    }
    sheets <- list(
      data = datapack_file(outputs, round_for(outputs, NULL), vmmc_path(vmmc_file), NULL)[[1]],
      metadata = datapack_metadata(outputs, ids)
    )
    write_one_file(with_ending(path, "xlsx"), function(file) openxlsx::write.xlsx(sheets, file))
  })
}

# nolint end

coarse_download_ages <- c(
  "Y000_014", "Y000_064", "Y000_999", "Y015_024", "Y015_049", "Y015_064", "Y015_999", "Y025_034",
  "Y035_049", "Y050_064", "Y050_999", "Y065_999"
)

download_titles <- c(
  spectrum = "Naomi estimates, from the web application",
  summary = "Naomi summary report, from the web application",
  comparison = "Naomi comparison report, from the web application",
  datapack = "Naomi Data Pack, from the web application"
)

described_options <- c(
  area_scope = "Area scope", area_level = "Area level",
  calendar_quarter_t2 = "Calendar quarter to generate estimates",
  calendar_quarter_t3 = "Calendar quarter to generate short-term projection"
)

vmmc_path <- function(file) {
  if (is.list(file)) file[["path"]] else file
}

# `write(outputs)` gives the path that it wrote.
download <- function(handle, path, type, write) {
  in_application({
    check_string(path)
    assert_model_output_version(handle)
    tell_progress(tr("Preparing the download"))
    stored <- stored_run(handle)
    outputs <- in_labels_of(stored$output_package, current_language())
    if (type %in% c("summary", "comparison") && is.null(attr(outputs, "warnings"))) {
      attr(outputs, "warnings") <- unlist(unname(stored$warnings), recursive = FALSE)
    }
    options <- yaml::yaml.load(paste(stored$info$options.yml, collapse = "\n"), eval.expr = FALSE)
    metadata <- list(
      description = download_description(type, options), areas = options$area_scope, type = type
    )
    list(path = write(outputs), metadata = Filter(Negate(is.null), metadata))
  })$value
}

download_description <- function(type, options) {
  if (type %in% names(download_titles)) {
    values <- vapply(names(described_options), function(name) listing(options[[name]], Inf), "")
    lines <- paste(tr(described_options), "-", values)
    paste(c(tr(download_titles[[type]]), "", lines), collapse = "\n")
  }
}

# Blocks of text under one another, each with a blank row after it.
datapack_metadata <- function(outputs, ids) {
  if (!is.null(ids) && !is.data.frame(ids)) {
    refuse_argument(ids, "a_table_with", "ids", columns = c("name", "value"))
  }
  inputs <- recorded_table(outputs, "inputs.csv", character())
  quarters <- output_quarters(outputs)
  blocks <- Filter(length, list(
    cbind("Naomi Version", naomi_version), do.call(cbind, lapply(ids, as_label)),
    if (!is.null(inputs)) rbind(names(inputs), as.matrix(inputs)),
    cbind(c("Time point", paste0("t", seq_along(quarters))), c("Quarter", quarters))
  ))
  width <- max(4, vapply(blocks, ncol, 0L))
  as.data.frame(do.call(rbind, lapply(blocks, function(block) {
    unname(rbind(cbind(block, matrix(NA, nrow(block), width - ncol(block))), NA))
  })))
}
