# Checks that the input tables share. Rows are counted in the table, not in its file.

# A table that has lost rows has their first numbers in `input_row`.
input_rows <- function(table, rows) {
  table[["input_row"]][rows] %||% rows
}

# For the catalogue: the `problem`, the numbers of its `rows`, and the `cells` of the first few.
faulty_rows <- function(problem, table, rows, columns, most) {
  cells <- describe_rows(take_rows(table, utils::head(rows, most)), columns)
  list(problem = problem, rows = input_rows(table, rows), cells = cells)
}

# `problem` is a phrase, and `advice` the id of one.
refuse_rows <- function(problem, table, rows, columns, advice) {
  fail("wrong_rows", !!!faulty_rows(problem, table, rows, columns, 10), advice = phrase(advice))
}

pass_over_rows <- function(problem, table, rows, columns) {
  if (length(rows) > 0) {
    fault <- phrase("passed_over", !!!faulty_rows(problem, table, rows, columns, 5))
    warn_of_unused_rows(list(fault))
  }
}

warn_of_unused_rows <- function(faults) {
  caution("unused_rows", faults, rows = unlist(lapply(faults, function(fault) fault$values$rows)))
}

with_one_list_of_unused_rows <- function(code) {
  faults <- list()
  value <- withCallingHandlers(
    code,
    naomirs_warning_unused_rows = function(warning) {
      faults <<- c(faults, warning$values$faults)
      tryInvokeRestart("muffleWarning")
    },
    # Rows that were passed over may be why others are lacking.
    naomirs_error_data = function(error) if (length(faults) > 0) fail_with_notes(error, faults)
  )
  if (length(faults) > 0) {
    warn_of_unused_rows(faults)
  }
  value
}

# The spelling in `known` of each code, which may differ from it in letter case.
respell <- function(codes, known) {
  folded <- to_lower(known)
  folded[folded %in% folded[duplicated(folded)]] <- NA
  per_distinct(codes, function(codes) {
    found <- known[match(to_lower(codes), folded, incomparables = NA)]
    is_respelled <- !codes %in% known & !is.na(found)
    replace(codes, is_respelled, found[is_respelled])
  })
}

check_codes <- function(codes, is_known, title, column, advice, table = list()) {
  if (!all(is_known)) {
    fail(
      "unknown_codes", title, column, codes = unique(codes[!is_known]),
      rows = input_rows(table, which(!is_known)), advice = phrase(advice)
    )
  }
}

# The rows whose areas, sexes, ages and quarters are real. Another is an error where the model
# would miss it, by `is_missed(table, is_sound)`, or if no row is left. The rest are passed over.
with_known_strata <- function(table, title, area_ids, is_missed = function(table, is_sound) TRUE) {
  table$area_id <- respell(table$area_id, area_ids)
  is_known <- list(
    area_id = function(x) x %in% area_ids, sex = function(x) x %in% known_sexes,
    age_group = function(x) x %in% known_ages, calendar_quarter = is_quarter
  )
  advice <- c(
    area_id = "use_known_areas", sex = "use_known_sexes", age_group = "use_known_ages",
    calendar_quarter = "write_quarters"
  )
  columns <- intersect(names(is_known), names(table))
  are_known <- Map(per_distinct, table[columns], is_known[columns])
  is_sound <- Reduce(`&`, are_known)
  if (!all(is_sound)) {
    is_needed <- is_missed(table, is_sound) | !any(is_sound)
    is_untold <- !is_sound
    for (column in columns) {
      is_harmless <- are_known[[column]] | !is_needed
      check_codes(table[[column]], is_harmless, title, column, advice[[column]], table)
      problem <- phrase("unknown_code", title, column)
      pass_over_rows(problem, table, which(is_untold & !are_known[[column]]), columns)
      is_untold <- is_untold & are_known[[column]]
    }
  }
  table$input_row <- input_rows(table, seq_along(is_sound))
  take_rows(table, is_sound)
}

# The table without the `rows` at fault, which are an error if the model uses any.
without_faulty_rows <- function(table, rows, is_used, problem, columns, advice) {
  used <- rows[rep_len(is_used, nrow(table))[rows]]
  if (length(used) > 0) {
    refuse_rows(problem, table, used, columns, advice)
  }
  pass_over_rows(problem, table, rows, columns)
  if (length(rows) > 0) take_rows(table, -rows) else table
}

without_repeats <- function(table, title, columns, is_used = TRUE) {
  keys <- row_keys(table[columns])
  rows <- which(keys %in% keys[duplicated(keys)])
  without_faulty_rows(
    table, rows[order(keys[rows])], is_used, phrase("repeated_rows", title), columns, "keep_one_row"
  )
}

# Two rows with the same `by` columns must not count the same people.
without_overlaps <- function(table, title, by, lineage, is_used = TRUE) {
  pairs <- overlapping_pairs(table, by, lineage)
  rows <- unique(c(rbind(pairs$outer, pairs$inner)))
  is_used <- rep_len(is_used, nrow(table))
  is_used[pairs$outer[is_used[pairs$inner]]] <- TRUE
  without_faulty_rows(
    table, rows, is_used, phrase("overlapping_rows", title),
    intersect(c("area_id", "sex", "age_group", by), names(table)), "report_once"
  )
}

# Rows that count some of the same people. The area of the `outer` holds that of the `inner`.
overlapping_pairs <- function(table, by, lineage) {
  above <- match_all(table$area_id, lineage$area_id)
  keys <- row_keys(c(
    lapply(table[by], function(column) c(column[above$from], column)),
    list(c(lineage$ancestor_id[above$to], table$area_id))
  ))
  pairs <- match_all(keys[seq_along(above$from)], keys[-seq_along(above$from)])
  a <- above$from[pairs$from]
  b <- pairs$to
  start <- per_distinct(table$age_group, age_start)
  end <- per_distinct(table$age_group, age_end)
  sex <- table[["sex"]] %||% rep("female", nrow(table))
  overlaps <- a != b & start[a] < end[b] & start[b] < end[a] &
    (sex[a] == sex[b] | sex[a] == "both" | sex[b] == "both")
  list(inner = a[overlaps], outer = b[overlaps])
}

# An impossible value stops the work only if the model would use it.
check_values <- function(table, is_wrong, is_used, problem, columns) {
  without_faulty_rows(table, which(is_wrong), is_used, problem, columns, "correct_rows")
  invisible()
}

check_counts <- function(table, title, counts, is_used, columns) {
  for (count in counts) {
    shown <- c(columns, count)
    check_values(table, table[[count]] < 0, is_used, phrase("negative", title, count), shown)
    check_values(table, table[[count]] == Inf, is_used, phrase("infinite", title, count), shown)
    rows <- if (count %in% count_columns) thousands_as_decimals(table[[count]])
    if (any(rep_len(is_used, nrow(table))[rows])) {
      caution("fractional_counts", title, count, counts = table[[count]][rows])
    }
  }
}
