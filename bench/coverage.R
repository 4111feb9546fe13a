# The default method on simulated countries of 6 districts under present-day conditions: how often
# its 95% intervals hold the truth, and whether any fit is wrong without a warning. A number sets
# how many countries there are, and `quick` leaves out the second question.
#
# Intervals cover as they claim only if the truth is drawn from the model, and its prior would give
# no such country. So each truth is drawn from the model given the data of one of ten simulated
# countries. New data are drawn at that truth, and fitted together with the old. An exact method
# then covers exactly (Sailynoja and others 2025, arXiv:2502.03279).

source("bench/common.R")
options(naomirs.threads = 1)

parents <- in_parallel(1:10, function(seed) {
  simulated <- inside$simulate_with_frame(6, seed, "district", "present")
  fit <- naomi_fit(inside$select_country(simulated$country, simulated$frame), seed = seed)
  c(simulated, draws = list(sample_marginals(fit, 100, seed = seed)))
})

with_new_data <- function(parent, truth) {
  options <- parent$country$options
  observed <- inside$simulate_observations(parent$frame, options, 2, "present", truth)
  data <- inside$select_country(c(observed, options = list(options)), parent$frame)
  new <- prepare_tmb_inputs(data, align_graph = TRUE)$data
  input <- parent$draws$source$input
  observations <- "^(x|n|A|offset)_(prev|artcov|recent|anc_[pac]|artnum|artattend_t)"
  for (name in grep(observations, names(new), value = TRUE)) {
    join <- if (is.null(dim(new[[name]]))) c else rbind
    input$data[[name]] <- join(input$data[[name]], new[[name]])
  }
  input
}

assess <- function(seed) {
  set.seed(seed)
  parent <- parents[[seed %% 10 + 1]]
  truth <- inside$drawn_parameters(parent$draws)[, (seed %/% 10 * 37) %% 100 + 1]
  fit <- observe(naomi_fit(with_new_data(parent, truth), seed = seed))
  draws <- sample_marginals(fit$value, 4000, seed = seed)
  values <- published(draws)
  limits <- apply(values, 1, quantile, c(0.025, 0.975))
  truth <- published(draws, truth)
  groups <- inside$published_groups(inside$published_labels(draws$source))
  list(
    coverage = tapply(truth >= limits[1, ] & truth <= limits[2, ], groups, mean),
    values = values, other = fit$value[c("source", "settings", "method")],
    fit = data.frame(
      seed, fit[c("seconds", "warnings")], folds = !is.null(draws$fold),
      iterations = draws$diagnostics$iterations
    )
  )
}

# Independent chains of the same length are as noisy as the fit, so passing against them is a strict
# test. Where that fails, chains of six times the length decide.
is_right <- function(result) {
  passes <- function(times) {
    other <- result$other
    other$settings$seed <- result$fit$seed + times * 1e6
    other$settings$thin <- max(1, floor(times * result$fit$iterations / other$settings$draws))
    other <- observe(inside$add_chains(other, inside$quietly()))$value
    points <- inside$chain_points(other, TRUE)
    values <- published(other, inside$full_parameters(other$source, points$latent, points$thetas))
    published_verdict(result$values, values, other$source)$is_right
  }
  passes(1) || passes(6)
}

results <- in_parallel(seq_len(as.double(chosen(1:1000, 200))), assess)
coverage <- sapply(results, `[[`, "coverage")
show_table(paste(length(results), "countries"), data.frame(
  group = rownames(coverage), coverage = rowMeans(coverage),
  se = apply(coverage, 1, sd) / sqrt(length(results))
))
fits <- do.call(rbind, lapply(results, `[[`, "fit"))
print(table(warnings = fits$warnings))
if ("quick" %in% commandArgs(TRUE)) {
  quit()
}
fits$is_right <- unlist(in_parallel(results, is_right))
show_table("Fits", with(fits, data.frame(
  folds = sum(folds), wrong = sum(!is_right),
  wrong_without_warning = sum(!is_right & !nzchar(warnings)),
  median_seconds = median(seconds), most_seconds = max(seconds)
)))
