# The main job, on a simulated country: from its files to the standard zip and a report.

library(naomirs)
options(warn = 1)
started <- Sys.time()
simulate_country(n_areas = 32, seed = 4, path = "demo-output/inputs", overwrite = TRUE)
run <- naomi_run("demo-output/inputs/run-options.yml", progress = TRUE)
print(run)

adults <- subset(
  add_output_labels(run$output),
  indicator == "prevalence" & sex == "both" & age_group == "Y015_049" &
    calendar_quarter == run$data$calendar_quarter2 & area_level < 2
)
cat("\nHIV prevalence at ages 15-49, with 95% intervals. These are simulated, not real.\n")
with(adults, cat(
  sprintf("%-18s %5.1f%% (%4.1f to %4.1f)\n", area_name, 100 * mean, 100 * lower, 100 * upper),
  sep = ""
))

zip <- save_output_package(
  run$output, "estimates.zip", "demo-output",
  overwrite = TRUE, with_labels = TRUE, round = 2024
)
report <- naomi_report(run, "demo-output/report.html", overwrite = TRUE, seed = 1)
cat("\nWrote", zip, "and", report, "in", format(Sys.time() - started, digits = 2), "\n")
