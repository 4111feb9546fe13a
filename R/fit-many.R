#' Fit many inputs, on a laptop or a cluster
#'
#' Runs [naomi_fit()] on each input through the future package, so that `future::plan()` decides
#' where: in this session, in background ones, on other machines by SSH, or on a Slurm cluster with
#' future.batchtools. Every worker needs naomirs installed.
#'
#' [naomi_run_many()] does the same for whole runs, from their files.
#'
#' A fit that fails costs no other. If a worker dies, the plan's workers are started afresh, and its
#' fit gets one more try. Workers that you made yourself and gave to `plan()` cannot be restarted.
#'
#' @param inputs A list, with a different name for each element. An element is a `naomi_data` or a
#'   `naomi_tmb_input`, or a list of arguments of [naomi_fit()] with one of those as `x`.
#' @param ... Arguments of [naomi_fit()], by name, for every input that does not give its own.
#' @param path A folder in which to save each fit as it arrives. A later call reuses those whose
#'   input, arguments and seed are the same, and replaces the others. Only this session uses it.
#' @param threads The threads for each fit. By default workers on this machine share its cores,
#'   and others use what `future::availableCores()` grants them.
#' @param seed A whole number. Each fit's seed follows from it and the fit's name, whatever the plan
#'   and the other inputs. If `NULL` it is taken from R's stream, and saved fits with any seed do.
#' @param progress Whether to show a progress bar.
#'
#' @return A list with the names of `inputs`. Each element is a `naomi_fit`, or the error that
#'   stopped it; a warning lists those. The fits' own warnings are passed on with their names,
#'   also when they are reused.
#' @examplesIf requireNamespace("future", quietly = TRUE)
#' data <- demo_data(n_areas = 2)
#' inputs <- list(full = data, simple = list(x = data, model = "simple"))
#' # For two background sessions: future::plan("multisession", workers = 2)
#' naomi_fit_many(inputs, method = "eb", path = tempfile())
#' @export
naomi_fit_many <- function(inputs, ..., path = NULL, threads = NULL, seed = NULL,
                           progress = NULL) {
  need_package("future", "to_fit_many")
  if (!rlang::is_bare_list(inputs) || !rlang::is_dictionaryish(inputs)) {
    refuse_argument(inputs, "a_dictionary", "inputs")
  }
  shared <- list(...)
  batch_seed <- resolve_seed(seed)
  jobs <- Map(new_job, inputs, names(inputs), MoreArgs = list(shared, batch_seed, is.null(seed)))
  run_jobs(jobs, fit_on_worker, path, threads, progress)
}

fit_on_worker <- function(...) {
  naomi_fit(..., progress = FALSE)
}

# Each job has a `name`, the `arguments` of `work`, and a `key` if its result is to be saved. `work`
# takes `threads` too, and gives a list.
run_jobs <- function(jobs, work, path, threads, progress) {
  if (!is.null(threads)) {
    resolve_threads(threads)
  }
  store <- fit_store(path)
  results <- lapply(jobs, store$read)
  waiting <- names(Filter(is.null, results))
  for (name in setdiff(names(results), waiting)) {
    fit <- results[[name]]
    pass_on_warnings(name, fit[["batch_warnings"]] %||% warnings_of_old_fit(fit))
  }
  report <- if (resolve_progress(progress)) progress_reporter(environment()) else function(...) NULL
  tasks <- lapply(jobs[waiting], function(job) list(work, job$arguments, threads, local_sharing()))
  run_on_workers(tasks, job_on_worker, function(name, outcome) {
    results[[name]] <<- receive_fit(jobs[[name]], outcome, store)
  }, function() report("Fitting", sum(lengths(results) > 0), length(results)))
  warn_of_failed_fits(results)
  results
}

new_job <- function(input, name, shared, batch_seed, is_any_seed) {
  own <- if (rlang::is_bare_list(input)) input else list(x = input)
  if (!rlang::is_dictionaryish(own) || !rlang::is_dictionaryish(shared)) {
    fail("unnamed_arguments", name)
  }
  arguments <- c(own, shared[setdiff(names(shared), names(own))])
  arguments <- arguments[sort(setdiff(names(arguments), "progress"), method = "radix")]
  key <- fingerprint(list(arguments, if (!is_any_seed) batch_seed))
  arguments$seed <- arguments[["seed"]] %||% named_seed(batch_seed, name)
  list(name = name, arguments = arguments, key = key)
}

