# Areas as users name them.

# A row for each area or group, with the ids of its `districts`.
area_groups <- function(areas, data) {
  known <- modelled_areas(data)
  districts_of <- function(ids) {
    parts <- data$area_aggregation
    unique(parts$model_area_id[parts$area_id %in% ids])
  }
  if (rlang::is_bare_list(areas) && !is.null(names(areas))) {
    if (!rlang::is_dictionaryish(areas) || any(lengths(areas) == 0)) {
      refuse_argument(areas, "groups_of_areas", "areas")
    }
    districts <- lapply(unname(areas), function(group) districts_of(chosen_areas(group, known)))
    return(tibble::tibble(area_id = names(areas), area_name = names(areas), districts))
  }
  ids <- chosen_areas(areas, known)
  tibble::tibble(
    area_id = ids, area_name = known$area_name[match(ids, known$area_id)],
    districts = lapply(ids, districts_of)
  )
}

# Those that the outputs have, and whether each `is_district` of the model.
modelled_areas <- function(data) {
  areas <- as_table(without_geometry(data$areas))
  areas <- take_rows(areas, areas$area_id %in% data$area_aggregation$area_id)
  areas$is_district <- areas$area_id %in% data$mf_areas$area_id
  take_rows(areas, order(areas$area_sort_order))
}

chosen_areas <- function(areas, known) {
  if (is.null(areas)) {
    return(known$area_id[known$is_district])
  }
  areas <- flattened(areas)
  if (length(areas) == 0 || anyNA(areas) || !(is.numeric(areas) || is.character(areas))) {
    refuse_argument(areas, "some_areas", "areas")
  }
  if (is.numeric(areas)) {
    if (!all(areas %in% known$area_level)) {
      refuse_argument(areas, "one_of", "areas", choices = sort(unique(known$area_level)))
    }
    return(known$area_id[known$area_level %in% areas])
  }
  ids <- respell(areas, known$area_id)
  found <- lapply(ids, function(id) if (id %in% known$area_id) id else named_areas(id, known))
  unique(unlist(found))
}

named_areas <- function(name, known) {
  plain <- function(text) to_lower(trim(as.character(text)))
  found <- take_rows(known, plain(known$area_name) %in% plain(name))
  if (nrow(found) > 0) {
    found <- take_rows(found, found$area_level == max(found$area_level))
    if (nrow(found) > 1) {
      fail("ambiguous_area", name, ids = found$area_id)
    }
    return(found$area_id)
  }
  at_level <- known$area_id[plain(known$area_level_label) %in% plain(name)]
  if (length(at_level) == 0) {
    choices <- stats::na.omit(c(known$area_name, known$area_id, known$area_level_label))
    nearest <- choices[[which.min(utils::adist(plain(substr(name, 1, 100)), plain(choices)))]]
    fail(
      "unknown_area", name, nearest, districts = known$area_name[known$is_district],
      levels = unique(known$area_level_label)
    )
  }
  at_level
}
