#' Compare two sets of estimates
#'
#' Sets the means of two runs side by side, such as last year's from `naomi` and this year's, and
#' says what differs in their files and options. It has `print()` and `plot()` methods.
#'
#' Areas are paired by their level and name where that is unique, since ids get renumbered, and
#' else by id. The same name may have other boundaries, which shows in its population.
#'
#' @param a,b A run, a `naomi_output` of either package, or the path of its zip.
#' @param quarters Two quarters, to compare the first in `a` with the second in `b`. By default each
#'   quarter that both have is compared with itself; if there is none, their second times are.
#' @return A tibble of the rows that both have, with the largest `difference`, `b - a`, first. It
#'   has `b`'s labels, the quarter `calendar_quarter_a` too, and the difference `relative` to `a`.
#'
#' Its attribute `changes` is a table of the `kind`, `name` and two values of each file or option
#'   that differs, and of the areas and quarters that only one has. Files are known by their
#'   checksums, where both record them.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 5, path = folder)
#' run <- naomi_run(file.path(folder, "run-options.yml"), list(no_of_samples = 100), method = "eb")
#' compare_estimates(recalibrate(run, NULL), run)
#' @export
compare_estimates <- function(a, b, quarters = NULL) {
  check_given(c("a", "b"))
  a <- given_estimates(a, "a")
  b <- given_estimates(b, "b")
  areas <- paired_areas(a$meta_area, b$meta_area)
  times <- paired_quarters(a$meta_period$calendar_quarter, b$meta_period$calendar_quarter, quarters)
  labels <- c("indicator", stratum_labels)
  rows <- as_table(b$indicators, labels)
  wanted <- rows
  wanted$area_id <- areas$a[match(rows$area_id, areas$b)]
  wanted$calendar_quarter <- times$a[match(rows$calendar_quarter, times$b)]
  found <- match_rows(wanted, a$indicators, labels)
  if (all(is.na(found))) {
    fail("nothing_shared")
  }
  estimate <- function(output) or_else(output$indicators$mean, output$indicators$mode)
  before <- estimate(a)
  after <- estimate(b)
  area <- match(rows$area_id, b$meta_area$area_id)
  table <- tibble::tibble(
    rows[1:2], area_name = b$meta_area$area_name[area], area_level = b$meta_area$area_level[area],
    rows[-(1:2)], calendar_quarter_a = wanted$calendar_quarter, a = before[found], b = after
  )
  table$difference <- table$b - table$a
  table$relative <- table$difference / table$a
  shared <- which(!is.na(found))
  table <- take_rows(table, shared[order(-abs(table$difference[shared]))])
  structure(with_class(table, "naomi_differences"), changes = changes_between(a, b, areas))
}

changes_between <- function(a, b, areas) {
  lone_areas <- function(output, paired) {
    output$meta_area$area_name[!output$meta_area$area_id %in% paired]
  }
  lone_quarters <- function(output, other) {
    setdiff(output$meta_period$calendar_quarter, other$meta_period$calendar_quarter)
  }
  bind_rows(list(
    changed_values("file", recorded_inputs(a), recorded_inputs(b)),
    changed_values("option", recorded_choices(a), recorded_choices(b)),
    unpaired("area", lone_areas(a, areas$a), lone_areas(b, areas$b)),
    unpaired("quarter", lone_quarters(a, b), lone_quarters(b, a))
  ))
}

given_estimates <- function(x, name) {
  x <- if (rlang::is_string(x)) read_output_package(x) else output_of(x)
  check_class(x, "naomi_output", "a_run_or_output", name)
  x
}

paired_areas <- function(a, b) {
  key <- function(areas) {
    keys <- paste(areas$area_level, to_lower(trim(as.character(areas$area_name))))
    replace(keys, keys %in% keys[duplicated(keys)], NA)
  }
  by_name <- match(key(b), key(a), incomparables = NA)
  by_id <- match(b$area_id, a$area_id)
  found <- or_else(by_name, replace(by_id, by_id %in% by_name, NA))
  list(a = a$area_id[found[!is.na(found)]], b = b$area_id[!is.na(found)])
}

paired_quarters <- function(a, b, quarters) {
  if (!is.null(quarters)) {
    if (!is.character(quarters) || length(quarters) != 2) {
      refuse_argument(quarters, "two_quarters", "quarters")
    }
    check_choice(quarters[[1]], a, "quarters[1]")
    check_choice(quarters[[2]], b, "quarters[2]")
    return(list(a = quarters[[1]], b = quarters[[2]]))
  }
  if (any(a %in% b)) {
    return(list(a = intersect(a, b), b = intersect(a, b)))
  }
  present <- lapply(list(a = a, b = b), function(own) max(utils::head(sort(own), 2)))
  notify("other_quarters", a = present$a, b = present$b)
  present
}

recorded_table <- function(outputs, name, columns) {
  lines <- attr(outputs, "info")[[name]]
  table <- if (length(lines) > 0) {
    tryCatch(utils::read.csv(text = lines, colClasses = "character"), error = function(error) NULL)
  }
  if (all(columns %in% names(table))) table
}

# Each of these gives named text, or nothing where the outputs have no such record.

recorded_inputs <- function(output) {
  inputs <- recorded_table(output, "inputs.csv", c("role", "filename", "md5sum"))
  if (NROW(inputs) > 0) {
    by_role <- function(values) vapply(split(values, inputs$role), paste, "", collapse = ", ")
    sums <- by_role(to_lower(substr(inputs$md5sum, 1, 8)))
    structure(sums, shown = paste0(by_role(inputs$filename), " (", sums, ")"))
  }
}

recorded_choices <- function(output) {
  in_info <- function(name) {
    yaml::yaml.load(paste(attr(output, "info")[[name]], collapse = "\n"), eval.expr = FALSE)
  }
  run <- in_info("options.yml")
  own <- output$fit[c("model_options", if (is.null(run)) "data_options", "calibration_options")]
  options <- c(do.call(c, unname(own)), run, in_info("fit.yml"), priors = output$fit[["priors"]])
  options <- Filter(function(x) is_brief(x) && !is_absent(x), options[!duplicated(names(options))])
  text <- vapply(options, function(x) paste(unlist(x), collapse = ", "), "")
  is_switch <- to_lower(text) %in% c("true", "false")
  replace(text, is_switch, to_lower(text[is_switch]))
}

changed_values <- function(kind, a, b) {
  names <- if (length(a) > 0 && length(b) > 0) union(names(a), names(b)) else character()
  names <- names[!(a[names] == b[names]) %in% TRUE]
  shown <- function(x) as.character((attr(x, "shown") %||% x)[match(names, names(x))])
  tibble::tibble(kind = rep(kind, length(names)), name = names, a = shown(a), b = shown(b))
}

unpaired <- function(kind, only_a, only_b) {
  is_in_a <- rep(c(TRUE, FALSE), c(length(only_a), length(only_b)))
  shown <- function(is_present) c(NA, "present")[is_present + 1]
  name <- as.character(c(only_a, only_b))
  tibble::tibble(kind = rep(kind, length(name)), name, a = shown(is_in_a), b = shown(!is_in_a))
}
