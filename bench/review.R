# How many planted errors `review_inputs()` finds, how often it blames clean data, and its time. A
# number sets how many reviews each country gets, and "time" leaves them out.
#
# An error counts if it changes an ART count by half, or an ANC count or prevalence by a factor of
# two. It is found if a serious finding that the clean data lack names its district, in its file.
# Each review has errors in four districts of each of the two files, in any year from 2016.

source("bench/common.R")
sys.source("tests/testthat/helper-programme.R", inside)

files <- malawi_files
years <- list(
  calendar_quarter_t1 = "CY2020Q3", calendar_quarter_t2 = "CY2023Q4", include_art_t1 = TRUE,
  include_art_t2 = TRUE, anc_clients_year2 = 2023, anc_prevalence_year1 = 2020,
  anc_prevalence_year2 = 2023, anc_art_coverage_year1 = 2020, anc_art_coverage_year2 = 2023
)
messy <- function(...) inside$country_tables(inside$messy_country(...))
countries <- list(
  Malawi = function(round) {
    art <- read_art_number(files$art_number, all_columns = TRUE)
    replace(files, c("art_number", "anc_testing"), list(art, read_anc_testing(files$anc_testing)))
  },
  `strong, by sex` = function(round) messy(32, round %% 5 + 1, "strong", by_sex = TRUE),
  weak = function(round) messy(32, round %% 5 + 1, "weak")
)

serious <- function(data) {
  findings <- review_inputs(data, years)$findings
  findings[findings$severity == "serious", ]
}

is_large <- function(before, after, role) {
  if (role == "art_number") {
    return(abs(after$art_current - before$art_current) >= pmax(before$art_current / 2 - 0.5, 1))
  }
  counts <- inside$steady_counts[-1]
  values <- cbind(unlist(before[counts]), unlist(after[counts]))
  ends <- list(apply(values, 1, min), apply(values, 1, max))
  any(ends[[2]] >= 2 * ends[[1]] - 1 & ends[[2]] > ends[[1]])
}

plant <- function(data, role) {
  table <- data[[role]]
  errors <- inside$planted_errors()[[role]]
  planted <- lapply(sample(unique(table$area_id), 4), function(area) {
    rows <- which(table$area_id == area & table$year >= 2016)
    row <- rows[[sample.int(length(rows), 1)]]
    kind <- sample(names(errors), 1)
    before <- table[row, ]
    table <<- errors[[kind]](table, row)
    changed <- abs(unlist(Filter(is.numeric, table[row, ])) - unlist(Filter(is.numeric, before)))
    if (is_large(before, table[row, ], role)) {
      data.frame(source = role, area_id = area, kind, change = max(changed, na.rm = TRUE))
    }
  })
  list(table = table, planted = do.call(rbind, planted))
}

assess <- function(round, country) {
  data <- country(round)
  clean <- serious(data)
  set.seed(round)
  do.call(rbind, lapply(1:4, function(turn) {
    found <- lapply(c(art_number = "art_number", anc_testing = "anc_testing"), plant, data = data)
    new <- serious(replace(data, names(found), lapply(found, `[[`, "table")))
    new <- new[!paste(new$id, new$value) %in% paste(clean$id, clean$value), ]
    planted <- do.call(rbind, lapply(found, `[[`, "planted"))
    planted$is_found <- paste(planted$source, planted$area_id) %in% paste(new$source, new$area_id)
    cbind(planted, blamed = length(unique(clean$area_id[clean$is_used])))
  }))
}

for (name in setdiff(chosen(c(names(countries), "time")), "time")) {
  rounds <- seq_len(as.double(chosen(1:1000, 100)) / 4)
  found <- do.call(rbind, in_parallel(rounds, function(round) assess(round, countries[[name]])))
  show_table(name, lapply(split(found, found$source), function(own) {
    data.frame(
      source = own$source[[1]], errors = nrow(own), found = mean(own$is_found),
      of_50_or_more = mean(own$is_found[own$change >= 50]),
      clean_districts_blamed = mean(own$blamed)
    )
  }))
  print(table(missed = found$kind[!found$is_found]))
}

folder <- tempfile()
simulate_country(519, path = folder)
large <- inside$messy_country(519, 1)
inside$write_standard_csv(large$art, file.path(folder, "art.csv"))
inside$write_standard_csv(large$anc, file.path(folder, "anc.csv"))
show_table("Seconds from files, in a fresh process", lapply(
  list(Malawi = files, `519 districts` = file.path(folder, "run-options.yml")),
  function(data) {
    data.frame(seconds = in_fresh_process(function(data) seconds(review_inputs(data)), data))
  }
))
