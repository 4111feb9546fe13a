test_that("a formula's mark comes off again, whatever the text", {
  text <- c("=1+1", "'=1", "+A", "@x", "-x", "\tx", "-1", "'a", "a=b", "", NA)
  marked <- with_formula_marks(text)
  expect_equal(marked[1:7], c(paste0("'", text[1:6]), "-1"))
  expect_equal(without_formula_marks(marked), text)
})

test_that("accents are found in any encoding", {
  texts <- c("e", "\u00e9", iconv("\u00e9", "UTF-8", "latin1"), NA)
  expect_equal(has_accents(texts), c(FALSE, TRUE, TRUE, FALSE))
})
