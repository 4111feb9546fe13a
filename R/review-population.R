# The population's growth, and its ages and sexes.

population_cells <- function() {
  crossing(sex = model_sexes, age_group = five_year_ages)
}

# `counts` and their `rows` in the table, by area, cell and date; and the `times` of those dates. An
# area without rows has the sums of those within it.
population_array <- function(inputs) {
  rows <- inputs$population
  if (NROW(rows) == 0) {
    return(NULL)
  }
  areas <- inputs$areas
  times <- sort(unique(rows$time))
  cells <- population_cells()
  places <- cbind(
    match(rows$area_id, areas$area_id), match_rows(rows, cells, names(cells)),
    match(rows$time, times)
  )
  empty <- array(NA_real_, c(nrow(areas), nrow(cells), length(times)))
  counts <- matrix(replace(empty, places, rows$population), nrow(areas))
  parent <- match(areas$parent_area_id, areas$area_id)
  for (level in sort(unique(areas$area_level), decreasing = TRUE)) {
    own <- which(areas$area_level == level & !is.na(parent))
    sums <- rowsum(counts[own, , drop = FALSE], parent[own])
    above <- as.integer(rownames(sums))
    counts[above, ] <- or_else(counts[above, , drop = FALSE], sums)
  }
  list(counts = array(counts, dim(empty)), rows = replace(empty, places, rows$row), times = times)
}

nearest_of <- function(known, at) {
  per_distinct(at, function(at) vapply(at, function(x) which.min(abs(known - x))[1], 0L))
}

# The second time of the model, or else the last date of the programme data.
latest_time <- function(inputs) {
  times <- inputs$series$time
  c(
    quarter_id(option_quarters(inputs$options, 2)), if (length(times) > 0) max(times),
    rev(inputs$people$times), 0
  )[[1]]
}

present_time <- function(inputs, times = inputs$people$times) {
  if (length(times) > 0) times[[nearest_of(times, latest_time(inputs))]] else 0
}

# At the nearest date that the table has.
population_of <- function(area_ids, time, inputs, sex = "both", age_group = "Y000_999") {
  people <- inputs$people
  if (is.null(people) || length(area_ids) == 0) {
    return(rep(NA_real_, length(area_ids)))
  }
  wanted <- tibble::tibble(
    area = match(area_ids, inputs$areas$area_id), date = nearest_of(people$times, time), sex,
    age_group
  )
  cells <- population_cells()
  groups <- vctrs::vec_group_loc(wanted[-1])
  totals <- numeric(nrow(wanted))
  for (i in seq_len(nrow(groups))) {
    group <- groups$key[i, ]
    is_inside <- group$sex == "both" | cells$sex == group$sex
    is_inside <- is_inside & is_age_within(cells$age_group, group$age_group)
    counts <- people$counts[wanted$area[groups$loc[[i]]], is_inside, group$date, drop = FALSE]
    totals[groups$loc[[i]]] <- if (any(is_inside)) rowSums(counts) else NA
  }
  totals
}

population_shares <- function(area_ids, inputs) {
  districts <- inputs$areas$area_id[inputs$areas$area_level == inputs$level]
  totals <- population_of(c(districts, area_ids), present_time(inputs), inputs)
  shares <- totals[-seq_along(districts)] / sum(totals[seq_along(districts)], na.rm = TRUE)
  replace(shares, is.na(area_ids), 1)
}

pyramids <- function(inputs) {
  people <- inputs$people
  if (!is.null(people)) {
    is_shown <- inputs$areas$area_level <= inputs$level
    date <- match(present_time(inputs), people$times)
    tibble::tibble(
      crossing(
        sex = model_sexes, age_group = five_year_ages, area_id = inputs$areas$area_id[is_shown]
      ),
      period = quarter_id_to_calendar_quarter(people$times[[date]]),
      population = c(people$counts[is_shown, , date])
    )
  }
}

review_population <- function(inputs) {
  people <- inputs$people
  if (is.null(people)) {
    return(NULL)
  }
  is_district <- inputs$areas$area_level == inputs$level
  ids <- inputs$areas$area_id[is_district]
  cells <- tibble::tibble(
    crossing(time = people$times, sex = model_sexes, age_group = five_year_ages, area_id = ids),
    source = "population", measure = "population", row = c(people$rows[is_district, , ]), size = 1,
    count = c(people$counts[is_district, , ]), value = c(people$counts[is_district, , ])
  )
  cells$period <- per_distinct(cells$time, quarter_id_to_calendar_quarter)
  counts <- people$counts[is_district, , , drop = FALSE]
  totals <- take_rows(cells, cells$sex == "female" & cells$age_group == five_year_ages[[1]])
  totals[c("sex", "age_group")] <- NA_character_
  totals$value <- totals$count <- c(area_sums(counts))
  # The ages and sexes of a district are judged as shares of what it would have with no wrong cell.
  shares <- counts / c(by_cell(area_sums(counts), dim(counts)))
  usual <- array(rep(row_medians(t(matrix(shares, length(ids)))), each = length(ids)), dim(counts))
  sizes <- row_medians(matrix(aperm(counts / usual, c(1, 3, 2)), ncol = dim(counts)[[2]]))
  cells$expected <- c(usual * c(by_cell(matrix(sizes, length(ids)), dim(counts))))
  bind_findings(list(
    if (!is.null(inputs$shapes)) review_lacking_people(cells), review_growth(totals, inputs$top),
    if (length(ids) > 2) review_ages(cells, dim(counts)), review_sexes(counts, totals)
  ))
}

