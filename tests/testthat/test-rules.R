# Rules of the code that no type can enforce.

test_that("each family of R calls only those below it in the map", {
  skip_if_not_installed("codetools")
  map <- readLines(source_path("CONTRIBUTING.md"))
  map <- utils::tail(map, -(match("| family | job |", map) + 1))
  families <- sub("^\\| `([a-z-]+)`.*", "\\1", utils::head(map, match("", map) - 1))
  files <- setdiff(dir(source_path("R")), "naomirs-package.R")
  code <- lapply(source_path("R", files), function(file) {
    Filter(is.call, as.list(parse(file, keep.source = FALSE)))
  })
  rank <- vapply(files, function(file) which(startsWith(file, families)), 0L)
  rank <- rep(rank, lengths(code))
  code <- unlist(code)
  names <- vapply(code, function(definition) as.character(definition[[2]]), "")
  upward <- Map(function(definition, name, own) {
    used <- codetools::findGlobals(rlang::new_function(NULL, definition[[3]]))
    sprintf("%s uses %s", name, intersect(used, names[rank < own]))
  }, code, names, rank)
  expect_equal(unlist(upward), character())
})

test_that("a function with one of naomi's names converts each option that is not text", {
  guide <- readLines(source_path("vignettes", "switching.Rmd"))
  guide <- utils::tail(guide, -match("| step | functions that both have |", guide))
  guide <- utils::head(guide, match("", guide))
  shared <- unlist(regmatches(guide, gregexpr("[a-z_0-9]+(?=[(])", guide, perl = TRUE)))
  expect_gt(length(shared), 30)
  has_options <- function(f) any(vapply(formals(f), is_number_like, TRUE))
  for (name in names(Filter(has_options, package_functions()[shared]))) {
    expect_true("convert_arguments" %in% all.names(body(get(name))), label = name)
  }
})

test_that("no crate compiles C or needs getrandom, both of which take more tools on Windows", {
  manifest <- source_path("src", "rust", "Cargo.toml")
  skip_if_not(nzchar(Sys.which("cargo")), "cargo is absent")
  crates <- system2("cargo", stdout = TRUE, c(
    "tree --quiet --locked --edges normal,build --target all --prefix none --manifest-path",
    shQuote(manifest)
  ))
  crates <- sub(" .*", "", crates)
  expect_true("faer" %in% crates)
  expect_equal(intersect(crates, c("cc", "cmake", "bindgen", "getrandom")), character())
})

test_that("no name is defined twice, since the later file would win in silence", {
  code <- unlist(lapply(dir(source_path("R"), full.names = TRUE), function(file) {
    Filter(is.call, as.list(parse(file, keep.source = FALSE)))
  }))
  names <- vapply(code, function(definition) as.character(definition[[2]]), "")
  expect_equal(names[duplicated(names)], character())
})
