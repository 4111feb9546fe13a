# An official run from a shell.

usage <- "Usage: Rscript naomi-run.R OPTIONS.yml OUTPUT.zip [--report=FILE.html] [--method=auto]
         [--language=en] [--round=YEAR] [--overwrite]
Exit status: 0 done; 1 failed; 2 a fault in the command, the files or the options;
             3 saved, but the fit warns that it is not to be trusted."

arguments <- commandArgs(TRUE)
is_flag <- startsWith(arguments, "--")
paths <- arguments[!is_flag]
flags <- as.list(sub("^[^=]*=?", "", arguments[is_flag]))
names(flags) <- sub("^--([^=]*).*", "\\1", arguments[is_flag])
known <- c("report", "method", "language", "round", "overwrite")
switches <- c(true = TRUE, yes = TRUE, `1` = TRUE, false = FALSE, no = FALSE, `0` = FALSE)
if ("--overwrite" %in% arguments) {
  flags$overwrite <- "true"
}
overwrite <- unname(switches[tolower(c(flags[["overwrite"]], "false")[[1]])])
is_understood <- all(names(flags) %in% known, nzchar(flags), !duplicated(names(flags)))
if (length(paths) != 2 || !is_understood || is.na(overwrite)) {
  message(usage)
  quit(status = 2)
}
zip <- if (grepl("[.][zZ][iI][pP]$", paths[[2]])) paths[[2]] else paste0(paths[[2]], ".zip")
targets <- c(zip, flags[["report"]])
blocked <- targets[!dir.exists(dirname(targets)) | (file.exists(targets) & !overwrite)]
if (length(blocked) > 0) {
  message(
    "Cannot write ", blocked[[1]], ": it needs a folder that exists, and a new name or --overwrite."
  )
  quit(status = 2)
}

status <- 0
doubts <- paste0("naomirs_warning_", c("accuracy", "mcmc", "convergence", "importance", "fold"))
on_warning <- function(warning) {
  status <<- max(status, 3 * inherits(warning, doubts))
}
on_error <- function(error) {
  message(conditionMessage(error))
  is_input <- inherits(error, paste0("naomirs_error_", c("run", "file", "argument")))
  quit(status = if (is_input) 2 else 1)
}

options(warn = 1, naomirs.language = flags[["language"]])
tryCatch(error = on_error, withCallingHandlers(warning = on_warning, {
  round <- naomirs::naomi_round(flags[["round"]])
  method <- flags[names(flags) == "method"]
  run <- do.call(naomirs::naomi_run, c(paths[[1]], method, progress = TRUE))
  naomirs::save_output_package(
    run$output, basename(zip), dirname(zip),
    overwrite = overwrite, with_labels = TRUE, round = round
  )
  if (!is.null(flags[["report"]])) {
    naomirs::naomi_report(run, flags[["report"]], overwrite = overwrite)
  }
}))
message("Wrote ", paste(targets, collapse = " and "))
quit(status = status)
