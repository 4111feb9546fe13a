# An official run of all Malawi from the 2024 Spectrum file, with the production options, and then
# its steps alone. Where `naomi` is installed, its functions are timed beside ours.

source("bench/common.R")

input <- function(name) file.path(reference_root, "inputs", name)
pjnz <- file.path(reference_root, "spectrum", "demo_mwi2024_v6.36.PJNZ")
files <- list(
  pjnz = pjnz, shape = input("areas.geojson"), population = input("population.csv"),
  survey = input("survey.csv"), art_number = input("art.csv"), anc_testing = input("anc.csv")
)
options <- list(
  area_scope = "MWI", area_level = 4, psnu_level = 3,
  calendar_quarter_t1 = "CY2020Q3", calendar_quarter_t2 = "CY2023Q4",
  calendar_quarter_t3 = "CY2024Q3", calendar_quarter_t4 = "CY2025Q3",
  survey_prevalence = "DEMO2020PHIA", survey_art_coverage = "DEMO2020PHIA",
  include_art_t2 = TRUE, include_art_t1 = TRUE, artattend = TRUE, artattend_t2 = TRUE,
  rho_paed_x_term = TRUE, anc_clients_year2 = 2023, anc_prevalence_year1 = 2020,
  anc_prevalence_year2 = 2023, anc_art_coverage_year1 = 2020, anc_art_coverage_year2 = 2023,
  rng_seed = 1
)
calibration <- production_calibration

whole <- observe(naomi_run(files, options, calibration))
run <- whole$value
writeLines(strtrim(vapply(attr(run, "warnings"), `[[`, "", "text"), 600))
draws <- inside$without_calibration(run$draws)
output <- output_package(draws)

time_of <- function(package) {
  step <- function(name, ...) getExportedValue(package, name)(...)
  middle <- function(code) {
    code <- substitute(code)
    frame <- parent.frame()
    median(replicate(3, observe(suppressMessages(eval(code, frame)))$seconds))
  }
  c(
    middle(step("extract_pjnz_naomi", pjnz)),
    middle(step(
      "disaggregate_0to4_outputs",
      do.call(step, c(list("calibrate_outputs", output, run$data), calibration)), run$data
    )),
    observe(step("save_output_package", run$output, package, tempdir(), with_labels = TRUE))$seconds
  )
}
steps <- data.frame(step = c("read the PJNZ", "calibrate and split", "save the zip"))
for (package in Filter(rlang::is_installed, c("naomirs", "naomi"))) {
  steps[[package]] <- time_of(package)
}
show_table("Seconds", steps)
show_table("Ours alone", data.frame(
  step = c("files to calibrated outputs", "calibrate the draws"),
  seconds = c(whole$seconds, observe(calibrate_draws(draws, calibration))$seconds)
))
