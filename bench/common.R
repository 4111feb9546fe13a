# What the benchmarks share. Run them from the top of the checkout, with `make bench`.

library(naomirs)
options(naomirs.threads = 2, width = 140, warn = 1)

reference_root <- Sys.getenv("NAOMIRS_REFERENCE", "../shared/reference")

malawi <- function(name) {
  readRDS(file.path(reference_root, "cases", "malawi", paste0(name, ".rds")))
}

seconds <- function(code) {
  system.time(code)[["elapsed"]]
}

show_table <- function(title, rows) {
  cat("\n", title, "\n", sep = "")
  print(if (is.data.frame(rows)) rows else do.call(rbind, rows), digits = 3, row.names = FALSE)
}

# The most memory that this process has held since the last call, where Linux tells it.
peak_megabytes <- function() {
  if (!file.exists("/proc/self/status")) {
    return(NA_real_)
  }
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  cat("5", file = "/proc/self/clear_refs")
  as.double(gsub("\\D", "", line)) / 1024
}

# Evaluates named steps in turn, each of which can use the results of those before by name.
time_steps <- function(steps, known = list()) {
  scope <- list2env(known, parent = globalenv())
  peak_megabytes()
  rows <- lapply(names(steps), function(name) {
    taken <- seconds(assign(name, eval(steps[[name]], scope), scope))
    data.frame(step = name, seconds = taken, peak_mb = peak_megabytes())
  })
  list(table = do.call(rbind, rows), scope = scope)
}

in_parallel <- function(items, work) {
  cores <- if (.Platform$OS.type == "unix") 2 else 1
  results <- parallel::mclapply(items, work, mc.cores = cores, mc.preschedule = FALSE)
  lapply(Filter(function(x) inherits(x, "try-error"), results), stop)
  results
}

in_fresh_process <- function(work, ...) {
  callr::r(function(work, ...) {
    source("bench/common.R")
    work(...)
  }, list(work, ...))
}

# From a country's files to its `naomi_data`, with the functions of `package`.
prepare_files <- function(files, options, package = "naomirs") {
  run <- function(name, ...) do.call(getExportedValue(package, name), c(...))
  read <- function(name, file, ...) run(name, list(files[[file]], ...))
  spectrum <- if (package == "naomirs") read_spectrum else readr::read_csv
  tables <- list(
    read("read_area_merged", "areas"), read("read_population", "population"),
    spectrum(files$spectrum)
  )
  observed <- list(
    read("read_survey_indicators", "survey"), read("read_anc_testing", "anc"),
    read("read_art_number", "art", all_columns = TRUE)
  )
  frame <- run("naomi_model_frame", tables, options$frame)
  run("select_naomi_data", list(frame), observed, options$select)
}

# For each part of the work, on one thread, at the `par` and `latent_mode` of a fit.
# They are NA unless `make bench` installed the package, which turns on the feature `timing`.
part_seconds <- function(fit, repeats) {
  routine <- inside$wrap__native_time_parts
  if (is.null(routine)) {
    return(as.list(rlang::rep_named(c(
      "value", "gradient", "rough_gradient", "log_det_gradient", "hessian", "solve",
      "factorisation", "selected_inverse", "factor_entries"
    ), NA)))
  }
  target <- inside$new_target(fit$source, fit$latent_mode)
  time_parts <- function(...) .Call(routine, ...)
  inside$run_on(time_parts, target, inside$quietly(), as.double(fit$par), repeats)
}

# What a fit's factorisations and gradients alone would take, shared perfectly by two threads.
least_seconds <- function(fit) {
  parts <- part_seconds(fit, 9)
  search <- fit$evaluations[["function"]] * parts$factorisation +
    fit$evaluations[["gradient"]] * parts$log_det_gradient
  trajectories <- sum(fit$settings[["warmup"]], fit$diagnostics$iterations / 12)
  each <- parts$factorisation + fit$diagnostics$mean_steps * parts$rough_gradient
  (search + trajectories * sum(each)) / 2
}

# Milliseconds for each part of one Laplace evaluation.
evaluation_parts <- function(fit, repeats, parts = part_seconds(fit, repeats)) {
  with(lapply(parts, `*`, 1000), data.frame(
    derivatives = value + gradient + hessian + log_det_gradient - selected_inverse,
    factorisation, selected_inverse, solves = 2 * solve,
    total = value + gradient + hessian + factorisation + log_det_gradient + 2 * solve
  ))
}

