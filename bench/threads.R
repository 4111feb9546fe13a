# Two threads against one on Malawi, for whole calls. They take turns, so that drift in the
# machine's speed cancels.

source("bench/common.R")

input <- malawi("tmb_input")
data <- malawi("naomi_data")
draws <- sample_marginals(naomi_fit(input, method = "eb"), 4000, seed = 1)

jobs <- expression(
  nodes = naomi_fit(input, "simple", k = 3, s = 8),
  chains = suppressWarnings(naomi_fit(input, "simple", "nuts", chains = 2, draws = 1000, seed = 1)),
  outputs = output_package(draws, data)
)
show_table("Seconds by threads (medians of 3 turns)", lapply(names(jobs), function(name) {
  turns <- replicate(3, vapply(1:2, function(threads) {
    withr::with_options(list(naomirs.threads = threads), seconds(eval(jobs[[name]])))
  }, 0))
  ratios <- sort(turns[1, ] / turns[2, ])
  data.frame(
    job = name, one = stats::median(turns[1, ]), two = stats::median(turns[2, ]),
    ratio = ratios[[2]], least = ratios[[1]], most = ratios[[3]]
  )
}))
