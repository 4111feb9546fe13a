# An error at one point is a density of zero there. An error that R would have raised at any point,
# as at a time limit, is not.

# `ask(theta)`, or else NaN `count` times once the error is `noted`.
unless_point_fails <- function(ask, theta, start, count, noted) {
  tryCatch(ask(theta), error = function(error) {
    # The point's own error comes again there, and not at the start values.
    if (is_interruption(error) || !fails_at(ask, theta) || fails_at(ask, start)) {
      stop(error)
    }
    noted(error)
    rep(NaN, count)
  })
}

fails_at <- function(ask, theta) {
  tryCatch(is.null(list(ask(theta))), error = function(error) {
    if (is_interruption(error)) stop(error) else TRUE
  })
}

# R gives most of these no class, so they are known by their words in the user's language.
interruption_texts <- function() {
  limits <- paste("reached", c("elapsed", "CPU", "session elapsed", "session CPU"), "time limit")
  memory <- c("cannot allocate vector of size %0.1f Gb", "cannot allocate vector of size %0.1f Mb")
  sub("%.*", "", c(gettext(c(limits, memory), domain = "R"), "std::bad_alloc"))
}

is_interruption_text <- function(text) {
  any(vapply(interruption_texts(), grepl, TRUE, text, fixed = TRUE, useBytes = TRUE))
}

is_interruption <- function(error) {
  inherits(error, c("interrupt", "TimeoutException")) ||
    is_interruption_text(conditionMessage(error))
}

# TMB tries its inner solve, and gives NaN for any error. The last error's text is all that is left.
# This gives a function that raises again any interruption since it was last called.
interruption_watch <- function() {
  forget <- function() try(stop(character()), silent = TRUE)
  if (is_interruption_text(geterrmessage())) {
    forget()
  }
  seen <- geterrmessage()
  function() {
    latest <- geterrmessage()
    if (!identical(latest, seen) && is_interruption_text(seen <<- latest)) {
      fail("stopped_in_model", reason = trimws(sub("(?s)^.*: ", "", latest, perl = TRUE)))
    }
  }
}

# "NaNs produced" and its like only foretell an answer that is not finite, which is dealt with.
without_idle_warnings <- function(answer) {
  warnings <- list()
  withCallingHandlers(answer, warning = function(warning) {
    warnings <<- c(warnings, list(warning))
    tryInvokeRestart("muffleWarning")
  })
  if (!is.numeric(answer) || all(is.finite(answer))) {
    lapply(warnings, warning)
  }
  answer
}

report_faults <- function(faults) {
  if (faults$count > faults$calls / 2) {
    stop(faults$first)
  }
  if (faults$count > 0) {
    caution("model_errors", !!!faults[c("count", "calls")], .fields = list(parent = faults$first))
  }
}
