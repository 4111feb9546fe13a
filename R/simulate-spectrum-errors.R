# Spectrum's table as a country has it: with the programme's totals on ART, and other counts that
# are in error.

# `history` is an epidemic like the true one, whose `frame` and `outputs` these are.
mistaken_spectrum <- function(history, frame, outputs, art, largest_error) {
  quarters <- model_quarters(frame)[1:2]
  tilts <- list(plhiv = random_tilt(history), coverage = 2 * random_tilt(history))
  counted <- tapply(art$art_current, art[c("age_group", "calendar_quarter")], sum)
  for (ages in rownames(counted)) {
    rows <- which((history$age < 15) == (ages == "Y000_014"))
    truth <- national_plhiv(frame, outputs, ages)
    coverage <- counted[ages, 2] / truth[[2]]
    taken <- coverage + stats::runif(1, -largest_error, min(largest_error, 0.94 - coverage))
    # Spectrum is fitted to the survey, so half of its error arises after that.
    plhiv <- truth * (coverage / taken)^c(0.5, 1)
    history[rows, ] <- history[rows, ] |>
      with_plhiv(plhiv, tilts$plhiv[rows], quarters) |>
      with_on_art(counted[ages, ], tilts$coverage[rows], quarters)
  }
  history$unaware <- stats::runif(1, 0.45, 0.75) * (history$hivpop - history$artpop)
  history$pregprev <- 0.85 * history$hivpop / history$totpop + 0 * history$asfr
  history$pregartcov <- 0.9 * ratio_or_zero(history$artpop, history$hivpop) + 0 * history$asfr
  history
}

# An error of women against men, and of older adults against younger, on the log scale.
random_tilt <- function(table) {
  older <- (pmin(table$age, 65) - 35) / 20 * (table$age >= 15)
  stats::rnorm(1, 0, 0.05) * (table$sex == "female") + stats::rnorm(1, 0, 0.08) * older
}

# At the two times with data.
national_plhiv <- function(frame, outputs, age_group) {
  rows <- frame$mf_out
  is_in <- rows$area_id %in% frame$mf_areas$area_id & rows$sex == "both" &
    rows$age_group == age_group
  vapply(output_name("plhiv", 1:2), function(name) sum(outputs[[name]][is_in]), 0)
}

# The line through `values` at two `quarters`, at each of `dates`. It levels off a year beyond them.
along_time <- function(values, quarters, dates) {
  times <- quarter_id(quarters)
  dates <- pmin(pmax(dates, times[[1]] - 4), times[[2]] + 4)
  values[[1]] + diff(unname(values)) * (dates - times[[1]]) / diff(times)
}

# The `quarters` end their years. Infections are scaled alike, so that they still explain PLHIV.
with_plhiv <- function(table, totals, tilt, quarters) {
  yearly <- tapply(table$hivpop * exp(tilt), table$year, sum)
  years <- quarter_year(quarters)
  found <- sqrt(yearly[as.character(years)] * yearly[as.character(years + 1)])
  changes <- along_time(log(totals / found), quarters, year_quarter_id(table$year, 2))
  counts <- c("hivpop", "artpop", "artpop_dec31", "infections")
  replace(table, counts, lapply(table[counts], `*`, exp(tilt + changes)))
}

with_on_art <- function(table, totals, tilt, quarters) {
  logits <- lapply(table[c("artpop", "artpop_dec31")], function(on_art) {
    stats::qlogis(ratio_or_zero(on_art, table$hivpop)) + tilt
  })
  on_art <- function(logit, shift) table$hivpop * stats::plogis(logit + shift)
  shifts <- mapply(function(year, total) {
    excess <- function(shift) sum(on_art(logits$artpop_dec31, shift)[table$year == year]) - total
    stats::uniroot(excess, c(-20, 20), tol = 1e-10)$root
  }, quarter_year(quarters), totals)
  replace(table, names(logits), Map(function(logit, quarter) {
    on_art(logit, along_time(shifts, quarters, year_quarter_id(table$year, quarter)))
  }, logits, c(2, 4)))
}
