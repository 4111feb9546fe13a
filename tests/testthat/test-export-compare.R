test_that("differences are by row, with the largest first, from runs, outputs or zips", {
  run <- small_run()
  raw <- recalibrate(run, NULL)
  table <- compare_estimates(raw, run)
  found <- match_rows(table, run$output$indicators, c("indicator", stratum_labels))
  expect_equal(sort(found), seq_len(nrow(run$output$indicators)))
  expect_equal(table$difference, (run$output$indicators$mean - raw$output$indicators$mean)[found])
  expect_false(is.unsorted(-abs(table$difference), na.rm = TRUE))
  expect_true("spectrum_plhiv_calibration_level" %in% attr(table, "changes")$name)
  expect_output(print(table), "largest differences:\n  District")
  expect_silent(ggplot2::ggplot_build(plot(table)))
  same <- compare_estimates(saved_zip(run), run$output)
  expect_lt(max(abs(same$relative), na.rm = TRUE), 1e-5)
  expect_equal(nrow(attr(same, "changes")), 0)
})

test_that("a changed file and a changed option are named", {
  files <- small_request()$data
  art <- utils::read.csv(files$art_number)
  art$art_current <- round(art$art_current * 1.02)
  files$art_number <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(art, files$art_number, row.names = FALSE, na = "")
  request <- small_request()
  request$options$no_of_samples <- 100
  expect_caution(
    later <- naomi_run(files, request$options, request$calibration_options, method = "eb"),
    "programme"
  )
  changes <- attr(compare_estimates(small_run(), later), "changes")
  expect_equal(changes$name, c("art_number", "no_of_samples"))
  expect_equal(unlist(changes[2, c("a", "b")]), c(a = "200", b = "100"))
})

test_that("renumbered areas are paired by name, and those that one lacks are listed", {
  a <- b <- small_run()$output
  ids <- run_districts()
  swapped <- function(id) or_else(ids[2:1][match(id, ids[1:2])], id)
  b$indicators$area_id <- swapped(b$indicators$area_id)
  b$meta_area$area_id <- swapped(b$meta_area$area_id)
  b$meta_area[b$meta_area$area_id == ids[[5]], c("area_id", "area_name")] <- list("new", "Newtown")
  b$indicators$area_id[b$indicators$area_id == ids[[5]]] <- "new"
  table <- compare_estimates(a, b)
  expect_equal(max(abs(table$difference), na.rm = TRUE), 0)
  expect_false("new" %in% table$area_id)
  expect_equal(attr(table, "changes")$name, c("District 5", "Newtown"))
  b$meta_area$area_id <- b$meta_area$area_name <- paste("other", seq_len(nrow(b$meta_area)))
  expect_refusal(compare_estimates(a, b), "argument", "one country")
})

test_that("quarters that differ are paired as asked, or else by the second times", {
  a <- b <- small_run()$output
  quarters <- a$meta_period$calendar_quarter
  expect_equal(unique(compare_estimates(a, b, quarters[1:2])$calendar_quarter_a), quarters[[1]])
  later <- function(quarter) sub("CY20", "CY21", quarter)
  b$meta_period$calendar_quarter <- later(quarters)
  b$indicators$calendar_quarter <- later(b$indicators$calendar_quarter)
  expect_message(table <- compare_estimates(a, b), "share no quarter")
  expect_equal(unique(table$calendar_quarter), later(quarters[[2]]))
  expect_refusal(compare_estimates(a, b, quarters[1:2]), "argument", later(quarters[[1]]))
})
