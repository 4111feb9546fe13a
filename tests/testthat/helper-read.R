clean_lines <- c(
  "area_id,sex,age_group,calendar_quarter,art_current",
  "Cit\u00e9,female,Y015_999,CY2020Q4,12031.5",
  "B,both,Y000_014,CY2020Q4,2031",
  "C,male,Y015_999,CY2020Q4,"
)
clean_table <- tibble::tibble(
  area_id = c("Cit\u00e9", "B", "C"), sex = c("female", "both", "male"),
  age_group = c("Y015_999", "Y000_014", "Y015_999"), calendar_quarter = "CY2020Q4",
  art_current = c(12031.5, 2031, NA)
)

read_lines_as_art <- function(lines, encoding = "UTF-8", end = "\n", ...) {
  file <- withr::local_tempfile(fileext = ".csv")
  writeBin(iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  suppressMessages(read_art_number(file, ...))
}

# What `code` prints in a new R process, under the shell's `limit`. It sees the package's internals.
printed_under <- function(limit, code, folder) {
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  script <- withr::local_tempfile(lines = c(
    "evalq(envir = new.env(parent = asNamespace('naomirs')), {", deparse(code), "})"
  ))
  command <- sprintf(
    "cd %s; trap '' XFSZ; ulimit %s; %s %s",
    shQuote(folder), limit, shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script)
  )
  system(command, intern = TRUE)
}
