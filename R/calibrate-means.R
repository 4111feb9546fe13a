# The calibration of each stratum's mean counts, as `naomi` does it.

widest_logit_shift <- 10

# `means` is a list by time of lists by indicator, of vectors over the strata. Gives the same as
# `counts`, with the `options` and the `table` that record them.
calibrate_means <- function(means, frame, options) {
  warn_of_partial_regions(frame, options)
  found <-
    Map(calibrate_time, means, model_quarters(frame)[seq_along(means)], list(frame), list(options))
  counts <- lapply(found, `[[`, "counts")
  misses <- do.call(c, lapply(found, `[[`, "misses"))
  if (length(misses) > 0) {
    caution("missed_targets", misses)
  }
  warn_of_negative_counts(counts, frame)
  list(counts = counts, options = options, table = calibration_record(means, counts, frame))
}

calibrate_time <- function(raw, quarter, frame, options) {
  table <- frame$spectrum_calibration
  table <- take_rows(table, table$calendar_quarter == quarter)
  new <- raw["population"]
  misses <- list()
  level <- function(step) options[[calibration_option(step, "level")]]
  fit <- function(step, count, rate, whole, column) {
    if (is.null(raw[[count]]) || level(step) == "none") {
      return(raw[[count]])
    }
    strat <- options[[calibration_option(step, "strat")]]
    groups <- calibration_groups(frame$mf_model, table, level(step), strat, column)
    groups$label <- paste(count, quarter, groups$label, sep = ", ")
    fitted <- if (options$calibrate_method == "logistic") {
      fit_logistic(rate, whole, groups)
    } else {
      scale_to(raw[[count]], groups$target, groups$of)
    }
    misses <<- c(misses, describe_misses(fitted, groups))
    fitted
  }
  follow <- function(step, count, leader) {
    if (is.null(raw[[count]]) || level(step) == "none") {
      return(raw[[count]])
    }
    group <- calibration_groups(frame$mf_model, table, level(step), "sex_age_group")$of
    scale_to(raw[[count]], c(rowsum(new[[leader]], group)), group)
  }
  people <- raw$population
  plhiv <- raw[["plhiv"]]
  treated <- raw[["art_current_residents"]]
  unaware <- raw[["unaware_plhiv_num"]] / (plhiv - treated)
  new$plhiv <- fit("plhiv", "plhiv", plhiv / people, people, "plhiv")
  new$plhiv_attend <- follow("plhiv", "plhiv_attend", "plhiv")
  new$art_current_residents <-
    fit("artnum", "art_current_residents", treated / plhiv, new$plhiv, "art_current")
  new$art_current <- follow("artnum", "art_current", "art_current_residents")
  new$infections <- fit(
    "infections", "infections", raw$infections / (people - plhiv), people - new$plhiv, "infections"
  )
  new$unaware_plhiv_num <-
    fit("aware", "unaware_plhiv_num", unaware, new$plhiv - new$art_current_residents, "unaware")
  new$unaware_plhiv_attend <-
    fit("aware", "unaware_plhiv_attend", unaware, new$plhiv_attend - new$art_current, "unaware")
  if (!all(names(raw) %in% names(new))) {
    fail("internal", cause = phrase("no_step", counts = setdiff(names(raw), names(new))))
  }
  list(counts = with_differences(new), misses = misses)
}

# The group that each stratum is `of`; and each group's `label`, and its `target` from `column`.
calibration_groups <- function(strata, table, level, strat, column = "plhiv") {
  label <- function(rows) {
    coarse <- ifelse(per_distinct(rows$age_group, age_start) < 15, "Y000_014", "Y015_999")
    paste0(
      if (level == "subnational") paste0("spectrum_region_code ", rows$spectrum_region_code, ", "),
      if (startsWith(strat, "sex")) paste0(rows$sex, " "),
      if (endsWith(strat, "coarse")) coarse else rows$age_group
    )
  }
  own <- label(strata)
  labels <- unique(own)
  target <- unname(rowsum(table[[paste0(column, "_spectrum")]], label(table))[labels, 1])
  if (anyNA(target)) {
    fail("no_target", column, labels = labels[is.na(target)])
  }
  list(of = match(own, labels), label = labels, target = target)
}

scale_to <- function(counts, target, group) {
  total <- c(rowsum(counts, group))
  counts * ifelse(total == 0, 0, target / total)[group]
}

