# The variables that a template reads, apart from the package's own.
template_values <- function(template) {
  code <- regmatches(template, gregexpr("(?<=[{])[^.?{}][^{}]*(?=[}])", template, perl = TRUE))[[1]]
  used <- unlist(lapply(code, function(text) all.vars(str2lang(text))))
  sort(setdiff(as.character(used), "known_ages"))
}

# For each call that names an entry: the function, the `id`, and the names of the values if known.
catalogue_uses <- once(function() {
  position <- c(
    fail = 1, caution = 1, caution_on_pages = 1, notify = 1, phrase = 1, `faults$add` = 1,
    refuse_file = 2
  )
  calls <- unlist(lapply(package_functions(), calls_in), use.names = FALSE)
  calls <- Filter(function(call) callee(call) %in% names(position), calls)
  unlist(recursive = FALSE, lapply(calls, function(call) {
    at <- position[[callee(call)]] + 1
    given <- as.list(call)[-seq_len(at)]
    values <- ifelse(nzchar(rlang::names2(given)), rlang::names2(given), as.character(given))
    lapply(literals(call[[at]]), function(id) list(by = callee(call), id = id, values = values))
  }))
})

test_that("every condition has its entry, and gives each value that the entry reads", {
  expect_gt(length(catalogue_uses()), 200)
  for (use in catalogue_uses()) {
    needed <- template_values(catalogue_entry(use$id)$en)
    if (!any(startsWith(as.character(use$values), "!"))) {
      expect_equal(setdiff(needed, use$values), character(), label = use$id)
    }
  }
})

test_that("every entry is in use, and its translations read the same values", {
  code <- unlist(lapply(package_functions(), deparse))
  texts <- gsub("\"", "", unlist(regmatches(code, gregexpr("\"[a-z_0-9]+\"", code))))
  is_composed <- grepl("^(stage|limited|fold_of)_", names(catalogue()))
  expect_equal(setdiff(names(catalogue())[!is_composed], texts), character())
  expect_equal(anyDuplicated(names(catalogue())), 0)
  for (entry in Filter(function(entry) any(c("fr", "pt") %in% names(entry)), catalogue())) {
    expect_equal(lapply(entry[c("fr", "pt")], template_values), list(
      fr = template_values(entry$en), pt = template_values(entry$en)
    ))
  }
})

test_that("nothing is signalled but through the catalogue", {
  signals <- c("stop", "warning", "message", "rlang::abort", "rlang::warn", "cli::cli_abort")
  calls <- unlist(lapply(package_functions(), calls_in), use.names = FALSE)
  calls <- Filter(function(call) callee(call) %in% signals && is.character(call[[2]]), calls)
  expect_equal(calls, list(quote(stop("The catalogue has no entry ", id))))
})

test_that("a line of one value gives a bullet for each element, and values stay text", {
  withr::local_options(cli.num_colors = 1)
  lines <- worded(phrase("infant_rates", rows = c(awkward_names[2:3], "c", "d", "e")))
  expect_equal(names(lines), c("", rep("x", 4), "i"))
  expect_equal(unname(lines[c(2, 3, 5)]), c(awkward_names[2:3], "And 2 more."))
  expect_length(worded(phrase("no_density", why = NULL)), 1)
  nested <- phrase("unreadable", file = "a", reason = phrase("mixed_encodings", line = 3))
  expect_equal(names(worded(nested)), c("", "x", "i"))
})