named_seed <- function(seed, name) {
  (seed + strtoi(substr(fingerprint(enc2utf8(name)), 1, 7), 16)) %% 2^31
}

# Version 2 of R's format, after its header, is the same for equal objects in any session.
fingerprint <- function(x) {
  rlang::hash(serialize(x, NULL, version = 2)[-(1:14)])
}

local_sharing <- function() {
  list(
    host = Sys.info()[["nodename"]],
    threads = max(resolve_threads() %/% future::nbrOfWorkers(), 1)
  )
}

worker_threads <- function(sharing) {
  if (Sys.info()[["nodename"]] == sharing$host) sharing$threads else future::availableCores()[[1]]
}

job_on_worker <- function(work, arguments, threads, sharing) {
  arguments$threads <- arguments[["threads"]] %||% threads %||% worker_threads(sharing)
  warnings <- list()
  fit <- withCallingHandlers(
    tryCatch(do.call(work, arguments), error = without_calls),
    warning = function(warning) {
      warnings <<- c(warnings, list(without_calls(warning)))
      tryInvokeRestart("muffleWarning")
    }
  )
  list(fit = fit, warnings = warnings)
}

# Calls hold whole inputs, which need not travel back.
without_calls <- function(condition) {
  condition[c("call", "trace")] <- NULL
  condition
}

receive_fit <- function(job, outcome, store) {
  if (inherits(outcome, "error")) {
    return(outcome)
  }
  fit <- outcome$fit
  if (!inherits(fit, "error")) {
    fit$batch_key <- job$key
    fit$batch_warnings <- outcome$warnings
    store$write(job, fit)
  }
  pass_on_warnings(job$name, outcome$warnings)
  fit
}

pass_on_warnings <- function(name, warnings) {
  for (warning in warnings) {
    classes <- grep("^naomirs", class(warning), value = TRUE)
    caution("in_fit", name, .fields = list(parent = warning, class = classes))
  }
}

# A fit that was saved without its warnings still shows whether it can be trusted.
warnings_of_old_fit <- function(fit) {
  fit <- own_fit(fit)
  found <- fit$diagnostics
  is_doubted <- if (inherits(fit, "naomirs_chains")) {
    !all(found[["published"]][["is_trusted"]]) || isTRUE(found$divergences > 0) ||
      (fit$method == "nuts" && found$max_rhat > highest_rhat)
  } else {
    fit$convergence != 0
  }
  if (is_doubted) list(rlang::catch_cnd(caution("doubted_old_fit")))
}

warn_of_failed_fits <- function(results) {
  failed <- Filter(function(result) inherits(result, "error"), results)
  if (length(failed) > 0) {
    caution(
      "failed_fits", names = names(failed), total = length(results),
      .fields = list(parent = failed[[1]])
    )
  }
}

# Reads and writes the fits of jobs in a folder, or nowhere.
fit_store <- function(path) {
  if (is.null(path)) {
    return(list(read = function(job) NULL, write = function(job, fit) NULL))
  }
  check_string(path)
  dir.create(path, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(path) || file.access(path, 2) != 0) {
    fail("unwritable_folder", folder = path)
  }
  file_of <- function(job) {
    # The hash parts names that differ only in letter case or in what a file name cannot hold.
    stem <- substr(gsub("[^A-Za-z0-9_-]", "_", job$name, perl = TRUE), 1, 60)
    file.path(path, sprintf("%s-%s.rds", stem, substr(fingerprint(enc2utf8(job$name)), 1, 8)))
  }
  list(
    read = function(job) {
      fit <- tryCatch(suppressWarnings(readRDS(file_of(job))), error = function(damaged) NULL)
      if (is.list(fit) && identical(fit[["batch_key"]], job$key)) fit
    },
    write = function(job, fit) {
      tryCatch(
        write_one_file(file_of(job), function(file) write_rds(fit, file)),
        naomirs_error_file = function(error) {
          caution("fit_not_saved", name = job$name, .fields = list(parent = error))
        }
      )
    }
  )
}
