# The full form against our own MCMC: every method on Malawi, and two on 128 simulated districts.

source("bench/common.R")

against_mcmc <- function(title, input, methods, ...) {
  exact <- naomi_fit(input, method = "nuts", seed = 100, ...)
  print(exact)
  reference <- sample_marginals(exact, min(4000, ncol(exact$chains)))
  show_table(title, lapply(methods, function(method) {
    fitting <- seconds(fit <- naomi_fit(input, method = method, seed = 1))
    draws <- sample_marginals(fit, 4000, seed = 1)
    data.frame(method, fitting, posterior_errors(draws, reference))
  }))
}

against_mcmc("Malawi", malawi("tmb_input"), c("eb", "pca_aghq", "importance", "nuts"))
against_mcmc("128 districts", demo_data(128), c("eb", "importance"), draws = 1000, thin = 2)
