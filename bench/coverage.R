# The default method on simulated countries of 6 districts under present-day conditions: how often
# its 95% intervals hold the truth. With the argument `check`, each fit is also judged against
# independent chains of twice its length. A number sets how many countries there are.

source("bench/common.R")
options(naomirs.threads = 1)

assess <- function(seed) {
  truth <- simulate_country(6, seed, conditions = "present")$truth$parameters
  data <- demo_data(6, seed, conditions = "present")
  fit <- observe(naomi_fit(data, seed = seed))
  draws <- sample_marginals(fit$value, 4000, seed = seed)
  values <- function(x) inside$published_values(draws$source, x, inside$quietly())
  limits <- apply(values(inside$drawn_parameters(draws)), 1, quantile, c(0.025, 0.975))
  is_covered <- values(truth) >= limits[1, ] & values(truth) <= limits[2, ]
  is_right <- if ("check" %in% commandArgs(TRUE)) {
    thin <- ceiling(2 * fit$value$diagnostics$iterations / 1000)
    published_verdict(draws, naomi_fit(data, thin = thin, seed = seed + 1e6))$is_right
  }
  groups <- inside$published_groups(inside$published_labels(draws$source))
  list(
    coverage = tapply(is_covered, groups, mean),
    fit = data.frame(
      seed, fit[c("seconds", "warnings")],
      folds = !is.null(draws$fold), is_right = c(is_right, NA)[[1]]
    )
  )
}

seeds <- seq_len(as.double(chosen(1:1000, 200)))
results <- parallel::mclapply(seeds, assess, mc.cores = 2, mc.preschedule = FALSE)
coverage <- sapply(results, `[[`, "coverage")
show_table(paste(length(seeds), "countries"), data.frame(
  group = rownames(coverage), coverage = rowMeans(coverage),
  se = apply(coverage, 1, sd) / sqrt(length(seeds))
))
fits <- do.call(rbind, lapply(results, `[[`, "fit"))
show_table("Fits", with(fits, data.frame(
  folds = sum(folds), warned = sum(nzchar(warnings)),
  wrong_without_warning = sum(!is_right & !nzchar(warnings)),
  median_seconds = median(seconds), most_seconds = max(seconds)
)))
