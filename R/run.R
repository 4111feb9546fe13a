#' A whole official run
#'
#' `naomi_run()` takes a country from its files to calibrated estimates, for
#' [save_output_package()] and [naomi_report()]. It reads the files, compares the programme data
#' with Spectrum's, adjusts the ART counts as Spectrum does, fits, draws, calibrates, and splits
#' ages 0 to 4. It first checks every file and option, reports all their faults at once, and warns
#' of the probable errors that [review_inputs()] finds. `validate_model_options()` does only that.
#'
#' `system.file("scripts", "naomi-run.R", package = "naomirs")` does a run from a shell.
#'
#' @section Options:
#' These are the options of `naomi`'s web application. Any may be given as text. Only those in
#' bold must be given.
#'
#' | options | meaning, and default |
#' |---|---|
#' | **`area_scope`**, **`area_level`** | The areas to cover, and the level to model |
#' | **`calendar_quarter_t1`** to **`_t3`**, `_t4` | The four times: the last is 6 quarters on |
#' | **`survey_prevalence`**, `survey_art_coverage`, `survey_recently_infected` | Survey ids |
#' | `include_art_t1`, `include_art_t2` | Whether to fit the ART counts: false |
#' | `artattend`, `artattend_t2` | Whether people attend in other districts: false |
#' | `anc_prevalence_year1`, `anc_art_coverage_year1`, and `2` | The years of the ANC data: none |
#' | `anc_clients_year2`, `anc_clients_year2_num_months` | The count of ANC clients: none, and 12 |
#' | `no_of_samples`, `rng_seed` | The number of draws, 1,000, and their seed |
#' | `max_iterations` | Of the search for the mode: 250 |
#' | `max_mcmc_iterations`, `adapt_delta` | Those of [naomi_fit()], which `naomi` does not have |
#' | `accept_findings`, `leave_out` | Ids of findings, and of rows: see [review_inputs()] |
#' | `add_links`, `remove_links` | Pairs of neighbours, as for [mend_neighbours()] |
#' | `pin_art_coverage` | That of [prepare_tmb_inputs()], for a country without data on ART: false |
#'
#' The others have the names and defaults of arguments of [naomi_model_frame()] and
#' [select_naomi_data()]: `spectrum_population_calibration`, `output_aware_plhiv`,
#' `artattend_log_gamma_offset`, `anchor_home_district`, `rho_paed_15to49f_ratio`,
#' `rho_paed_x_term`, `alpha_xst_term`, `adjust_area_growth`, `psnu_level`, `use_survey_aggregate`,
#' `use_kish_*` and `deff_*`.
#'
#' The web application fills its form with other values than these defaults. The file that
#' [simulate_country()] writes has the application's, so start from that:
#'
#' | option | if absent | in the application |
#' |---|---|---|
#' | `rho_paed_x_term`, `artattend`, `artattend_t2`, `include_art_t2` | false | true |
#' | `calendar_quarter_t4` | 6 quarters after the third | 4 quarters after it |
#' | `anc_*_year2` | none | the year of the second time |
#' | `rng_seed` | drawn, and recorded | 1000 |
#' | calibration | none | `"national"`, by `"sex_age_group"`, `"logistic"` |
#'
#' @section Gaps in the data:
#' A run mends two gaps that `naomi` does not, each with a warning. If only some areas have ART
#' counts for a quarter that is needed, the others' are interpolated; but a single missing year
#' stays out. A blank population at the first or last date follows the other districts' growth.
#'
#' @param data A list of the paths `pjnz`, `shape`, `population` and `survey`, and optionally
#'   `art_number` and `anc_testing`. Any may be a data frame, as the [readers] give it; but only a
#'   PJNZ file has Spectrum's programme data, to compare with and adjust by. Or the path of a YAML
#'   file with the sections `data`, `options`, `calibration_options` and maybe `priors` and `fit`,
#'   such as [simulate_country()] writes. Or the zip of an earlier run, to repeat it with its
#'   method, settings and seed. In the last two, files are sought from that file's folder, and the
#'   other arguments replace single options.
#' @param options A list of options, which may include those of calibration. Or the zip of an
#'   earlier run, whose options to use.
#' @param calibration_options A list of the options of [calibrate_draws()]. Without any, the
#'   estimates are not calibrated. [recalibrate()] changes them afterwards.
#' @param method,... The method of [naomi_fit()], and its settings. In a file they are the section
#'   `fit`, with `align_graph`.
#' @param align_graph See [prepare_tmb_inputs()]. `FALSE`, with `method = "eb"`, gives the numbers
#'   of `naomi`: from its graph of neighbours and plain draws, and calibrated by
#'   [calibrate_outputs()].
#' @param priors The result of [naomi_priors()], or the name of a preset. The default is the YAML
#'   file's or the zip's, or else `"naomi"`. In a file it is that name, or a list of the arguments
#'   of [naomi_priors()].
#' @inheritParams naomi_fit
#' @inheritParams add_output_labels
#'
#' @return `naomi_run()` gives a list of the `data` that were fitted, the calibrated `draws`, and
#'   the `output`. Its attribute `warnings` lists the warnings, which [run_warnings()] reads. If
#'   calibration fails, the error has the uncalibrated `draws`, so that the fit is not lost.
#'
#' `validate_model_options()` gives `valid = TRUE` and the `warnings` about the options. Faults are
#' an error of class `naomirs_error_run`, which lists them as `faults`.
#' @examples
#' folder <- tempfile()
#' simulate_country(n_areas = 5, path = folder)
#' run <- naomi_run(file.path(folder, "run-options.yml"), list(no_of_samples = 100), method = "eb")
#' run
#' save_output_package(run$output, "estimates", folder, with_labels = TRUE, round = 2024)
#' @export
naomi_run <- function(data, options = NULL, calibration_options = NULL, method = "auto",
                      align_graph = TRUE, ..., priors = NULL, threads = NULL, progress = NULL,
                      language = NULL) {
  check_given("data")
  language <- resolve_language(language)
  execution <- execution(threads, progress)
  withr::local_options(
    naomirs.threads = execution$threads, naomirs.progress = execution$progress,
    naomirs.language = language
  )
  log <- warning_log()
  request <- log$during("inputs", run_request(data, options, calibration_options, priors))
  fit <- fit_request(request, c(
    if (!missing(method)) list(method = method),
    if (!missing(align_graph)) list(align_graph = align_graph), list(...)
  ))
  request$options$rng_seed <- run_seed(fit$settings[["seed"]], request$options[["rng_seed"]])
  stage <- function(name, code) {
    if (execution$progress) {
      notify(paste0("stage_", name), title = method_titles[[fit$method]])
    }
    log$during(name, code)
  }
  prepared <- stage("inputs", prepare_run(request, fit$align_graph))
  draws <- stage("fit", draw_for_run(fit_for_run(prepared, fit), prepared, fit))
  prepared$info$fit.yml <- fit_record(fit)
  run <- stage("outputs", publish_run(prepared, draws, language))
  new_run(run, log$records(), prepared$review)
}

