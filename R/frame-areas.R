# The hierarchy of areas, and the model's place in it.

# The order of R in an English locale, which is `naomi`'s, whatever the locale here.
sort_as_text <- function(ids) {
  swapped_case <- chartr("a-zA-Z", "A-Za-z", ids)
  ids[order(chartr("_A-Z", "!a-z", ids), swapped_case, method = "radix")]
}

check_hierarchy <- function(areas) {
  check_codes(areas$area_id, !is.na(areas$area_id), "areas", "area_id", "give_area_ids")
  without_repeats(areas, "areas", "area_id")
  parents <- areas$parent_area_id
  check_codes(
    parents, is.na(parents) | parents %in% areas$area_id, "areas", "parent_area_id", "give_parents"
  )
  parent <- match(parents, areas$area_id)
  # After more steps up than there are areas, only a cycle has anywhere left to go.
  far_above <- parent
  for (doubling in seq_len(log2(length(parent) + 1) + 1)) {
    far_above <- far_above[far_above]
  }
  columns <- c("area_id", "area_level", "parent_area_id")
  if (!all(is.na(far_above))) {
    refuse_rows(phrase("area_cycle"), areas, sort(unique(far_above)), columns, "correct_parents")
  }
  misplaced <- which(is.na(areas$area_level) | areas$area_level <= areas$area_level[parent])
  if (length(misplaced) > 0) {
    refuse_rows(phrase("misplaced_areas"), areas, misplaced, columns, "number_levels")
  }
}

# Each area with itself and with every area above it, and how many `steps` up that is.
area_lineage <- function(areas) {
  parent <- match(areas$parent_area_id, areas$area_id)
  above <- seq_along(parent)
  generations <- list()
  while (!all(is.na(above))) {
    found <- which(!is.na(above))
    generations[[length(generations) + 1]] <- list(
      area_id = areas$area_id[found],
      ancestor_id = areas$area_id[above[found]],
      steps = rep(length(generations), length(found))
    )
    above <- parent[above]
  }
  bind_rows(generations)
}

# Depth first, with siblings in the order of the file.
depth_first <- function(areas, lineage) {
  from_top <- lineage[order(-lineage$steps), ]
  places <- sprintf("%09d", match(from_top$ancestor_id, areas$area_id))
  paths <- vapply(split(places, factor(from_top$area_id, areas$area_id)), paste, "", collapse = "")
  areas$area_id[order(paths, method = "radix")]
}

# Where a branch of the hierarchy passes over `level`, or ends before it. No model area has the
# people there.
areas_off_level <- function(areas, level) {
  parent_level <- areas$area_level[match(areas$parent_area_id, areas$area_id)]
  is_leaf <- !areas$area_id %in% areas$parent_area_id
  areas$area_id[which(
    (areas$area_level > level & parent_level < level) | (areas$area_level < level & is_leaf)
  )]
}

# The model areas, named by their scope; and the areas that they add up to.
model_geography <- function(areas, scope, level) {
  lineage <- area_lineage(areas)
  unknown <- setdiff(scope, areas$area_id)
  if (length(unknown) > 0) {
    fail("unknown_scope", unknown)
  }
  areas <- areas[match(depth_first(areas, lineage), areas$area_id), ]
  within_scope <- lineage$area_id[lineage$ancestor_id %in% scope]
  at_level <- areas$area_id[areas$area_level == level]
  lineage <- lineage[lineage$area_id %in% at_level, ]
  lineage <- lineage[order(match(lineage$area_id, at_level)), ]
  inside <- match_all(scope, lineage$ancestor_id)
  ids <- lineage$area_id[inside$to]
  names(ids) <- paste(scope[inside$from], ids, sep = ".", recycle0 = TRUE)
  ids <- ids[!duplicated(ids)]
  if (length(ids) == 0) {
    fail("empty_scope", scope, level, levels = sort(unique(areas$area_level)))
  }
  check_area_limit(length(ids))
  lost <- intersect(areas_off_level(areas, level), within_scope)
  if (length(lost) > 0) {
    caution("areas_off_level", lost = area_titles(lost), level)
  }
  partly_outside <- lineage$ancestor_id[!lineage$area_id %in% ids]
  lineage <- lineage[!lineage$ancestor_id %in% partly_outside, ]
  lineage <- lineage[order(match(lineage$ancestor_id, areas$area_id[order(areas$area_level)])), ]
  list(
    ids = ids,
    aggregation = data.frame(area_id = lineage$ancestor_id, model_area_id = lineage$area_id)
  )
}

# For each area of `rows`, each sex and each age group, a 1 at the model's strata within it.
aggregation_matrix <- function(rows, frame) {
  strata <- frame$mf_model
  districts <- levels(strata$area_idf)
  within <- take_rows(strata, strata$area_id == districts[[1]], c("sex", "age_group"))
  kind <- row_keys(rows[c("sex", "age_group")])
  ranks <- lapply(match(seq_len(max(kind, 0)), kind), function(row) {
    which(is_age_within(within$age_group, rows$age_group[[row]]) &
      (within$sex == rows$sex[[row]] | rows$sex[[row]] == "both"))
  })
  parts <- match_all(rows$area_id, frame$area_aggregation$area_id)
  district <- match(frame$area_aggregation$model_area_id[parts$to], districts)
  ranks <- ranks[kind[parts$from]]
  ones(
    rep(parts$from, lengths(ranks)),
    rep((district - 1L) * nrow(within), lengths(ranks)) + unlist(ranks),
    c(nrow(rows), nrow(strata))
  )
}

output_frames <- function(frame) {
  ages <- sort(setdiff(known_ages, infant_ages), method = "radix")
  rows <- crossing(
    area_id = sort_as_text(unique(frame$area_aggregation$area_id)),
    sex = if (length(frame$sexes) == 2) known_sexes else frame$sexes,
    age_group = ages[is_age_covered(ages, frame$age_groups)]
  )
  is_fertile <- per_distinct(rows$age_group, is_age_within, "Y015_049")
  antenatal <- take_rows(rows, rows$sex == "female" & is_fertile)
  list(
    mf_out = rows,
    mf_anc_out = antenatal,
    A_out = aggregation_matrix(rows, frame),
    A_anc_out = aggregation_matrix(antenatal, frame)
  )
}
