# Calibrated draws split ages 0 to 4 one draw at a time, in the same pass as all other rows. The
# result waits in the outputs' attribute `infants`, for `disaggregate_0to4_outputs()`.

# The draws, with a request for that split if they can have it.
with_infants <- function(draws, data) {
  rows <- which(data$mf_out$age_group == "Y000_004")
  if (!is_coherent(draws) || length(rows) == 0 || !is_unchanged(draws[["sample"]])) {
    return(draws)
  }
  strata <- data$mf_model
  is_first <- strata$area_id == strata$area_id[[1]]
  draws$calibration$infants <- list(
    rows = as.double(rows), ranks = as.double(which(strata$age_group[is_first] == "Y000_004")),
    shares = infant_parts(data, strata$spectrum_region_code[!duplicated(strata$area_id)])
  )
  draws
}

is_unchanged <- function(sample) {
  origin <- sample_origin(sample)
  !is.null(origin) && all(vapply(names(sample), function(x) is_as_drawn(sample, x, origin), TRUE))
}

# The shares under 1, by time, district and part. Where Spectrum has none of a part, another serves.
infant_parts <- function(data, regions) {
  table <- data$spectrum_0to4distribution
  cells <- crossing(
    calendar_quarter = model_quarters(data), spectrum_region_code = regions, age_group = "Y000_000"
  )
  share <- function(indicator, otherwise) {
    cells$indicator <- indicator
    found <- table$distribution[match_rows(cells, table, names(cells))]
    ifelse(is.finite(found), found, otherwise)
  }
  people <- share("population", 1 / 5)
  plhiv <- share("plhiv", people)
  shares <- rbind(
    people, share("art_current", plhiv), share("untreated_plhiv_num", plhiv),
    share("infections", people)
  )
  # A rate needs somebody in its denominator.
  pmin(pmax(c(shares), 1e-9), 1 - 1e-9)
}

infant_modes <- function(draws, outputs) {
  values <- output_draws(draws$source, mode_parameters(draws), outputs, execution())
  utils::tail(c(values), -sum(output_sizes(draws$source, outputs)))
}

infant_estimates <- function(blocks, summaries, data) {
  young <- take_rows(data$mf_out, data$mf_out$age_group == "Y000_004", c("area_id", "sex"))
  rows <- crossing(
    block = which(!is_antenatal(blocks$indicator)), age_group = infant_ages,
    row = seq_len(nrow(young))
  )
  tibble::tibble(
    take_rows(young, rows$row), rows["age_group"],
    calendar_quarter = model_quarters(data)[blocks$time[rows$block]],
    indicator = blocks$indicator[rows$block], !!!summaries[summary_names]
  )
}
