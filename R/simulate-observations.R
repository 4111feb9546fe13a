# Data drawn from the model, at true parameters.

# `survey`, `art`, `anc`, `truth` and the true `outputs`. The true `parameters` are made up unless
# they are given. They have every term of the model, whatever the survey measures.
simulate_observations <- function(frame, options, survey_level, conditions, parameters = NULL) {
  kind <- country_conditions[[conditions]]
  quarters <- model_quarters(frame)
  design <- observation_design(frame, survey_level)
  data <- select_country(c(design, options = list(options)), frame)
  specification <- new_specification(data, "full")
  if (is.null(parameters)) {
    parameters <- true_parameters(specification, data)
    if (conditions == "present") {
      parameters <- at_present(parameters, specification, data)
    } else if (!is.null(kind[["coverage"]])) {
      parameters <- with_coverage(parameters, specification, data, drawn_from_ranges(kind$coverage))
    }
  }
  outputs <- report_outputs(specification, parameters, quietly())
  true_value <- function(rows, indicator, time) {
    labels <- output_rows(frame, indicator)
    outputs[[output_name(indicator, time)]][match_rows(rows, labels, names(labels))]
  }
  fitted <- fitted_observations(specification, parameters, quietly())
  rows <- take_rows(design$survey, age_start(design$survey$age_group) %in% kind$surveyed_ages)
  survey <- simulate_survey(rows, frame, kind$survey_size, true_value, specification$input$data)
  list(
    survey = take_rows(survey, survey$indicator %in% kind$survey_indicators),
    art = bind_rows(lapply(1:2, function(time) {
      counts <- fitted[[paste0("artnum_t", time)]]
      tibble::tibble(
        data[[sprintf("artnum_t%d_dat", time)]][1:3],
        calendar_quarter = quarters[[time]],
        art_current = pmax(round(stats::rnorm(counts$mean, counts$mean, sqrt(counts$variance))), 0)
      )
    })),
    anc = bind_rows(lapply(1:2, simulate_anc, frame, true_value)),
    truth = list(
      parameters = parameters, indicators = true_indicators(frame, outputs),
      published = tibble::tibble(
        published_labels(specification),
        value = c(published_values(specification, parameters, quietly()))
      )
    ),
    outputs = outputs
  )
}

# Tables with the right rows and no real values, from which to lay out the model.
observation_design <- function(frame, survey_level) {
  districts <- frame$mf_areas$area_id
  quarters <- model_quarters(frame)
  list(
    survey = crossing(
      indicator = unname(survey_datasets[1:3]), survey_id = simulated_survey_id(quarters),
      survey_mid_calendar_quarter = quarters[[1]],
      area_id = frame$areas$area_id[frame$areas$area_level == survey_level],
      sex = model_sexes, age_group = five_year_ages[1:13],
      n_observations = 1L, n_eff_kish = 1, estimate = 0
    ),
    art = crossing(
      area_id = districts, sex = "both", age_group = c("Y000_014", "Y015_999"),
      calendar_quarter = quarters[1:2], art_current = 1
    )
  )
}

simulate_survey <- function(design, frame, size, true_value, assay) {
  rows <- design[design$indicator == "prevalence", 2:6]
  people <- true_value(rows, "population", 1)
  survey_size <- size + 100 * nrow(frame$mf_areas)
  sampled <- 1 + stats::rpois(people, survey_size * proportions(people))
  prevalence <- true_value(rows, "prevalence", 1)
  positive <- stats::rbinom(sampled, sampled, prevalence)
  recent_rate <- true_value(rows, "incidence", 1) * (1 - prevalence) / prevalence
  observe <- function(indicator, size, count) {
    estimate <- count / size
    table <- tibble::tibble(
      indicator, rows,
      n_observations = as.integer(ceiling(1.2 * size)), n_eff_kish = as.double(size), estimate,
      std_error = sqrt(estimate * (1 - estimate) / size),
      ci_lower = stats::qbeta(0.025, count, size - count + 1),
      ci_upper = stats::qbeta(0.975, count + 1, size - count)
    )
    table[size > 0, ]
  }
  among <- function(indicator, size, probability) {
    observe(indicator, size, stats::rbinom(size, size, probability))
  }
  bind_rows(list(
    observe("prevalence", sampled, positive),
    among("art_coverage", positive, true_value(rows, "art_coverage", 1)),
    among(
      "recent_infected", positive * (age_start(rows$age_group) >= 15),
      1 - exp(-recent_rate * assay$OmegaT0)
    )
  ))
}

simulate_anc <- function(time, frame, true_value) {
  ids <- frame$mf_areas$area_id
  rows <- tibble::tibble(area_id = ids, sex = "female", age_group = "Y015_049")
  n <- length(ids)
  clients <- stats::rpois(n, true_value(rows, "anc_clients", time))
  with_status <- stats::rbinom(n, clients, 0.95)
  positive <- stats::rbinom(n, with_status, true_value(rows, "anc_prevalence", time))
  on_art <- stats::rbinom(n, positive, true_value(rows, "anc_art_coverage", time))
  known <- on_art + stats::rbinom(n, positive - on_art, 0.1)
  counts <- list(
    anc_clients = clients, anc_known_pos = known, anc_already_art = on_art,
    anc_tested = with_status - known, anc_tested_pos = positive - known, anc_known_neg = 0,
    births_facility = round(0.8 * clients)
  )
  year <- quarter_year(model_quarters(frame)[[time]])
  tibble::tibble(rows[-2], year, !!!lapply(counts, as.double))
}

true_indicators <- function(frame, outputs) {
  blocks <- crossing(time = 1:2, indicator = c("prevalence", "art_coverage", "incidence"))
  bind_rows(Map(function(time, indicator) {
    value <- outputs[[output_name(indicator, time)]]
    calendar_quarter <- model_quarters(frame)[[time]]
    tibble::tibble(frame$mf_out, calendar_quarter, indicator, value)
  }, blocks$time, blocks$indicator))
}
