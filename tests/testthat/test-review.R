women <- function(change, year = 2023, area_id = "SIM_2_03") {
  changing("art_current", change, area_id = area_id, year = year, sex = "female")
}

test_that("a slip of typing comes first, with its place, its value and what was expected", {
  art <- messy_tables()$art_number
  row <- which(art$area_id == "SIM_2_03" & art$year == 2023 & art$sex == "female")
  truth <- art$art_current[[row]]
  found <- added_findings(art_number = women(function(x) x %/% 10))
  expect_equal(nrow(found), 1)
  expect_equal(as.list(found[c(finding_columns[-c(7, 10)])]), list(
    source = "art_number", area_id = "SIM_2_03", area_name = "District 3", period = "CY2023Q4",
    column = "art_current", value = truth %/% 10, is_used = NA, severity = "serious",
    sex = "female", age_group = "Y015_999", row = row, status = "open",
    id = "art_number/SIM_2_03/CY2023Q4/female/Y015_999/art_current"
  ))
  expect_close(found$expected / truth, 1, 0.15)
  expect_match(found$text, sprintf(
    "^District 3, December 2023: the number on ART [(]female, aged 15[+][)] is %s, .* row %d,",
    with_commas(truth %/% 10), row
  ))
})

test_that("each kind of error in a series is told as what it is", {
  kind_of <- function(...) {
    found <- added_findings(...)
    unique(found$kind[found$severity == "serious"])
  }
  expect_equal(kind_of(art_number = women(function(x) 0, 2019)), "off_trend")
  expect_equal(kind_of(art_number = women(function(x) x * 1.5, 2016)), "off_trend")
  expect_equal(kind_of(art_number = women(rev, area_id = c("SIM_2_03", "SIM_2_05"))), "swapped")
  expect_true("lasting_change" %in% kind_of(art_number = women(function(x) x * 3, 2020:2023)))
  copy <- changing(
    "art_current", function(x) rep(x[c(1, 3, 5)], each = 2), area_id = "SIM_2_03", year = 2022:2023
  )
  expect_equal(kind_of(art_number = copy), "copied_row")
  errors <- planted_errors()$anc_testing
  expect_equal(kind_of(anc_testing = function(anc) errors$`half a year`(anc, 20)), "part_year")
  expect_true("swapped" %in% kind_of(anc_testing = function(x) errors$`swapped positives`(x, 23)))
  gap <- added_findings(art_number = function(x) x[x$area_id != "SIM_2_03" | x$year != 2023, ])
  expect_equal(unique(paste(gap$kind, gap$area_id, gap$severity)), "has_gap SIM_2_03 check")
  absent <- added_findings(anc_testing = function(anc) anc[anc$area_id != "SIM_2_03", ])
  expect_true("anc_testing/SIM_2_03/never_reports" %in% absent$id)
})

test_that("a year that is short everywhere is one finding, unless the options say so", {
  short <- function(anc) {
    anc[anc$year == 2023, anc_counts] <- round(anc[anc$year == 2023, anc_counts] / 2)
    anc
  }
  found <- added_findings(anc_testing = short)
  expect_equal(found$id[found$severity == "serious"], "anc_testing/SIM/2023/Y015_049/anc_clients")
  options <- list(anc_clients_year2 = 2023, anc_clients_year2_num_months = 6)
  expect_false("SIM" %in% added_findings(anc_testing = short, options = options)$area_id)
})

test_that("a turn to reporting by sex carries the series on", {
  pooled <- function(art) {
    is_early <- art$year < 2023 & art$sex != "both"
    early <-
      aggregate(art_current ~ area_id + age_group + calendar_quarter + year, art[is_early, ], sum)
    vctrs::vec_rbind(art[!is_early, ], tibble::tibble(early, sex = "both"))
  }
  found <- added_findings(art_number = function(art) pooled(women(function(x) x / 4)(art)))
  found <- found[found$period == "CY2023Q4", ]
  expect_equal(unique(paste(found$area_id, found$kind)), "SIM_2_03 off_trend")
})

