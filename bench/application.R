# Malawi from its files to the zip for Spectrum, through the entry points of the web application.
# Each way runs in a fresh process, and is timed once its package is loaded. Where `naomi` is
# installed, it is timed too.

source("bench/common.R")

job <- function(package, is_exact) {
  options(naomirs.exact = is_exact)
  loadNamespace(package)
  step <- function(name, ...) getExportedValue(package, name)(...)
  # `naomi` has no defaults for these.
  options <- c(malawi_options, list(
    no_of_samples = 1000, output_aware_plhiv = TRUE, anc_clients_year2_num_months = 12,
    spectrum_population_calibration = "national"
  ))
  peak_megabytes()
  times <- list(
    fit = seconds(fit <- step("hintr_run_model", malawi_files, options, validate = FALSE)),
    calibrate = seconds(calibrated <- step("hintr_calibrate", fit, production_calibration)),
    zip = seconds(step("hintr_prepare_spectrum_download", calibrated))
  )
  data.frame(package, is_exact, times, total = sum(unlist(times)), peak_mb = peak_megabytes())
}

rows <- do.call(rbind, c(
  lapply(rep(c(FALSE, TRUE), each = 3), function(x) in_fresh_process(job, "naomirs", x)),
  if (rlang::is_installed("naomi")) list(in_fresh_process(job, "naomi", FALSE))
))
rows$ratio <- rows$total[match("naomi", rows$package)] / rows$total
show_table("Seconds", rows)
