# The token population of a district where nobody lives cannot bear real counts.

# Each of `selections` has the rows that are `used`, by dataset, and `all` rows.
without_empty_districts <- function(selections, frame) {
  strata <- frame$mf_model
  is_empty <- is_in_empty_district(strata[c("population_t1", "population_t2")], strata$area_id)
  observed <- lapply(selections, function(selection) lapply(selection$used, `[[`, "area_id"))
  empty <- intersect(strata$area_id[is_empty], unlist(observed))
  if (length(empty) == 0) {
    return(selections)
  }
  caution("empty_districts", empty = area_titles(empty))
  lapply(selections, function(selection) {
    selection$used <- lapply(selection$used, function(rows) {
      rows <- rows[!rows$area_id %in% empty, ]
      if (!is.null(rows[["obs_idx"]])) {
        rows$obs_idx <- seq_len(nrow(rows))
      }
      rows
    })
    if (NROW(selection$all) > 0) {
      selection$all$naomi_input[selection$all$area_id %in% empty] <- FALSE
    }
    selection
  })
}
