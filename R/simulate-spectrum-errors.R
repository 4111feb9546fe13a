# Spectrum's table as a country has it: with the programme's totals on ART, and other counts that
# are in error.

# `history` is the true epidemic, from which `frame` was made, and `outputs` are the true ones.
mistaken_spectrum <- function(history, frame, outputs, art, errors) {
  times <- quarter_id(model_quarters(frame)[1:2])
  # The line through two values at the times with data, which goes on for a year beyond each.
  along <- function(values, quarter) {
    date <- pmin(pmax(year_quarter_id(history$year, quarter), times[[1]] - 4), times[[2]] + 4)
    values[[1]] + diff(values) * (date - times[[1]]) / diff(times)
  }
  tilt <- function() {
    exp(stats::rnorm(1, 0, 0.05) * (history$sex == "female") +
          stats::rnorm(1, 0, 0.08) * (pmin(history$age, 65) - 35) / 20 * (history$age >= 15))
  }
  table <- history
  plhiv_tilt <- tilt()
  coverage <- stats::qlogis(history$artpop_dec31 / history$hivpop) + 2 * log(tilt())
  for (ages in c("Y000_014", "Y015_999")) {
    is_in <- (history$age < 15) == (ages == "Y000_014")
    truth <- function(indicator) national_totals(frame, outputs, indicator, ages)
    at_times <- function(counts) {
      dated <- tapply(counts[is_in], history$year[is_in], sum)
      years <- quarter_year(model_quarters(frame)[1:2])
      sqrt(dated[as.character(years)] * dated[as.character(years + 1)])
    }
    counted <- unname(tapply(art$art_current, art[c("age_group", "calendar_quarter")], sum)[ages, ])
    true_coverage <- counted[[2]] / truth("plhiv")[[2]]
    taken <- true_coverage + stats::runif(1, -errors$coverage, min(errors$coverage, 0.94 - true_coverage))
    # Spectrum is fitted to the survey, so half of its error arises after that.
    plhiv <- truth("plhiv") * (true_coverage / taken)^c(0.5, 1)
    scale <- plhiv_tilt * exp(along(log(plhiv / at_times(history$hivpop * plhiv_tilt)), 2))
    table$hivpop[is_in] <- (history$hivpop * scale)[is_in]
    shifts <- mapply(function(year, total) {
      rows <- is_in & history$year == year
      excess <- function(x) sum(table$hivpop[rows] * stats::plogis(coverage[rows] + x)) - total
      stats::uniroot(excess, c(-20, 20), tol = 1e-10)$root
    }, quarter_year(model_quarters(frame)[1:2]), counted)
    on_art <- function(quarter, lag) {
      (table$hivpop * stats::plogis(coverage + along(shifts, quarter) - lag))[is_in]
    }
    table$artpop_dec31[is_in] <- on_art(4, 0)
    table$artpop[is_in] <- on_art(2, 0.05)
    infections <- truth("infections")[[2]] * stats::rlnorm(1, 0, errors$infections)
    table$infections[is_in] <-
      history$infections[is_in] * infections / at_times(history$infections)[[2]]
  }
  is_sound <- history$hivpop > 0
  table[!is_sound, c("artpop", "artpop_dec31")] <- 0
  table$unaware <- stats::runif(1, 0.45, 0.75) * (table$hivpop - table$artpop)
  table$pregprev <- 0.85 * table$hivpop / table$totpop + 0 * table$asfr
  table$pregartcov <- ifelse(is_sound, 0.9 * table$artpop / table$hivpop, 0) + 0 * table$asfr
  table
}

# At the two times with data.
national_totals <- function(frame, outputs, indicator, age_group) {
  rows <- frame$mf_out
  is_in <- rows$area_id %in% frame$mf_areas$area_id & rows$sex == "both" &
    rows$age_group == age_group
  vapply(output_name(indicator, 1:2), function(name) sum(outputs[[name]][is_in]), 0)
}
