# An orderly report of a whole official run. Copy this folder into your project's src/, and run it
# with orderly::orderly_run("district-estimates", list(n_areas = 8, seed = 1)).

settings <- orderly::orderly_parameters(n_areas = 8, seed = 1)
orderly::orderly_artefact(
  description = "District estimates",
  files = c("review.html", "run.rds", "estimates.zip", "spreadsheets.zip", "report.html")
)

# For a real country, declare its files with orderly::orderly_resource() and name those instead.
folder <- tempfile()
naomirs::simulate_country(settings$n_areas, settings$seed, path = folder)
request <- file.path(folder, "run-options.yml")

naomirs::naomi_report(naomirs::review_inputs(request), "review.html")
run <- naomirs::naomi_run(request, list(rng_seed = settings$seed))

saveRDS(run, "run.rds")
naomirs::save_output_package(run, "estimates.zip", ".", with_labels = TRUE, round = 2024)
naomirs::write_outputs(run, "spreadsheets.zip")
naomirs::naomi_report(run, "report.html", seed = settings$seed)
