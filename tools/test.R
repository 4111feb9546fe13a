# Runs the R tests on the installed package.

results <- testthat::test_dir(
  "tests/testthat",
  package = "naomirs", load_package = "installed", reporter = "check", stop_on_failure = FALSE
)
results <- as.data.frame(results)
failed <- sum(results$failed > 0 | results$error)
skipped <- sum(results$skipped)
cat(
  sprintf("%d passed, %d failed, %d skipped\n", nrow(results) - failed - skipped, failed, skipped)
)

is_reference <- startsWith(results$file, "test-reference")
if (dir.exists(Sys.getenv("NAOMIRS_REFERENCE")) && any(results$skipped[is_reference])) {
  stop("The reference values are present, but their tests were skipped.")
}
quit(status = failed > 0)
