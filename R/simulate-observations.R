# True parameters for a model frame, and data drawn from the model at those.

# `survey`, `art`, `anc` and `truth`.
simulate_observations <- function(frame, options, survey_level) {
  design <- observation_design(frame, survey_level)
  data <- select_country(c(design, options = list(options)), frame)
  specification <- new_specification(data, "full")
  parameters <- true_parameters(specification, data)
  outputs <- report_outputs(specification, parameters, quietly())
  true_value <- function(rows, indicator, time) {
    labels <- output_rows(frame, indicator)
    outputs[[output_name(indicator, time)]][match_rows(rows, labels, names(labels))]
  }
  fitted <- fitted_observations(specification, parameters, quietly())
  list(
    survey = simulate_survey(design$survey, frame, true_value, specification$input$data),
    art = bind_rows(lapply(1:2, function(time) {
      counts <- fitted[[paste0("artnum_t", time)]]
      tibble::tibble(
        data[[sprintf("artnum_t%d_dat", time)]][1:3],
        calendar_quarter = simulated_quarters[[time]],
        art_current = pmax(round(stats::rnorm(counts$mean, counts$mean, sqrt(counts$variance))), 0)
      )
    })),
    anc = bind_rows(lapply(1:2, simulate_anc, frame$mf_areas$area_id, true_value)),
    truth = list(parameters = parameters, indicators = true_indicators(frame, outputs))
  )
}

# Tables with the right rows and no real values, from which to lay out the model.
observation_design <- function(frame, survey_level) {
  districts <- frame$mf_areas$area_id
  list(
    survey = crossing(
      indicator = unname(survey_sources[1:3]), survey_id = simulated_survey,
      survey_mid_calendar_quarter = simulated_quarters[[1]],
      area_id = frame$areas$area_id[frame$areas$area_level == survey_level],
      sex = model_sexes, age_group = five_year_ages[1:13],
      n_observations = 1L, n_eff_kish = 1, estimate = 0
    ),
    art = crossing(
      area_id = districts, sex = "both", age_group = c("Y000_014", "Y015_999"),
      calendar_quarter = simulated_quarters[1:2], art_current = 1
    )
  )
}

true_scales <- c(
  rho_x = 0.35, rho_xs = 0.12, rho_a = 0.8, rho_as = 0.4, alpha_x = 0.25, alpha_xs = 0.15,
  alpha_a = 0.4, alpha_as = 0.2, alpha_xt = 0.15, alpha_xa = 0.2, alpha_xat = 0.1, lambda_x = 0.25,
  asfr_x = 0.12, ancrho_x = 0.12, ancalpha_x = 0.25, ancrho_xt = 0.06, ancalpha_xt = 0.2,
  or_gamma = 0.4
)

true_parameters <- function(specification, data) {
  input <- specification$input
  values <- input$par_init
  values[paste0("log_sigma_", names(true_scales))] <- log(true_scales)
  values[grep("^logit_phi", names(values))] <- 1
  values[grep("^logit_phi.*_as?$", names(values))] <- 3
  blocks <- grep("^(u_|ui_|log_or)", names(Filter(length, values)), value = TRUE)
  for (block in blocks) {
    term <- effect_term(block)
    effect <- stats::rnorm(length(values[[block]]))
    if (!is.null(values[[paste0("us_", term)]])) {
      share <- stats::plogis(values[[paste0("logit_phi_", term)]])
      values[[paste0("us_", term)]] <- draw_on_graph(input$data$Q_x)
      effect <- sqrt(share) * values[[paste0("us_", term)]] + sqrt(1 - share) * effect
    }
    values[[block]] <- true_scales[[term]] * effect
  }
  logit <- function(name) stats::qlogis(data$mf_model[[name]])
  values[c("beta_rho", "u_rho_a", "u_rho_as")] <-
    age_pattern(logit("spec_prev_t1"), "rho", input$data)
  values[c("beta_alpha", "u_alpha_a", "u_alpha_as")] <-
    age_pattern(logit("spec_artcov_t1"), "alpha", input$data)
  values[c("beta_alpha_t2", "beta_anc_rho", "beta_anc_alpha", "beta_anc_alpha_t2")] <-
    list(c(0.45, -0.1), -0.1, -0.3, 0.1)
  names <- engine(specification)$names
  stats::setNames(unlist(values[unique(names)], use.names = FALSE), names)
}

draw_on_graph <- function(precision) {
  n <- nrow(precision)
  factor <- Matrix::Cholesky(Matrix::forceSymmetric(precision), LDL = FALSE, Imult = 1e-8)
  draw <- Matrix::solve(
    factor, Matrix::solve(factor, stats::rnorm(n), system = "Lt"), system = "Pt"
  )
  centre <- function(x) if (length(x) > 1) x - mean(x) else x
  stats::ave(as.vector(draw), graph_components(precision), FUN = centre)
}

# The fixed and age effects that come closest to Spectrum's `logit`, by ridge regression.
age_pattern <- function(logit, outcome, data) {
  rows <- 1:34
  designs <- data[sprintf(c("X_%s", "Z_%s_a", "Z_%s_as"), outcome)]
  design <- do.call(cbind, lapply(designs, function(x) as.matrix(x[rows, ])))
  block <- rep(1:3, vapply(designs, ncol, 0L))
  target <- (logit - data[[sprintf("logit_%s_offset", outcome)]])[rows]
  penalty <- diag(ifelse(block == 1, 0, 1e-3))
  unname(split(c(solve(crossprod(design) + penalty, crossprod(design, target))), block))
}

simulate_survey <- function(design, frame, true_value, assay) {
  rows <- design[design$indicator == "prevalence", 2:6]
  people <- true_value(rows, "population", 1)
  survey_size <- 25000 + 100 * nrow(frame$mf_areas)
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

simulate_anc <- function(time, ids, true_value) {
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
  year <- quarter_year(simulated_quarters[[time]])
  tibble::tibble(rows[-2], year, !!!lapply(counts, as.double))
}

true_indicators <- function(frame, outputs) {
  blocks <- crossing(time = 1:2, indicator = c("prevalence", "art_coverage", "incidence"))
  bind_rows(Map(function(time, indicator) {
    value <- outputs[[output_name(indicator, time)]]
    tibble::tibble(frame$mf_out, calendar_quarter = simulated_quarters[[time]], indicator, value)
  }, blocks$time, blocks$indicator))
}
