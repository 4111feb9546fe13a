# ART and ANC counts against their own past and their neighbours' trend.

series_kinds <- c(
  "off_trend", "off_other_date", "lasting_change", "off_national_trend", "copied", "copied_row",
  "swapped", "part_year", "has_gap"
)

# For yearly counts: the least ratios to `check`, that are `serious`, and that are `gross`; the
# usual `spread` of a log count about its trend; and its `dispersion` by chance. Over more years,
# the log of the serious ratio grows by the power `drift`.
series_limits <- function(measure) {
  limits <- switch(measure,
    # Most people on ART stay on it, so their number varies less than a count of new events.
    art_current = c(1.15, 1.28, 1.4, 0.04, 0.4, 0.25),
    # These are few, and fall as more women know their status.
    anc_tested_pos = ,
    anc_positivity = c(1.4, 1.6, 1.65, 0.1, 1, 0.9),
    population = c(1.1, 1.25, 1.5, 0.02, 1, 0.5),
    country = c(1.2, 1.3, 1.3, 0.03, 1, 0.5),
    c(1.3, 1.5, 1.65, 0.08, 1, 0.3)
  )
  as.list(stats::setNames(limits, c("check", "serious", "gross", "spread", "dispersion", "drift")))
}

# The other two ANC counts vary manyfold from year to year, and matter little.
steady_counts <- c(
  "art_current", "anc_clients", "anc_known_pos", "anc_already_art", "anc_tested", "anc_tested_pos"
)

series_labels <- c("source", "area_id", "period", "time", "sex", "age_group", "row")

# A row for each count or share at each date: its `value`, which is `count` out of `size`.
programme_series <- function(inputs) {
  series <- function(rows, measure, count, size = 1) {
    tibble::tibble(
      rows[series_labels], measure, count = as.double(count), size, value = count / size
    )
  }
  none <- tibble::tibble(
    no_findings()[c(setdiff(series_labels, "time"), "measure", "value")],
    time = 0, count = 0, size = 0
  )
  art <- if (NROW(inputs$art) > 0) with_summed_rows(inputs$art, "art_current", inputs$lineage)
  anc <- if (NROW(inputs$anc) > 0) {
    rows <- tibble::tibble(inputs$anc, sex = "female")
    with_anc_sums(replace(with_summed_rows(rows, anc_counts, inputs$lineage), "sex", NA_character_))
  }
  given <- Filter(function(measure) any(anc[[measure]] > 0, na.rm = TRUE), steady_counts[-1])
  vctrs::vec_rbind(
    none, if (!is.null(art)) series(art, "art_current", art$art_current),
    !!!lapply(given, function(measure) series(anc, measure, anc[[measure]])),
    !!!if (!is.null(anc)) {
      list(
        series(anc, "anc_prevalence", anc$positive, anc$anc_status),
        series(anc, "anc_positivity", anc$anc_tested_pos, anc$anc_tested),
        series(anc, "anc_art_coverage", anc$anc_already_art, anc$positive)
      )
    }
  )
}

with_anc_sums <- function(anc) {
  anc$positive <- anc$anc_known_pos + anc$anc_tested_pos
  anc$anc_status <- anc$anc_known_pos + anc$anc_tested + anc$anc_known_neg
  anc
}

# A country may turn to reporting by sex, or for smaller areas. Their sums carry the old series on.
with_summed_rows <- function(rows, counts, lineage) {
  labels <- c("area_id", "sex", "age_group")
  rows <- as_table(rows, c(series_labels, counts))
  groups <- unique(rows[labels])
  pairs <- overlapping_pairs(tibble::tibble(groups, all = 1), "all", lineage)
  is_within <- is_age_within(groups$age_group[pairs$inner], groups$age_group[pairs$outer]) &
    (groups$sex[pairs$outer] == "both" | groups$sex[pairs$outer] == groups$sex[pairs$inner])
  parts <- match_all(pairs$inner[is_within], match_rows(rows, groups, labels))
  if (length(parts$to) == 0) {
    return(rows)
  }
  sums <- take_rows(rows, parts$to)
  sums[labels] <- take_rows(groups, pairs$outer[is_within][parts$from])
  key <- row_keys(sums[c(labels, "period")])
  totals <- rowsum(as.matrix(sums[counts]), key)
  sums <- take_rows(sums, match(seq_len(nrow(totals)), key))
  sums[counts] <- as_table(as.data.frame(totals))
  vctrs::vec_rbind(rows, take_rows(sums, is.na(match_rows(sums, rows, c(labels, "period")))))
}