fit_logistic <- function(rate, whole, groups) {
  rate[is.nan(rate)] <- 0
  check_reachable(rate, c(rowsum(whole, groups$of)), groups)
  shift_logits(rate, whole, groups)
}

# One shift for each group, by bisection.
shift_logits <- function(rate, whole, groups) {
  logit <- stats::qlogis(pmin(pmax(rate, 0), 1))
  counts <- function(shift) whole * stats::plogis(logit + shift[groups$of])
  shift <- 0 * groups$target
  for (step in widest_logit_shift / 2^(1:45)) {
    shift <- shift + step * sign(groups$target - c(rowsum(counts(shift), groups$of)))
  }
  counts(shift)
}

check_reachable <- function(rate, most, groups) {
  wrong <- groups$of[which(rate < -1e-5 | rate > 1 + 1e-5)]
  if (length(wrong) > 0) {
    fail("impossible_rates", labels = unique(groups$label[wrong]))
  }
  beyond <- which(groups$target > most + 0.01)
  if (length(beyond) > 0) {
    table <- c(groups[c("label", "target")], list(most = most))
    fail("unreachable", excesses = phrases("excess", take_rows(table, beyond)))
  }
}

# A miss of less than half a person, or of one in ten thousand, is none.
is_missed <- function(total, target) {
  abs(total - target) > pmax(0.5, 1e-4 * target)
}

describe_misses <- function(counts, groups) {
  total <- c(rowsum(counts, groups$of))
  table <- c(groups[c("label", "target")], list(total = total))
  phrases("miss", take_rows(table, which(is_missed(total, groups$target))))
}

warn_of_negative_counts <- function(counts, frame) {
  strata <- describe_rows(frame$mf_model, c("area_id", "sex", "age_group"))
  rows <- unlist(Map(function(counts, quarter) {
    lapply(intersect(indicators_where(is_counted = FALSE), names(counts)), function(name) {
      sprintf("%s %s %s", name, strata[which(counts[[name]] < -1e-6)], quarter)
    })
  }, counts, model_quarters(frame)[seq_along(counts)]))
  if (length(rows) > 0) {
    caution("negative_counts", rows)
  }
}

warn_of_partial_regions <- function(frame, options) {
  levels <- unlist(options[calibration_option(calibration_steps, "level")])
  areas <- frame$areas
  is_inside <- areas$area_id %in% frame$mf_areas$area_id
  is_alike <- areas$area_level %in% areas$area_level[is_inside] &
    areas$spectrum_region_code %in% areas$spectrum_region_code[is_inside]
  outside <- areas$area_id[is_alike & !is_inside]
  if (any(levels != "none") && length(outside) > 0) {
    caution("partial_region", outside = area_titles(outside))
  }
}

recorded_counts <- c(
  plhiv = "plhiv", art_current = "art_current_residents", unaware = "unaware_plhiv_num",
  infections = "infections"
)

calibration_record <- function(raw, calibrated, frame) {
  table <- frame$spectrum_calibration
  labels <- c("spectrum_region_code", "sex", "age_group")
  time <- match(table$calendar_quarter, model_quarters(frame))
  cell <- match_rows(table, table, labels)
  stratum_cell <- match_rows(frame$mf_model, table, labels)
  totals <- function(counts, name) {
    sums <- matrix(NA_real_, nrow(table), 4)
    for (at in which(lengths(lapply(counts, `[[`, name)) > 0)) {
      sums[sort(unique(stratum_cell)), at] <- rowsum(counts[[at]][[name]], stratum_cell)
    }
    sums[cbind(cell, time)]
  }
  for (column in names(recorded_counts)) {
    table[[paste0(column, "_raw")]] <- totals(raw, recorded_counts[[column]])
    table[[paste0(column, "_calibrated")]] <- totals(calibrated, recorded_counts[[column]])
  }
  counts <- rep(c("population", names(recorded_counts)), each = 3)
  table[c(
    "spectrum_region_code", "spectrum_region_name", "sex", "age_group", "calendar_quarter",
    paste0(counts, c("_spectrum", "_raw", "_calibrated"))
  )]
}

# The counts from which calibration derives all else at one time, named by themselves.
published_counts <- function(time, with_awareness) {
  published <- indicator_blocks(time, with_awareness)$indicator
  counted <- indicators_where(is_counted = TRUE, is_antenatal = FALSE)
  stats::setNames(nm = intersect(counted, published))
}
