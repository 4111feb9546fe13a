# An official run of all Malawi from the 2024 Spectrum file, with the production options, and then
# its steps alone. Where `naomi` is installed, its functions are timed beside ours.

source("bench/common.R")

files <- malawi_files
options <- malawi_options
pjnz <- files$pjnz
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
