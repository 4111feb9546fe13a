# Malawi's data of 2020-23, and the exact posteriors of its published numbers. The benchmarks use
# these too.

recent_cases <- c("central-east", "central-west", "central", "malawi")

recent_data <- function(root, case, frame = list()) {
  options <- readRDS(file.path(case_folder(root, case), "options.rds"))
  setting_data(root, options, frame)
}

setting_data <- function(root, options, frame = list()) {
  options$frame[names(frame)] <- frame
  suppressMessages(select_country(input_tables(root, options)))
}

input_tables <- function(root, options) {
  files <- lapply(Filter(length, options$files), function(name) file.path(root, "inputs", name))
  list(
    areas = read_area_merged(files$areas),
    population = read_population(files$population),
    spectrum = read_spectrum(files$spectrum),
    survey = read_survey_indicators(files$survey),
    art = if (!is.null(files[["art"]])) read_art_number(files$art, all_columns = TRUE),
    anc = if (!is.null(files$anc)) read_anc_testing(files$anc),
    options = options
  )
}

# The real kinds of setting, of which these have exact posteriors.
production_cases <- c("central-east-low", "north-no-art", "malawi-low")

production_settings <- function(root) {
  readRDS(file.path(root, "production", "settings.rds"))
}

case_folder <- function(root, case) {
  file.path(root, if (case %in% production_cases) "production" else "recent", case)
}

# For each group of published numbers, the mean `ks` and the median `width_ratio`.
recent_errors <- function(draws, root, case) {
  exact <- utils::read.csv(file.path(case_folder(root, case), "published.csv"))
  labels <- published_labels(draws$source)
  quantiles <- as.matrix(exact[match_rows(labels, exact, names(labels)), grep("^q", names(exact))])
  probabilities <- as.double(sub("q", "", colnames(quantiles)))
  values <- published_values(draws$source, drawn_parameters(draws), execution())
  values[!is.finite(values)] <- Inf
  ks <- vapply(seq_len(nrow(values)), function(i) {
    max(abs(stats::ecdf(values[i, ])(quantiles[i, ]) - probabilities))
  }, 0)
  widths <- apply(values, 1, function(x) diff(stats::quantile(x, c(0.025, 0.975))))
  ratios <- widths / (quantiles[, "q0.975"] - quantiles[, "q0.025"])
  groups <- published_groups(labels)
  data.frame(ks = tapply(ks, groups, mean), width_ratio = tapply(ratios, groups, stats::median))
}

is_right <- function(errors) {
  isTRUE(mean(errors$ks) <= 0.045 && all(errors$ks <= 0.08) &&
           all(errors$width_ratio >= 0.75 & errors$width_ratio <= 1.33))
}
