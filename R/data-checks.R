# Checks that the input tables share. Rows are counted in the table, not in its file.

refuse_rows <- function(problem, table, rows, columns, advice, signal = fail) {
  shown <- utils::head(rows, 10)
  lines <- paste0("Row ", shown, ": ", describe_rows(take_rows(table, shown), columns))
  signal("data", c(
    "{problem}",
    rlang::set_names(sprintf("{lines[[%d]]}", seq_along(lines)), "x"),
    if (length(rows) > length(shown)) c(x = "... and {length(rows) - length(shown)} more."),
    i = "{advice}"
  ), rows = rows)
}

# The spelling in `known` of each code, which may differ from it in letter case.
respell <- function(codes, known) {
  folded <- tolower(known)
  folded[folded %in% folded[duplicated(folded)]] <- NA
  per_distinct(codes, function(codes) {
    found <- known[match(tolower(codes), folded, incomparables = NA)]
    ifelse(codes %in% known | is.na(found), codes, found)
  })
}

check_codes <- function(codes, is_known, title, column, advice) {
  if (!all(is_known)) {
    fail("data", c(
      "The {title} table has an unknown {.field {column}}: {listing(codes[!is_known], 20)}.",
      x = "In rows {listing(which(!is_known))}.",
      i = "{advice}"
    ), codes = unique(codes[!is_known]))
  }
}

# The table, once its areas, sexes, ages and quarters are known to be real.
with_known_strata <- function(table, title, area_ids) {
  table$area_id <- respell(table$area_id, area_ids)
  check <- function(column, is_known, advice) {
    codes <- table[[column]]
    if (!is.null(codes)) {
      check_codes(codes, per_distinct(codes, is_known), title, column, advice)
    }
  }
  check("area_id", function(x) x %in% area_ids, "Every area must be in the file of boundaries.")
  check("sex", function(x) x %in% known_sexes, "Use female, male or both.")
  check("age_group", function(x) x %in% known_ages, paste0("Use ", listing(known_ages, 33), "."))
  check("calendar_quarter", is_quarter, "Write quarters as CY2016Q1.")
  table
}

check_no_repeats <- function(table, title, columns, is_used = TRUE) {
  keys <- row_keys(table[columns])
  rows <- which(is_used & keys %in% keys[duplicated(keys)])
  if (length(rows) > 0) {
    refuse_rows(
      paste("The", title, "table has repeated rows."), table, rows[order(keys[rows])], columns,
      "Keep one row for each, or add them together."
    )
  }
}

# Among `rows`, two with the same `by` columns must not count the same people.
check_no_overlap <- function(table, title, by, lineage, rows = seq_len(nrow(table))) {
  chosen <- take_rows(table, rows)
  above <- match_all(chosen$area_id, lineage$area_id)
  keys <- row_keys(c(
    lapply(chosen[by], function(column) c(column[above$from], column)),
    list(c(lineage$ancestor_id[above$to], chosen$area_id))
  ))
  pairs <- match_all(keys[seq_along(above$from)], keys[-seq_along(above$from)])
  a <- above$from[pairs$from]
  b <- pairs$to
  start <- per_distinct(chosen$age_group, age_start)
  end <- per_distinct(chosen$age_group, age_end)
  sex <- chosen[["sex"]] %||% rep("female", length(rows))
  overlaps <- a != b & start[a] < end[b] & start[b] < end[a] &
    (sex[a] == sex[b] | sex[a] == "both" | sex[b] == "both")
  if (any(overlaps)) {
    refuse_rows(
      paste("The", title, "table counts some people twice: rows repeat, or contain one another."),
      table, rows[unique(c(rbind(b[overlaps], a[overlaps])))],
      intersect(c("area_id", "sex", "age_group", by), names(table)),
      "Report each area, sex and age once, and not also as part of a larger one."
    )
  }
}

# An impossible value stops the work only if the model would use it.
check_values <- function(table, is_wrong, is_used, problem, columns) {
  is_wrong <- is_wrong %in% TRUE
  if (any(is_wrong & is_used)) {
    refuse_rows(problem, table, which(is_wrong & is_used), columns, "Correct or blank these rows.")
  } else if (any(is_wrong)) {
    refuse_rows(problem, table, which(is_wrong), columns, "The model does not use them.", caution)
  }
}

check_no_negatives <- function(table, title, counts, is_used, columns) {
  for (count in counts) {
    problem <- sprintf("The %s table has a negative %s.", title, count)
    check_values(table, table[[count]] < 0, is_used, problem, c(columns, count))
  }
}
