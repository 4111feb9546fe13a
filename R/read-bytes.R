# A file's bytes, unpacked within bounds.

# `.id` is that of the reason, and `...` are its values.
refuse_file <- function(file, .id, ...) {
  fail("unreadable", file, reason = phrase(.id, ...))
}

check_file <- function(file) {
  check_string(file)
  if (!file.exists(file)) {
    refuse_file(file, "no_such_file")
  }
}

# Another package's failure to read a file, as one of ours.
reading <- function(file, code) {
  withCallingHandlers(code, error = function(error) {
    if (!inherits(error, "naomirs_error")) {
      refuse_file(file, "as_told", cause = conditionMessage(error))
    }
  })
}

# The value of a native reader's `response`, or its complaint about `file`.
unwrap_file <- function(response, file) {
  if (isTRUE(response$kind %in% c("file", "shiny90"))) {
    refuse_file(
      file, "as_told", cause = paste0(sub("^it", "It", response$message), "."),
      notes = if (response$kind == "shiny90") phrase("skip_shiny90")
    )
  }
  unwrap(response)
}

# Only the first `count`, if that is given.
read_bytes <- function(file, count = NULL, most = Inf) {
  check_file(file)
  if (dir.exists(file)) {
    refuse_file(file, "is_folder")
  }
  check_file_size(file, count %||% file.size(file), most)
  # Without the folder, a file named "stdin" or "clipboard" would be taken for those.
  reading(file, readBin(normalizePath(file), "raw", count %||% file.size(file)))
}

check_file_size <- function(file, size, most) {
  if (size > most) {
    refuse_file(file, "too_large", megabytes = most / 1e6)
  }
}

starts_with_bytes <- function(bytes, ...) {
  prefix <- as.raw(c(...))
  identical(utils::head(bytes, length(prefix)), prefix)
}

is_zip <- function(file) {
  starts_with_bytes(read_bytes(file, 4), 0x50, 0x4b, 3, 4)
}

# Real tables pack to about a tenth, so a file that grows far more is no table.
most_unpacked <- function(bytes, most = Inf) {
  min(2e7 + 200 * length(bytes), most)
}

# The bytes of a file, which may be compressed.
read_unpacked <- function(file, most) {
  bytes <- read_bytes(file, most = most)
  limit <- most_unpacked(bytes, most)
  if (starts_with_bytes(bytes, 0x1f, 0x8b)) {
    unwrap_file(native_gunzip(bytes, limit), file)
  } else if (starts_with_bytes(bytes, 0x42, 0x5a, 0x68)) {
    # A connection stops at the limit, but does not notice a file that was cut short.
    read_stream(file, bzfile, limit)
    tryCatch(memDecompress(bytes, "bzip2"), error = function(error) refuse_file(file, "damaged"))
  } else if (starts_with_bytes(bytes, 0xfd, 0x37, 0x7a, 0x58, 0x5a)) {
    read_stream(file, xzfile, limit)
  } else if (is_zip(file)) {
    archive <- open_archive(file, most)
    if (length(archive$names) != 1) {
      refuse_file(file, "not_one_member", count = length(archive$names))
    }
    read_bytes(archive$unpack(archive$names))
  } else {
    bytes
  }
}

read_stream <- function(file, open, limit) {
  connection <- withr::local_connection(open(file, "rb"))
  damaged <- function(condition) refuse_file(file, "damaged")
  bytes <- tryCatch(readBin(connection, "raw", limit + 1), warning = damaged, error = damaged)
  check_file_size(file, length(bytes), limit)
  bytes
}

# A zip's member `names`, and `unpack(name)` for a file of one, which lasts until `frame` ends. They
# share one bound.
open_archive <- function(path, most = Inf, frame = parent.frame()) {
  packed <- read_bytes(path, most = most)
  members <- unwrap_file(native_zip_members(packed), path)
  room <- most_unpacked(packed, most)
  folder <- tempfile()
  withr::defer(remove_files(folder), frame)
  unpack <- function(name) {
    writing(folder, if (!dir.exists(folder)) dir.create(folder, recursive = TRUE))
    file <- file.path(folder, gsub("[^A-Za-z0-9_.-]", "_", name, useBytes = TRUE))
    index <- members$indices[[match(name, members$names)]]
    unwrap_file(native_zip_member(packed, index, room, enc2utf8(file)), paste(name, "in", path))
    room <<- room - file.size(file)
    file
  }
  list(names = members$names, unpack = unpack)
}

# Other packages translate a path to UTF-8, which garbles its accents under the C locale. A copy
# lasts until `frame` ends, with the files of the same stem that a shapefile needs.
local_plain_path <- function(file, frame = parent.frame()) {
  if (!is_bytewise_locale() || !has_accents(normalizePath(file))) {
    return(normalizePath(file))
  }
  stem <- function(paths) sub("[.][^./]*$", "", basename(paths), useBytes = TRUE)
  files <- dir(dirname(file), full.names = TRUE)
  files <- c(file, files[stem(files) == stem(file)])
  copies <- file.path(
    withr::local_tempdir(.local_envir = frame), paste0("copy.", tools::file_ext(files))
  )
  file.copy(files, copies)
  copies[[1]]
}
