packed <- function(open, lines = clean_lines) {
  file <- tempfile()
  connection <- open(file, "wb")
  writeLines(enc2utf8(lines), connection, useBytes = TRUE)
  close(connection)
  file
}

test_that("a compressed table is read whole, or refused", {
  zip <- zip_of(list(art.csv = clean_lines), "art.zip")
  files <- c(lapply(c(gzfile, bzfile, xzfile), packed), zip)
  for (file in files) {
    expect_equal(read_art_number(file), clean_table)
    bytes <- read_bytes(file)
    for (kept in length(bytes) - c(1, 9, 30, 60)) {
      writeBin(bytes[seq_len(kept)], file)
      expect_refusal(read_art_number(file), "file")
    }
  }
})

test_that("files that would fill memory are refused under a cap of 2 GB", {
  folder <- withr::local_tempdir()
  at <- function(name) file.path(folder, name)
  file.copy(packed(gzfile, rep(strrep("\n", 1e6), 30)), at("packed.csv.gz"))
  write_lines(c(clean_lines, strrep(",", 1e5), rep("a", 1e5)), at("wide.csv"))
  write_lines(c(clean_lines, strrep("\n", 1.1e7)), at("long.csv"))
  connection <- file(at("large.csv"), "wb")
  seek(connection, naomi_limits()[["table_bytes"]], rw = "write")
  writeBin(as.raw(10), connection)
  close(connection)
  reasons <- printed_under("-v 2000000", folder = folder, quote(for (file in dir()) {
    writeLines(tryCatch(read_art_number(file), naomirs_error_file = function(e) e$values$reason$id))
  }))
  expect_equal(reasons, c("too_large", "too_many_cells", "as_told", "too_many_cells"))
})

test_that("options that expand without bound are refused, and a plain alias is not", {
  aliases <- strrep(sprintf("*a%d, ", 0:8), 9)
  nested <- c("a0: &a0 [x, x]", sprintf("a%d: &a%d [%s]", 1:9, 1:9, aliases))
  for (lines in list(nested, strrep("[", 5e4), strrep("- ", 4e4), strrep("a: 1\n", 3e4))) {
    expect_refusal(naomi_run(withr::local_tempfile(lines = lines)), "file", "nested|more than")
  }
  expect_equal(read_yaml_file(withr::local_tempfile(lines = "a: &q NO\nb: *q"))$b, "NO")
})

test_that("a large object is refused before it is flattened", {
  huge <- Reduce(function(x, i) list(x, x, x), 1:30, 1)
  file <- country_file("run-options.yml")
  for (object in list(small_run(), list(pjnz = huge))) {
    expect_refusal(naomi_run(object), "argument", "paths")
    expect_refusal(naomi_run(file, object), "argument")
    expect_refusal(extract_pjnz_naomi(object), "argument")
  }
  expect_refusal(sample_tmb(small_fit(), huge), "argument")
})

test_that("a folder with an accent serves in the C locale", {
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  home <- withr::local_tempdir()
  withr::local_locale(c(LC_CTYPE = "C"))
  folder <- paste0(home, "/", rawToChar(as.raw(c(0xc3, 0xa9))))
  dir.create(folder)
  withr::defer(remove_files(folder))
  file.copy(dir(country_folder(), full.names = TRUE), folder)
  expect_true(validate_model_options(paste0(folder, "/run-options.yml"))$valid)
  zip <- saved_zip(small_run()$output, single_csv = TRUE, overwrite = TRUE, folder = folder)
  expect_equal(read_output_package(zip)$indicators$mean, small_run()$output$indicators$mean)
})