#' @rdname naomi_run
#' @export
validate_model_options <- function(data, options = NULL) {
  check_given("data")
  log <- warning_log()
  local_language(NULL)
  with_whole_messages(log$during("inputs", prepare_run(run_request(data, options))))
  records <- Filter(function(x) "model_options" %in% x$locations, log$records())
  list(valid = TRUE, warnings = lapply(records, function(x) replace(x, "text", reworded(x))))
}

# One that is drawn is recorded too, so that the run can be repeated.
run_seed <- function(seed, option) {
  if (is.null(seed) && !is_absent(option)) option else as.integer(resolve_seed(seed))
}

# Without the review, gaps in the data are left as `naomi` leaves them.
prepare_run <- function(request, mends_map = TRUE, is_reviewed = TRUE) {
  faults <- fault_collector()
  files <- input_files(request$data, faults)
  options <- convert_options(request$options, faults)
  calibration <- convert_calibration(request$calibration_options, faults)
  priors <- faults$catch(as_priors(request[["priors"]], "priors"))
  check_times(options, faults)
  check_art_options(options, request$options, "art_number" %in% files$role, faults)
  tables <- read_inputs(files, options, mends_unaware = is_reviewed)
  faults$add_all(tables$faults)
  check_against_files(options, tables, files$role, faults)
  faults$raise()
  review <- if (is_reviewed) faults$catch(review_for_run(tables, files, options, faults))
  faults$raise()
  tables$areas <- with_run_links(tables$areas, options, mends_map)
  data <- faults$catch(with_one_list_of_unused_rows(select_for_run(tables, options, is_reviewed)))
  faults$raise()
  warn_of_findings(review)
  list(
    data = data, options = options, calibration = calibration, priors = priors, review = review,
    info = run_info(files, request, options, calibration, review)
  )
}

