# The default method, from data to table, on 24 settings of Malawi's data for 2020-23.
# Arguments choose others, as in `Rscript bench/settings.R nuts MWI production`.

source("bench/common.R")

scopes <- c(sprintf("MWI_2_%d_demo", 2:5), sprintf("MWI_1_%d_demo", 1:3), "MWI")
variants <- list(
  plain = list(),
  production = list(artattend_t2 = TRUE, rho_paed_x_term = TRUE),
  no_attendance = list(artattend = FALSE)
)
method <- chosen("nuts", "auto")

for (scope in chosen(scopes)) {
  show_table(scope, lapply(chosen(names(variants)), function(variant) {
    calibration <- if (scope == "MWI") "national" else "none"
    frame <- c(variants[[variant]], scope = scope, spectrum_population_calibration = calibration)
    data <- inside$recent_data(reference_root, "central-east", frame)
    run <- observe({
      fit <- naomi_fit(data, method = method, seed = 1)
      output_package(sample_marginals(fit, seed = 1), data)
    })
    shown <- c("iterations", "typical_ess", "min_ess", "max_rhat", "divergences")
    data.frame(
      variant, run[c("seconds", "warnings")],
      folds = !is.null(fit$fold), fit$diagnostics[intersect(shown, names(fit$diagnostics))]
    )
  }))
}
