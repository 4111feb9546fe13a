# Two threads against one, for whole calls. They take turns, so that drift in the machine's speed
# cancels. Two virtual cores may share one real core, which lowers that ratio. So the serial share
# is the time for which one of the two was idle, over all the work. Amdahl's law then gives the gain
# on eight threads.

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
  timed <- function(threads) {
    withr::local_options(naomirs.threads = threads)
    taken <- system.time(eval(jobs[[name]]))
    c(wall = taken[["elapsed"]], work = taken[["user.self"]] + taken[["sys.self"]])
  }
  turns <- as.data.frame(t(replicate(3, c(one = timed(1), two = timed(2)))))
  ratios <- sort(turns$one.wall / turns$two.wall)
  serial <- min(max(stats::median(2 * turns$two.wall / turns$two.work - 1), 0), 1)
  data.frame(
    job = name, one = stats::median(turns$one.wall), two = stats::median(turns$two.wall),
    ratio = ratios[[2]], least = ratios[[1]], most = ratios[[3]], serial,
    on_eight = 1 / (serial + (1 - serial) / 8)
  )
}))
