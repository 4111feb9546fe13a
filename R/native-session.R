# How native work runs: on how many threads, and with what reports of progress.

resolve_threads <- function(threads = NULL) {
  threads <- threads %||% getOption("naomirs.threads")
  if (is.null(threads)) {
    is_checking <- !to_lower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
    return(min(native_available_threads(), if (is_checking) 2))
  }
  check_whole(threads, max = 1024)
  threads
}

resolve_progress <- function(progress = NULL) {
  progress <- progress %||% getOption("naomirs.progress") %||% interactive()
  check_flag(progress)
  progress && !isTRUE(getOption("knitr.in.progress"))
}

# `on_iteration(objective, largest_gradient)` follows the outer optimiser.
execution <- function(threads = NULL, progress = NULL, on_iteration = NULL) {
  list(
    threads = as.double(resolve_threads(threads)),
    progress = resolve_progress(progress),
    on_iteration = on_iteration
  )
}

quietly <- function(threads = 1) {
  execution(threads, progress = FALSE)
}

# Each stage of the native work gets its own bar, which closes with `frame`.
progress_reporter <- function(frame) {
  bar <- NULL
  stage <- NULL
  function(label, done, total) {
    if (!identical(stage, list(label, total))) {
      stage <<- list(label, total)
      bar <<- cli::cli_progress_bar(
        label,
        total = if (total > 0) total else NA, auto_terminate = FALSE, .envir = frame
      )
    }
    cli::cli_progress_update(set = done, id = bar, .envir = frame)
  }
}

watching <- new.env(parent = emptyenv())

# Until `frame` ends, `watch(label, done, n_iterations)` hears of the native work: its stage, how
# much of that is done, and how many new steps the outer optimiser has taken.
local_watcher <- function(watch, frame = parent.frame()) {
  before <- watching$watch
  withr::defer(watching$watch <- before, frame)
  watching$watch <- watch
}

poller <- function(execution, frame) {
  report <- progress_reporter(frame)
  function(label, done, total, iterations) {
    .External(native_check_interrupt)
    if (execution$progress && nzchar(label)) {
      report(label, done, total)
    }
    if (!is.null(watching$watch)) {
      watching$watch(label, done, ncol(iterations))
    }
    if (!is.null(execution$on_iteration)) {
      for (i in seq_len(ncol(iterations))) {
        execution$on_iteration(iterations[1, i], iterations[2, i])
      }
    }
    0
  }
}

# Calls `native(context)`. R must not jump over Rust's frames, so a jump out of a callback, such as
# an error or an interrupt, is held until the native call has returned (`src/callback.c`).
run_native <- function(native, execution, context = list()) {
  context$poll <- poller(execution, environment())
  context$threads <- context$threads %||% execution$threads
  context$held <- new.env(parent = emptyenv())
  response <- native(context)
  if (!is.null(context$held$jump)) {
    .External(native_resume, context$held$jump)
  }
  unwrap(response, is_foreign = !is.null(context[["marginal_value"]]))
}

unwrap <- function(response, is_foreign = FALSE) {
  if (is.null(response$kind)) {
    return(response$value)
  }
  cause <- response$message
  switch(response$kind,
    limit = refuse_size(as.double(cause), "values", "lower", name = "M"),
    input = fail("malformed_input", cause, element = response$element),
    inner_solve = fail(if (is_foreign) "foreign_inner_solve" else "inner_solve", cause),
    inference = fail("inference", cause),
    fail("internal", cause)
  )
}

row_summaries <- function(draws, na_rm = FALSE) {
  t(unwrap(native_row_summaries(as.matrix(draws) + 0, na_rm)))
}