test_that("an error in every year is found against the other data, once", {
  always <- function(role, column, factor, ...) {
    change <- changing(column, function(x) round(x * factor), area_id = "SIM_2_03", ...)
    found <- rlang::exec(added_findings, !!role := change)
    found$kind[found$severity == "serious" & found$area_id == "SIM_2_03"]
  }
  expect_true("off_adults" %in% always("art_number", "art_current", 10, age_group = "Y000_014"))
  expect_true("off_women" %in% always("art_number", "art_current", 0.2, sex = "male"))
  expect_true("above_population" %in% always("art_number", "art_current", 100))
  expect_equal(always("anc_testing", "anc_clients", 10), "off_births")
  expect_true("off_survey" %in% always("anc_testing", "anc_known_pos", 20))
  swapped <- changing("sex", function(x) c(male = "female", female = "male", both = "both")[x])
  expect_equal(added_findings(art_number = swapped)$kind[[1]], "off_usual_share")
})

test_that("rows that a run would refuse are findings", {
  found <- function(role, ...) rlang::exec(added_findings, !!role := changing(...))$kind
  anc <- function(column, value) found("anc_testing", column, function(x) replace(x, 9, value))
  art <- function(column, value) found("art_number", column, function(x) replace(x, 9, value))
  expect_true("above_tested" %in% anc("anc_tested", 1))
  expect_true("above_positives" %in% anc("anc_already_art", 1e5))
  expect_true("infertile_ages" %in% anc("age_group", "Y000_014"))
  expect_true("not_a_code" %in% anc("year", 23))
  expect_true("cannot_be" %in% art("art_current", -4))
  expect_true("not_on_map" %in% art("area_id", "SIM_2_99"))
  expect_true("not_a_code" %in% art("sex", "woman"))
  expect_true("repeats_row" %in% art("area_id", "SIM_2_01"))
  expect_true(all(c("counts_twice", "mixed_levels") %in% art("area_id", "SIM")))
  expect_equal(art("art_current", "1l5"), "is_refused")
  expect_equal(found("survey", "estimate", function(x) replace(x, 9, 1.2)), "cannot_be")
  expect_equal(found("survey", "area_id", function(x) sub("SIM", "MWI", x)), rep("not_on_map", 12))
  total <- function(art) vctrs::vec_rbind(art, data.frame(area_id = "Total", art_current = 1e6))
  expect_equal(nrow(added_findings(art_number = total)), 0)
})

test_that("a population's growth, ages, sexes and sources are checked", {
  found <- function(column, change, ...) {
    found <- added_findings(population = changing(column, change, ...))
    found[found$source == "population", ]
  }
  own <- function(change, ...) found("population", change, area_id = "SIM_2_03", ...)
  cell <- own(
    function(x) x * 10, sex = "male", age_group = "Y020_024", calendar_quarter = "CY2026Q2"
  )
  expect_true("population/SIM_2_03/CY2026Q2/male/Y020_024/population" %in% cell$id)
  expect_equal(unique(own(function(x) x * 3, calendar_quarter = "CY2026Q2")$area_id), "SIM_2_03")
  expect_true("off_sexes" %in% own(function(x) x / 3, sex = "male")$kind)
  expect_true("is_blank" %in% own(function(x) replace(x, 1, NA))$kind)
  everywhere <- found("population", function(x) x * 2, calendar_quarter = "CY2026Q2")
  expect_equal(everywhere$kind, "odd_growth")
  expect_match(found("population", function(x) x * 2)$text, "Spectrum has .* a gap of")
  expect_match(found("source", function(x) replace(x, 1, "Census"))$text, "Census, Simulated")
  lacking <- added_findings(population = function(x) x[x$area_id != "SIM_2_03", ])
  expect_equal(lacking$id[[1]], "population/SIM_2_03/lacks_people")
})

test_that("the map's islands, levels, parents and country are checked", {
  expect_equal(sum(messy_review()$kinds == "is_island"), 1)
  found <- function(...) added_findings(shape = changing(..., area_id = "SIM_2_03"))
  expect_equal(found("area_level", function(x) 3)$id[[1]], "shape/SIM_2_03/off_level")
  moved <- found("parent_area_id", function(x) setdiff(c("SIM_1_01", "SIM_1_02"), x)[[1]])
  expect_equal(moved$kind, "outside_parent")
  expect_true("is_refused" %in% found("parent_area_id", function(x) "nowhere")$kind)
  expect_true("several_tops" %in% found("parent_area_id", function(x) NA)$kind)
  expect_true("is_refused" %in% found("spectrum_region_code", function(x) 7)$kind)
  links <- messy_review()$links
  piece <- c(links$from[[1]], links$to[[1]])
  cut <- links[xor(links$from %in% piece, links$to %in% piece), c("from", "to")]
  expect_true("separate_piece" %in% added_findings(options = list(remove_links = cut))$kind)
  foreign <- added_findings(
    pjnz = changing("iso3", function(x) "ZMB"),
    anc_testing = changing("area_id", function(x) sub("SIM", "MWI", x))
  )
  expect_match(foreign$text[[1]], "Malawi (MWI), but the country is Zambia (ZMB)", fixed = TRUE)
})

