# Where a run's request comes from, and what its outputs record of it.

request_sections <- c("data", "options", "calibration_options", "priors")

is_zip <- function(file) {
  starts_with_bytes(utils::head(read_bytes(file), 2), 0x50, 0x4b)
}

# The sections of a run, from its arguments and any file that they name.
run_request <- function(data, options, calibration_options = NULL, priors = NULL) {
  if (is.character(data) && !is.null(names(data))) {
    data <- as.list(data)
  }
  request <- if (!is.character(data)) {
    list(data = data)
  } else if (is_zip(data)) {
    request_in_zip(data, with_files = TRUE)
  } else {
    request_in_yaml(data)
  }
  if (is.character(options) && is.null(names(options))) {
    request[request_sections[-1]] <-
      request_in_zip(options, with_files = FALSE)[request_sections[-1]]
    options <- NULL
  }
  given <- list(options = options, calibration_options = calibration_options)
  for (section in names(given)) {
    changes <- tidy_options(as.list(given[[section]]), section)
    kept <- tidy_options(request[[section]] %||% list(), section)
    kept[names(changes)] <- changes
    request[[section]] <- kept
  }
  request$priors <- priors %||% request[["priors"]]
  request
}

request_in_yaml <- function(file) {
  request <- read_yaml_file(file)
  names <- normalise_names(rlang::names2(request))
  if (!is.list(request) || !all(names %in% request_sections) || !"data" %in% names) {
    found <- if (any(nzchar(names))) phrase("it_has", known = names)
    refuse_file(file, "wrong_sections", sections = request_sections, found)
  }
  names(request) <- names
  request$data <- lapply(request$data, function(given) {
    is_described <- is.list(given) && "path" %in% names(given)
    paths <- beside(if (is_described) given$path else given, file)
    if (is_described) replace(given, "path", list(paths)) else paths
  })
  request
}

# Paths that are relative to the folder of `file`, in the notation of any system.
beside <- function(paths, file) {
  if (!is_absent(paths)) {
    paths <- chartr("\\", "/", as_texts(paths, "data"))
    ifelse(grepl("^([/~]|[A-Za-z]:)", paths), paths, file.path(dirname(file), paths))
  }
}

request_in_zip <- function(path, with_files) {
  zip <- open_zip(path)
  needed <- c("info/options.yml", if (with_files) "info/inputs.csv")
  if (!all(needed %in% zip$names)) {
    refuse_file(path, "not_a_run", absent = setdiff(needed, zip$names))
  }
  list(
    data = if (with_files) {
      recorded_files(zip$read("info/inputs.csv", read_stored_table, c("role", "filename")), path)
    },
    options = zip$read("info/options.yml", read_yaml_file),
    calibration_options = stored_calibration_options(zip), priors = stored_priors(zip)
  )
}

recorded_files <- function(inputs, zip) {
  paths <- file.path(dirname(zip), basename(inputs$filename))
  changed <- paths[which(unname(tools::md5sum(paths)) != tolower(inputs[["md5sum"]]))]
  if (length(changed) > 0) {
    caution("changed_files", changed)
  }
  split(paths, in_order(inputs$role))
}

input_record <- function(files) {
  md5sum <- ifelse(is.na(files$hash), unname(tools::md5sum(files$path)), files$hash)
  tibble::tibble(files[c("role", "filename")], md5sum, files["resource_url"])
}

package_record <- function() {
  base <- rownames(utils::installed.packages(.Library, priority = "base"))
  names <- sort(setdiff(loadedNamespaces(), base))
  is_attached <- paste0("package:", names) %in% search()
  packages <- tibble::tibble(
    name = names, version = vapply(names, function(name) getNamespaceVersion(name)[[1]], ""),
    type = ifelse(is_attached, "other", "loaded")
  )
  bind_rows(list(
    list(name = "R", version = as.character(getRversion()), type = "base"),
    packages[order(!is_attached), ]
  ))
}
