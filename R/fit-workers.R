# Tasks on the workers of the future framework. Its own loops stop at the first dead worker.

most_attempts <- 2

# Runs `work` on each named list of arguments in `tasks`, and calls `deliver(name, value)` as each
# ends. The value is an error if its workers died.
run_on_workers <- function(tasks, work, deliver, tick) {
  attempts <- stats::setNames(integer(length(tasks)), names(tasks))
  waiting <- names(tasks)
  while (length(waiting) > 0) {
    round <- run_until_a_loss(tasks[waiting], work, deliver, tick)
    lost <- names(round$losses)
    attempts[lost] <- attempts[lost] + 1L
    for (name in lost[attempts[lost] >= most_attempts]) {
      deliver(name, worker_error(round$losses[[name]]))
    }
    waiting <- c(round$unstarted, lost[attempts[lost] < most_attempts])
    if (length(lost) > 0) {
      restart_workers()
    }
  }
}

# After a loss nothing more is started, and the tasks that are running are left to end.
run_until_a_loss <- function(tasks, work, deliver, tick) {
  unstarted <- names(tasks)
  running <- list()
  losses <- list()
  can_start <- function() length(unstarted) > 0 && length(losses) == 0
  while (length(running) > 0 || can_start()) {
    tick()
    if (can_start() && length(running) < future::nbrOfWorkers()) {
      running[[unstarted[[1]]]] <- launch(work, tasks[[unstarted[[1]]]])
      unstarted <- unstarted[-1]
    } else {
      Sys.sleep(0.05)
    }
    outcomes <- Filter(Negate(is.null), lapply(running, collect))
    is_lost <- vapply(outcomes, inherits, TRUE, "error")
    Map(deliver, names(outcomes)[!is_lost], outcomes[!is_lost])
    losses <- c(losses, outcomes[is_lost])
    running[names(outcomes)] <- NULL
  }
  list(unstarted = unstarted, losses = losses)
}

launch <- function(work, arguments) {
  tryCatch(
    future::future(
      quote(tryCatch(do.call(work, arguments), interrupt = identity)),
      substitute = FALSE, globals = list(work = work, arguments = arguments),
      packages = "naomirs", seed = NULL
    ),
    error = unless_interrupted
  )
}

# The value of a future, an error, or NULL while it runs.
collect <- function(future) {
  if (inherits(future, "error")) {
    return(future)
  }
  value <- tryCatch(if (future::resolved(future)) future::value(future), error = unless_interrupted)
  if (inherits(value, "interrupt")) pass_on_interrupt() else value
}

# From version 1.40, future gives the same error for Ctrl-C as for a dead worker. So the work
# catches its own interrupts, and any other is known by there being no worker to die.
unless_interrupted <- function(error) {
  is_in_this_process <- inherits(future::plan("next"), "uniprocess")
  if (is_in_this_process && inherits(error, "FutureInterruptError")) pass_on_interrupt() else error
}

restart_workers <- function() {
  plan <- future::plan("list")
  # Stopping a dead worker fails, and a failure to start new ones shows in the next launch.
  try(future::plan("sequential"), silent = TRUE)
  try(future::plan(plan, substitute = FALSE), silent = TRUE)
}

worker_error <- function(cause) {
  tryCatch(
    fail("worker", .fields = list(parent = cause)),
    error = without_calls
  )
}

pass_on_interrupt <- function() {
  rlang::interrupt()
  Sys.sleep(0)
  fail("interrupted")
}
