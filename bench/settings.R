# The default method, from data to table, on 24 settings of Malawi's data for 2020-23.
# Arguments choose others, as in `Rscript bench/settings.R nuts MWI production`. With `nuts` it
# also fits both forms of the model to the data of 2016.

source("bench/common.R")

scopes <- c(sprintf("MWI_2_%d_demo", 2:5), sprintf("MWI_1_%d_demo", 1:3), "MWI")
variants <- list(
  plain = list(),
  production = list(artattend_t2 = TRUE, rho_paed_x_term = TRUE),
  no_attendance = list(artattend = FALSE)
)
method <- chosen("nuts", "auto")

shown_diagnostics <- function(fit) {
  shown <- c("iterations", "typical_ess", "min_ess", "max_rhat", "divergences")
  fit$diagnostics[intersect(shown, names(fit$diagnostics))]
}

for (scope in intersect(scopes, chosen(c(scopes, "2016")))) {
  show_table(scope, lapply(chosen(names(variants)), function(variant) {
    calibration <- if (scope == "MWI") "national" else "none"
    frame <- c(variants[[variant]], scope = scope, spectrum_population_calibration = calibration)
    data <- inside$recent_data(reference_root, "central-east", frame)
    run <- observe({
      fit <- naomi_fit(data, method = method, seed = 1)
      output_package(sample_marginals(fit, seed = 1), data)
    })
    data.frame(
      variant, run[c("seconds", "warnings")], folds = !is.null(fit$fold), shown_diagnostics(fit)
    )
  }))
}

if (method == "nuts" && "2016" %in% chosen(c(scopes, "2016"))) {
  show_table("Malawi's data of 2016", lapply(c("simple", "full"), function(model) {
    run <- observe(naomi_fit(malawi("naomi_data"), model, "nuts", seed = 1))
    data.frame(model, run[c("seconds", "warnings")], shown_diagnostics(run$value))
  }))
}
