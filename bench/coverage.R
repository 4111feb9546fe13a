# How often 95% intervals hold the truth, over simulated countries of 12 districts.

source("bench/common.R")
options(naomirs.threads = 1)

covered <- function(seed) {
  truth <- simulate_country(12, seed)$truth$indicators
  truth <- subset(truth, startsWith(area_id, "SIM_2") & sex == "both" & age_group == "Y015_049")
  data <- demo_data(12, seed)
  do.call(rbind, lapply(c("eb", "importance"), function(method) {
    warned <- FALSE
    note <- function(warning) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
    fit <- withCallingHandlers(naomi_fit(data, method = method, seed = seed), warning = note)
    estimates <- output_package(sample_marginals(fit, 500, seed = seed))$indicators
    rows <- merge(truth, subset(estimates, sex == "both" & age_group == "Y015_049"))
    rows$covered <- rows$value >= rows$lower & rows$value <= rows$upper
    data.frame(seed, method, warned, aggregate(covered ~ indicator, rows, mean))
  }))
}

results <- do.call(rbind, parallel::mclapply(1:100, covered, mc.cores = 2))
groups <- split(results, results[c("indicator", "method")])
show_table("Districts, ages 15-49, at both times with data", lapply(groups, function(rows) {
  data.frame(
    rows[1, c("method", "indicator")],
    countries = nrow(rows), warned = sum(rows$warned),
    coverage = mean(rows$covered), se = sd(rows$covered) / sqrt(nrow(rows))
  )
}))
