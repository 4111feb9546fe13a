# The published numbers of 128 simulated districts under present-day conditions, against a long run
# of exact MCMC.

source("bench/common.R")

data <- demo_data(128, conditions = "present")
exact <- observe(naomi_fit(data, method = "nuts", draws = 1000, thin = 3, seed = 100))
print(exact$value)
reference <- sample_marginals(exact$value, 4000)
show_table("128 districts", lapply(chosen(c("auto", "importance", "eb")), function(method) {
  fit <- observe(naomi_fit(data, method = method, seed = 1))
  draws <- sample_marginals(fit$value, 4000, seed = 1)
  data.frame(method, fit[c("seconds", "warnings")], published_verdict(draws, reference))
}))
