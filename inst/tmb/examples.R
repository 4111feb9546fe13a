# The two worked examples of vignette("tmb", "naomirs"), as TMB objects.

load_example <- function(name) {
  if (!name %in% names(getLoadedDLLs())) {
    source <- file.path(tempdir(), paste0(name, ".cpp"))
    file.copy(system.file("tmb", basename(source), package = "naomirs"), source)
    # Small models run fast enough with little optimisation, and compile in half the time.
    TMB::compile(source, "-Og -g0 -w")
    dyn.load(TMB::dynlib(file.path(tempdir(), name)))
  }
  name
}

# Simulated counts.
joint_data <- function(n_areas = 20) {
  logit_rho <- rnorm(n_areas, -2.2, 0.5)
  anc_rho <- plogis(logit_rho + rnorm(n_areas, -0.2, 0.2))
  treated <- plogis(logit_rho) * plogis(rnorm(n_areas, 0.7, 0.35))
  list(
    surveyed = rep(300, n_areas), survey_positive = rbinom(n_areas, 300, plogis(logit_rho)),
    anc_tested = rep(2000, n_areas), anc_positive = rbinom(n_areas, 2000, anc_rho),
    population = rep(50000, n_areas), on_art = rbinom(n_areas, 50000, treated)
  )
}

joint_objective <- function(data) {
  zeros <- 0 * data$surveyed
  parameters <- list(
    logit_rho = zeros - 2, anc_bias = zeros, logit_alpha = zeros,
    mean = c(-2, 0, 0), log_sd = c(-1, -1, -1)
  )
  TMB::MakeADFun(
    data, parameters,
    random = names(parameters)[1:3], DLL = load_example("joint"), silent = TRUE
  )
}

epilepsy_data <- function() {
  epil <- MASS::epil
  covariates <- model.matrix(~ lbase * trt + lage + V4, epil)[, -1]
  list(
    seizures = epil$y,
    design = cbind(1, scale(covariates, scale = FALSE)),
    patient = as.integer(factor(epil$subject)) - 1L
  )
}

epilepsy_objective <- function(data = epilepsy_data()) {
  parameters <- list(
    beta = numeric(ncol(data$design)), by_patient = numeric(max(data$patient) + 1),
    by_visit = 0 * data$seizures, log_sd = c(0, 0)
  )
  TMB::MakeADFun(
    data, parameters,
    random = names(parameters)[1:3], DLL = load_example("epilepsy"), silent = TRUE
  )
}

# Exact draws of beta, by a sampler that shares no code with TMB or naomirs. The log rates take
# Metropolis steps; given those, the rest is a linear mixed model.
epilepsy_mcmc <- function(iterations, data = epilepsy_data()) {
  counts <- data$seizures
  n_fixed <- ncol(data$design)
  design <- cbind(data$design, outer(data$patient, unique(data$patient), `==`))
  products <- crossprod(design)
  log_rate <- log(counts + 0.5)
  sd <- c(0.5, 0.5)
  draws <- matrix(0, iterations, n_fixed, dimnames = list(NULL, rep("beta", n_fixed)))
  for (iteration in seq_len(iterations + 500) - 500) {
    prior <- rep(c(100, sd[[1]])^-2, c(n_fixed, ncol(design) - n_fixed))
    root <- chol(products / sd[[2]]^2 + diag(prior))
    pull <- backsolve(root, crossprod(design, log_rate) / sd[[2]]^2, transpose = TRUE)
    effects <- backsolve(root, pull + rnorm(ncol(design)))
    centre <- c(design %*% effects)
    log_rate <- metropolis(log_rate, 2.4 / sqrt(counts + sd[[2]]^-2), function(x) {
      counts * x - exp(x) - (x - centre)^2 / (2 * sd[[2]]^2)
    })
    spread <- list(effects[-seq_len(n_fixed)], log_rate - centre)
    squares <- vapply(spread, function(x) sum(x^2), 0)
    sd <- exp(metropolis(log(sd), 1.7 / sqrt(lengths(spread)), function(x) {
      (1 - lengths(spread)) * x - squares / (2 * exp(2 * x)) - exp(2 * x) / 2
    }))
    draws[max(iteration, 1), ] <- effects[seq_len(n_fixed)]
  }
  draws
}

# One step for each of several independent values.
metropolis <- function(x, scale, log_density) {
  proposal <- x + scale * rnorm(length(x))
  ifelse(log(runif(length(x))) < log_density(proposal) - log_density(x), proposal, x)
}
