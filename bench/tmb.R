# Exact MCMC for TMB models, against tmbstan. Each has four chains on one core, and its defaults.
# Times include the search for the mode and warm-up. Arguments choose models and seeds.

source("bench/common.R")
source("bench/tmb-models.R")

models <- list(epilepsy = epilepsy_model, spatial = spatial_model, glmmTMB = glmmtmb_model)

samplers <- list(
  naomirs = function(obj, seed) aghq_pca(obj, method = "nuts", seed = seed, threads = 1),
  tmbstan = function(obj, seed) tmbstan::tmbstan(obj, seed = seed, cores = 1, refresh = 0)
)
samplers <- samplers[vapply(names(samplers), rlang::is_installed, TRUE)]

measure <- function(sampler, obj, seed) {
  run <- observe(sampler(obj, seed))
  draws <- if (isS4(run$value)) as.array(run$value) else posterior::as_draws(run$value)
  draws <- posterior::as_draws_array(draws[, , dimnames(draws)[[3]] != "lp__"])
  found <- posterior::summarise_draws(draws, "rhat", "ess_bulk", "ess_tail")
  list(draws = draws, row = data.frame(
    seconds = run$seconds, rhat = max(found$rhat), bulk = min(found$ess_bulk),
    tail = min(found$ess_tail), warnings = run$warnings
  ))
}

for (name in chosen(names(models))) {
  obj <- models[[name]]()
  show_table(name, lapply(as.double(chosen(1:100, 1)), function(seed) {
    found <- lapply(samplers, measure, obj, seed)
    rows <- do.call(rbind, lapply(found, `[[`, "row"))
    per_second <- as.matrix(rows[c("bulk", "tail")]) / rows$seconds
    ks <- compare_posteriors(found[[1]]$draws, found[[length(found)]]$draws, "parameter")$ks
    data.frame(
      seed, sampler = names(found), rows, ratio = t(t(per_second) / per_second[length(found), ]),
      mean_ks = mean(ks), worst_ks = max(ks)
    )
  }))
}
