# The data of the report's script. `tools/browser/report.d.ts` gives their types.

# What the script hands to its `say()`.
said_texts <- "say\\(\\s*\"\\K[^\"]+"

report_json <- function(content, script) {
  outputs <- content$outputs
  areas <- areas_in_order(outputs)
  place <- function(area_id) match(area_id, areas$area_id) - 1
  texts <- unique(regmatches(script, gregexpr(said_texts, script, perl = TRUE))[[1]])
  labelled <- function(ids, labels) data.frame(id = ids, label = labels)
  table <- outputs$indicators
  ages <- intersect(c(age_groups_by_use(), table$age_group), table$age_group)
  quarters <- sort(unique(table$calendar_quarter))
  data <- list(
    words = as.list(stats::setNames(tr(texts), texts)), marks = with_local_marks(c(",", ".")),
    areas = area_records(areas, outputs$meta_area), present = present_quarter(table),
    sexes = labelled(names(sex_labels), tr(unname(sex_labels))),
    ages = labelled(ages, age_label(ages)), fiveYears = I(intersect(five_year_ages, ages)),
    quarters = labelled(quarters, quarter_label(quarters)),
    indicators = indicator_records(outputs, areas$area_id),
    series = series_records(content, areas, place), surveys = survey_records(outputs, place),
    flows = flow_records(outputs, place), datasets = dataset_records(outputs, place),
    calibration = calibration_records(outputs)
  )
  json <- jsonlite::toJSON(data, auto_unbox = TRUE, digits = NA, na = "null", null = "null")
  # No text can then end the script, or open a comment in it.
  gsub("<", "\\u003c", json, fixed = TRUE)
}

age_groups_by_use <- function() {
  table <- age_group_table()
  table$age_group[order(table$age_group_sort_order)]
}

area_records <- function(areas, shapes) {
  parents <- areas[["parent_area_id"]] %||% NA
  data.frame(
    id = areas$area_id, name = areas$area_name, level = areas$area_level,
    levelName = or_else(as.character(areas$area_level_label), areas$area_level),
    parent = match(parents, areas$area_id) - 1,
    path = if (inherits(shapes, "sf")) {
      map_paths(sf::st_geometry(shapes)[match(areas$area_id, shapes$area_id)])
    } else {
      ""
    }
  )
}

indicator_records <- function(outputs, area_ids) {
  table <- as_table(outputs$indicators)
  table$mean <- or_else(table$mean, table$mode)
  groups <- split(seq_len(nrow(table)), table$indicator)
  meta <- outputs$meta_indicator
  ids <-
    intersect(c(meta$indicator[order(meta$indicator_sort_order)], names(groups)), names(groups))
  Filter(length, lapply(ids, function(id) {
    rows <- take_rows(table, groups[[id]][!is.na(table$mean[groups[[id]]])])
    if (nrow(rows) == 0) {
      return(NULL)
    }
    axes <- lapply(rows[c("calendar_quarter", "sex", "age_group")], unique)
    cells <- match_rows(do.call(crossing, c(axes, list(area_id = area_ids))), rows, stratum_labels)
    list(
      id = id, label = or_else(indicator_title(id), id),
      meaning = or_else(as.character(meta[["description"]])[match(id, meta$indicator)], ""),
      unit = if (id == "incidence") "per1000" else if (is_rate(id)) "percent" else "count",
      quarters = I(axes$calendar_quarter), sexes = I(axes$sex), ages = I(axes$age_group),
      packed = packed_numbers(take_rows(rows, cells, c("mean", "lower", "upper")))
    )
  }))
}

# A large country has ten million numbers. Each becomes 16 bits that hold its three digits exactly.
# The limits are stored as steps from the mean, and each byte with its like, which compresses well.
packed_numbers <- function(columns) {
  codes <- lapply(columns, number_codes)
  codes[-1] <- lapply(codes[-1], function(own) bitwAnd(own - codes[[1]], 65535L))
  bytes <- unlist(
    lapply(codes, function(own) as.raw(c(own %/% 256L, own %% 256L))), use.names = FALSE
  )
  as_base64(memCompress(bytes, "gzip"))
}

# 0 is missing, and 1 is zero. Then come 900 codes for each power of ten, and the top bit is a sign.
number_codes <- function(x) {
  size <- signif(abs(x), 3)
  power <- floor(log10(size) + 1e-9)
  codes <- 2 + (power + 12) * 900 + round(size / 10^(power - 2)) - 100 + 32768 * (x < 0)
  codes[which(size < 1e-12)] <- 1
  as.integer(replace(codes, is.na(size) | size > 1e20, 0))
}