review_series <- function(inputs) {
  series <- inputs$series
  series$level <- inputs$areas$area_level[match(series$area_id, inputs$areas$area_id)]
  peers <- vctrs::vec_split(series, series[c("source", "measure", "sex", "age_group", "level")])$val
  judged <- lapply(peers, function(rows) {
    judged_cells(rows, series_limits(rows$measure[[1]]), inputs$graph_of(unique(rows$area_id)))
  })
  if (length(judged) == 0) {
    return(NULL)
  }
  cells <- vctrs::vec_rbind(!!!judged)
  copies <- review_copies(cells)
  cells$gravity[!is.na(match_rows(cells, copies, c("source", "area_id", "period")))] <- 0
  bind_findings(c(
    list(copies, with_swaps(with_part_years(trend_findings(cells), cells))),
    list(review_national_trends(judged, inputs)), lapply(judged, review_gaps, inputs)
  ))
}

# Every cell of the peers' table, with or without a row, and the results of `against_trend()`.
judged_cells <- function(rows, limits, graph = NULL) {
  ids <- unique(rows$area_id)
  times <- sort(unique(rows$time))
  grid <- crossing(time = times, area_id = ids)
  found <- match_rows(grid, rows, names(grid))
  cells <- take_rows(rows, rep(1, nrow(grid)))
  cells[names(grid)] <- grid
  cells$period <- rows$period[match(grid$time, rows$time)]
  own <- c("row", "count", "size", "value")
  cells[own] <- take_rows(rows, found, own)
  as_grid <- function(x) matrix(x, length(ids))
  size <- if (all(rows$size %in% 1)) 1 else cells$size
  judged <- if (length(times) > 1) {
    against_trend(as_grid(cells$count), times, limits, graph, c(size))
  } else {
    list(expected = NA_real_, gravity = 0, before = NA_real_, change = 0, others = 0)
  }
  cells[names(judged)] <- lapply(judged, c)
  cells[c("expected", "before")] <- lapply(cells[c("expected", "before")], `/`, size)
  cells$previous <- c(adjacent_values(as_grid(cells$value), -1)[[1]])
  cells
}

# A lasting change may be real, as when a clinic passes to another district.
trend_findings <- function(cells) {
  odd <- take_rows(cells, cells$gravity > 0)
  changed <- take_rows(cells, cells$gravity == 0 & cells$change == 2 & cells$size %in% 1)
  bind_findings(list(
    new_findings(
      odd, ifelse(odd$others == 1, "off_other_date", "off_trend"), is_serious = odd$gravity == 2
    ),
    new_findings(
      changed, "lasting_change", expected = changed$before,
      is_serious = abs(log_gap(changed$value, changed$before)) > log(2)
    )
  ))
}

# Counts that are the same as last time, where chance would hardly give that.
review_copies <- function(cells) {
  cells <- take_rows(cells, which(
    cells$previous > 0 & !is.na(cells$value) & cells$measure %in% steady_counts
  ))
  cells$is_same <- cells$value == cells$previous
  change <- sqrt(cells$previous * 0.1 + (0.03 * cells$previous)^2)
  cells$chance <- ifelse(cells$is_same, pmin(1 / (sqrt(2 * pi) * change), 1), 1)
  place <- row_keys(cells[c("source", "area_id", "period")])
  by_place <- function(x, f) stats::ave(as.double(x), place, FUN = f)
  is_whole <- by_place(cells$is_same, min) == 1 & by_place(cells$is_same, sum) > 1
  # Among many comparisons, some agree by chance.
  chances <- by_place(cells$chance, prod) * max(place, 0)
  cells$is_serious <- chances < 0.05 | (is_whole & by_place(cells$chance, prod) < 0.002)
  is_largest <- cells$is_same & cells$value == by_place(cells$value * cells$is_same, max)
  rows <- which(is_largest & (cells$is_serious | by_place(cells$chance, prod) < 0.002))
  rows <- rows[!duplicated(place[rows])]
  new_findings(take_rows(cells, rows), ifelse(is_whole[rows], "copied_row", "copied"))
}

# Every count of a row falls alike, so its shares stay as they were.
with_part_years <- function(findings, cells) {
  ratio <- function(measure) {
    own <- take_rows(cells, cells$measure == measure)
    (own$value / own$expected)[match_rows(findings, own, c("source", "row"))]
  }
  clients <- findings$value / findings$expected
  is_alike <- abs(log(ratio("anc_tested") / clients)) < 0.15
  is_part <- findings$measure == "anc_clients" & clients < 1 & is_alike %in% TRUE &
    findings$kind == "off_trend"
  findings$kind[is_part] <- "part_year"
  findings$details[is_part] <- details_of(months = pmax(round(12 * clients[is_part]), 1))
  in_part <- !is.na(match_rows(findings, take_rows(findings, is_part), c("source", "row")))
  serious_rows <- findings$row[in_part & findings$is_serious]
  findings$is_serious[is_part] <- findings$row[is_part] %in% serious_rows
  take_rows(findings, is_part | !in_part | !findings$value < findings$expected)
}

