#' Draws of any indicator, for any areas and ages
#'
#' Gives labelled draws from which to answer your own questions, and computes only those asked for.
#' Rates are built from their counts in each draw, so they are right for any group.
#' `vignette("questions", "naomirs")` has examples.
#'
#' @param x A run, or draws from a Naomi fit; or a fit to take `M` draws from. A run's are
#'   calibrated, and agree with its table. With `method = "eb", align_graph = FALSE` they do so only
#'   roughly, since that table is calibrated as `naomi`'s is.
#' @param indicator One or more indicators of [output_package()], such as `"art_coverage"`.
#' @param areas By default, the model's districts. Or ids or names of areas; a name that several
#'   levels share means the model's. Or a level, by its number or its label. Or a named list of such
#'   values, each of which makes one group.
#' @param sex One or more of `"both"`, `"female"` and `"male"`. Antenatal indicators are of women.
#' @param age_group One or more spans of five-year groups, such as `"Y020_034"` or `"Y050_999"`.
#' @param time Times, by their numbers or quarters. The default is the last with data.
#' @param M The number of draws to take from a fit that has none.
#' @inheritParams naomi_fit
#' @return A tibble of `indicator`, `area_id`, `area_name`, `sex`, `age_group`, `calendar_quarter`
#'   and `value`, which is a [posterior::rvar()]. A group has its name as its id too. `plot()` shows
#'   the means and 95% intervals.
#' @examplesIf rlang::is_installed("posterior")
#' draws <- sample_marginals(naomi_fit(demo_data(n_areas = 4), method = "eb"), seed = 1)
#' indicator_draws(draws, "prevalence", sex = "female", age_group = "Y020_034")
#' groups <- list(west = c("District 1", "District 2"), east = c("District 3", "District 4"))
#' plhiv <- indicator_draws(draws, "plhiv", groups)$value
#' posterior::Pr(plhiv[1] > plhiv[2])
#' @export
indicator_draws <- function(x, indicator, areas = NULL, sex = "both", age_group = "Y015_049",
                            time = NULL, M = 1000, threads = NULL, seed = NULL, progress = NULL) {
  check_given(c("x", "indicator"))
  need_package("posterior", "to_give_draws")
  warn_of_unused_count(x, if (!missing(M)) M)
  execution <- execution(threads, progress)
  draws <- labelled_draws(x, M, seed, execution)
  found <- group_draws(draws, indicator, areas, sex, age_group, time, execution)
  found$labels$value <- posterior::rvar(t(found$values))
  with_class(found$labels, "naomi_indicator_draws")
}

# Draws of the Naomi model that have their `naomi_data`.
labelled_draws <- function(x, count, seed, execution, name = "x") {
  check_class(x, c("naomi_run", "naomi_fit"), "a_run_or_fit", name)
  draws <- own_draws(x, count, seed, execution, name)
  if (!is_specification(draws$source) || is.null(draws[["naomi_data"]])) {
    fail("unlabelled_draws", name)
  }
  draws
}

# The `labels` of the rows, and their `values` with a column for each draw.
group_draws <- function(draws, indicator, areas, sex, age_group, time, execution) {
  data <- draws$naomi_data
  specification <- draws$source
  check_indicators(indicator, data)
  groups <- area_groups(areas, data)
  time <- chosen_times(time, draws)
  is_of_women <- all(is_antenatal(indicator))
  strata <- stratum_groups(sex, age_group, data, any(is_antenatal(indicator)), is_of_women)
  blocks <- crossing(indicator = indicator, time = time)
  outputs <- unlist(Map(checked_output, list(specification), blocks$indicator, blocks$time))
  rows <- crossing(
    block = seq_len(nrow(blocks)), area = seq_len(nrow(groups)), stratum = seq_len(nrow(strata))
  )
  parameters <- drawn_parameters(draws)
  check_draw_limit(ncol(parameters), nrow(rows))
  values <- matrix(NA_real_, nrow(rows), ncol(parameters))
  layout <- engine(specification)
  which <- as.double(match(outputs, layout$output_names))
  districts <- lapply(groups$districts, function(ids) match(ids, specification$district_ids) + 0)
  values <- run_native(function(context) {
    native_grouped(layout$handle, parameters, which, districts, strata$ranks, values, context)
  }, execution)
  labels <- tibble::tibble(
    indicator = blocks$indicator[rows$block], groups[rows$area, c("area_id", "area_name")],
    strata[rows$stratum, c("sex", "age_group")],
    calendar_quarter = model_quarters(data)[blocks$time[rows$block]]
  )
  labels$sex[is_antenatal(labels$indicator)] <- "female"
  list(labels = labels, values = values)
}

check_indicators <- function(indicator, data) {
  if (is.character(indicator) && any(grepl("suppress|^vl", indicator))) {
    fail("no_suppression_indicator")
  }
  check_choices(indicator, indicator_table()$indicator)
  needing <- intersect(indicator, indicators_where(needs_awareness = TRUE))
  if (length(needing) > 0 && !isTRUE(data$output_aware_plhiv)) {
    fail("awareness_is_off", needing)
  }
}

chosen_times <- function(time, draws, name = "time") {
  if (is.null(time)) {
    return(published_time(draws$source))
  }
  quarters <- model_quarters(draws$naomi_data)[output_times_of(draws$source)]
  known <- c(seq_along(quarters), quarters)
  found <- if (is.atomic(time)) match(to_upper(as.character(time)), known)
  if (length(found) == 0 || anyNA(found)) {
    refuse_argument(time, "one_of", name, choices = known)
  }
  (found - 1) %% length(quarters) + 1
}

output_times_of <- function(specification) {
  which(output_name("population", 1:4) %in% engine(specification)$output_names)
}

# A row for each sex and span of ages, with the `ranks` of its strata in a district.
stratum_groups <- function(sex, age_group, data, has_antenatal, is_of_women) {
  sexes <- c(if (length(data$sexes) == 2 || is_of_women) "both", data$sexes)
  check_choices(sex, if (has_antenatal) setdiff(sexes, "male") else sexes)
  check_strings(age_group)
  strata <- data$mf_model
  strata <- take_rows(strata, strata$area_id == strata$area_id[[1]], c("sex", "age_group"))
  ages <- unique(strata$age_group)
  ages <- if (has_antenatal) ages[is_age_within(ages, "Y015_049")] else ages
  is_span <- function(span) {
    grepl("^Y[0-9]{3}_[0-9]{3}$", span) && age_start(span) %in% age_start(ages) &&
      age_end(span) %in% age_end(ages) && is_age_covered(span, ages) &&
      age_start(span) < age_end(span)
  }
  wrong <- Filter(Negate(is_span), age_group)
  if (length(wrong) > 0 || length(age_group) == 0) {
    fail("not_an_age_span", wrong, ages = sort(ages))
  }
  groups <- crossing(sex = sex, age_group = age_group)
  groups$ranks <- unname(Map(function(sex, span) {
    which((sex == "both" | strata$sex == sex) & is_age_within(strata$age_group, span)) + 0
  }, groups$sex, groups$age_group))
  groups
}

# The `mean`, `median` and 95% interval of each row.
row_intervals <- function(values) {
  limits <- apply(values, 1, function(x) {
    if (anyNA(x)) rep(NA_real_, 3) else stats::quantile(x, c(0.5, 0.025, 0.975), names = FALSE)
  })
  tibble::tibble(
    mean = rowMeans(values), median = limits[1, ], lower = limits[2, ], upper = limits[3, ]
  )
}
