small_sample <- function(count = 20) sample_tmb(small_fit(), count, rng_seed = 1)

test_that("the sample is an ordinary list of the reports at each draw", {
  fit <- small_sample(3)
  expect_identical(attributes(fit$sample), list(names = names(fit$mode)))
  report <- fit$obj$report(drawn_parameters(sample_origin(fit$sample))[, 2])
  seen <- list()
  for (draws in fit$sample) {
    seen <- c(seen, list(draws[, 2]))
  }
  expect_equal(seen, unname(report))
  expect_equal(with(fit$sample, plhiv_t1_out / population_t1_out), fit$sample$rho_t1_out)
})

test_that("matrices take no room until they are used, and none in a file", {
  fit <- small_sample(1000)
  whole <- 8 * sum(lengths(fit$sample))
  in_use <- function() 8 * gc()["Vcells", "used"]
  before <- in_use()
  sums <- vapply(fit$sample[1:20], sum, 0)
  expect_lt(in_use() - before, whole / 20)
  means <- rowMeans(fit$sample$rho_t1_out)
  saved <- serialize(fit, NULL)
  expect_lt(length(saved), whole / 20)
  expect_identical(rowMeans(unserialize(saved)$sample$rho_t1_out), means)
  expect_equal(sums[["rho_t1_out"]], 1000 * sum(means))
})

test_that("a change stays with its copy, and reaches the outputs", {
  fit <- small_sample()
  expected <- output_package(fit)$indicators
  changed <- fit
  changed$sample$rho_t1_out[] <- 0.25
  changed$sample$doubled <- 2 * fit$sample$plhiv_t1_out
  changed$sample$alpha_t2_out <- fit$sample$alpha_t1_out
  found <- output_package(changed)$indicators
  rows <- function(name, time) {
    found$indicator == name & found$calendar_quarter == model_quarters(small_data())[[time]]
  }
  expected$mean[rows("prevalence", 1)] <- 0.25
  expected$mean[rows("art_coverage", 2)] <- expected$mean[rows("art_coverage", 1)]
  expect_close(found$mean, expected$mean, 1e-12)
  expect_false(any(fit$sample$rho_t1_out == 0.25))
})

test_that("draws without a mode have the usual summaries", {
  fit <- small_sample()
  expected <- output_package(fit)$indicators
  fit$mode <- NULL
  found <- output_package(fit)$indicators
  expect_true(all(is.na(found$mode)))
  expect_identical(found$upper, expected$upper)
  fit$sample <- NULL
  expect_refusal(output_package(fit), "argument", "neither")
})

test_that("a seed fixes R's later draws too, as in naomi", {
  withr::local_preserve_seed()
  after <- function(seed) {
    sample_tmb(small_fit(), 2, seed)
    runif(1)
  }
  expect_equal(after("3"), after(3))
  expect_false(after(3) == after(4))
})

test_that("base R gives the same for an unread matrix as for an ordinary one", {
  origin <- sample_origin(small_sample(6)$sample)
  unread <- function() new_sample(as.list(origin))$artattend_ij_t1_out
  ordinary <-
    output_draws(origin$source, drawn_parameters(origin), "artattend_ij_t1_out", quietly())
  uses <- rlang::exprs(
    order(x), order(x, decreasing = TRUE), order(-ordinary, x, method = "radix"), sort(x), rank(x),
    sort.list(x, method = "shell"), rev(x), unique(c(x)), duplicated(x), match(x, ordinary),
    x %in% ordinary, which.max(x), range(x), sum(x), prod(x / 1e4), mean(x), cumsum(x), diff(x),
    quantile(x), median(x), var(x), cor(x), rowMeans(x), colSums(x), rowsum(x, c(row(x)[, 1] > 2)),
    apply(x, 1, sd), t(x), aperm(x), crossprod(x), x %*% t(x), svd(x)$d, qr(x)$rank, fft(x),
    x[3], x[[4]], x[2, ], x[x > 100], head(x), rep(x, 2), c(x, 1), cbind(x, 1), rbind(1, x),
    pmax(x, 50), ifelse(x > 50, x, 0), round(x), exp(-x), is.na(x), anyNA(x), cut(x, 3),
    split(x, 1:2), findInterval(x, 10^(0:5)), tabulate(x), as.integer(x), as.character(x),
    as.list(x),
    as.data.frame(x), sprintf("%.12g %s", x, "a"), paste(x), format(x), formatC(x), deparse(x),
    capture.output(print(x)), capture.output(cat(x)), capture.output(write.csv(x)),
    capture.output(dput(x)), capture.output(str(x)), writeBin(c(x), raw()), summary(x),
    identical(x, ordinary), all.equal(x, ordinary), vapply(x, sqrt, 0), approx(x, n = 3),
    unserialize(serialize(x, NULL)), unserialize(serialize(x, NULL, version = 2)),
    withr::with_seed(1, rnorm(5, x)), withr::with_seed(1, sample(length(x), 5, prob = x))
  )
  for (use in uses) {
    expected <- eval(use, list(x = ordinary))
    expect_identical(eval(use, list(x = unread())), expected, label = deparse1(use))
  }
})

test_that("the draws are freed with their matrices, though one was read", {
  state <- list2env(list(is_freed = FALSE), parent = baseenv())
  local({
    x <- small_sample()$sample$rho_t1_out
    reg.finalizer(lazy_recipe(x)$origin, local(function(origin) is_freed <<- TRUE, state))
    x[[1]]
  })
  gc()
  expect_true(state$is_freed)
})

test_that("a matrix too large to hold is refused", {
  sample <- small_sample()$sample
  assign("most_values", 10, sample_origin(sample))
  expect_refusal(sample$rho_t1_out[[1]], "limit", "values to hold")
})

test_that("a plain sample opens without the package", {
  fit <- small_sample()
  plain <- plain_sample(fit, c("rho_t1_out", "hhs_prev_ll"))
  expect_identical(plain, fit$sample[names(plain)])
  expect_length(grepRaw("naomirs", serialize(plain, NULL), fixed = TRUE), 0)
  expect_named(plain_sample(fit), names(fit$sample))
  expect_refusal(plain_sample(fit, "rho"), "argument", "outputs")
  expect_refusal(plain_sample(small_fit()), "argument", "no draws")
})
