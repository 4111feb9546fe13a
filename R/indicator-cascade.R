#' Progress toward 95-95-95
#'
#' The targets are that 95% of people with HIV know it, that 95% of those are on ART, and that 95%
#' of those have a suppressed viral load. This gives each step that the model has, by where people
#' live, and has a `plot()` method.
#'
#' The model has viral suppression only if a survey of it was fitted, through `vls_survey_ids` of
#' [select_naomi_data()]. It is then one share for all areas, ages and times. A message says when a
#' step is lacking. Without awareness the first two steps are one, whose target is 95% of 95%.
#'
#' @inheritParams indicator_draws
#' @param target The share that each step should reach.
#' @return A tibble with the labels of [indicator_draws()] and:
#' * `step`: `"aware"`, `"on_art"` or `"suppressed"`, each as a share of the step before. `"all"` is
#'   the share of all people with HIV who reach the last of them.
#' * `mean`, `median`, `lower`, `upper`: that share, with its 95% interval; and its `target`.
#' * `probability`: of meeting the target. For `"all"`, of meeting that of every step at once.
#' * `short`, `short_lower`, `short_upper`: how many more people would meet the target, or else 0.
#' @examples
#' draws <- sample_marginals(naomi_fit(demo_data(n_areas = 4), method = "eb"), seed = 1)
#' cascade_targets(draws, areas = 0)
#' @export
cascade_targets <- function(x, target = 0.95, areas = NULL, sex = "both", age_group = "Y015_999",
                            time = NULL, M = 1000, threads = NULL, seed = NULL, progress = NULL) {
  check_given("x")
  check_share(target)
  warn_of_unused_count(x, if (!missing(M)) M)
  execution <- execution(threads, progress)
  draws <- labelled_draws(x, M, seed, execution)
  has_awareness <- isTRUE(draws$naomi_data$output_aware_plhiv) && draws$source$model == "full"
  steps <- c(all = "plhiv", aware = "aware_plhiv_num", on_art = "art_current_residents")
  steps <- steps[c(TRUE, has_awareness, TRUE)]
  found <- group_draws(draws, unname(steps), areas, sex, age_group, time, execution)
  counts <- lapply(steps, function(name) {
    found$values[found$labels$indicator == name, , drop = FALSE]
  })
  suppression <- suppressed_share(draws)
  counts$suppressed <- if (!is.null(suppression)) t(t(counts$on_art) * suppression)
  lacking <- list(
    if (!has_awareness) phrase("no_aware_step"), if (is.null(suppression)) phrase("no_third_step")
  )
  if (any(lengths(lacking) > 0)) {
    notify("lacking_steps", lacking)
  }
  targets <- target^ifelse(names(counts)[-1] == "on_art" & !has_awareness, 2, 1)
  labels <- found$labels[found$labels$indicator == "plhiv", -1]
  with_class(cascade_table(counts, targets, labels), "naomi_cascade")
}

# In each draw. The prior alone says nothing of a country.
suppressed_share <- function(draws) {
  data <- draws$source$input$data
  if (draws$source$model == "full" && length(data[["x_vls"]]) > 0) {
    stats::plogis(data$logit_nu_mean + data$logit_nu_sd * drawn_parameters(draws)["logit_nu_raw", ])
  }
}

cascade_table <- function(counts, targets, labels) {
  n <- length(counts)
  meets <- function(part, whole, target) part >= target * whole
  are_met <- Map(meets, counts[-1], counts[-n], targets)
  step_rows <- function(part, whole, target, is_met, step) {
    gap <- row_intervals(pmax(target * whole - part, 0))
    tibble::tibble(
      labels, step, row_intervals(part / whole), target, probability = rowMeans(is_met),
      short = gap$mean, short_lower = gap$lower, short_upper = gap$upper
    )
  }
  table <- bind_rows(c(
    unname(Map(step_rows, counts[-1], counts[-n], targets, are_met, names(counts)[-1])),
    list(step_rows(counts[[n]], counts[[1]], prod(targets), Reduce(`&`, are_met), "all"))
  ))
  take_rows(table, order(rep(seq_len(nrow(labels)), n)))
}