test_that("options tell which rows are used, and those come first", {
  options <- list(
    calendar_quarter_t1 = "CY2020Q3", calendar_quarter_t2 = "CY2023Q4", include_art_t1 = TRUE,
    anc_prevalence_year2 = 2023
  )
  used <- function(options, ...) added_findings(..., options = options)$is_used[[1]]
  tenth <- function(x) x %/% 10
  expect_true(used(options, art_number = women(tenth, 2019)))
  expect_false(used(options, art_number = women(tenth, 2023)))
  expect_false(used(c(options, area_scope = "SIM_2_01"), art_number = women(tenth, 2019)))
  anc <- function(column) changing(column, tenth, area_id = "SIM_2_03", year = 2023)
  expect_true(used(options, anc_testing = anc("anc_tested_pos")))
  expect_false(used(options, anc_testing = anc("anc_clients")))
  both <- added_findings(options = options, art_number = function(art) {
    women(function(x) x * 2, 2020, "SIM_2_05")(women(tenth, 2017)(art))
  })
  expect_equal(both$area_id[1:2], c("SIM_2_05", "SIM_2_03"))
})

test_that("any files may be absent, empty or have one date, and only a bad request is an error", {
  data <- messy_tables()
  for (role in names(data)) {
    expect_s3_class(review_inputs(data[role]), "naomi_review")
    expect_s3_class(review_inputs(replace(data, role, list(data[[role]][0, ]))), "naomi_review")
    expect_s3_class(review_inputs(replace(data, role, list(data[[role]][1, ]))), "naomi_review")
  }
  lone <- review_inputs(list(art_number = women(function(x) x * 10)(data$art_number)))
  expect_true("SIM_2_03" %in% lone$findings$area_id[lone$findings$severity == "serious"])
  expect_refusal(review_inputs(replace(data, "survey", "absent.csv")), "run", "absent.csv")
  expect_refusal(review_inputs(data, list(area_level = "fine")), "run", "area_level")
})

test_that("a review is printed, plotted and written in each language, and names stay text", {
  data <- messy_tables()
  data$shape$area_name[data$shape$area_id == "SIM_2_03"] <- "<b>{x}%s</b>"
  data$art_number <- women(function(x) x * 10)(data$art_number)
  review <- review_inputs(data, language = "fr")
  expect_match(review$findings$text[[1]], "<b>{x}%s</b>, D\u00e9cembre 2023", fixed = TRUE)
  expect_output(print(review, 1, language = "pt"), "[grave] <b>{x}%s</b>, Dezembro", fixed = TRUE)
  skip_if_not_installed("ggplot2")
  series <- plot(review)
  expect_equal(levels(series$data$panel)[[1]], "<b>{x}%s</b>")
  expect_equal(series$layers[[3]]$data$value[[1]], review$findings$value[[1]])
  expect_equal(unique(plot(review, "pyramid", area_id = "SIM_2_05")$data$area_id), "SIM_2_05")
  expect_refusal(plot(review_inputs(data["shape"]), "anc"), "argument", "no data")
  skip_if_not(rlang::is_installed("rmarkdown") && rmarkdown::pandoc_available("2.0"))
  # As in a document that hides its own chunks.
  knitr::opts_chunk$set(include = FALSE)
  withr::defer(knitr::opts_chunk$restore())
  page <- read_text(expect_silent(naomi_report(review, withr::local_tempfile())), Inf)
  expect_false(knitr::opts_chunk$get("include"))
  expect_match(page, "<img")
  expect_match(page, "&lt;b&gt;{x}%s&lt;/b&gt;, December 2023", fixed = TRUE)
  expect_equal(lengths(gregexpr("<img", page)), 5)
})
