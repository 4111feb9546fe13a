# The kinds of country that can be simulated.

simulated_quarters <- c("CY2020Q4", "CY2023Q4", "CY2024Q3", "CY2025Q3")

usual_conditions <- list(
  quarters = simulated_quarters, survey_size = 25000, surveyed_ages = 0:64,
  survey_indicators = c("prevalence", "art_coverage", "recent_infected")
)

# Where there are `spectrum_errors`, each country draws its own epidemic, and its own coverage of
# children and of adults, from the ranges here. Spectrum's coverage is then out by up to `coverage`,
# and the trend of its log incidence by an SD of `incidence`.
country_conditions <- lapply(
  list(
    moderate = list(
      epidemic = list(top_coverage = 0.93, halfway = 2015, least_incidence = 0.1, size = 1)
    ),
    present = list(
      epidemic = list(top_coverage = 0.97, halfway = 2012.5, least_incidence = 0.015, size = 1)
    ),
    strong = list(
      epidemic = list(
        top_coverage = c(0.85, 0.95), halfway = c(2013, 2015), least_incidence = c(0.03, 0.1),
        size = c(0.6, 1.4)
      ),
      coverage = list(Y000_014 = c(0.6, 0.85), Y015_999 = c(0.8, 0.92)),
      spectrum_errors = list(coverage = 0.05, incidence = 0.15)
    ),
    weak = list(
      epidemic = list(
        top_coverage = c(0.7, 0.9), halfway = c(2016, 2019), least_incidence = c(0.05, 0.2),
        size = c(0.08, 0.25)
      ),
      coverage = list(Y000_014 = c(0.3, 0.6), Y015_999 = c(0.55, 0.8)),
      spectrum_errors = list(coverage = 0.15, incidence = 0.2),
      quarters = replace(simulated_quarters, 1, "CY2016Q4"), survey_size = 12000,
      surveyed_ages = 15:49, survey_indicators = "prevalence"
    )
  ),
  function(own) replace(usual_conditions, names(own), own)
)

# Single values stay as they are, and take no random number.
drawn_from_ranges <- function(ranges) {
  lapply(ranges, function(x) if (length(x) == 2) stats::runif(1, x[[1]], x[[2]]) else x)
}

simulated_survey_id <- function(quarters) {
  paste0("SIMULATED", quarter_year(quarters[[1]]))
}
