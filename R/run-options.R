# The options of a run, in any of the forms in which `naomi`'s web application and scripts give
# them.

# For each type, a function of a value and its name that converts and checks it.
option_types <- function() {
  checked <- function(convert, check, ...) {
    function(x, name) {
      value <- convert(x, name)
      check(value, ..., name = name)
      value
    }
  }
  whole <- function(convert, ...) {
    function(x, name) as.integer(checked(convert, check_whole, ...)(x, name))
  }
  list(
    ids = as_texts,
    links = as_links,
    number = as_number,
    switch = function(x, name) {
      value <- unname(switch_words[to_lower(as_texts(x, name))])
      if (rlang::is_bool(value)) value else refuse_argument(x, "a_switch", name)
    },
    positive = checked(as_number, check_positive),
    level = whole(as_number, min = 0, max = 100),
    count = checked(as_number, check_whole, min = 2, max = 1e5),
    limit = checked(as_number, check_whole, max = 1e6),
    length = checked(as_number, check_whole, min = 10, max = 1e9),
    share = checked(as_number, check_share),
    seed = checked(as_number, check_whole, -.Machine$integer.max, .Machine$integer.max),
    years = whole(as_numbers, min = 1900, max = 2200, len = NULL),
    months = checked(as_number, check_whole, max = 12),
    quarter = checked(function(x, name) to_upper(as_texts(x, name)), check_quarter),
    calibration = checked(
      function(x, name) to_lower(as_texts(x, name)), check_choice, calibration_levels
    )
  )
}

# Each option's `type`, `default` (`NA` if it must be given), and the `argument` of its `stage`.
run_options <- function() {
  surveys <- c("prev", "artcov", "recent", "vls")
  alike <- function(stage, type, default, names) {
    tibble::tibble(name = names, type, default = list(default), stage, argument = names)
  }
  rbind(
    tibble::tribble(
      ~name, ~type, ~default, ~stage, ~argument,
      "area_scope", "ids", NA, "frame", "scope",
      "area_level", "level", NA, "frame", "level",
      "calendar_quarter_t1", "quarter", NA, "frame", "calendar_quarter1",
      "calendar_quarter_t2", "quarter", NA, "frame", "calendar_quarter2",
      "calendar_quarter_t3", "quarter", NA, "frame", "calendar_quarter3",
      "calendar_quarter_t4", "quarter", NULL, "frame", "calendar_quarter4",
      "survey_prevalence", "ids", NA, "select", "prev_survey_ids",
      "survey_art_coverage", "ids", NULL, "select", "artcov_survey_ids",
      "survey_recently_infected", "ids", NULL, "select", "recent_survey_ids",
      "anc_clients_year2", "years", NULL, "select", "anc_clients_year_t2",
      "anc_clients_year2_num_months", "months", 12, "select", "anc_clients_year_t2_num_months",
      "anc_prevalence_year1", "years", NULL, "select", "anc_prev_year_t1",
      "anc_prevalence_year2", "years", NULL, "select", "anc_prev_year_t2",
      "anc_art_coverage_year1", "years", NULL, "select", "anc_artcov_year_t1",
      "anc_art_coverage_year2", "years", NULL, "select", "anc_artcov_year_t2"
    ),
    alike("frame", "calibration", "national", "spectrum_population_calibration"),
    alike("frame", "switch", TRUE, c(
      "output_aware_plhiv", "anchor_home_district", "rho_paed_15to49f_ratio"
    )),
    alike("frame", "switch", FALSE, c(
      "artattend", "artattend_t2", "rho_paed_x_term", "alpha_xst_term", "adjust_area_growth"
    )),
    alike("frame", "number", -4, "artattend_log_gamma_offset"),
    alike("frame", "level", NULL, "psnu_level"),
    alike("select", "switch", TRUE, paste0("use_kish_", surveys)),
    alike("select", "positive", 1, paste0("deff_", surveys)),
    alike("select", "switch", FALSE, "use_survey_aggregate"),
    alike("run", "switch", FALSE, c(
      "include_art_t1", "include_art_t2", "pin_art_coverage", "outer_verbose", "inner_verbose"
    )),
    alike("run", "ids", NULL, c("accept_findings", "leave_out")),
    alike("run", "links", NULL, c("add_links", "remove_links")),
    alike("run", "limit", 250, "max_iterations"),
    alike("chains", "length", NULL, "max_mcmc_iterations"),
    alike("chains", "share", NULL, "adapt_delta"),
    alike("run", "count", 1000, "no_of_samples"),
    alike("run", "seed", NULL, "rng_seed")
  )
}

retired_options <- c("permissive", "calendar_quarter_t5", "extra_memory")

tidy_options <- function(options, name) {
  is_named <- is.list(options) && (length(options) == 0 || rlang::is_named(options))
  is_table <- function(x) name == "data" && is.data.frame(x)
  if (!is_named || !is_brief(Filter(Negate(is_table), unclass(options)))) {
    refuse_argument(options, if (name == "data") "paths_by_role" else "named_options", name)
  }
  names(options) <-
    sub("^max_iter(ation)?$", "max_iterations", normalise_names(rlang::names2(options)))
  options
}

# Every option, in its own type. One that is at fault is `NA`. Unless they must be whole, any may be
# absent.
convert_options <- function(given, faults, is_whole = TRUE) {
  known <- run_options()
  unknown <- setdiff(names(given), c(known$name, retired_options))
  if (length(unknown) > 0) {
    caution("unknown_options", unknown)
  }
  lapply(names(given)[duplicated(names(given))], function(name) {
    faults$add("repeated_option", name)
  })
  options <- Map(function(name, type, default) {
    if (!is_absent(given[[name]])) {
      return(faults$catch(option_types()[[type]](given[[name]], name)) %||% NA)
    }
    if (!identical(default, NA)) {
      return(default)
    }
    if (is_whole) faults$add("missing_option", name) %||% NA
  }, known$name, known$type, known$default)
  if (is.null(options$calendar_quarter_t4) && rlang::is_string(options$calendar_quarter_t3)) {
    options$calendar_quarter_t4 <-
      quarter_id_to_calendar_quarter(quarter_id(options$calendar_quarter_t3) + 6)
  }
  options
}

# `NULL` for no calibration.
convert_calibration <- function(given, faults) {
  given <- Filter(Negate(is_absent), given[names(given) != "spectrum_population_calibration"])
  if (length(given) == 0 || (has_no_targets(given) && is.null(given[["spectrum_se"]]))) {
    return(NULL)
  }
  errors <- faults$catch(checked_spectrum_se(numbers_from_text(given[["spectrum_se"]])))
  given <- lapply(given, function(x) to_lower(trimws(unlist(x))))
  given$spectrum_se <- errors
  given$calibrate_method <- given[["calibrate_method"]] %||% "logistic"
  are_right <- vapply(names(calibration_choices), function(name) {
    !is.null(faults$catch(c(check_choice(given[[name]], calibration_choices[[name]], name), TRUE)))
  }, TRUE)
  if (all(are_right)) checked_calibration_options(given)
}

numbers_from_text <- function(x) {
  if (!is.null(x)) lapply(x, as_number, "spectrum_se")
}

stage_arguments <- function(options, stage) {
  known <- run_options()
  known <- known[known$stage == stage, ]
  stats::setNames(options[known$name], known$argument)
}
