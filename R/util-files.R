# Writing files so that a failure loses nothing.

# Replaces any file at `path`, by `write(file)`.
write_one_file <- function(path, write) {
  if (!dir.exists(dirname(path))) {
    fail("no_folder", folder = dirname(path))
  }
  write_safely(path, TRUE, dirname(path), function(stage) {
    write(file.path(stage, "file"))
    file.path(stage, "file")
  })
  path
}

# `write(stage)` makes files in a fresh folder inside `folder`, and returns one for each target.
write_safely <- function(targets, overwrite, folder, write) {
  taken <- targets[if (overwrite) dir.exists(targets) else file.exists(targets)]
  if (length(taken) > 0) {
    fail(if (overwrite) "taken_by_folder" else "file_exists", path = taken[[1]])
  }
  is_new <- !file.exists(folder)
  stage <- tempfile(".naomirs-", normalizePath(folder, mustWork = FALSE))
  on.exit({
    remove_folder(stage)
    if (is_new && length(dir(folder, all.files = TRUE, recursive = TRUE)) == 0) {
      remove_folder(folder)
    }
  })
  refuse <- function(condition) {
    fail("unwritable", folder, cause = conditionMessage(condition))
  }
  tryCatch(dir.create(stage, recursive = TRUE), warning = refuse)
  files <- withCallingHandlers(write(normalizePath(stage)), simpleError = refuse)
  lapply(unique(dirname(targets)), dir.create, showWarnings = FALSE, recursive = TRUE)
  tryCatch(file.rename(files, targets), warning = refuse)
}

# By default `unlink()` takes a name such as "round[12]" for a pattern, and removes its matches.
remove_folder <- function(folder) {
  unlink(path.expand(folder), recursive = TRUE, expand = FALSE)
}
