write_texts <- function(targets, text = "new", overwrite = TRUE, meanwhile = NULL) {
  write_safely(targets, overwrite, function(stage) {
    force(meanwhile)
    vapply(file.path(stage, seq_along(targets)), function(file) {
      write_lines(text, file)
      file
    }, "")
  })
}

contents <- function(folder) {
  files <- dir(folder, all.files = TRUE, recursive = TRUE)
  vapply(stats::setNames(file.path(folder, files), files), readLines, "", n = 1)
}

test_that("on a full disk every writer fails, and leaves the old files", {
  folder <- withr::local_tempdir()
  saveRDS(small_run()$output, file.path(folder, "output.rds"), compress = FALSE)
  names <- c("a.zip", "a.csv", "a.geojson", "a.rds", "indicators.csv", "survey.csv")
  write_texts(file.path(folder, "out", names), "old")
  outcomes <- printed_under("-f 1", folder = folder, quote({
    output <- readRDS("output.rds")
    map <- data.frame(area_id = 1, map_name = 1, map_id = 1)
    for (write in expression(
      save_output_package(output, "a", "out", overwrite = TRUE, round = 2024),
      write_datapack_csv(output, "out/a.csv", psnu_map = map, round = 2024),
      write_navigator_checklist(output, "out/a", round = 2024),
      write_outputs(output, "out", overwrite = TRUE),
      simulate_country(2, path = "out", overwrite = TRUE),
      write_one_file("out/a.rds", function(file) write_rds(output$meta_area, file)),
      write_tables(list(a.geojson = output$meta_area), "out", TRUE)
    )) {
      writeLines(tryCatch(class(eval(write)), naomirs_error_file = function(error) "refused"))
    }
  }))
  expect_equal(outcomes, rep("refused", 7))
  expect_mapequal(contents(file.path(folder, "out")), rlang::rep_named(names, "old"))
})

test_that("if one file cannot be replaced, none is", {
  folder <- withr::local_tempdir()
  targets <- file.path(folder, c("a", "new/b", "c", "d"))
  write_texts(targets[-2], "old")
  # A name that a folder took meanwhile stands in for a file that Excel has open.
  take <- function(target) unlink(target) + dir.create(target)
  expect_refusal(write_texts(targets, meanwhile = take(targets[[4]])), "file", "ordinary file")
  expect_equal(contents(folder), c(a = "old", c = "old"))
  expect_equal(dir(folder), c("a", "c", "d"))
})

test_that("of two saves to one new name, the later fails and takes back its other files", {
  folder <- withr::local_tempdir()
  targets <- file.path(folder, c("a", "b"))
  expect_refusal(
    write_texts(targets, overwrite = FALSE, meanwhile = write_texts(targets[[2]], "first", FALSE)),
    "file", "already exists"
  )
  expect_equal(contents(folder), c(b = "first"))
})

test_that("a file keeps its mode, and a link its place", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  files <- file.path(folder, c("private", "link", "dangling"))
  write_texts(files[[1]], "old")
  Sys.chmod(files[[1]], "600")
  file.symlink(c("private", "absent"), files[2:3])
  write_texts(files[2:3])
  expect_equal(Sys.readlink(files), c("", "private", "absent"))
  expect_equal(unname(contents(folder)), rep("new", 4))
  expect_equal(format(file.mode(files[[1]])), "600")
})

test_that("a failed write removes the folders that it made, and no others", {
  home <- withr::local_tempdir()
  write_texts(file.path(home, c("round1", "round2"), "estimates.txt"), "old")
  dir.create(file.path(home, "empty"))
  for (name in c("round[12]", "empty/a/b", if (.Platform$OS.type == "unix") c("round?", "r*"))) {
    targets <- file.path(home, name, c("first", "second"))
    write <- function(stage) c(country_file("art.csv"), file.path(stage, "never written"))
    expect_refusal(write_safely(targets, FALSE, write), "file")
    expect_equal(list.dirs(home, full.names = FALSE), c("", "empty", "round1", "round2"))
    expect_length(contents(home), 2)
  }
})
