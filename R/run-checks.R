# Everything that can be wrong with a run's files and options, found before anything is fitted.

# `add()` notes a fault, `catch()` notes that of some code and gives `NULL`, and `raise()` reports
# all.
fault_collector <- function() {
  found <- character()
  list(
    add = function(message, frame = parent.frame()) {
      found <<- c(found, cli::format_inline(message, .envir = frame))
      NULL
    },
    catch = function(code) {
      tryCatch(code, naomirs_error = function(error) {
        if (inherits(error, "naomirs_error_interrupted")) stop(error)
        found <<- c(found, condition_text(error))
        NULL
      })
    },
    count = function() length(found),
    raise = function() {
      faults <- unique(cli::ansi_strip(found))
      if (length(faults) > 0) {
        fail("run", c(
          "The run has {length(faults)} fault{?s} in its files and options.", bullets("faults", "x")
        ), faults = faults)
      }
    }
  )
}

# One of our conditions as a single line.
condition_text <- function(condition) {
  cli::ansi_strip(paste(c(condition$message, condition[["body"]]), collapse = " "))
}

input_roles <- c("pjnz", "shape", "population", "survey", "art_number", "anc_testing")

# A row for each file, with its `role`, `path`, `filename`, and any `hash` and `resource_url`.
input_files <- function(data, faults) {
  data <- Filter(Negate(is_absent), tidy_options(data, "data"))
  unknown <- setdiff(names(data), c(input_roles, "vmmc"))
  if (length(unknown) > 0) {
    faults$add("There is no kind of file {.field {unknown}}: they are {.field {input_roles}}.")
  }
  lapply(setdiff(input_roles[1:4], names(data)), function(role) {
    faults$add("The file {.field {role}} must be given.")
  })
  none <- tibble::tibble(role = "", path = "", filename = "", hash = "", resource_url = "")[0, ]
  bind_rows(c(list(none), lapply(intersect(names(data), input_roles), function(role) {
    faults$catch(input_file(data[[role]], role))
  })))
}

input_file <- function(given, role) {
  file <- if (is.list(given) && "path" %in% names(given)) given else list(path = given)
  path <- unlist(file$path, use.names = FALSE)
  if (!is.character(path) || (length(path) > 1 && role != "pjnz")) {
    refuse_argument(file$path, "the path of a file", role)
  }
  tibble::tibble(
    role, path, filename = file[["filename"]] %||% basename(path),
    hash = file[["hash"]] %||% NA_character_,
    resource_url = file[["resource_url"]] %||% NA_character_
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
    faults$add(paste(
      "{.field {names[[i + 1]]}}, {quarters[[i + 1]]},",
      "must be after {.field {names[[i]]}}, {quarters[[i]]}."
    ))
  }
}

check_art_options <- function(options, given, has_file, faults) {
  included <- unlist(options[c("include_art_t1", "include_art_t2")])
  if (!has_file) {
    if (any(included, na.rm = TRUE)) {
      faults$add("{.field {names(which(included))}} {?is/are} true, but there is no ART file.")
    }
    return()
  }
  if (isTRUE(options$artattend && !any(included))) {
    faults$add("{.field artattend} needs {.field include_art_t1} or {.field include_art_t2}.")
  }
  if (isTRUE(options$artattend_t2 && !all(included))) {
    faults$add(
      "{.field artattend_t2} needs both {.field include_art_t1} and {.field include_art_t2}."
    )
  }
  if (isFALSE(options$artattend) && any(
    included | !are_set(given, names(included)), na.rm = TRUE
  )) {
    caution("attendance", c(
      "{.field artattend} is off, so everyone is taken to get their ART in their own district.",
      i = "Turn it on, unless few people cross a border for their ART."
    ), locations = "model_options")
  }
}

# Values of options that a file should hold.
check_listed <- function(options, names, known, what, faults) {
  for (name in names) {
    unknown <- setdiff(options[[name]], c(known, NA))
    if (length(unknown) > 0) {
      held <- if (length(known) > 0) paste("It has", listing(sort(known), 20)) else "There is none"
      faults$add("{.field {name}} is {listing(unknown)}, which {what} lacks. {held}.")
    }
  }
}

check_against_files <- function(options, tables, roles, faults) {
  if (identical(options$area_level, 0L)) {
    faults$add("{.field area_level} cannot be 0: the model needs areas below the country.")
  }
  if (!is.null(tables$areas)) {
    check_listed(options, "area_scope", tables$areas$area_id, "the file of areas", faults)
    check_listed(options, "area_level", tables$areas$area_level, "the file of areas", faults)
    check_regions(tables$areas, tables$regions, faults)
  }
  if (!is.null(tables$survey)) {
    names <- grep("^survey_", names(options), value = TRUE)
    check_listed(options, names, tables$survey$survey_id, "the survey file", faults)
  }
  if (!is.null(tables$anc) || !"anc_testing" %in% roles) {
    names <- grep("^anc_.*year[12]$", names(options), value = TRUE)
    check_listed(options, names, tables$anc$year, "the ANC file", faults)
  }
  lacking <- without_shiny90(tables$regions)
  if (isTRUE(options$output_aware_plhiv) && length(lacking) > 0) {
    faults$add("{.field output_aware_plhiv} needs a Shiny90 file in {.file {lacking}}.")
  }
}

check_regions <- function(areas, regions, faults) {
  codes <- unique(stats::na.omit(areas$spectrum_region_code))
  known <- vapply(regions, `[[`, 0L, "region_code")
  if (length(codes) == 0) {
    faults$add("No area has a {.field spectrum_region_code}.")
  } else if (length(known) > 0 && !all(codes %in% known)) {
    faults$add(paste(
      "The areas have the Spectrum region codes {listing(setdiff(codes, known))},",
      "which no PJNZ has. They have {listing(known)}."
    ))
  }
}
