# The calibrated published numbers against the truth, in simulated countries of 12 districts whose
# Spectrum is in error. Arguments choose `weak` or `strong`, and how many countries there are of
# each.
#
# The error and the 95% interval score (Gneiting and Raftery 2007, doi:10.1198/016214506000001437)
# are over the mean truth of their group in that country, so that every country counts alike.

source("bench/common.R")
options(naomirs.threads = 1)

# The SDs of the simulator's errors, as a country would take them from Spectrum's own intervals.
spectrum_se <- list(
  weak = list(plhiv = 0.15, infections = 0.35), strong = list(plhiv = 0.035, infections = 0.18)
)

by_naomi <- function(data, seed) {
  fit <- naomi_fit(prepare_tmb_inputs(data, align_graph = FALSE), method = "eb")
  output <- output_package(sample_marginals(fit, 1000, seed, plain = TRUE), data, na.rm = TRUE)
  table <- do.call(calibrate_outputs, c(list(output, data), production_calibration))$indicators
  table <- table[table$sex == "both" & table$calendar_quarter == inside$model_quarters(data)[[2]], ]
  labels <- inside$published_labels(fit$source)
  table[inside$match_rows(labels, table, names(labels)), c("mean", "lower", "upper")]
}

by_default <- function(data, seed, priors, errors) {
  draws <- sample_marginals(naomi_fit(data, seed = seed, priors = priors), 1000, seed)
  lapply(list(0, errors), function(spectrum_se) {
    options <- c(production_calibration, list(spectrum_se = spectrum_se))
    summaries <- inside$row_summaries(published(calibrate_draws(draws, options)))
    data.frame(mean = summaries[, 1], lower = summaries[, 4], upper = summaries[, 5])
  })
}

scores <- function(estimates, truth) {
  group <- inside$published_groups(truth)
  outside <- pmax(estimates$lower - truth$value, truth$value - estimates$upper, 0)
  relative <- function(x) tapply(x, group, mean) / tapply(truth$value, group, mean)
  data.frame(
    group = sort(unique(group)), error = relative(abs(estimates$mean - truth$value)),
    interval_score = relative(estimates$upper - estimates$lower + outside * 2 / 0.05),
    coverage = tapply(outside == 0, group, mean)
  )
}

assess <- function(seed, conditions) {
  simulated <- inside$simulate_with_frame(12, seed, "district", conditions)
  data <- inside$select_country(simulated$country, simulated$frame)
  runs <- list(
    naomi = observe(tryCatch(list(by_naomi(data, seed)), naomirs_error = function(error) NULL)),
    default = observe(by_default(data, seed, "naomi", spectrum_se[[conditions]])),
    preset = observe(by_default(data, seed, "spectrum", spectrum_se[[conditions]]))
  )
  do.call(rbind, unlist(recursive = FALSE, Map(function(run, name) {
    Map(function(estimates, suffix) {
      data.frame(
        seed, configuration = paste0(name, suffix), run[c("seconds", "warnings")],
        scores(estimates, simulated$country$truth$published)
      )
    }, run$value, c("", " + se")[seq_along(run$value)])
  }, runs, names(runs))))
}

for (conditions in chosen(c("weak", "strong"))) {
  seeds <- seq_len(as.double(chosen(1:1000, 100)))
  all <- do.call(rbind, in_parallel(seeds, function(seed) assess(seed, conditions)))
  all$configuration <- inside$in_order(all$configuration)
  # Where naomi's method fails it has no score, and the country counts for nobody.
  is_finite <- ave(is.finite(all$interval_score), all$seed, FUN = min) == 1
  scored <- all[is_finite & all$seed %in% all$seed[all$configuration == "naomi"], ]
  title <- sprintf("in %d of %d %s countries", length(unique(scored$seed)), max(seeds), conditions)
  for (measure in c("error", "interval_score", "coverage")) {
    table <- tapply(scored[[measure]], scored[c("group", "configuration")], mean)
    show_table(
      paste(measure, title), data.frame(group = rownames(table), table, check.names = FALSE)
    )
  }
  fits <- all[!duplicated(all[c("seed", "configuration")]) & !grepl("se$", all$configuration), ]
  print(table(fits$warnings, as.character(fits$configuration)))
  print(tapply(fits$seconds, as.character(fits$configuration), stats::median))
}
