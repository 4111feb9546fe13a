# The small country's files, and its run by empirical Bayes.

country_folder <- once(function() {
  folder <- tempfile("country")
  simulate_country(5, seed = 1, path = folder)
  folder
})

country_file <- function(name) file.path(country_folder(), name)
small_request <- function() run_request(country_file("run-options.yml"), NULL)

small_run <- once(function() {
  naomi_run(country_file("run-options.yml"), list(no_of_samples = 200), method = "eb")
})

# The simulated quarters are those of the round of 2024.
saved_zip <- function(output, ..., round = 2024,
                      folder = withr::local_tempdir(.local_envir = parent.frame())) {
  suppressMessages(save_output_package(output, "outputs", folder, ..., round = round))
}

# The members of a zip, as bytes by name.
members_of <- function(zip) {
  folder <- withr::local_tempdir()
  utils::unzip(zip, exdir = folder)
  names <- dir(folder, recursive = TRUE)
  lapply(stats::setNames(file.path(folder, names), names), read_bytes)
}

# A zip of `members`, each of which is bytes or lines.
zip_of <- function(members, name = "edited.PJNZ") {
  folder <- tempfile()
  files <- file.path(folder, "members", names(members))
  lapply(dirname(files), dir.create, recursive = TRUE, showWarnings = FALSE)
  Map(function(x, file) if (is.raw(x)) writeBin(x, file) else write_lines(x, file), members, files)
  path <- file.path(folder, name)
  zip::zip(path, names(members), compression_level = 1, root = file.path(folder, "members"))
  path
}

small_members <- once(function() members_of(country_file("spectrum.PJNZ")))
member_lines <- function(name) text_lines(rawToChar(small_members()[[name]]))

pjnz_with <- function(...) zip_of(utils::modifyList(small_members(), list(...)))

# The `.DP` with some cells of one row of a block set.
with_cells <- function(tag, row, columns, values, lines = member_lines("simulated.DP")) {
  at <- match(sprintf("<%s>", tag), lines) + row
  cells <- strsplit(lines[[at]], ",")[[1]]
  cells[columns] <- values
  replace(lines, at, paste(replace(cells, is.na(cells), ""), collapse = ","))
}

year_column <- function(year) year - 1978

region_pjnz <- function(code, name = "Region") {
  lines <- member_lines("simulated.PJN")
  lines[length(lines) - 2:1] <- paste0(",,,", c(name, code))
  pjnz_with(simulated.PJN = lines)
}

quiet_table <- function(...) suppressMessages(extract_pjnz_naomi(...))

calibration_of <- function(level = "national", strat = "sex_age_coarse", ...) {
  options <- as.list(c(rep(c(level, strat), 4), "logistic"))
  utils::modifyList(stats::setNames(options, names(calibration_choices)), list(...))
}

calibrated <- function(output, data, options) {
  do.call(calibrate_outputs, c(list(output, data), options))
}

value_of <- function(output, indicator, column = "mean") {
  output$indicators[[column]][output$indicators$indicator == indicator]
}
