# An orderly report. Copy this folder into your project's src/, and run it with
# orderly::orderly_run("district-estimates", list(n_areas = 8, seed = 1)).

settings <- orderly::orderly_parameters(n_areas = 8, seed = 1)
orderly::orderly_artefact(
  description = "District estimates", files = c("draws.rds", "outputs.zip", "report.html")
)

# For a real country, declare its files with orderly::orderly_resource() and read them instead.
data <- naomirs::demo_data(n_areas = settings$n_areas, seed = settings$seed)

fit <- naomirs::naomi_fit(data, seed = settings$seed)
draws <- naomirs::sample_marginals(fit, 1000, seed = settings$seed)

saveRDS(draws, "draws.rds")
naomirs::write_outputs(naomirs::output_package(draws), "outputs.zip")
naomirs::naomi_report(draws, "report.html", seed = settings$seed)
