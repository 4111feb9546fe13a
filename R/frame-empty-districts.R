# Districts where nobody lives. Their strata hold a token population.

token_population <- 0.1

# For each stratum, whether its whole district is empty in any of `populations`.
is_in_empty_district <- function(populations, area_ids) {
  Reduce(`|`, lapply(populations, function(population) {
    !area_ids %in% area_ids[population != token_population]
  }))
}

# Spectrum's cohorts would put more people with HIV in such a district than it has people, or none
# at all in one that fills. So its prevalence is carried over.
with_prevalence_carried <- function(matrices, populations, area_ids) {
  is_empty <- is_in_empty_district(populations, area_ids)
  if (!any(is_empty)) {
    return(matrices)
  }
  parts <- c("Lproj_hivpop", "Lproj_incid", "Lproj_paed")
  matrices[parts] <- lapply(matrices[parts], function(matrix) Matrix::drop0(matrix * !is_empty))
  rows <- which(is_empty)
  matrices$Lproj_hivpop[cbind(rows, rows)] <- (populations[[2]] / populations[[1]])[rows]
  matrices
}
