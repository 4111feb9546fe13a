# Everything that can be wrong with a run's files and options, found before anything is fitted.

# `add()` notes a phrase, `catch()` notes the error of some code and gives `NULL`, and `raise()`
# reports all.
fault_collector <- function() {
  found <- list()
  add <- function(.id, ...) {
    found <<- unique(c(found, list(phrase(.id, ...))))
    NULL
  }
  list(
    add = add,
    add_all = function(phrases) lapply(phrases, function(fault) add(fault$id, !!!fault$values)),
    catch = function(code) tryCatch(code, naomirs_error = function(e) add(e$id, !!!e$values)),
    count = function() length(found),
    raise = function() {
      if (length(found) > 0) {
        fail("run", faults = found, .fields = list(faults = cli::ansi_strip(as_text(found))))
      }
    }
  )
}

input_roles <- c("pjnz", "shape", "population", "survey", "art_number", "anc_testing")

required_roles <- input_roles[1:4]

# A run reads no circumcisions, but the web application sends their file.
recorded_roles <- c(input_roles, "vmmc")

# A row for each file, with its `role`, `path`, `filename`, and any `hash` and `resource_url`. A
# data frame has no path, and is in `table`.
input_files <- function(data, faults, required = required_roles) {
  data <- Filter(function(x) is.data.frame(x) || !is_absent(x), tidy_options(data, "data"))
  unknown <- setdiff(names(data), recorded_roles)
  if (length(unknown) > 0) {
    faults$add("unknown_roles", unknown, known = input_roles)
  }
  lapply(setdiff(required, names(data)), function(role) faults$add("missing_file", role))
  none <- input_file("", "")[0, ]
  bind_rows(c(list(none), lapply(intersect(names(data), recorded_roles), function(role) {
    faults$catch(input_file(data[[role]], role))
  })))
}

# What a zip records in place of a file's name.
unfiled <- "(data frame)"

input_file <- function(given, role) {
  if (is.data.frame(given)) {
    return(tibble::tibble(
      role, path = NA_character_, filename = unfiled, hash = NA_character_,
      resource_url = NA_character_, table = list(given)
    ))
  }
  file <- if (is.list(given) && "path" %in% names(given)) given else list(path = given)
  path <- flattened(file$path)
  if (!is.character(path) || (length(path) > 1 && role != "pjnz")) {
    refuse_argument(file$path, "a_path_or_table", role)
  }
  path <- as_native_path(unname(path))
  field <- function(name, otherwise = NA) as.character(file[[name]] %||% otherwise)
  tibble::tibble(
    role, path, filename = field("filename", basename(path)), hash = field("hash"),
    resource_url = field("resource_url"), table = list(NULL)
  )
}

# The tables that could be read, and the `faults` of the others by role.
read_inputs <- function(files, options, mends_unaware = TRUE) {
  faults <- list()
  read <- function(role, from_file, from_table = function(table) NULL) {
    own <- take_rows(files, files$role == role)
    value <- NULL
    faults[[role]] <<- if (nrow(own) > 0) {
      fault_in(value <- if (anyNA(own$path)) from_table(own$table[[1]]) else from_file(own$path))
    }
    value
  }
  plain <- function(kind) {
    role <- c(table_roles, spectrum = "pjnz")[[kind]]
    function(table) without_blanks(as_input_table(table, kind, role))
  }
  tables <- list(
    areas = read("shape", function(path) given_shapes(read_area_merged(path)), given_shapes),
    population = read("population", read_population, plain("population")),
    survey = read("survey", read_survey_indicators, plain("survey")),
    art = read("art_number", function(path) read_art_number(path, TRUE), function(table) {
      with_art_quarters(plain("art")(table), function(rows) fail("clashing_quarters", rows))
    }),
    anc = read("anc_testing", read_anc_testing, function(table) {
      with_anc_defaults(plain("anc")(table))
    })
  )
  has_programme <- any(c("art_number", "anc_testing") %in% files$role)
  spectrum <- read(
    "pjnz", function(paths) read_run_spectrum(paths, options, has_programme, mends_unaware),
    function(table) list(spectrum = plain("spectrum")(table))
  )
  c(tables, spectrum, list(faults = faults))
}

given_shapes <- function(shape) {
  check_class(shape, "sf", "an_sf_object")
  if (nrow(shape) == 0) {
    fail("no_areas")
  }
  rules <- attr(shape, "link_rules")
  if (length(c(rules$add, rules$remove)) > 0) {
    fail("links_are_options")
  }
  as_area_table(shape, sf::st_geometry(shape), "shape")
}

read_run_spectrum <- function(paths, options, has_programme, mends_unaware) {
  uses_shiny90 <- isTRUE(options$output_aware_plhiv)
  regions <- read_regions(paths, native_pjnz_table, uses_shiny90, mends_unaware)
  list(
    regions = regions, spectrum = bind_rows(lapply(regions, region_table)),
    # Its warnings were given with the table.
    programme = if (has_programme) {
      suppressWarnings(extract_pjnz_program_data(paths), classes = "naomirs_warning_spectrum")
    }
  )
}

check_times <- function(options, faults) {
  names <- paste0("calendar_quarter_t", 1:4)
  quarters <- vapply(options[names], function(x) as.character(x %||% NA), "")
  for (i in which(quarters[-1] <= quarters[-4])) {
    faults$add("unordered_times", time = i, quarters = unname(quarters))
  }
}

check_art_options <- function(options, given, has_file, faults) {
  included <- unlist(options[c("include_art_t1", "include_art_t2")])
  if (!has_file) {
    if (any(included, na.rm = TRUE)) {
      faults$add("no_art_file", names = names(which(included)))
    }
    return()
  }
  if (isTRUE(options$artattend && !any(included))) {
    faults$add("attendance_without_art")
  }
  if (isTRUE(options$artattend_t2 && !all(included))) {
    faults$add("change_without_art")
  }
  if (isFALSE(options$artattend) && any(
    included | !are_set(given, names(included)), na.rm = TRUE
  )) {
    caution("attendance")
  }
}

# Values of options that a file should hold. `what` is the id of the file's name.
check_listed <- function(options, names, known, what, faults) {
  known <- unique(known)
  for (name in names) {
    unknown <- setdiff(options[[name]], c(known, NA))
    if (length(unknown) > 0) {
      held <- phrase(if (length(known) > 0) "it_has" else "it_has_none", known = sort(known))
      faults$add("unlisted", name, unknown, what = phrase(what), held)
    }
  }
}

check_against_files <- function(options, tables, roles, faults) {
  if (identical(options$area_level, 0L)) {
    faults$add("level_zero")
  }
  if (!is.null(tables$areas)) {
    check_listed(options, "area_scope", tables$areas$area_id, "the_area_file", faults)
    check_listed(options, "area_level", tables$areas$area_level, "the_area_file", faults)
    faults$add_all(region_faults(tables$areas, unique(tables$spectrum$spectrum_region_code)))
  }
  if (!is.null(tables$survey)) {
    names <- grep("^survey_", names(options), value = TRUE)
    check_listed(options, names, tables$survey$survey_id, "the_survey_file", faults)
  }
  if (!is.null(tables$anc) || !"anc_testing" %in% roles) {
    names <- grep("^anc_.*year[12]$", names(options), value = TRUE)
    check_listed(options, names, tables$anc$year, "the_anc_file", faults)
  }
  lacking <- without_shiny90(tables$regions)
  if (isTRUE(options$output_aware_plhiv) && length(lacking) > 0) {
    faults$add("needs_shiny90", lacking)
  }
}
