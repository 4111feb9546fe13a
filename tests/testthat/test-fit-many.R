skip_if_not_installed("future")

quick_fits <- function(inputs, ...) {
  naomi_fit_many(inputs, model = "simple", nodes = 120, min_ess = 1, max_nodes = 2000, ...)
}

test_that("results are the same on workers and whatever else is in the batch", {
  inputs <- list(a = small_input(), b = small_input())
  here <- quick_fits(inputs, seed = 1)
  expect_false(identical(here$a$normalized_posterior, here$b$normalized_posterior))
  local_plan("multisession", workers = 2)
  expect_equal(quick_fits(rev(inputs), seed = 1)[c("a", "b")], here)
})

test_that("workers share this machine's cores", {
  withr::local_options(naomirs.threads = 6)
  expect_equal(worker_threads(local_sharing()), 6)
  local_plan("multisession", workers = 2)
  expect_equal(worker_threads(local_sharing()), 3)
})

test_that("a progress bar over the batch is opened on request", {
  # A bar is drawn only when a timer has ticked, but its creation is always logged.
  withr::local_options(cli.progress_handlers_only = "logger")
  inputs <- list(a = small_input(), b = small_input())
  logged <- function(progress) {
    capture.output(invisible(naomi_fit_many(inputs, method = "eb", progress = progress)))
  }
  expect_match(logged(TRUE), "0/2 created", all = FALSE)
  expect_length(logged(FALSE), 0)
})

test_that("an error or a warning in one fit is reported under its name", {
  inputs <- list(wrong = 1, short = list(x = small_input(), max_iter = 1), good = small_input())
  expect_caution(
    expect_caution(fits <- naomi_fit_many(inputs, method = "eb"), "convergence", "short"),
    "failed_fits", "wrong"
  )
  expect_s3_class(fits$wrong, "naomirs_error_argument")
  expect_equal(fits$good$objective, small_fit()$objective)
  expect_refusal(naomi_fit_many(small_data()), "argument", "inputs")
})

test_that("a worker that is killed part-way costs no other result", {
  skip_on_os("windows")
  local_plan("multisession", workers = 2)
  deaths <- withr::local_tempdir()
  input <- small_input()
  inputs <- list(
    a = input, killer = list(x = input, max_iter = deadly_value(deaths)), b = input, c = input
  )
  expect_caution(fits <- quick_fits(inputs, seed = 1), "failed_fits", "1 of 4 fits failed: killer")
  expect_length(dir(deaths), 2)
  expect_s3_class(fits$killer, "naomirs_error_worker")
  expect_equal(fits[-2], quick_fits(inputs[-2], seed = 1))
})

test_that("a batch resumes, and redoes what changed or was damaged", {
  folder <- withr::local_tempdir()
  inputs <- stats::setNames(rep(list(small_input()), 4), c("kept", "data", "setting", "../damaged"))
  run <- function(inputs) naomi_fit_many(inputs, model = "simple", method = "eb", path = folder)
  run(inputs)
  files <- dir(folder, full.names = TRUE)
  expect_length(files, 4)
  for (file in files) {
    saveRDS(replace(readRDS(file), "message", "from the folder"), file)
  }
  writeLines("half a file", grep("damaged", files, value = TRUE))
  inputs$data$data$omega <- 0.6
  inputs$setting <- list(x = small_input(), max_iter = 200)
  fits <- run(c(inputs, list(new = small_input())))
  expect_named(Filter(function(fit) fit$message == "from the folder", fits), "kept")
})

test_that("Ctrl-C stops the batch, and is not taken for a dead worker", {
  skip_on_os("windows")
  marks <- withr::local_tempdir()
  interrupting <- bquote({
    file.create(tempfile(tmpdir = .(marks)))
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(5)
  })
  inputs <- list(a = list(x = small_input(), max_iter = interrupting), b = small_input())
  outcome <- tryCatch(naomi_fit_many(inputs, method = "eb"), interrupt = function(e) "stopped")
  expect_equal(outcome, "stopped")
  expect_length(dir(marks), 1)
})

test_that("a saved fit warns again when it is reused", {
  path <- withr::local_tempdir()
  batch <- function() {
    naomi_fit_many(list(a = small_data()), method = "eb", max_iter = 2, path = path)
  }
  expect_caution(batch(), "convergence")
  expect_caution(fit <- batch()$a, "convergence")
  fit$batch_warnings <- NULL
  saveRDS(fit, dir(path, full.names = TRUE))
  expect_caution(batch(), "convergence")
})