select_for_run <- function(tables, options, is_reviewed = TRUE) {
  local_area_names(tables$areas)
  mending <- function(table) if (!is.null(table)) structure(table, mends_gaps = is_reviewed)
  given <- list(tables$areas, mending(tables$population), tables$spectrum)
  # The review has refused areas that are off the level, unless they were accepted.
  frame <- suppressWarnings(
    do.call(naomi_model_frame, c(given, stage_arguments(options, "frame"))),
    classes = if (is_reviewed) "naomirs_warning_areas_off_level" else character()
  )
  ids <- tables$areas$area_id
  with_ids <- function(table) {
    if (!is.null(table)) replace(table, "area_id", list(respell(table$area_id, ids)))
  }
  # Selection tells of the other rows.
  sound_rows <- function(table, title) {
    if (!is.null(table)) {
      suppressWarnings(
        with_known_strata(table, title, ids, function(...) FALSE),
        classes = "naomirs_warning_unused_rows"
      )
    }
  }
  art <- without_own_adjustments(with_ids(tables$art), is_reviewed)
  anc <- with_ids(tables$anc)
  sound_art <- sound_rows(art, "ART")
  comparison <- if (!is.null(tables$regions)) {
    prepare_spectrum_naomi_comparison(
      sound_art, sound_rows(anc, "ANC"), tables$areas, tables[["programme"]]
    )
  }
  if (!is.null(comparison$art)) {
    others <- tibble::tibble(art, input_row = seq_len(nrow(art)))[-sound_art$input_row, ]
    art <- vctrs::vec_rbind(apply_art_adjustment(sound_art, tables$areas, comparison$art), others)
  }
  kept <- without_left_out(c(tables[c("areas", "survey")], list(art = art, anc = anc)), options)
  data <- do.call(select_naomi_data, c(
    list(frame, kept$survey, kept$anc, mending(kept$art)), stage_arguments(options, "select"),
    list(
      artnum_calendar_quarter_t1 = if (options$include_art_t1) options$calendar_quarter_t1,
      artnum_calendar_quarter_t2 = if (options$include_art_t2) options$calendar_quarter_t2
    )
  ))
  data$spectrum_comparison <- comparison
  data
}

with_run_links <- function(areas, options, is_tolerant) {
  with_link_rules(areas, is_tolerant, options$add_links, options$remove_links)
}

# An official run takes all adjustments from Spectrum.
without_own_adjustments <- function(art, warns) {
  is_adjusted <-
    c(art[["art_current_adjusted"]] != art$art_current, art[["art_adjustment_factor"]] != 1)
  if (warns && any(is_adjusted, na.rm = TRUE)) {
    caution("own_adjustments")
  }
  art[c("area_id", "sex", "age_group", "calendar_quarter", "art_current")]
}

fit_for_run <- function(prepared, request) {
  options <- prepared$options
  method <- request$method
  settings <- request$settings
  if (method %in% c("auto", "nuts")) {
    given <- sub("^max_iterations$", "max_mcmc_iterations", names(settings))
    chosen <- Filter(Negate(is.null), stage_arguments(options, "chains"))
    settings <- c(settings, chosen[setdiff(names(chosen), given)])
  }
  settings$max_iter <- settings[["max_iter"]] %||% options$max_iterations
  settings$seed <- resolve_seed(options$rng_seed)
  input <- prepare_tmb_inputs(
    prepared$data, align_graph = request$align_graph, pin_art_coverage = options$pin_art_coverage
  )
  fit <- rlang::exec(naomi_fit, input, method = method, !!!settings, priors = prepared$priors)
  fit$naomi_data <- prepared$data
  fit
}

draw_for_run <- function(fit, prepared, request) {
  draws <- sample_marginals(
    fit, prepared$options$no_of_samples, resolve_seed(prepared$options$rng_seed),
    plain = request$method == "eb" && !request$align_graph
  )
  if (!is.null(prepared$review)) {
    warn_of_prior_sensitivity(draws)
    local_area_names(prepared$data$areas)
    warn_of_unexplained(draws, accepted_areas(prepared$review))
  }
  draws
}

#' @export
print.naomi_run <- function(x, ...) {
  cat(sprintf(
    "<naomi_run> %s, with %d warning(s)\n",
    if (is_calibrated(x$output)) "calibrated to Spectrum" else "not calibrated",
    length(attr(x, "warnings"))
  ))
  print(x$draws)
  print(x$output)
  invisible(x)
}
