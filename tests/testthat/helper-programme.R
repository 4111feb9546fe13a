# Programme data as uneven as real ones, and errors to plant in them. The benchmarks use these too.

# A simulated country with ART and ANC counts for eight years. Each district grows at its own pace,
# reports a share of its clients that varies from year to year, and now and then gains or loses a
# clinic. Some rows are missing.
messy_country <- function(n_areas, seed, conditions = "moderate", by_sex = FALSE) {
  country <- simulate_country(n_areas, seed, conditions = conditions)
  withr::local_seed(seed)
  ids <- unique(country$art$area_id)
  years <- 2016:2023
  paths <- function(growth, spread, noise) {
    steps <- matrix(rnorm(length(ids) * 8, rnorm(length(ids), growth, spread), 0.02), length(ids))
    steps <- steps + (runif(length(steps)) < 0.02) * rnorm(length(steps), 0, 0.12)
    levels <- t(apply(steps, 1, cumsum))
    exp(levels - levels[, 8] + rnorm(length(steps), 0, noise * rlnorm(length(ids), 0, 0.3)))
  }
  yearly <- function(table) {
    rows <- take_rows(table, rep(seq_len(nrow(table)), each = 8))
    replace(rows, "year", list(rep(years, nrow(table))))
  }
  along <- function(path, rows) path[cbind(match(rows$area_id, ids), rows$year - 2015)]
  art <- take_rows(country$art, country$art$calendar_quarter == "CY2023Q4")
  if (by_sex) {
    adults <- take_rows(art, art$age_group == "Y015_999")
    share <- plogis(rnorm(nrow(adults), 0.6, 0.12))
    of_sex <- function(sex, share) {
      replace(adults, c("sex", "art_current"), list(sex, share * adults$art_current))
    }
    children <- art[art$age_group == "Y000_014", ]
    art <- rbind(children, of_sex("female", share), of_sex("male", 1 - share))
  }
  art <- yearly(art)
  means <- art$art_current * along(paths(0.08, 0.025, 0.03), art) * rlnorm(nrow(art), 0, 0.015)
  art$art_current <- pmax(round(rnorm(means, means, sqrt(0.3 * means))), 0)
  art$calendar_quarter <- paste0("CY", art$year, "Q4")
  anc <- yearly(take_rows(country$anc, country$anc$year == 2023))
  draw <- function(size, share) rbinom(nrow(anc), size, pmin(share, 1))
  positive <- anc$anc_known_pos + anc$anc_tested_pos
  prevalence <- (positive + 1) / (anc$anc_known_pos + anc$anc_tested) *
    along(paths(-0.05, 0.02, 0.05), anc)
  known <- (anc$anc_known_pos + 1) / (positive + 2) * 0.95^(2023 - anc$year)
  anc$anc_clients <- rpois(nrow(anc), anc$anc_clients * along(paths(0.02, 0.015, 0.06), anc))
  with_status <- draw(anc$anc_clients, rbeta(nrow(anc), 30, 2.5))
  positive <- draw(with_status, prevalence)
  anc$anc_known_pos <- draw(positive, known)
  anc$anc_already_art <- draw(anc$anc_known_pos, rbeta(nrow(anc), 20, 1.5))
  anc$anc_tested <- with_status - anc$anc_known_pos
  anc$anc_tested_pos <- positive - anc$anc_known_pos
  country$art <- take_rows(art, runif(nrow(art)) > 0.01 | art$year == 2023)
  country$anc <- take_rows(anc, runif(nrow(anc)) > 0.02 | anc$year == 2023)
  country
}

# As the `data` of a run.
country_tables <- function(country) {
  list(
    pjnz = country$spectrum, shape = country$areas, population = country$population,
    survey = country$survey, art_number = country$art, anc_testing = country$anc
  )
}

# Each takes a table and a row, and gives the table with an error there.
planted_errors <- function() {
  times <- function(columns, factor) {
    function(table, row) {
      table[row, columns] <- round(table[row, columns] * factor)
      table
    }
  }
  swap <- function(columns, partners) {
    function(table, row) {
      other <- partners(table, row)
      rows <- c(row, other[sample.int(length(other), min(length(other), 1))])
      table[rows, columns] <- table[rev(rows), columns]
      table
    }
  }
  at_date <- function(table, row, is_same_area) {
    group <- paste(table[["sex"]], table$age_group)
    is_same_group <- group == group[[row]]
    which(
      table$year == table$year[[row]] & (table$area_id == table$area_id[[row]]) == is_same_area &
        is_same_group != is_same_area
    )
  }
  columns <- function(pair) {
    function(table, row) {
      table[row, pair] <- table[row, rev(pair)]
      table
    }
  }
  factors <- c(zero = 0, tenth = 0.1, half = 0.5, `half more` = 1.5, double = 2, `ten times` = 10)
  counts <- c("anc_clients", "anc_known_pos", "anc_already_art", "anc_tested", "anc_tested_pos")
  both_ways <- function(name, columns) {
    rlang::set_names(
      lapply(c(0.1, 0.5, 2, 10), times, columns = columns),
      paste(name, c("tenth", "half", "double", "ten times"))
    )
  }
  list(
    art_number = c(lapply(factors, times, columns = "art_current"), list(
      `swapped groups` = swap("art_current", function(table, row) at_date(table, row, TRUE)),
      `swapped districts` = swap("art_current", function(table, row) at_date(table, row, FALSE))
    )),
    anc_testing = c(
      do.call(c, lapply(counts, function(count) both_ways(count, count))),
      both_ways("prevalence", counts[c(2, 3, 5)]),
      list(
        `half a year` = times(c(counts, "anc_known_neg"), 0.5),
        `a quarter` = times(c(counts, "anc_known_neg"), 0.25),
        `swapped positives` = columns(counts[c(2, 5)]), `swapped tests` = columns(counts[4:5]),
        `swapped districts` = swap(counts, function(table, row) at_date(table, row, FALSE))
      )
    )
  )
}