area_sums <- function(counts) {
  rowSums(aperm(counts, c(1, 3, 2)), dims = 2)
}

# A matrix by area and date, repeated for every cell.
by_cell <- function(x, dims) {
  array(x[, rep(seq_len(dims[[3]]), each = dims[[2]])], dims)
}

review_lacking_people <- function(cells) {
  is_lacking <- is.na(cells$value) & is.na(cells$row)
  is_never <- function(by) {
    keys <- row_keys(cells[by])
    !keys %in% keys[!is_lacking]
  }
  has_none <- is_never("area_id")
  lacking <- take_rows(cells, is_lacking & !has_none)
  lacking$is_serious <- is_never(c("area_id", "sex", "age_group"))[is_lacking & !has_none]
  lacking$period[lacking$is_serious] <- NA
  absent <- unique(cells$area_id[has_none])
  bind_findings(list(
    if (length(absent) > 0) {
      one_finding(
        "population", "lacks_people", TRUE, areas = listing(area_titles(absent), 5),
        area_id = absent[[1]], is_used = NA
      )
    },
    grouped_findings(
      lacking, "has_gap", details = details_of(sex = lacking$sex, age_group = lacking$age_group)
    )
  ))
}

# No district sustains growth outside -4% to 10% a year, nor a country outside -2% to 5%.
review_growth <- function(totals, top) {
  times <- unique(totals$time)
  if (length(times) < 2) {
    return(NULL)
  }
  counts <- matrix(totals$value, ncol = length(times))
  rates <- 4 * t(t(steps_of(log(counts + 0.5), times)) / diff(times))
  usual <- row_medians(t(rates))
  dates <- take_rows(totals, !duplicated(totals$time))[-1, ]
  dates$value <- colSums(counts, na.rm = TRUE)[-1]
  growing <- function(rows, rates, years, low, high) {
    rows$expected <- rows$value * exp((0.025 - rates) * years)
    rows$is_serious <- abs(rates - 0.025) > 0.15
    rows$details <- details_of(rate = exp(rates) - 1)
    take_rows(rows, which(rates < low | rates > high))
  }
  national <- growing(dates, usual, diff(times) / 4, -0.02, 0.05)
  jumps <- trend_findings(judged_cells(totals, series_limits("population")))
  latest <- take_rows(totals, totals$time == max(times) & !totals$area_id %in% jumps$area_id)
  steady <- row_medians(rates)[match(latest$area_id, unique(totals$area_id))]
  latest <- growing(latest, steady, diff(range(times)) / 4, -0.04, 0.1)
  bind_findings(list(
    jumps, if (nrow(latest) < nrow(counts) / 2) new_findings(latest, "odd_growth", period = NA),
    new_findings(national, "odd_growth", area_id = top, row = NA)
  ))
}

# Towns have far fewer old people and more young ones, so a district's own nearest dates are the
# stricter test.
review_ages <- function(cells, dims) {
  gravity <- gravity_of(cells$value, cells$expected, 0.35, ratio_limits(4.5, 7, NA))
  if (dims[[3]] > 2) {
    gaps <- matrix(log_gap(cells$value, cells$expected), ncol = dims[[3]])
    middle <- pmin(pmax(seq_len(dims[[3]]), 2), dims[[3]] - 1)
    own <- cells$expected * exp(c(median_of(lapply(-1:1, function(by) gaps[, middle + by]))))
    by_dates <- gravity_of(cells$value, own, 0.08, ratio_limits(1.5, 1.9, NA))
    cells$expected <- ifelse(by_dates > 0, own, cells$expected)
    gravity <- pmax(gravity, by_dates)
  }
  cells$is_serious <- gravity == 2
  odd <- take_rows(cells, gravity > 0)
  odd <- take_rows(odd, order(-abs(odd$value - odd$expected)))
  new_findings(take_rows(odd, !duplicated(odd[c("area_id", "period")])), "off_ages")
}

review_sexes <- function(counts, totals) {
  cells <- population_cells()
  total <- function(is_inside) c(area_sums(counts[, is_inside, , drop = FALSE]))
  adults <- function(sex) total(cells$sex == sex & is_age_within(cells$age_group, "Y015_049"))
  odd <- function(sex, age_group, value, expected, .kind, low, high) {
    is_outside <- value < low * expected | value > high * expected
    rows <- which(is_outside & surprise_of(value, expected, 0, 1) > 5)
    new_findings(
      take_rows(totals, rows), .kind, sex = sex, age_group = age_group, value = value[rows],
      expected = expected[rows], row = NA, is_serious = abs(log_gap(value, expected))[rows] > log(4)
    )
  }
  children <- total(age_start(cells$age_group) < 15)
  bind_findings(list(
    odd("male", "Y015_049", adults("male"), adults("female"), "off_sexes", 0.6, 1.6),
    odd("both", "Y000_014", children, 0.4 * totals$value, "off_ages", 0.3, 1.55)
  ))
}
