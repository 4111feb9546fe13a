# The mean counts that calibrated draws are given. They are those of `calibrate_outputs()` wherever
# that leaves each count within its whole.

# As for `calibrate_means()`, but `means` has every count of the model at every time.
coherent_means <- function(means, frame, options, with_awareness) {
  warn_of_partial_regions(frame, options)
  if (!with_awareness) {
    options[[calibration_option("aware", "level")]] <- "none"
  }
  found <- Map(function(raw, quarter) {
    groups <- lapply(step_columns, step_groups, frame, options, quarter)
    counts <- coherent_residents(raw, groups, options$calibrate_method)
    list(
      counts = c(counts, coherent_clinics(raw, counts, frame, options)),
      misses = explain_misses(raw, counts, groups)
    )
  }, means, model_quarters(frame)[seq_along(means)])
  misses <- do.call(c, lapply(found, `[[`, "misses"))
  if (length(misses) > 0) {
    caution("impossible_targets", misses)
  }
  lapply(found, `[[`, "counts")
}

step_columns <-
  c(plhiv = "plhiv", artnum = "art_current", aware = "unaware", infections = "infections")

# `NULL` where a column has no targets: it is not calibrated, or the model has no awareness then.
step_groups <- function(column, frame, options, quarter) {
  step <- names(step_columns)[step_columns == column]
  level <- options[[calibration_option(step, "level")]]
  if (level == "none" || (step == "aware" && quarter == model_quarters(frame)[[4]])) {
    return(NULL)
  }
  table <- frame$spectrum_calibration
  table <- take_rows(table, table$calendar_quarter == quarter)
  strat <- options[[calibration_option(step, "strat")]]
  groups <- calibration_groups(frame$mf_model, table, level, strat, column)
  groups$label <- paste(recorded_counts[[column]], quarter, groups$label, sep = ", ")
  groups
}

coherent_residents <- function(raw, groups, method) {
  fit <- function(step, raw_whole, whole) {
    counts <- pmax(raw[[recorded_counts[[step_columns[[step]]]]]], 0)
    own <- groups[[step]]
    if (is.null(own)) {
      return(counts)
    }
    if (method == "logistic") {
      counts <- shift_logits(ratio_or_zero(counts, raw_whole), whole, own)
    }
    scale_to(counts, own$target, own$of)
  }
  within <- function(step, raw_whole, whole) {
    bounded(fit(step, raw_whole, whole), function(x) pmin(x, whole), groups[[step]])
  }
  people <- raw$population
  raw_untreated <- raw$plhiv - raw$art_current_residents
  plhiv <- within("plhiv", people, people)
  parts <- with_room(
    fit("artnum", raw$plhiv, plhiv), plhiv, raw_untreated, groups$artnum, groups$plhiv
  )
  plhiv <- parts$on_art + parts$untreated
  list(
    plhiv = plhiv, art_current_residents = parts$on_art,
    infections = within("infections", people - raw$plhiv, pmax(people - plhiv, 0)),
    unaware_plhiv_num =
      if (!is.null(raw[["unaware_plhiv_num"]])) within("aware", raw_untreated, parts$untreated)
  )
}

# Each count by clinic has the total of the `residents`, in every sex and age.
coherent_clinics <- function(raw, residents, frame, options) {
  groups_of <- function(step) {
    is_by_region <- options[[calibration_option(step, "level")]] == "subnational"
    labels <- c("sex", "age_group", if (is_by_region) "spectrum_region_code")
    of <- row_keys(as_table(frame$mf_model, labels))
    list(of = of, target = c(rowsum(residents[[recorded_counts[[step_columns[[step]]]]]], of)))
  }
  follow <- function(counts, groups) scale_to(pmax(counts, 0), groups$target, groups$of)
  groups <- lapply(c(artnum = "artnum", plhiv = "plhiv"), groups_of)
  parts <- with_room(
    follow(raw$art_current, groups$artnum), follow(raw$plhiv_attend, groups$plhiv),
    raw$plhiv_attend - raw$art_current, groups$artnum, groups$plhiv
  )
  counts <- list(plhiv_attend = parts$on_art + parts$untreated, art_current = parts$on_art)
  if (!is.null(residents[["unaware_plhiv_num"]])) {
    share <-
      ratio_or_zero(residents$unaware_plhiv_num, residents$plhiv - residents$art_current_residents)
    aware <- groups_of("aware")
    counts$unaware_plhiv_attend <-
      bounded(follow(share * parts$untreated, aware), function(x) pmin(x, parts$untreated), aware)
  }
  counts
}

# Moves what `bound()` cuts off to the other strata of the same group, if there are `groups`.
bounded <- function(counts, bound, groups) {
  for (round in seq_len(if (is.null(groups)) 0 else 300)) {
    within <- bound(counts)
    if (all(counts - within <= 1e-9 * counts)) {
      break
    }
    counts <- scale_to(within, groups$target, groups$of)
  }
  bound(counts)
}

# Those `on_art` and the `untreated`. Clinics count the first, so PLHIV move between strata to make
# room for them. They are cut only where a whole group of PLHIV has too few.
with_room <- function(on_art, plhiv, raw_untreated, art_groups, plhiv_groups) {
  of <- plhiv_groups[["of"]] %||% rep(1, length(plhiv))
  totals <- function(counts) c(rowsum(counts, of))
  if (!is.null(plhiv_groups)) {
    within_totals <- function(counts) scale_to(counts, pmin(totals(counts), totals(plhiv)), of)
    on_art <- bounded(on_art, within_totals, art_groups)
  }
  room <- pmax(totals(plhiv - on_art), 0)
  raw_untreated <- pmax(raw_untreated, 0)
  least <- scale_to(raw_untreated, pmin(room, totals(raw_untreated)), of) / 4
  untreated <- pmax(plhiv - on_art, least)
  if (!is.null(plhiv_groups)) {
    untreated <- scale_to(untreated, room, of)
  }
  # Coverage would be 0/0 where Spectrum has nobody with HIV.
  list(on_art = on_art, untreated = pmax(untreated, 1e-12 * raw_untreated))
}

explain_misses <- function(raw, counts, groups) {
  beyond_reach <- c(
    plhiv = "beyond_plhiv", art_current = "beyond_art_current", unaware = "beyond_unaware",
    infections = "beyond_infections"
  )
  misses <- Map(function(groups, column) {
    name <- recorded_counts[[column]]
    if (is.null(groups) || is.null(counts[[name]])) {
      return(NULL)
    }
    total <- c(rowsum(counts[[name]], groups$of))
    is_empty <- c(rowsum(raw[[name]], groups$of)) == 0
    lapply(which(is_missed(total, groups$target)), function(i) {
      phrase(
        "short_of", label = groups$label[[i]], total = total[[i]], target = groups$target[[i]],
        reason = phrase(if (is_empty[[i]]) "model_has_none" else beyond_reach[[column]])
      )
    })
  }, groups, step_columns)
  do.call(c, unname(misses))
}
