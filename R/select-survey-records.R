#' Summarise survey records
#'
#' Turns individual records with design weights into the survey table of [select_naomi_data()].
#' Each row has the weighted mean of an outcome and the Kish effective sample size, which is the
#' square of the sum of the weights over the sum of their squares.
#'
#' @param records A data frame with a row for each person: `survey_id`, `area_id`, `sex`, `age` in
#'   years, the weight and the outcomes. Optional are `survey_mid_calendar_quarter`, and
#'   `cluster_id` and `stratum_id`, which affect the standard error alone.
#' @param outcomes The columns of `records` that hold outcomes (0 or 1, or logical; `NA` where not
#'   measured), named by their indicators. Of the default columns, those present are used. All but
#'   prevalence count only the people who are HIV positive, if that is one of the outcomes.
#' @param weight The name of the column of weights. People of weight 0 are left out.
#' @param areas The areas, from [read_area_merged()], to give rows for every level above those of
#'   the records too.
#' @param age_groups,sexes The groups to give rows for, where they have anyone in them.
#'
#' @return A tibble with the columns of [read_survey_indicators()]. `std_error` is by Taylor
#'   linearisation, and the 95% interval is normal on the logit scale. A row from one cluster has
#'   neither. A stratum of one cluster gets a warning, and the `survey` package's rule `"adjust"`.
#' @examples
#' set.seed(1)
#' records <- data.frame(
#'   survey_id = "EXAMPLE", area_id = c("A", "B"), sex = sample(c("female", "male"), 400, TRUE),
#'   age = sample(15:49, 400, TRUE), weight = runif(400, 1, 3), hiv_status = rbinom(400, 1, 0.1)
#' )
#' survey_indicators(records, age_groups = "Y015_049")
#' @export
survey_indicators <- function(records,
                              outcomes = c(
                                prevalence = "hiv_status", art_coverage = "art",
                                recent_infected = "recent", viral_suppression_plhiv = "vls"
                              ),
                              weight = "weight", areas = NULL,
                              age_groups = five_year_ages, sexes = c("female", "male")) {
  check_class(records, "data.frame", "a_data_frame")
  check_strings(outcomes)
  check_choices(rlang::names2(outcomes), survey_datasets, "names(outcomes)")
  check_string(weight)
  check_choices(age_groups, known_ages)
  check_choices(sexes, known_sexes)
  if (missing(outcomes) && any(outcomes %in% names(records))) {
    outcomes <- outcomes[outcomes %in% names(records)]
  }
  if (!is.null(areas)) {
    areas <- as_input_table(areas, "areas")
    check_hierarchy(areas)
  }
  people <- checked_records(records, outcomes, weight, areas)
  n_lone <- sum(tabulate(people$stratum[!duplicated(people$cluster)]) == 1)
  if (n_lone > 0) {
    caution("lone_clusters", count = n_lone)
  }
  groups <- crossing(sex = unique(sexes), age_group = unique(age_groups))
  memberships <- group_memberships(people, groups, areas)
  bind_rows(lapply(names(outcomes), summarise_outcome, people, memberships))
}

