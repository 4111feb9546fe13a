#' @section Options:
#' * `naomirs.threads`: how many threads to use where a function is not told. The default is
#'   every core that the process may use.
#' * `naomirs.progress`: whether long work shows a progress bar. The default is to show one in an
#'   interactive session, and never inside knitr.
#' * `naomirs.exact`: whether [hintr_run_model()] uses the exact method. The default is `FALSE`.
#' * `naomirs.psnu_map`: the `psnu_map` of [write_datapack_csv()], where a function is not told.
#' * `naomirs.language`: `"en"`, `"fr"` or `"pt"`, for labels, plots, the report and
#'   [run_warnings()] where a function is not told, and for the errors and warnings of a run.
#'
#' @section Errors and warnings:
#' Every error has the class `naomirs_error`, and a second class that names its cause, such as
#' `naomirs_error_argument`, `naomirs_error_file`, `naomirs_error_data`, `naomirs_error_input`
#' (a malformed `naomi_tmb_input`), `naomirs_error_inner_solve` or `naomirs_error_limit`.
#' Warnings and messages follow the same pattern. Each also has the fields `id`, `values` and
#' `stage`, from which its words are made.
#'
#' @keywords internal
#' @useDynLib naomirs, .registration = TRUE
#' @importFrom rlang %||%
#' @importClassesFrom Matrix dgCMatrix
"_PACKAGE"
