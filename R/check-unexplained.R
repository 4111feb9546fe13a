#' Name the observations that the other data cannot explain
#'
#' Each district's ART and ANC counts have random effects of their own, so the model fits even a
#' wrong count, and [predictive_ranks()] finds nothing. Here each count is predicted with those
#' effects taken from other districts instead, which is a mixed predictive check (Marshall and
#' Spiegelhalter 2007, Bayesian Analysis 2, 409-444). It takes no refit.
#'
#' [naomi_run()] warns of those that are unexplained, and [naomi_report()] lists them. A wrong count
#' at the first time makes the second look wrong too. It takes at least four districts.
#'
#' @param x A Naomi run or fit, or draws from one.
#' @inheritParams predictive_ranks
#' @return A tibble with a row for each ART or ANC count, the worst first: its `source`, `row` in
#'   that, `area_id`, the `observed` and `expected` counts, and their distance `z` in standard
#'   deviations. A count `is_unexplained` if that is over 4, and it is out by a factor of 1.25
#'   (ART), 1.5 (ANC prevalence and coverage) or 2 (ANC clients).
#' @examples
#' data <- demo_data(n_areas = 8)
#' data$anc_clients_t2_dat$anc_clients_x[[3]] <- 3 * data$anc_clients_t2_dat$anc_clients_x[[3]]
#' unexplained_observations(naomi_fit(data, method = "eb"), seed = 1)
#' @export
unexplained_observations <- function(x, M = 250, threads = NULL, seed = NULL, progress = NULL) {
  check_given("x")
  x <- own_fit(x)
  check_class(x, "naomi_fit", "a_run_or_fit")
  check_whole(M, min = 20)
  execution <- execution(threads, progress)
  mixed_predictions(own_draws(x, M, resolve_seed(seed), execution), M, execution)
}

# The blocks that only these datasets inform. Those of one entry do not bear on each other's data.
own_effects <- list(
  list(datasets = "artnum_t1", blocks = c("u_alpha_x", "u_alpha_xs", "u_alpha_xa", "log_or_gamma")),
  list(
    datasets = "artnum_t2",
    blocks = c("u_alpha_xt", "u_alpha_xat", "u_alpha_xst", "log_or_gamma_t1t2")
  ),
  list(datasets = c("anc_prev_t1", "anc_clients_t2"), blocks = c("ui_anc_rho_x", "ui_asfr_x")),
  list(datasets = c("anc_prev_t2", "anc_artcov_t1"), blocks = c("ui_anc_rho_xt", "ui_anc_alpha_x")),
  list(datasets = "anc_artcov_t2", blocks = "ui_anc_alpha_xt")
)

mixed_predictions <- function(draws, count, execution) {
  specification <- draws$source
  parameters <- drawn_parameters(draws)[, evenly_spaced(nrow(draws$theta), count), drop = FALSE]
  tables <- lapply(if (length(specification$district_ids) > 3) own_effects, function(own) {
    titles <- dataset_titles()[own$datasets]
    mixed <- with_others_effects(parameters, effects_of(own, specification))
    table <- by_dataset(specification, mixed, execution, function(name, x, size, fitted) {
      # The other datasets' rows are dropped below.
      if (name %in% own$datasets) mixed_scores(x, fitted$mean) else list(middle = x, z = x)
    })
    take_rows(table, table$source %in% titles)
  })
  none <- tibble::tibble(source = "", row = 0L, observed = 0, middle = 0, z = 0)[0, ]
  table <- vctrs::vec_rbind(none, !!!tables)
  # Many women cross a border for antenatal care, which hardly moves the estimates.
  is_clients <- table$source == dataset_titles()[["anc_clients_t2"]]
  least <- ifelse(is_art_count(table), 1.25, ifelse(is_clients, 2, 1.5))
  is_far <- abs(log((table$observed + 0.5) / (table$middle + 0.5))) > log(least)
  table <- tibble::tibble(
    table[c("source", "row")], area_id = dataset_areas(table, specification), table["observed"],
    expected = table$middle, table["z"], is_unexplained = abs(table$z) > 4 & is_far
  )
  take_rows(table, order(!table$is_unexplained, -abs(table$z)))
}

is_art_count <- function(table) {
  table$source %in% dataset_titles()[c("artnum_t1", "artnum_t2")]
}

# Without data at the first time, that time's effects are the second's own too.
effects_of <- function(own, specification) {
  earlier <- sub("_t2$", "_t1", own$datasets)
  lacking <- earlier[lengths(specification$input$data[paste0("x_", earlier)]) == 0]
  first <- list(
    artnum_t1 = own_effects[[1]]$blocks, anc_prev_t1 = "ui_anc_rho_x",
    anc_artcov_t1 = "ui_anc_alpha_x"
  )
  c(own$blocks, unlist(first[lacking], use.names = FALSE))
}

# Other districts' effects stand for the prior. Its scale would not do, since a wrong count widens
# that. Each draw takes them from another distance down the list.
with_others_effects <- function(parameters, blocks) {
  for (block in blocks) {
    rows <- which(rownames(parameters) == block)
    if (length(rows) > 1) {
      draw <- rep(seq_len(ncol(parameters)), each = length(rows))
      shift <- 1 + floor((draw * 0.618034) %% 1 * (length(rows) - 1))
      others <- rows[(seq_along(rows) + shift - 1) %% length(rows) + 1]
      parameters[rows, ] <- parameters[cbind(others, draw)]
    }
  }
  parameters
}

# Quartiles ignore the draws that borrow a wrong count's effect.
mixed_scores <- function(observed, means) {
  logs <- log(pmax(means, 0) + 0.5)
  quartiles <- apply(logs, 1, stats::quantile, 1:3 / 4, na.rm = TRUE, names = FALSE)
  spread <- (quartiles[3, ] - quartiles[1, ]) / (2 * stats::qnorm(0.75))
  middle <- exp(quartiles[2, ]) - 0.5
  chance <- 2 / (observed + middle + 1)
  list(middle = middle, z = (log(observed + 0.5) - quartiles[2, ]) / sqrt(spread^2 + chance))
}

# Phrases for the worst few, apart from the areas that are `accepted` in each file.
unexplained_phrases <- function(draws, accepted = list()) {
  table <- mixed_predictions(draws, 100, quietly())
  is_accepted <- ifelse(
    is_art_count(table), table$area_id %in% accepted$art_number,
    table$area_id %in% accepted$anc_testing
  )
  worst <- take_rows(table, utils::head(which(table$is_unexplained & !is_accepted), 5))
  worst$area_id <- area_titles(worst$area_id)
  phrases("unexplained_count", worst[c("source", "area_id", "observed", "expected")])
}

warn_of_unexplained <- function(draws, accepted) {
  counts <- unexplained_phrases(draws, accepted)
  if (length(counts) > 0) {
    caution("unexplained_counts", counts)
  }
}
