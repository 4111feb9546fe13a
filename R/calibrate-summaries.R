# Moving the summaries of the output table to new means.

# For each time, by indicator: the `rows` of the table, and the row of `mf_out` that each is `of`.
output_places <- function(indicators, frame) {
  of <- match_rows(indicators, frame$mf_out, c("area_id", "sex", "age_group"))
  time <- match(indicators$calendar_quarter, model_quarters(frame))
  rows <- which(!is_antenatal(indicators$indicator))
  if (length(rows) == 0 || anyNA(of[rows] + time[rows])) {
    fail("other_frame")
  }
  lapply(seq_len(max(time[rows])), function(at) {
    own <- rows[time[rows] == at]
    lapply(split(own, indicators$indicator[own]), function(rows) list(rows = rows, of = of[rows]))
  })
}

central_values <- function(indicators) {
  if (all(is.na(indicators$mean))) indicators$mode else indicators$mean
}

# An indicator's `values` in each stratum, or in those that are `wanted`.
in_strata <- function(values, place, name, frame, wanted = TRUE) {
  strata <- match_rows(frame$mf_model, frame$mf_out, c("area_id", "sex", "age_group"))
  found <- values[place$rows[match(strata, place$of)]]
  if (length(found) == 0 || !all(is.finite(found[wanted]))) {
    fail("incomplete_outputs", name)
  }
  found
}

summary_means <- function(indicators, places, frame) {
  values <- central_values(indicators)
  Map(function(places, time) {
    lapply(published_counts(time, "unaware_plhiv_num" %in% names(places)), function(name) {
      in_strata(values, places[[name]], name, frame)
    })
  }, places, seq_along(places))
}

calibrated_summaries <- function(indicators, places, counts, frame) {
  new <- rep(NA_real_, nrow(indicators))
  for (time in seq_along(places)) {
    sums <- lapply(counts[[time]], function(count) as.vector(frame$A_out %*% count))
    wanted <- c(names(sums), indicators_where(is_rate = TRUE))
    for (name in intersect(names(places[[time]]), wanted)) {
      means <- sums[[name]] %||% from_counts(name, function(count) sums[[count]])
      new[places[[time]][[name]]$rows] <- means[places[[time]][[name]]$of]
    }
  }
  old <- central_values(indicators)
  is_rate <- is_rate(indicators$indicator)
  scale <- ifelse(is_rate | is.na(new), 1, ratio_or_zero(new, old))
  indicators[summary_names] <- lapply(indicators[summary_names], `*`, scale)
  shift_rates(indicators, which(is_rate & new > 0 & new <= 1 & old > 0 & old < 1), old, new)
}

ratio_or_zero <- function(new, old) {
  replace(new / old, which(old == 0), 0)
}

# Shifts the logits of the summaries in `rows`. The standard error follows the slope of that.
shift_rates <- function(indicators, rows, old, new) {
  old <- old[rows]
  new <- new[rows]
  for (name in setdiff(summary_names, "se")) {
    value <- indicators[[name]][rows]
    inside <- which(value > 0 & value < 1)
    odds_for <- value * new * (1 - old)
    value[inside] <- (odds_for / (odds_for + (1 - value) * (1 - new) * old))[inside]
    indicators[[name]][rows] <- value
  }
  indicators$se[rows] <- indicators$se[rows] * new * (1 - new) / (old * (1 - old))
  indicators
}
