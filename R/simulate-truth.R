# True parameters for a model frame.

age_blocks <- c("u_rho_a", "u_rho_as", "u_alpha_a", "u_alpha_as")

# By term, in the order in which the effects are drawn.
true_scales <- c(
  rho_x = 0.35, rho_xs = 0.12, rho_a = 0.8, rho_as = 0.4, asfr_x = 0.12, ancrho_x = 0.12,
  ancalpha_x = 0.25, ancrho_xt = 0.06, ancalpha_xt = 0.2, alpha_x = 0.25, alpha_xs = 0.15,
  alpha_a = 0.4, alpha_as = 0.2, alpha_xt = 0.15, alpha_xa = 0.2, alpha_xat = 0.1, lambda_x = 0.25,
  or_gamma = 0.4
)

true_parameters <- function(specification, data) {
  input <- specification$input
  values <- input$par_init
  values[paste0("log_sigma_", names(true_scales))] <- log(true_scales)
  values[grep("^logit_phi", names(values))] <- 1
  values[grep("^logit_phi.*_as?$", names(values))] <- 3
  blocks <- Filter(function(block) length(values[[block]]) > 0, effect_blocks())
  for (term in intersect(names(true_scales), names(blocks))) {
    block <- blocks[[term]]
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

with_own_scales <- function(parameters) {
  names <- names(parameters)
  blocks <- Filter(function(block) block %in% setdiff(names, age_blocks), effect_blocks())
  for (term in names(blocks)) {
    block <- blocks[[term]]
    change <- stats::rnorm(1, 0, 0.4)
    scale <- paste0("log_sigma_", term)
    parameters[[scale]] <- parameters[[scale]] + change
    parameters[names == block] <- exp(change) * parameters[names == block]
  }
  parameters
}

# Of some strata, at the second time.
true_total <- function(parameters, specification, indicator, is_chosen = TRUE) {
  counts <- output_draws(specification, parameters, output_name(indicator, 2), quietly())
  sum(counts[stratum_rows(specification)][is_chosen])
}

# Moves one effect until a national figure is as wanted.
adjusted <- function(parameters, position, excess) {
  found <- stats::uniroot(function(x) excess(replace(parameters, position, x)), c(-8, 8))
  replace(parameters, position, found$root)
}

# By the change to the second time: of everyone (`effect` 1), or of children (2).
with_trend <- function(parameters, specification, effect, is_chosen, coverage) {
  adjusted(parameters, which(names(parameters) == "beta_alpha_t2")[[effect]], function(x) {
    total <- function(indicator) true_total(x, specification, indicator, is_chosen)
    total("art_current_residents") / total("plhiv") - coverage
  })
}

# The same country with scales of its own, and this `coverage` of children and of adults.
with_coverage <- function(parameters, specification, data, coverage) {
  is_adult <- data$mf_model$age15plus == 1
  with_own_scales(parameters) |>
    with_trend(specification, 1, is_adult, coverage$Y015_999) |>
    with_trend(specification, 2, !is_adult, coverage$Y000_014)
}

# The same country with scales of its own, and national effects that give today's conditions.
at_present <- function(parameters, specification, data) {
  strata <- data$mf_model
  parameters <- with_own_scales(parameters)
  wanted <- stats::runif(1, 0.92, 0.96)
  parameters <- with_trend(parameters, specification, 1, strata$age15plus == 1, wanted)
  # The upper tail of this effect's prior, where the data cannot tell one value from another.
  parameters[[which(names(parameters) == "beta_alpha_t2")[[2]]]] <-
    stats::qnorm(stats::runif(1, stats::pnorm(1, 0, 5), 1), 0, 5)
  in_spectrum <- with(strata, sum(population_t2 * spec_prev_t2 * spec_artcov_t2))
  adjusted(parameters, match("beta_rho", names(parameters)), function(x) {
    true_total(x, specification, "art_current_residents") / in_spectrum - 1.03
  })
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
