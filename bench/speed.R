# Each job from data to the table of 1,000 draws, under present-day conditions. The unit is the time
# of the peer's fit and outputs for Malawi. Arguments choose jobs, as in `Rscript bench/speed.R eb`.

source("bench/common.R")
source("bench/peer.R")

peer_seconds <- function() {
  source("bench/peer.R")
  input <- malawi("tmb_input")
  if (!has_naomi()) {
    load_fast_template()
    return(seconds(template_outputs(template_fit(input, "full"), 1000)))
  }
  data <- malawi("naomi_data")
  loadNamespace("naomi")
  seconds(naomi::output_package(naomi::sample_tmb(naomi::fit_tmb(input, FALSE), 1000, 1), data))
}

# A case with an exact posterior, a kind of setting with or without a scope, or a simulated country.
job_data <- function(country) {
  parts <- strsplit(country, " ")[[1]]
  settings <- inside$production_settings(reference_root)
  if (country %in% c(inside$recent_cases, inside$production_cases)) {
    return(inside$recent_data(reference_root, country))
  }
  if (parts[[1]] %in% names(settings)) {
    frame <- list(scope = parts[-1], spectrum_population_calibration = "none")
    return(inside$setting_data(reference_root, settings[[parts[[1]]]], frame[length(parts) > 1]))
  }
  if (length(parts) == 1) {
    return(demo_data(as.double(country), conditions = "present"))
  }
  weak <- simulate_country(as.double(parts[[1]]), survey_level = "province", conditions = "present")
  lacking <- c("artcov_survey_ids", "recent_survey_ids", "anc_prev_year_t1", "anc_artcov_year_t1")
  weak$options$select[lacking] <- list(NULL)
  inside$select_country(weak)
}

run_job <- function(country, method, seed, job_data) {
  is_real <- country %in% c(inside$recent_cases, inside$production_cases)
  data <- job_data(country)
  gc()
  steps <- expression(
    fit = naomi_fit(data, method = method, seed = seed),
    draws = sample_marginals(fit, 1000, seed = seed),
    outputs = output_package(draws, data)
  )
  observed <- observe(time_steps(steps, mget(c("data", "method", "seed"))))
  table <- observed$value$table
  fit <- observed$value$scope$fit
  found <- fit$diagnostics
  data.frame(
    seed, t(stats::setNames(table$seconds, table$step)), total = sum(table$seconds),
    peak_mb = max(table$peak_mb), limit = least_seconds(fit), warnings = observed$warnings,
    c(
      list(converged = fit$convergence == 0),
      found[names(found) %in% c("iterations", "typical_ess", "min_ess", "max_rhat", "error")],
      if (is_real) {
        verdict(inside$recent_errors(sample_marginals(fit, 4000, 1), reference_root, country))
      }
    )
  )
}

# Without the floor and the memory, so that many can share a process.
quick_jobs <- function(country, seeds) {
  data <- job_data(country)
  do.call(rbind, lapply(seeds, function(seed) {
    run <- observe({
      fit <- naomi_fit(data, seed = seed)
      output_package(sample_marginals(fit, 1000, seed = seed), data)
    })
    data.frame(
      country, seed, units = run$seconds / unit, run[c("seconds", "warnings")],
      fit$diagnostics[c("iterations", "typical_ess", "min_ess", "divergences")]
    )
  }))
}

jobs <- list(
  malawi = list(country = "malawi", method = "auto", seeds = 1:3),
  `128` = list(country = "128", method = "auto", seeds = 1:3),
  nuts = list(country = "malawi", method = "nuts", seeds = 1),
  eb = list(country = "519", method = "eb", seeds = 1),
  `519` = list(country = "519", method = "auto", seeds = 1:3),
  weak = list(country = "519 weak", method = "auto", seeds = 1:3)
)
wanted <- chosen(c("unit", "settings", "scopes", names(jobs), "joint"))

unit <- if ("unit" %in% wanted) in_fresh_process(peer_seconds) else NA
has_avx512 <- file.exists("/proc/cpuinfo") && any(grepl("avx512f", readLines("/proc/cpuinfo")))
show_table("The unit", data.frame(peer = peer_name(), seconds = unit, has_avx512))

kinds <- names(inside$production_settings(reference_root))
if ("settings" %in% wanted) {
  show_table("The real kinds of setting", lapply(kinds, quick_jobs, 1:3))
}
if ("scopes" %in% wanted) {
  scopes <- c(sprintf("MWI_2_%d_demo", 2:5), sprintf("MWI_1_%d_demo", 1:3))
  countries <- c(t(outer(kinds, scopes, paste)))
  # Each kind meets each of three seeds in two scopes or more.
  seeds <- rep_len(1:3, length(countries))
  show_table("The same on zones and regions", unname(Map(quick_jobs, countries, seeds)))
}
for (job in jobs[intersect(names(jobs), wanted)]) {
  # A large country takes minutes, so each seed is shown as it ends.
  for (seed in job$seeds) {
    row <- in_fresh_process(run_job, job$country, job$method, seed, job_data)
    show_table(paste(job$country, "by", job$method), cbind(units = row$total / unit, row))
  }
}

if ("joint" %in% wanted) {
  data <- inside$recent_data(reference_root, "central-east")
  input <- prepare_tmb_inputs(data, align_graph = FALSE)
  ours <- naomi_objective(input)
  theirs <- if (has_naomi()) {
    utils::getFromNamespace("make_tmb_obj", "naomi")(input$data, input$par_init, calc_outputs = 0L)
  } else {
    timed_template(input, "full")
  }
  point <- ours$par.full
  per_call <- function(f, order) seconds(for (i in 1:10000) f(point, order = order)) / 10
  show_table("One call of the joint density on 5 districts, ms", lapply(0:1, function(order) {
    turns <- replicate(5, c(per_call(theirs$env$f, order), per_call(ours$joint, order)))
    data.frame(order, tmb = stats::median(turns[1, ]), ours = stats::median(turns[2, ]))
  }))
}
