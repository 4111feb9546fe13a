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

# A row for each file, with its `role`, `path`, `filename`, and any `hash` and `resource_url`.
input_files <- function(data, faults) {
  data <- Filter(Negate(is_absent), tidy_options(data, "data"))
  unknown <- setdiff(names(data), c(input_roles, "vmmc"))
  if (length(unknown) > 0) {
    faults$add("unknown_roles", unknown, known = input_roles)
  }
  lapply(setdiff(input_roles[1:4], names(data)), function(role) {
    faults$add("missing_file", role)
  })
  none <- tibble::tibble(role = "", path = "", filename = "", hash = "", resource_url = "")[0, ]
  bind_rows(c(list(none), lapply(intersect(names(data), input_roles), function(role) {
    faults$catch(input_file(data[[role]], role))
  })))
}

input_file <- function(given, role) {
  file <- if (is.list(given) && "path" %in% names(given)) given else list(path = given)
  path <- flattened(file$path)
  if (!is.character(path) || (length(path) > 1 && role != "pjnz")) {
    refuse_argument(file$path, "a_path", role)
  }
  path <- as_native_path(unname(path))
  field <- function(name, otherwise = NA) as.character(file[[name]] %||% otherwise)
  tibble::tibble(
    role, path, filename = field("filename", basename(path)), hash = field("hash"),
    resource_url = field("resource_url")
  )
}

# The tables that could be read.
read_inputs <- function(files, options, faults) {
  read <- function(role, reader, ...) {
    if (role %in% files$role) faults$catch(reader(files$path[files$role == role], ...))
  }
  tables <- list(
    areas = read("shape", read_area_merged), population = read("population", read_population),
    survey = read("survey", read_survey_indicators),
    art = read("art_number", read_art_number, all_columns = TRUE),
    anc = read("anc_testing", read_anc_testing),
    regions = read(
      "pjnz", read_regions, native_pjnz_table, isTRUE(options$output_aware_plhiv), TRUE
    )
  )
  if (!is.null(tables$regions) && any(c("art_number", "anc_testing") %in% files$role)) {
    tables$programme <- read("pjnz", function(paths) {
      # Its warnings were given with the table.
      suppressWarnings(extract_pjnz_program_data(paths), classes = "naomirs_warning_spectrum")
    })
  }
  tables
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
    check_regions(tables$areas, tables$regions, faults)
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

check_regions <- function(areas, regions, faults) {
  codes <- unique(stats::na.omit(areas$spectrum_region_code))
  known <- vapply(regions, `[[`, 0L, "region_code")
  if (length(codes) == 0) {
    faults$add("no_region_codes")
  } else if (length(known) > 0 && !all(codes %in% known)) {
    faults$add("unknown_region_codes", unknown = setdiff(codes, known), known)
  }
}
