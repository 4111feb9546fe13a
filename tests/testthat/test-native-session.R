skip_if_not_installed("callr")

test_that("a saved fit gives the same draws in a new process with other threads", {
  file <- withr::local_tempfile()
  saveRDS(importance_fit(), file)
  found <- callr::r(function(file) {
    naomirs::sample_marginals(readRDS(file), 50, seed = 3, threads = 1)$samps
  }, list(file))
  expect_identical(found, sample_marginals(importance_fit(), 50, seed = 3, threads = 2)$samps)
})

test_that("an interrupt ends each long call, and the package still works", {
  skip_on_os("windows")
  session <- callr::r_session$new()
  withr::defer(session$kill())
  session$run(function(fit) assign("fit", fit, globalenv()), list(small_fit()))
  # Each would run for minutes.
  calls <- expression(
    naomirs::naomi_fit(fit$naomi_data, k = 3, s = 12),
    naomirs::naomi_fit(fit$naomi_data, method = "importance", nodes = 1e6),
    naomirs::naomi_fit(fit$naomi_data, method = "nuts", thin = 1000),
    repeat naomirs::naomi_fit(fit$naomi_data, method = "eb"),
    repeat naomirs::laplace_marginals(fit, l = 25),
    repeat naomirs::output_package(naomirs::sample_marginals(fit, 20000))
  )
  for (call in calls) {
    session$call(function(call) {
      tryCatch(eval(call, globalenv()), interrupt = function(condition) "interrupted")
    }, list(call))
    Sys.sleep(2.5)
    session$interrupt()
    expect_equal(session$poll_process(20000), "ready")
    expect_equal(session$read()$result, "interrupted")
  }
  found <- session$run(function() naomirs::sample_marginals(fit, 200, seed = 1)$samps)
  expect_identical(found, small_draws()$samps)
})

test_that("a fit in a forked process, after one in the parent, does not hang", {
  skip_on_os("windows")
  objectives <- callr::r(function(input) {
    fit <- function(i) naomirs::naomi_fit(input, "simple", k = 3, s = 2, threads = 2)$objective
    c(fit(0), unlist(parallel::mclapply(1:2, fit, mc.cores = 2)))
  }, list(small_input()), timeout = 300)
  expect_equal(objectives, rep(importance_fit()$objective, 3))
})

test_that("a panic in Rust is an R error, and prints nothing", {
  console <- withr::local_tempfile()
  found <- callr::r(function(fit) {
    inside <- asNamespace("naomirs")
    # There is no such output.
    tryCatch(
      inside$run_native(function(context) {
        inside$native_published(inside$engine(fit$source)$handle, cbind(fit$par.full), 1e6, context)
      }, inside$quietly()),
      error = identity
    )
  }, list(small_fit()), stderr = console)
  expect_s3_class(found, "naomirs_error_internal")
  expect_match(conditionMessage(found), "index out of bounds")
  expect_equal(readLines(console), character())
})

test_that("only a few native engines are kept over 30 fits", {
  input <- prepare_tmb_inputs(demo_data(1))
  handles <- lapply(1:30, function(i) {
    input$data$omega <- 0.5 + i / 100
    engine(naomi_fit(input, "simple", "eb")$source)$handle
  })
  was_alive <- vapply(handles[1:27], function(handle) unwrap(native_release(handle)), TRUE)
  expect_false(any(was_alive))
})

test_that("progress is shown on request, but never inside knitr", {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = FALSE)
  shown <- function() cli::cli_fmt(simple_fit(k = 3, s = 5, progress = TRUE))
  withr::with_options(list(knitr.in.progress = TRUE), expect_length(shown(), 0))
  expect_match(paste(shown(), collapse = " "), "Optimising")
})

test_that("a callback's messages, warnings and other conditions reach the caller as they happen", {
  sent <- 0
  seen <- character()
  model <- list(par = 0, fn = function(x) {
    sent <<- sent + 1
    message("evaluating")
    warning("still evaluating")
    signalCondition(structure(list(), class = c("progress", "condition")))
    stopifnot(length(seen) == 3 * sent - 1)
    2 * x - exp(x)
  })
  withCallingHandlers(aghq_pca(model, k = 5), condition = function(condition) {
    seen <<- c(seen, class(condition)[[1]])
    rlang::cnd_muffle(condition)
  })
  expect_equal(seen, rep(c("simpleMessage", "progress", "simpleWarning"), sent))
})

test_that("a handler that exits from a callback stops the work, and the package still works", {
  calls <- 0
  callback <- function(theta) {
    calls <<- calls + 1
    message("leaving")
  }
  integrate <- function(context) native_integrate(context, 0, diag(1), 9, FALSE)
  context <- list(anchor = double(), marginal_value = callback)
  left <- tryCatch(run_native(integrate, quietly(), context), message = conditionMessage)
  expect_equal(list(left, calls), list("leaving\n", 1))
  expect_close(log_normconst(aghq_pca(log_gamma_density(5), k = 9)), lgamma(5), 1e-3)
})
