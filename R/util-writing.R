# Every file is written by `write_safely()`, so that a failure loses nothing.

# `write(stage)` makes one file for each of the `targets` in a private folder, and returns their
# paths. Either all targets are replaced, or none is. It must check what it writes, since R and most
# libraries carry on when a disk is full.
write_safely <- function(targets, overwrite, write) {
  check_targets(targets, overwrite)
  targets <- vapply(targets, past_links, "", USE.NAMES = FALSE)
  withr::local_options(OutDec = ".")
  stage <- tempfile("naomirs")
  folders <- absent_folders(dirname(targets))
  copies <- hidden_beside(targets)
  on.exit({
    remove_files(c(stage, copies))
    remove_empty_folders(folders)
  })
  writing(tempdir(), dir.create(stage, recursive = TRUE, mode = "700"))
  files <- writing(targets[[1]], write(stage))
  for (i in seq_along(targets)) {
    writing(targets[[i]], copy_beside(files[[i]], copies[[i]], targets[[i]]))
  }
  suspendInterrupts(move_into_place(copies, targets, overwrite))
}

# Replaces any file at `path`, in a folder that is there, by `write(file)`.
write_one_file <- function(path, write, overwrite = TRUE) {
  if (!dir.exists(dirname(path))) {
    fail("no_folder", folder = dirname(path))
  }
  write_safely(path, overwrite, function(stage) {
    write(file.path(stage, "file"))
    file.path(stage, "file")
  })
  path
}

check_targets <- function(targets, overwrite) {
  is_there <- file.exists(targets)
  is_device <- dirname(normalizePath(targets, mustWork = FALSE)) == "/dev"
  for (path in targets[dir.exists(targets) | is_device]) {
    fail("taken_by_folder", path)
  }
  for (path in targets[is_there & !overwrite]) {
    fail("file_exists", path)
  }
  for (path in targets[is_there & file.access(targets, 2) != 0]) {
    fail("read_only_file", path)
  }
}

# R tells of a failed write by a plain warning, at most.
writing <- function(path, code) {
  refuse <- function(condition) fail("unwritable", path, cause = conditionMessage(condition))
  withCallingHandlers(code, simpleError = refuse, simpleWarning = refuse)
}

check_written <- function(file, is_whole) {
  if (!isTRUE(tryCatch(suppressWarnings(is_whole), error = function(error) FALSE))) {
    fail("cut_short", folder = dirname(file))
  }
}

# `chunk(i)` gives the bytes of each of `count` parts.
write_chunks <- function(file, count, chunk) {
  connection <- file(file, "wb")
  sizes <- tryCatch(finally = suppressWarnings(close(connection)), {
    vapply(seq_len(count), function(i) {
      bytes <- chunk(i)
      suppressWarnings(writeBin(bytes, connection))
      as.double(length(bytes))
    }, 0)
  })
  check_written(file, file.size(file) == sum(sizes))
}

write_lines <- function(lines, file) {
  write_chunks(file, 1, function(i) charToRaw(paste0(enc2utf8(lines), "\n", collapse = "")))
}

# `entries` are files and folders in `root`.
write_zip <- function(file, entries, root, level = 2) {
  members <- dir(root, recursive = TRUE)
  members <- members[members %in% entries | sub("/.*", "", members) %in% entries]
  zip::zip(file, entries, compression_level = level, root = root)
  check_written(file, {
    listed <- utils::unzip(file, list = TRUE)
    all(listed$Length[match(members, listed$Name)] == file.size(file.path(root, members)))
  })
  file
}

write_rds <- function(object, file) {
  saveRDS(object, file)
  check_written(file, !is.null(readRDS(file)))
}

# A link stays a link, and the file that it points to is replaced.
past_links <- function(path) {
  for (step in 1:40) {
    to <- Sys.readlink(path)
    if (is.na(to) || !nzchar(to)) {
      return(path)
    }
    path <- if (startsWith(to, "/")) to else file.path(dirname(path), to)
  }
  fail("taken_by_folder", path)
}

# A rename is whole or nothing only within one disk.
hidden_beside <- function(targets) {
  vapply(dirname(targets), tempfile, "", pattern = ".naomirs-", USE.NAMES = FALSE)
}

# The mode is set first, so that a private file's content is never open to others.
copy_beside <- function(file, copy, target) {
  if (!dir.exists(dirname(copy))) {
    dir.create(dirname(copy), showWarnings = FALSE, recursive = TRUE)
  }
  file.create(copy)
  if (file.exists(target)) {
    Sys.chmod(copy, file.mode(target), use_umask = FALSE)
  }
  check_written(copy, file.append(copy, file) && file.size(copy) == file.size(file))
}

move_into_place <- function(copies, targets, overwrite) {
  is_old <- overwrite & file.exists(targets)
  # The last move is never undone.
  backups <- replace(hidden_beside(targets), !is_old | seq_along(targets) == length(targets), NA)
  moved <- 0
  on.exit(undo_moves(targets, backups, if (moved < length(targets)) seq_len(moved)))
  for (i in which(!is.na(backups))) {
    check_written(backups[[i]], has_twin(targets[[i]], backups[[i]]))
  }
  for (i in seq_along(targets)) {
    move_file(copies[[i]], targets[[i]], overwrite)
    moved <- i
  }
}

has_twin <- function(file, twin) {
  file.link(file, twin) ||
    (file.copy(file, twin, copy.date = TRUE) && file.size(twin) == file.size(file))
}

# Unlike a rename, a hard link fails if another process took the name first. Some disks lack them.
move_file <- function(from, to, overwrite) {
  if (!overwrite && suppressWarnings(file.link(from, to))) {
    return()
  }
  check_targets(to, overwrite)
  cause <- tryCatch(if (!file.rename(from, to)) "", warning = conditionMessage)
  if (!is.null(cause)) {
    fail("locked_file", path = to, cause)
  }
}

undo_moves <- function(targets, backups, undone) {
  remove_files(targets[undone][is.na(backups[undone])])
  undone <- undone[!is.na(backups[undone])]
  is_back <- function(i) suppressWarnings(file.rename(backups[[i]], targets[[i]]))
  stuck <- Filter(Negate(is_back), undone)
  remove_files(setdiff(backups, c(NA, backups[stuck])))
  if (length(stuck) > 0) {
    caution("not_restored", paths = targets[stuck], backups = backups[stuck])
  }
}

# Those of `folders` and their parents that are not there, the deepest first.
absent_folders <- function(folders) {
  absent <- unique(folders[!file.exists(folders) & folders != dirname(folders)])
  all <- unique(c(absent, if (length(absent) > 0) absent_folders(dirname(absent))))
  all[order(-nchar(all, "bytes"))]
}

remove_empty_folders <- function(folders) {
  for (folder in folders[dir.exists(folders)]) {
    if (length(dir(folder, all.files = TRUE, no.. = TRUE)) == 0) {
      remove_files(folder)
    }
  }
}

# By default `unlink()` takes a name such as "round[12]" for a pattern, and removes its matches.
remove_files <- function(paths) {
  unlink(path.expand(paths), recursive = TRUE, expand = FALSE)
}