# Root mean square errors of `draws` against `reference`, and the mean KS of the latent values.
posterior_errors <- function(draws, reference) {
  reference <- inside$comparable(reference, draws, "reference")
  table <- compare_posteriors(draws, reference, by = "parameter")
  rms <- function(x) sqrt(mean(x^2))
  latent <- table[table$kind == "latent", ]
  strata <- inside$stratum_rows(draws$source)
  above <- function(x) exceedance(x, "art_coverage", 0.81, time = 1)$probability[strata]
  of_block <- function(block) rms(table$mean_error[table$block == block])
  data.frame(
    ks = mean(latent$ks), means = rms(latent$mean_error), sds = rms(latent$sd_error),
    prevalence = of_block("prevalence"), art_coverage = of_block("art_coverage"),
    incidence = of_block("incidence"), above_81 = rms(above(draws) - above(reference))
  )
}

# The package's internals, with the tests' helpers for present-day data.
inside <- list2env(as.list(asNamespace("naomirs")), parent = asNamespace("naomirs"))
sys.source("tests/testthat/helper-recent.R", inside)

production_calibration <- stats::setNames(
  as.list(c(rep(c("national", "sex_age_group"), 4), "logistic")), names(inside$calibration_choices)
)

# Those of `all` that the command line names, or else `usual`.
chosen <- function(all, usual = all) {
  given <- intersect(all, commandArgs(TRUE))
  if (length(given) > 0) given else usual
}

# The `value` of `code`, the `seconds` that it took, and the causes of its `warnings`.
observe <- function(code) {
  causes <- character()
  note <- function(warning) {
    causes <<- union(causes, sub("naomirs_warning_", "", class(warning)[[1]]))
    invokeRestart("muffleWarning")
  }
  taken <- seconds(value <- withCallingHandlers(code, warning = note))
  list(value = value, seconds = taken, warnings = paste(causes, collapse = " "))
}

# From a table with the `ks` and `width_ratio` of each group of published numbers.
verdict <- function(groups) {
  data.frame(
    mean_ks = mean(groups$ks), worst_ks = max(groups$ks),
    narrowest = min(groups$width_ratio), widest = max(groups$width_ratio),
    is_right = inside$is_right(groups)
  )
}

published <- function(draws, parameters = inside$drawn_parameters(draws)) {
  inside$published_values(draws$source, parameters, inside$quietly())
}

# As `compare_posteriors()` judges the published numbers, without its work on the parameters.
published_verdict <- function(ours, theirs, specification) {
  ks <- vapply(seq_len(nrow(ours)), function(i) {
    values <- c(ours[i, ], theirs[i, ])
    max(abs(ecdf(ours[i, ])(values) - ecdf(theirs[i, ])(values)))
  }, 0)
  widths <- function(values) apply(values, 1, function(x) diff(quantile(x, c(0.025, 0.975))))
  groups <- inside$published_groups(inside$published_labels(specification))
  verdict(list(
    ks = tapply(ks, groups, mean),
    width_ratio = tapply(widths(ours) / widths(theirs), groups, median)
  ))
}

# An official run of Malawi, with the 2024 Spectrum file and the production options.
malawi_files <- lapply(list(
  pjnz = "spectrum/demo_mwi2024_v6.36.PJNZ", shape = "inputs/areas.geojson",
  population = "inputs/population.csv", survey = "inputs/survey.csv",
  art_number = "inputs/art.csv", anc_testing = "inputs/anc.csv"
), function(name) file.path(reference_root, name))
malawi_options <- list(
  area_scope = "MWI", area_level = 4, psnu_level = 3,
  calendar_quarter_t1 = "CY2020Q3", calendar_quarter_t2 = "CY2023Q4",
  calendar_quarter_t3 = "CY2024Q3", calendar_quarter_t4 = "CY2025Q3",
  survey_prevalence = "DEMO2020PHIA", survey_art_coverage = "DEMO2020PHIA",
  include_art_t2 = TRUE, include_art_t1 = TRUE, artattend = TRUE, artattend_t2 = TRUE,
  rho_paed_x_term = TRUE, anc_clients_year2 = 2023, anc_prevalence_year1 = 2020,
  anc_prevalence_year2 = 2023, anc_art_coverage_year1 = 2020, anc_art_coverage_year2 = 2023,
  rng_seed = 1
)
