# The application's handles and stored files. It reaches these functions by their names in `naomi`.

build_hintr_output <- function(plot_data_path, model_output_path, warnings) {
  structure(
    list(
      plot_data_path = plot_data_path, model_output_path = model_output_path,
      version = naomi_version, warnings = warnings
    ),
    class = "hintr_output"
  )
}

is_hintr_output <- function(object) {
  inherits(object, "hintr_output")
}

assert_model_output_version <- function(obj, version = NULL) {
  own <- if (is_hintr_output(obj)) as.character(obj[["version"]])
  if (length(own) != 1 || !isTRUE(numeric_version(own, strict = FALSE) >= (version %||% "0"))) {
    with_whole_messages(fail("outdated_handle"))
  }
  invisible(TRUE)
}

stored_run <- function(handle, version = NULL) {
  assert_model_output_version(handle, version)
  stored <- read_hintr_output(handle$model_output_path)
  if (!is.list(stored) || !inherits(stored[["output_package"]], "naomi_output")) {
    fail("outdated_handle")
  }
  stored
}

stored_path <- function() {
  tempfile(fileext = if (rlang::is_installed("qs2")) ".qs2" else ".rds")
}

# It is asked before the work, so that none is lost to a wrong name.
stored_type <- function(file, is_table = FALSE) {
  check_string(file, "path")
  type <- to_lower(tools::file_ext(file))
  if (!type %in% c("rds", "qs2", if (is_table) "duckdb")) {
    fail("unstorable", file)
  }
  if (type != "rds") {
    need_package(type, "to_write_file")
  }
  type
}

hintr_save <- function(obj, file) {
  write <- switch(stored_type(file, is.data.frame(obj)),
    # Compression would take longer than the fit.
    rds = function(path) saveRDS(obj, path, compress = FALSE),
    qs2 = function(path) qs2::qs_save(obj, path),
    duckdb = function(path) {
      connection <- DBI::dbConnect(duckdb::duckdb(path))
      on.exit(DBI::dbDisconnect(connection, shutdown = TRUE))
      DBI::dbWriteTable(connection, "data", obj)
    }
  )
  write_one_file(file, write)
}

format_data_input <- function(data) {
  if (!is.list(data) || length(unique(vapply(data, is.list, TRUE))) > 1) {
    refuse_argument(data, "paths_or_records", "data")
  }
  lapply(data, function(file) {
    if (!is.character(file)) {
      return(file)
    }
    list(path = file, hash = tools::md5sum(file), filename = basename(file))
  })
}