checked_records <- function(records, outcomes, weight, areas) {
  labels <- c("survey_id", "area_id", "sex")
  absent <- setdiff(c(labels, "age", weight, outcomes), names(records))
  if (length(absent) > 0) {
    fail("absent_columns", name = "records", absent)
  }
  records <- tibble::new_tibble(lapply(as.list(records), without_integer64))
  check <- function(column, is_valid, advice) {
    check_codes(records[[column]], is_valid(records[[column]]), "records", column, advice)
  }
  is_amount <- function(x) if (is.numeric(x)) is.finite(x) & x >= 0 else logical(length(x))
  check("age", is_amount, "give_ages")
  check(weight, is_amount, "give_weights")
  for (column in outcomes) {
    is_binary <- function(x) is_number_like(x) & (is.na(x) | x %in% 0:1)
    check(column, is_binary, "give_outcomes")
  }
  records <- with_defaults(
    records,
    survey_mid_calendar_quarter = NA, stratum_id = 1, cluster_id = NA
  )
  labels <- c(labels, "survey_mid_calendar_quarter")
  people <- tibble::new_tibble(Map(tidy_text, as.list(records)[labels], labels))
  check_codes(people$sex, people$sex %in% model_sexes, "records", "sex", "use_two_sexes")
  check("survey_id", Negate(is.na), "give_surveys")
  people <- with_known_strata(people, "records", areas$area_id %||% stats::na.omit(people$area_id))
  people$age <- records$age
  people$weight <- records[[weight]]
  people$stratum <- row_keys(list(people$survey_id, records$stratum_id))
  # Someone without a cluster is a cluster of one.
  alone <- seq_len(nrow(records)) * is.na(records$cluster_id)
  people$cluster <- row_keys(list(people$stratum, records$cluster_id, alone))
  people[names(outcomes)] <- lapply(as.list(records)[outcomes], as.double)
  if ("prevalence" %in% names(outcomes)) {
    people[!people$prevalence %in% 1, setdiff(names(outcomes), "prevalence")] <- NA
  }
  people
}

# A row for each person and each area, sex and age group that they count toward.
group_memberships <- function(people, groups, areas) {
  members <- Map(function(sex, age_group) {
    which((people$sex == sex | sex == "both") & people$weight > 0 &
      people$age >= age_start(age_group) & people$age < age_end(age_group))
  }, groups$sex, groups$age_group)
  person <- as.integer(unlist(members))
  ids <- unique(people$area_id)
  lineage <- if (is.null(areas)) list(area_id = ids, ancestor_id = ids) else area_lineage(areas)
  above <- match_all(people$area_id[person], lineage$area_id)
  tibble::tibble(
    person = person[above$from],
    area_id = lineage$ancestor_id[above$to],
    take_rows(groups, rep(seq_along(members), lengths(members))[above$from])
  )
}

summarise_outcome <- function(indicator, people, memberships) {
  rows <- take_rows(memberships, !is.na(people[[indicator]][memberships$person]))
  members <- take_rows(people, rows$person)
  domain <- row_keys(c(members["survey_id"], rows[-1]))
  total <- function(x, by = domain) unname(rowsum(as.double(x), by)[, 1])
  first <- function(by) match(seq_len(max(by, 0)), by)
  weight <- members$weight
  estimate <- total(weight * members[[indicator]]) / total(weight)

  cluster <- row_keys(list(domain, members$cluster))
  influences <- total(
    weight * (members[[indicator]] - estimate[domain]) / total(weight)[domain], cluster
  )
  stratum <- row_keys(list(domain, members$stratum))
  # Clusters with nobody in the domain still count toward the size of their stratum.
  size <- tabulate(people$stratum[!duplicated(people$cluster)])[members$stratum[first(stratum)]]
  in_stratum <- stratum[first(cluster)]
  # A lone cluster has no spread about its stratum's mean, so it is taken about the whole's.
  spread <- total(influences^2, in_stratum) - (size > 1) * total(influences, in_stratum)^2 / size
  std_error <- sqrt(total(pmax(spread, 0) * size / pmax(size - 1, 1), domain[first(stratum)]))
  n_clusters <- tabulate(domain[first(cluster)], length(estimate))
  std_error[n_clusters == 1] <- NA
  half_width <- stats::qnorm(0.975) * std_error / (estimate * (1 - estimate))
  bound <- function(side) {
    logit <- stats::qlogis(estimate) + side * half_width
    ifelse(is.finite(half_width), stats::plogis(logit), NA_real_)
  }
  tibble::tibble(
    indicator = rep(indicator, length(estimate)),
    take_rows(members, first(domain), c("survey_id", "survey_mid_calendar_quarter")),
    take_rows(rows, first(domain), -1),
    n_clusters, n_observations = tabulate(domain, length(estimate)),
    n_eff_kish = total(weight)^2 / total(weight^2),
    estimate, std_error, ci_lower = bound(-1), ci_upper = bound(1)
  )
}
