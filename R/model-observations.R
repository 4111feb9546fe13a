# The observations of a Naomi input, beside what the model expects of them.

# Which strata each observation covers. ART counts cover those of the clinics' districts.
observed_strata <- function(data, name) {
  covered <- data[[dataset_field("matrix")[[name]]]]
  if (!dataset_field("is_by_clinic")[[name]]) {
    return(covered)
  }
  Matrix::tcrossprod(covered, data$A_artattend_mf) > 0
}

observed_areas <- function(specification, dataset, name = identity) {
  ids <- name(specification$district_ids)
  data <- specification$input$data
  covered <- as_triplets(observed_strata(data, dataset) %*% data$Z_x)
  by_row <- split(ids[covered$j + 1], factor(covered$i + 1, seq_len(covered$dim[[1]])))
  vapply(by_row, function(x) if (length(x) == 1) x else listing(x, 2), "", USE.NAMES = FALSE)
}

# The areas of the observations in a table from `by_dataset()`, as `name(ids)` gives them.
dataset_areas <- function(table, specification, name = identity) {
  areas <- character(nrow(table))
  for (title in unique(table$source)) {
    is_own <- table$source == title
    dataset <- names(which(dataset_titles() == title))
    areas[is_own] <- observed_areas(specification, dataset, name)[table$row[is_own]]
  }
  areas
}

# Stacks `describe(name, observed, size, fitted)` over the datasets that have observations.
by_dataset <- function(specification, parameters, execution, describe) {
  data <- specification$input$data
  fitted <- fitted_observations(specification, parameters, execution)
  names <- Filter(function(name) NROW(fitted[[name]]$mean) > 0, names(fitted))
  tables <- lapply(names, function(name) {
    observed <- as.double(data[[paste0("x_", name)]])
    c(
      list(
        source = rep(dataset_titles()[[name]], length(observed)),
        row = seq_along(observed),
        observed = observed,
        expected = rowMeans(fitted[[name]]$mean)
      ),
      describe(name, observed, data[[paste0("n_", name)]], fitted[[name]])
    )
  })
  if (length(tables) > 0) bind_rows(tables)
}

# Deviance residuals, which stay near a standard normal even where few events are expected.
residuals_at_mode <- function(fit) {
  by_dataset(fit$source, fit$par.full, quietly(), function(name, x, size, fitted) {
    mean <- fitted$mean[, 1]
    divergence <- function(x, mean) ifelse(x > 0, x * log(abs(x / mean)), 0) - x + mean
    deviance <- switch(dataset_family(name),
      normal = (x - mean)^2 / fitted$variance[, 1],
      poisson = 2 * divergence(x, mean),
      binomial = 2 * (divergence(x, mean) + divergence(size - x, size - mean))
    )
    list(residual = sign(x - mean) * sqrt(pmax(deviance, 0)))
  })
}

observation_counts <- function(specification) {
  names <- engine(specification)$dataset_names
  stats::setNames(lengths(specification$input$data[paste0("x_", names)]), names)
}

# A row for each observation, in the order of `by_dataset()`. Only `naomi_data` has their strata.
observation_labels <- function(specification, naomi_data) {
  counts <- observation_counts(specification)
  table <- tibble::tibble(dataset = rep(names(counts), counts))
  table$source <- unname(dataset_titles()[table$dataset])
  table$row <- sequence(counts)
  tables <- unclass(naomi_data)[paste0(names(counts), "_dat")]
  labels <- c("area_id", "sex", "age_group")
  if (!is.null(naomi_data) && all(vapply(tables, NROW, 0L) == counts)) {
    table[labels] <- bind_rows(lapply(unname(tables), as_table, labels))
  } else {
    table[labels] <- list(dataset_areas(table, specification), NA_character_, NA_character_)
  }
  areas <- naomi_data$areas %||% attr(specification$input, "areas")
  table$area_name <- as.character(areas$area_name)[match(table$area_id, areas$area_id)]
  table[c("dataset", "source", "row", "area_id", "area_name", "sex", "age_group")]
}
