# Simulated countries from files to table: time and peak memory of each step, in a fresh process.
# Arguments choose the runs, as in `Rscript bench/scale.R 519 province eb plain`.

source("bench/common.R")

workflow <- function(folder, options, method, is_plain) {
  paths <- dir(folder, full.names = TRUE)
  files <- as.list(stats::setNames(paths, tools::file_path_sans_ext(basename(paths))))
  lapply(c("sf", "spdep", "readr", "Matrix"), loadNamespace)
  steps <- expression(
    data = prepare_files(files, options),
    fit = naomi_fit(data, method = method, seed = 1),
    draws = sample_marginals(fit, 1000, seed = 1, plain = is_plain),
    outputs = output_package(draws, data)
  )
  run <- time_steps(steps, mget(c("files", "options", "method", "is_plain")))
  fit <- run$scope$fit
  data.frame(
    s = t(stats::setNames(run$table$seconds, names(steps))), total = sum(run$table$seconds),
    mb = t(stats::setNames(round(run$table$peak_mb), names(steps))),
    converged = fit$convergence == 0, evaluation_ms = evaluation_parts(fit, 7)$total,
    t(unlist(c(
      fit$diagnostics[c("nodes", "effective_nodes", "pareto_k")],
      rows = nrow(run$scope$outputs$indicators)
    )))
  )
}

for (level in chosen(c("district", "province"))) {
  for (n in as.double(chosen(c(32, 128, 320, 519, 774)))) {
    folder <- tempfile()
    country <- simulate_country(n, path = folder, survey_level = level)
    for (method in chosen(c("eb", "importance", "auto"))) {
      title <- sprintf("%d districts, survey by %s, %s", n, level, method)
      is_plain <- "plain" %in% commandArgs(TRUE)
      show_table(title, in_fresh_process(workflow, folder, country$options, method, is_plain))
    }
  }
}
