# The main job, on a simulated country.

library(naomirs)
started <- Sys.time()
data <- demo_data(n_areas = 32, seed = 1)
fit <- naomi_fit(data, seed = 1)
print(fit)
draws <- sample_marginals(fit, 1000, seed = 1)
outputs <- output_package(draws)

adults <- subset(
  outputs$indicators,
  indicator == "prevalence" & sex == "both" & age_group == "Y015_049" &
    calendar_quarter == data$calendar_quarter2 & area_id %in% data$mf_areas$area_id
)
adults$area_name <- data$areas$area_name[match(adults$area_id, data$areas$area_id)]
cat("\nHIV prevalence at ages 15-49, with 95% intervals. These are simulated, not real.\n")
with(adults, cat(
  sprintf("%-12s %5.1f%% (%4.1f to %4.1f)\n", area_name, 100 * mean, 100 * lower, 100 * upper),
  sep = ""
))

write_outputs(outputs, "demo-output", overwrite = TRUE)
naomi_report(draws, "demo-output/report.html", overwrite = TRUE, seed = 1)
cat(
  "\nWrote the tables and report.html to demo-output/, in",
  format(Sys.time() - started, digits = 2), "\n"
)
