# What a run is asked to do: from its arguments, and any file that they name.

request_sections <- c("data", "options", "calibration_options", "priors", "fit")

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
    sections <- c("options", "calibration_options", "priors")
    request[sections] <- request_in_zip(options, with_files = FALSE)[sections]
    options <- NULL
  }
  kept <- sorted_options(request[["options"]], request[["calibration_options"]])
  changes <- sorted_options(options, calibration_options)
  for (section in names(kept)) {
    request[[section]] <- replace(kept[[section]], names(changes[[section]]), changes[[section]])
  }
  request$priors <- priors %||% request[["priors"]]
  request
}

# An option may be given in either list. `naomi` writes placeholders for calibration among the
# others, all of whose levels are "none".
sorted_options <- function(options, calibration) {
  given <- function(x, name) tidy_options(if (is.atomic(x) || is.null(x)) as.list(x) else x, name)
  options <- given(options, "options")
  calibration <- given(calibration, "calibration_options")
  of_population <- names(calibration) == "spectrum_population_calibration"
  of_draws <- names(options) %in% c(names(calibration_choices), "spectrum_se")
  is_placeholder <- sum(of_draws) >= 8 && has_no_targets(options) && any(!of_population)
  list(
    options = with_other_options(options[!of_draws], calibration[of_population]),
    calibration_options =
      with_other_options(calibration[!of_population], options[of_draws & !is_placeholder])
  )
}

with_other_options <- function(own, others) {
  others <- Filter(Negate(is_absent), others)
  clashing <- Filter(
    function(name) !identical(to_choice(own[[name]]), to_choice(others[[name]])),
    intersect(names(others), names(own))
  )
  if (length(clashing) > 0) {
    caution("clashing_options", clashing, used = vapply(own[clashing], listing, ""))
  }
  c(own, others[setdiff(names(others), names(own))])
}

request_in_yaml <- function(file) {
  request <- read_yaml_file(file)
  names <- normalise_names(rlang::names2(request))
  if (!is.list(request) || !all(names %in% request_sections) || !"data" %in% names) {
    found <- if (any(nzchar(names))) phrase("it_has", known = names)
    refuse_file(file, "wrong_sections", sections = request_sections, found)
  }
  if (!is_brief(request)) {
    refuse_file(file, "tangled_yaml")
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
    paths <- as_native_path(chartr("\\", "/", as_texts(paths, "data")))
    ifelse(grepl("^([/~]|[A-Za-z]:)", paths), paths, paste(dirname(file), paths, sep = "/"))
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
    calibration_options = stored_calibration_options(zip), priors = stored_priors(zip),
    fit = zip$read("info/fit.yml", read_yaml_file, keeps_spelling = FALSE),
    lacks_method = !"info/fit.yml" %in% zip$names
  )
}

recorded_files <- function(inputs, zip) {
  if (unfiled %in% inputs$filename) {
    fail("unfiled_inputs", roles = inputs$role[inputs$filename == unfiled])
  }
  paths <- paste(dirname(zip), basename(as_native_path(inputs$filename)), sep = "/")
  # The web application adds the file's ending to its checksum.
  sums <- to_lower(sub("[.].*", "", inputs[["md5sum"]]))
  changed <- paths[which(unname(tools::md5sum(paths)) != sums)]
  if (length(changed) > 0) {
    caution("changed_files", changed)
  }
  split(paths, in_order(inputs$role))
}

# The `method`, `align_graph` and `settings` of the fit: those `given`, or else the request's. The
# request's settings are for its own method.
fit_request <- function(request, given) {
  kept <- tidy_options(request[["fit"]] %||% list(), "fit")
  usual <- list(method = "auto", align_graph = TRUE)
  if (isTRUE(request[["lacks_method"]]) && is.null(given[["method"]])) {
    notify("unrecorded_method")
  }
  kept <- c(lapply(kept, unlist), usual[setdiff(names(usual), names(kept))])
  if (!identical(given[["method"]] %||% kept$method, kept$method)) {
    kept <- kept[names(usual)]
  }
  fit <- c(given, kept[setdiff(names(kept), names(given))])
  check_choice(fit$method, names(method_titles), "method")
  list(
    method = fit$method, align_graph = as_switch(fit$align_graph, "align_graph"),
    settings = fit[!rlang::names2(fit) %in% names(usual)]
  )
}
