# What a run's outputs record of it, so that it can be repeated.

# The release of `naomi` whose model and files these stand in for.
naomi_version <- "2.10.22"

run_info <- function(files, request, options, calibration, review) {
  list(
    review.csv = if (!is.null(review)) csv_lines(review$findings),
    inputs.csv = csv_lines(input_record(files)), packages.csv = csv_lines(package_record()),
    options.yml = yaml_lines(recorded_run_options(request$options, options, calibration))
  )
}

# YAML keeps the names of a list, but not those of a vector.
fit_record <- function(fit) {
  settings <- fit$settings[names(fit$settings) != "seed"]
  settings <- lapply(settings, function(x) if (is.null(names(x))) x else as.list(x))
  yaml_lines(c(fit[c("method", "align_graph")], settings))
}

input_record <- function(files) {
  md5sum <- files$hash
  is_unknown <- is.na(md5sum) & !is.na(files$path)
  md5sum[is_unknown] <- tools::md5sum(files$path[is_unknown])
  md5sum[is.na(files$path)] <- vapply(files$table[is.na(files$path)], table_sum, "")
  tibble::tibble(files[c("role", "filename")], md5sum, files["resource_url"])
}

table_sum <- function(table) {
  file <- withr::local_tempfile()
  write_lines(fingerprint(lapply(table, identity)), file)
  tools::md5sum(file)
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
    packages[order(!is_attached), ],
    # Other programs look here for the version of the model.
    if (!"naomi" %in% names) list(name = "naomi", version = naomi_version, type = "reproduced")
  ))
}

# The options as they were given, with what `naomi` adds to them and the calibration that was used.
# Its reports take a switch for on only if that is the text "true".
recorded_run_options <- function(given, options, calibration) {
  given[vapply(given, is_absent, TRUE)] <- list(NULL)
  is_given <- names(options) %in% names(Filter(Negate(is.null), given))
  is_switch <- vapply(options, rlang::is_bool, TRUE)
  options[is_switch] <- ifelse(unlist(options[is_switch]), "true", "false")
  is_added <- grepl("^(artattend|use_|deff_|include_art)", names(options))
  is_converted <- is_switch | endsWith(names(options), "_links")
  changed <- c(names(options)[ifelse(is_given, is_converted, is_added)], "rng_seed")
  given[changed] <- options[changed]
  with_calibration_options(given, calibration)
}

with_calibration_options <- function(options, calibration) {
  placeholders <- c("none", "sex_age_group", rep(c("none", "sex_age_coarse"), 3), "logistic")
  options[names(calibration_choices)] <- calibration[names(calibration_choices)] %||% placeholders
  options
}
