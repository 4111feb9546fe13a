# The report's size and the time to write it, the time for its page to show another indicator, and
# that of `indicator_draws()`. The method does not matter to these, so it is the quickest. A folder
# on the command line keeps the pages. It needs what `make test-browser` installs.

source("bench/common.R")

folder <- c(commandArgs(TRUE), tempdir())[[1]]
large <- tempfile()
simulate_country(519, seed = 1, path = large)
runs <- list(
  malawi = function() naomi_run(malawi_files, malawi_options, production_calibration, "eb"),
  `519` = function() naomi_run(file.path(large, "run-options.yml"), method = "eb")
)

show_table("Seconds, but for the size", lapply(names(runs), function(name) {
  run <- observe(runs[[name]]())$value
  file <- file.path(folder, paste0(name, ".html"))
  writing <- seconds(naomi_report(run, file, overwrite = TRUE, seed = 1))
  changes <- as.double(system2("node", c("tools/browser/time.js", shQuote(file)), stdout = TRUE))
  loadNamespace("posterior")
  data.frame(
    country = name, megabytes = file.size(file) / 1e6, writing, median_change = median(changes),
    longest_change = max(changes), indicator_draws = seconds(indicator_draws(run, "prevalence"))
  )
}))
