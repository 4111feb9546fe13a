# How one Laplace evaluation grows from 32 to 320 districts. The two sizes take turns, so that drift
# in the machine's speed cancels.

source("bench/common.R")

show_table("One Laplace evaluation, ms", lapply(c("district", "province"), function(level) {
  fits <- lapply(c(32, 320), function(n) naomi_fit(demo_data(n, 1, level), method = "eb"))
  turns <- replicate(15, vapply(fits, function(fit) evaluation_parts(fit, 7)$total, 0))
  ratio <- stats::median(turns[2, ] / turns[1, ])
  data.frame(
    survey = level, at_32 = stats::median(turns[1, ]), at_320 = stats::median(turns[2, ]),
    ratio, power = log10(ratio)
  )
}))
