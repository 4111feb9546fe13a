# A condition is data: the `id` of its entry in the catalogue, its `values` and its `stage`.

# Values that are also fields of the condition, for handlers.
shared_values <- c("rows", "codes", "file", "element")

# `...` are the values, as for `phrase()`. `.fields` are others for the condition, such as `parent`.
fail <- function(.id, ..., .fields = list()) {
  raise(rlang::abort, "error", phrase(.id, ...), c(.fields, list(call = user_frame())))
}

caution <- function(.id, ..., .fields = list()) {
  raise(rlang::warn, "warning", phrase(.id, ...), .fields)
}

notify <- function(.id, ...) {
  raise(rlang::inform, "message", phrase(.id, ...))
}

# `naomi`'s web application collects these, and sees no R warning.
caution_on_pages <- function(.id, ...) {
  lines <- worded(phrase(.id, ...), chosen_language())
  signalCondition(page_warning(lines, catalogue_entry(.id)$pages))
  caution(.id, ..., .fields = list(is_on_pages = TRUE))
}

page_warning <- function(lines, locations) {
  text <- cli::ansi_strip(paste(lines, collapse = "\n"))
  structure(list(text = text, locations = locations), class = c("naomi_warning", "condition"))
}

# The application shows an error's `message` alone, which would be only its first line.
with_whole_messages <- function(code) {
  withCallingHandlers(code, naomirs_error = function(error) {
    error$message <- cli::ansi_strip(paste(c(error$message, error[["body"]]), collapse = "\n"))
    error[c("body", "use_cli_format")] <- NULL
    stop(error)
  })
}

raise <- function(signal, type, phrase, fields = list()) {
  entry <- catalogue_entry(phrase$id)
  causes <- entry[["class"]] %||% phrase$id
  fields$class <- fields[["class"]] %||% paste0("naomirs_", type, c(paste0("_", causes), ""))
  rlang::exec(
    signal, worded(phrase, chosen_language()),
    !!!phrase, stage = entry$stage, locations = entry$pages,
    !!!phrase$values[intersect(shared_values, names(phrase$values))], !!!fields,
    use_cli_format = TRUE
  )
}

# The same error again, with a list of `notes` after its own lines.
fail_with_notes <- function(error, notes, ...) {
  error$values$notes <- c(error$values$notes, notes)
  fail(error$id, !!!error$values, .fields = list(...))
}

# As plain data, with the `text` and `locations` by which `naomi` lists a warning.
warning_record <- function(phrase) {
  entry <- catalogue_entry(phrase$id)
  text <- cli::ansi_strip(one_line(phrase, "en"))
  list(
    text = text, locations = entry$pages, id = phrase$id, values = phrase$values,
    stage = entry$stage
  )
}

# `during(stage, code)` records the warnings of some code, which are raised as usual too.
warning_log <- function(records = list()) {
  during <- function(stage, code) {
    withCallingHandlers(code, warning = function(warning) {
      record <- if (inherits(warning, "naomirs_warning")) {
        warning_record(warning)
      } else {
        replace(warning_record(phrase("other", text = conditionMessage(warning))), "stage", stage)
      }
      records <<- c(records, list(record))
    })
  }
  list(during = during, records = function() records)
}

# The innermost call of one of our functions that none of ours led to. Handlers and callbacks seem
# to be such calls too, but have no name.
user_frame <- function() {
  parents <- sys.parents()
  is_ours <- vapply(seq_along(parents), function(frame) {
    identical(topenv(environment(sys.function(frame))), topenv())
  }, TRUE)
  is_inside <- logical(length(parents))
  for (frame in which(parents > 0 & parents < seq_along(parents))) {
    is_inside[[frame]] <- is_ours[[parents[[frame]]]] || is_inside[[parents[[frame]]]]
  }
  is_named <- function(frame) !is.function(sys.call(frame)[[1]])
  frame <- Find(is_named, which(is_ours & !is_inside), right = TRUE)
  if (!is.null(frame)) sys.frame(frame)
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail("no_package", package, purpose = phrase(purpose))
  }
}
