# How work runs for the web application: its language, warnings, errors and progress.

is_exact_deployment <- function() {
  choice <- getOption("naomirs.exact") %||% Sys.getenv("NAOMIRS_EXACT", "false")
  as_switch(to_flag(choice) %||% FALSE, "naomirs.exact")
}

# The `value` of `code`, the warnings that it `raised` and that `is_kept()`, and the same as the
# application's `warnings`. It has no console, so nothing else is said.
in_application <- function(code, is_kept = function(warning) TRUE) {
  local_language(NULL)
  withr::local_options(naomirs.progress = FALSE)
  raised <- list()
  shown <- function(warning) page_warning(c(warning$message, warning$body), warning$locations)
  collect <- function(warning) {
    if (is_kept(warning)) {
      raised <<- c(raised, list(warning))
      if (!isTRUE(warning[["is_on_pages"]])) signalCondition(shown(warning))
    }
    invokeRestart("muffleWarning")
  }
  value <- with_whole_messages(withCallingHandlers(
    code,
    naomirs_warning = collect, naomirs_message = function(message) invokeRestart("muffleMessage")
  ))
  list(value = value, raised = raised, warnings = lapply(raised, shown))
}

signal_progress <- function(fields) {
  signalCondition(structure(fields, class = c("progress", "condition")))
}

tell_progress <- function(text) {
  signal_progress(list(message = text))
}

elapsed_since <- function(start) {
  seconds <- round(as.double(Sys.time()) - as.double(start))
  if (seconds < 60) sprintf("%ds", seconds) else sprintf("%dm %ds", seconds %/% 60, seconds %% 60)
}

# `reach(step)` marks a step as started and those before as complete. `watch()` follows the fit.
fit_progress <- function() {
  titles <- c(
    prepare_inputs = tr("Preparing input data"), fit_model = tr("Fitting the model"),
    uncertainty = tr("Generating uncertainty ranges"), prepare_outputs = tr("Preparing outputs")
  )
  step <- 0
  iterations <- 0
  start <- help <- NULL
  send <- function() {
    steps <- Map(function(title, i) {
      list(started = i <= step, complete = i < step, name = title)
    }, titles, seq_along(titles))
    steps$fit_model["helpText"] <- list(help)
    signal_progress(steps)
  }
  reach <- function(name) {
    step <<- match(name, c(names(titles), "end"))
    start <<- if (name == "fit_model") Sys.time() else start
    if (name == "uncertainty") {
      help <<- tr("%d iterations in %s", as.integer(iterations), elapsed_since(start))
    }
    send()
  }
  counted <- 0
  watch <- function(label, done, n_searched) {
    sampled <- if (label %in% c("Warming up", "Sampling")) done else 0
    # The chains count each round from nothing.
    gained <- c(rep(1, n_searched), if (sampled > counted) sampled - counted)
    counted <<- sampled
    for (gain in if (step == 2) gained) {
      iterations <<- iterations + gain
      help <<- tr("Iteration %d - %s elapsed", as.integer(iterations), elapsed_since(start))
      send()
    }
  }
  list(reach = reach, watch = watch)
}
