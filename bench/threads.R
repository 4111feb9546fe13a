# Two threads against one, for whole calls. They take turns, so that drift in the machine's speed
# cancels. Amdahl's law gives the serial share, and from that the gain on eight threads.

source("bench/common.R")

input <- malawi("tmb_input")
data <- inside$recent_data(reference_root, "malawi")
large <- demo_data(128)
draws <- sample_marginals(naomi_fit(data, method = "eb"), 4000, seed = 1, plain = TRUE)

jobs <- expression(
  default = naomi_fit(data, seed = 1),
  eb_128 = naomi_fit(large, method = "eb"),
  nodes = naomi_fit(input, "simple", k = 3, s = 7),
  outputs = output_package(draws, data)
)
show_table("Seconds by threads (medians of 3 turns)", lapply(names(jobs), function(name) {
  turns <- replicate(3, vapply(1:2, function(threads) {
    withr::with_options(list(naomirs.threads = threads), seconds(eval(jobs[[name]])))
  }, 0))
  ratios <- sort(turns[1, ] / turns[2, ])
  serial <- min(max(2 / ratios[[2]] - 1, 0), 1)
  data.frame(
    job = name, one = stats::median(turns[1, ]), two = stats::median(turns[2, ]),
    ratio = ratios[[2]], least = ratios[[1]], most = ratios[[3]], serial,
    on_eight = 1 / (serial + (1 - serial) / 8)
  )
}))
