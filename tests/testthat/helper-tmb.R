tmb_examples <- function() {
  skip_if_not_installed("TMB")
  skip_if_not_installed("RcppEigen")
  skip_if_not_installed("MASS")
  examples <- new.env()
  sys.source(system.file("tmb", "examples.R", package = "naomirs"), examples)
  examples
}

joint_model <- function(n_areas = 8) {
  examples <- tmb_examples()
  examples$joint_objective(withr::with_seed(1, examples$joint_data(n_areas)))
}

# The joint model's latent values are skewed, which a fit that is centred on their mode must tell.
fit_at_mode <- function(...) {
  expect_caution(fit <- aghq_pca(...), "mean_shift", "correct_mean")
  fit
}

# The epilepsy template as a plain mixed model: `counts` in groups, with the fixed effects outside
# `random`, as glmmTMB has them.
grouped_model <- function(counts, group, design = matrix(1, length(counts))) {
  parameters <- list(
    beta = numeric(ncol(design)), by_patient = numeric(max(group)), by_visit = 0 * counts,
    log_sd = c(0, 0)
  )
  TMB::MakeADFun(
    list(seizures = counts, design = design, patient = group - 1L), parameters,
    map = list(by_visit = factor(counts * NA), log_sd = factor(c(1, NA))),
    random = "by_patient", DLL = tmb_examples()$load_example("epilepsy"), silent = TRUE
  )
}

# Its total rate is known to be near the total count, with the root of that as its SD.
large_counts <- c(31, 40, 95, 88, 12, 17, 150, 171, 55, 47, 70, 61)

large_counts_model <- function(...) {
  grouped_model(large_counts, rep(1:6, each = 2), ...)
}

# With a normal prior on the first hyperparameter, added as users add one.
with_added_prior <- function(obj, mean, sd) {
  replace(obj, c("fn", "gr"), list(
    function(par) obj$fn(par) - dnorm(par[[1]], mean, sd, log = TRUE),
    function(par) obj$gr(par) + (par[[1]] - mean) / sd^2 * (seq_along(par) == 1)
  ))
}

reloaded <- function(x) unserialize(serialize(x, NULL))
