# A national epidemic, simple enough to read, in the shape of Spectrum's table.

# An `epidemic` has the coverage that ART tends to, the year by which it is halfway there, the share
# of its peak that incidence falls to, and a factor for its `size`. From 2010, log incidence drifts
# from that course, by `drift` at the end of 2023.
simulate_epidemic <- function(n_areas, epidemic, drift = 0) {
  cells <- crossing(sex = model_sexes, age = single_ages)
  is_female <- cells$sex == "female"
  age <- cells$age
  pyramid <- exp(-0.03 * age - (age / 78)^4) * ifelse(age == 80, 5, 1)
  asfr <- ifelse(is_female & age >= 15 & age < 50, 4.2 * stats::dgamma(age - 13, 3.5, 0.25), NA)
  risk <- ifelse(
    is_female, 1.3 * stats::dlnorm(age - 14, 2.7, 0.7), stats::dlnorm(age - 14, 3, 0.55)
  )
  prevalence <- 0 * age
  years <- list()
  for (year in 1982:2028) {
    totpop <- 3e5 * n_areas * proportions(pyramid) * exp(0.025 * (year - 2020))
    coverage <- epidemic$top_coverage * stats::plogis(
      0.3 * (year - epidemic$halfway) + 0.5 * is_female + 0.025 * (pmax(age, 15) - 35)
    )
    fertility <- replace(asfr, is.na(asfr), 0) * totpop
    least <- epidemic$least_incidence
    trend <- stats::plogis(0.6 * (year - 1990)) *
      (least + (1 - least) * stats::plogis(0.17 * (2006 - year))) *
      exp(drift * max(year - 2010, 0) / 13.5)
    transmitted <- 0.3 * sum(fertility * prevalence * (1 - coverage)) / sum(fertility)
    incidence <- 0.62 * epidemic$size * trend * risk +
      transmitted * (0.8 * (age == 0) + 0.2 * (age == 1))
    survival <- 1 - ifelse(age < 5, 0.2, 0.08) * (1 - coverage) - 0.008
    carried <- ifelse(age == 0, 0, c(0, utils::head(prevalence * survival, -1)))
    prevalence <- carried + incidence * (1 - carried)
    hivpop <- totpop * prevalence
    years[[year - 1981]] <- tibble::tibble(
      spectrum_region_code = 0, spectrum_region_name = "Simulated country",
      year = year, quarter = 2L, cells, totpop, hivpop,
      artpop = hivpop * coverage,
      artpop_dec31 = hivpop * (coverage + 0.15 * coverage * (1 - coverage / epidemic$top_coverage)),
      infections = totpop * incidence * (1 - carried),
      unaware = 0.6 * hivpop * (1 - coverage),
      asfr,
      pregprev = 0.85 * prevalence + 0 * asfr,
      pregartcov = 0.9 * coverage + 0 * asfr
    )
  }
  bind_rows(years)
}