# Two counts of one district, or of one column, each of which is what the other should be.
with_swaps <- function(findings) {
  odd <- which(startsWith(findings$kind, "off_") & !measure_field(findings$measure, "is_share"))
  date <- row_keys(take_rows(findings, odd, c("source", "period")))
  pairs <- lapply(match_all(date, date), function(places) odd[places])
  a <- take_rows(findings, pairs$from)
  b <- take_rows(findings, pairs$to)
  misfit <- pmax(abs(log_gap(a$value, b$expected)), abs(log_gap(b$value, a$expected)))
  is_alike <- a$measure == b$measure & paste(a$sex, a$age_group) == paste(b$sex, b$age_group)
  is_swap <- pairs$from != pairs$to & (a$area_id == b$area_id | is_alike) &
    (a$is_serious | b$is_serious) &
    misfit < pmin(abs(log_gap(a$value, a$expected)) / 4, 0.3)
  best <- which(is_swap)[order(misfit[which(is_swap)])]
  best <- best[!duplicated(pairs$from[best])]
  rows <- pairs$from[best]
  findings$kind[rows] <- "swapped"
  findings$is_serious[rows] <- TRUE
  findings$details[rows] <-
    details_of(row = b$row[best], column = measure_field(b$measure[best], "column"))
  findings
}

# An error that all districts share is part of their common trend, so that is judged too.
review_national_trends <- function(judged, inputs) {
  judged <- Filter(function(cells) {
    length(unique(cells$area_id)) > 2 && length(unique(cells$time)) > 3 &&
      cells$measure[[1]] %in% steady_counts
  }, judged)
  findings <- bind_findings(lapply(judged, function(cells) {
    dates <- take_rows(cells, !duplicated(cells$time))
    counts <- matrix(cells$count, ncol = nrow(dates))
    dates$value <- colSums(counts, na.rm = TRUE)
    path <- exp(cumsum(c(0, common_steps(steps_of(log(counts + 0.5), dates$time), dates$time))))
    index <- path / months_share(dates, inputs$options) * stats::median(dates$value / path)
    found <- against_trend(t(index), dates$time, series_limits("country"))
    dates$expected <- dates$value * c(found$expected) / index
    # A programme's first years rise steeply, and the split of its positives shifts fast.
    is_early <- seq_along(index) <= 2 & index < found$expected
    is_steady <- dates$measure %in% c("art_current", "anc_clients", "anc_tested")
    dates$is_serious <- c(found$gravity == 2 & !is_early) &
      (is_steady | abs(log_gap(dates$value, dates$expected)) > log(1.75))
    new_findings(
      take_rows(dates, c(found$gravity > 0)), "off_national_trend", area_id = inputs$top, row = NA
    )
  }))
  is_clients <- findings$measure == "anc_clients"
  take_rows(findings, is_clients | !findings$period %in% findings$period[is_clients])
}

# The share of its year that each row covers, by the options.
months_share <- function(rows, options) {
  is_partial <- rows$source == "anc_testing" & rows$period %in% options$anc_clients_year2
  ifelse(is_partial, (options$anc_clients_year2_num_months %||% 12) / 12, 1)
}

# A count that most districts have. Its area may have it in another form, or within a wider one's.
review_gaps <- function(cells, inputs) {
  measure <- cells$measure[[1]]
  if (!measure %in% steady_counts) {
    return(NULL)
  }
  is_usual <- stats::ave(!is.na(cells$value), cells$time) > 0.5
  gaps <- take_rows(cells, is.na(cells$value) & is_usual)
  own <- take_rows(inputs$series, inputs$series$measure == measure & !is.na(inputs$series$value))
  both <- vctrs::vec_rbind(gaps[series_labels], own[series_labels])
  both$sex <- or_else(both$sex, "female")
  covered <- if (nrow(gaps) > 0) unlist(overlapping_pairs(both, "period", inputs$lineage))
  gaps <- take_rows(gaps, !seq_len(nrow(gaps)) %in% covered)
  # An absent row is told once.
  gaps <- take_rows(gaps, !is.na(gaps$row) | measure %in% c("art_current", "anc_clients"))
  # In a sum over a model area, a missing count passes for 0.
  new_findings(
    gaps, "has_gap", is_serious = gaps$level > inputs$level,
    details = details_of(sex = or_else(gaps$sex, ""), age_group = gaps$age_group)
  )
}
