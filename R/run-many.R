#' Many official runs
#'
#' Runs [naomi_run()] on each of some files, as [naomi_fit_many()] runs fits: wherever
#' `future::plan()` says, and so that one failure costs no other. Each worker must be able to read
#' the files at the same paths.
#'
#' @param files The paths of YAML files or of runs' zips. They are named by their names, or else by
#'   their paths.
#' @param ... Arguments of [naomi_run()], by name, for every run.
#' @param path A folder in which to save each run as it arrives. A later call reuses those whose
#'   files and arguments are the same.
#' @inheritParams naomi_fit_many
#' @return A named list of runs, with an error in place of each that failed.
#' @examplesIf rlang::is_installed("future")
#' folder <- tempfile()
#' simulate_country(n_areas = 5, path = folder)
#' files <- c(simulated = file.path(folder, "run-options.yml"))
#' naomi_run_many(files, options = list(no_of_samples = 100), method = "eb")
#' @export
naomi_run_many <- function(files, ..., path = NULL, threads = NULL, progress = NULL) {
  check_given("files")
  need_package("future", "to_fit_many")
  files <- if (rlang::is_bare_list(files)) unlist(files) else files
  check_strings(files)
  names(files) <- ifelse(nzchar(rlang::names2(files)), rlang::names2(files), files)
  shared <- list(...)
  if (!rlang::is_dictionaryish(files)) {
    refuse_argument(files, "a_dictionary", "files")
  }
  jobs <- Map(function(file, name) {
    if (!rlang::is_dictionaryish(shared)) {
      fail("unnamed_arguments", name)
    }
    arguments <- c(list(data = normalizePath(file, mustWork = FALSE)), shared)
    list(name = name, arguments = arguments, key = fingerprint(list(arguments, file_sums(file))))
  }, files, names(files))
  run_jobs(jobs, run_on_worker, path, threads, progress)
}

run_on_worker <- function(...) {
  naomi_run(..., progress = FALSE)
}

# Of a run's file and those that it names. Its faults and warnings are told when it is run.
file_sums <- function(file) {
  request <- tryCatch(
    suppressWarnings(run_request(file, NULL)),
    naomirs_error = function(error) NULL
  )
  unname(tools::md5sum(c(file, as.character(unlist(request$data)))))
}
