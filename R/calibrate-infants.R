#' @rdname calibrate_outputs
#' @export
disaggregate_0to4_outputs <- function(output, naomi_mf) {
  check_given(c("output", "naomi_mf"))
  check_outputs(output)
  check_frame(naomi_mf, "naomi_mf", "the_fitted_data")
  local_area_names(naomi_mf$areas)
  indicators <- without_infants(output$indicators)
  young <- take_rows(indicators, indicators$age_group == "Y000_004")
  if (nrow(young) == 0) {
    fail("no_young_ages")
  }
  parts <- split_by_draws(young, attr(output, "infants")) %||% split_young(young, naomi_mf)
  warn_of_infant_rates(bind_rows(parts))
  table <- bind_rows(c(list(indicators), parts))
  ranks <- lapply(table[c(
    "area_id", "calendar_quarter", "indicator", "sex", "age_group"
  )], function(x) {
    match(x, unique(x))
  })
  output$indicators <- take_rows(table, do.call(order, unname(ranks)))
  output
}

without_infants <- function(indicators) {
  take_rows(indicators, !indicators$age_group %in% infant_ages)
}

at_infant_age <- function(young, age) {
  young$age_group <- infant_ages[[age]]
  if ("age_group_label" %in% names(young)) {
    young$age_group_label <- age_label(infant_ages[[age]])
  }
  young
}

# A table like `young` for each of the two ages. `NULL` unless `infants` are the parts of it.
split_by_draws <- function(young, infants) {
  if (is.null(infants)) {
    return(NULL)
  }
  parts <- lapply(1:2, function(age) {
    part <- at_infant_age(young, age)
    rows <- match_rows(part, infants, c(stratum_labels, "indicator"))
    replace(part, summary_names, take_rows(infants, rows, summary_names))
  })
  is_count <- !is_rate(young$indicator)
  if (isTRUE(all.equal((parts[[1]]$mean + parts[[2]]$mean)[is_count], young$mean[is_count]))) parts
}

# The same from the summaries alone.
split_young <- function(young, frame) {
  places <- output_places(young, frame)
  old <- central_values(young)
  scales <- matrix(NA_real_, nrow(young), 2)
  for (time in seq_along(places)) {
    own <- places[[time]]
    # Spectrum's shares split a count where there are any, and the rest follow from those.
    derived <-
      setdiff(indicators_where(is_counted = FALSE), frame$spectrum_0to4distribution$indicator)
    for (name in setdiff(names(own), derived)) {
      sums <- infant_sums(old, own[[name]], name, time, frame)[own[[name]]$of, , drop = FALSE]
      scales[own[[name]]$rows, ] <- replace(sums / rowSums(sums), rowSums(sums) == 0, 0)
    }
    for (name in intersect(derived, names(own))) {
      count <- function(count) {
        rows <- own[[count]]$rows[match(own[[name]]$of, own[[count]]$of)]
        old[rows] * scales[rows, , drop = FALSE]
      }
      scales[own[[name]]$rows, ] <- from_counts(name, count) / old[own[[name]]$rows]
      scales[own[[name]]$rows[old[own[[name]]$rows] == 0], ] <- 0
    }
  }
  lapply(1:2, function(age) {
    young[summary_names] <- lapply(young[summary_names], `*`, scales[, age])
    at_infant_age(young, age)
  })
}

# For each row of `mf_out`, a count at each of the two ages, by the shares of its strata's regions.
infant_sums <- function(values, place, name, time, frame) {
  is_young <- frame$mf_model$age_group == "Y000_004"
  counts <- in_strata(values, place, name, frame, is_young)
  shares <- frame$spectrum_0to4distribution
  shares <- take_rows(
    shares, shares$indicator == name & shares$calendar_quarter == model_quarters(frame)[[time]]
  )
  parts <- vapply(infant_ages, function(age) {
    own <- take_rows(shares, shares$age_group == age)
    region <- match(frame$mf_model$spectrum_region_code, own$spectrum_region_code)
    counts * own$distribution[region]
  }, counts)
  as.matrix(frame$A_out %*% replace(parts, !is.finite(parts), 0))
}

warn_of_infant_rates <- function(parts) {
  is_above <- is_rate(parts$indicator) & central_values(parts) > 1 + 1e-9
  rows <- describe_rows(take_rows(parts, which(is_above)), c("indicator", stratum_labels))
  if (length(rows) > 0) {
    caution("infant_rates", rows)
  }
}
