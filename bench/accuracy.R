# The published numbers of 128 simulated districts under present-day conditions, against a long run
# of exact MCMC.

source("bench/common.R")

data <- demo_data(128, conditions = "present")
exact <- observe(naomi_fit(data, method = "nuts", warmup = 100, draws = 1000, thin = 4, seed = 100))
print(exact$value)
reference <- published(sample_marginals(exact$value, 4000))
show_table("128 districts", lapply(chosen(c("auto", "importance", "eb")), function(method) {
  fit <- observe(naomi_fit(data, method = method, seed = 1))
  draws <- sample_marginals(fit$value, 4000, seed = 1)
  found <- published_verdict(published(draws), reference, draws$source)
  data.frame(method, fit[c("seconds", "warnings")], found)
}))
