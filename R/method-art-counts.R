# ART counts that trouble the chains. They are so precise that the model bends to fit a wrong one,
# and then no residual points to it.

largest_art_surprise <- 3.5
most_expected_of_zero <- 10

art_datasets <- function(specification) {
  paste0("artnum_t", seq_len(published_time(specification)))
}

art_counts <- function(specification) {
  unlist(specification$input$data[paste0("x_", art_datasets(specification))])
}

# Where few are expected, a count of 0 is ordinary.
warn_of_zero_art <- function(specification) {
  table <- if (any(art_counts(specification) < 0.5)) art_surprises(specification)
  unlikely <- which(table$observed < 0.5 & table$implied > most_expected_of_zero)
  if (length(unlikely) > 0) {
    areas <- dataset_areas(take_rows(table, unlikely), specification, area_titles)
    caution("zero_art", areas = unique(areas))
  }
}

# Each ART count, beside what the other kinds of data imply. The worst come first.
art_surprises <- function(specification) {
  # Without a survey of prevalence, the other data imply nothing.
  if (length(art_counts(specification)) == 0 || length(specification$input$data$x_prev) == 0) {
    return(NULL)
  }
  without <- specification
  fields <- grep("^(x_artnum|A_artattend)_t[12]$", names(without$input$data))
  without$input$data[fields] <- lapply(without$input$data[fields], utils::head, 0)
  theta <- start_values(specification)$theta
  # At their wide start values the scales would let each district follow its survey's noise.
  is_scale <- startsWith(names(theta), "log_sigma_")
  theta[is_scale] <- pmin(theta[is_scale], log(0.4))
  latent <- unless_unsolved(solve_laplace(new_target(without), theta))$latent_mode
  if (is.null(latent)) {
    return(NULL)
  }
  parameters <- full_parameters(specification, latent, theta)
  table <- by_dataset(specification, parameters, quietly(), function(name, x, size, fitted) {
    # The other data may say little of the national level, so the typical count sets that.
    level <- if (any(x > 0)) stats::median((x / fitted$mean[, 1])[x > 0]) else 1
    list(implied = level * fitted$mean[, 1])
  })
  table <- take_rows(table, table$source %in% dataset_titles()[art_datasets(specification)])
  # Small counts differ manyfold by chance.
  gaps <- log((table$observed + 50) / (table$implied + 50))
  # A district with a large hospital is far out in all its counts, and a slip of typing in only one.
  others <- stats::ave(gaps, dataset_areas(table, specification), FUN = function(own) {
    vapply(seq_along(own), function(i) if (length(own) > 1) stats::median(own[-i]) else 0, 0)
  })
  table$surprise <- exp(pmax(pmin(abs(gaps), abs(gaps - others)), abs(gaps) - log(2)))
  take_rows(table, order(-table$surprise))
}

surprising_art <- function(specification) {
  table <- if (is_specification(specification)) art_surprises(specification)
  # A count of 0 has a warning of its own, and the chains can fit it.
  is_surprising <- table$surprise > largest_art_surprise & table$observed >= 0.5
  worst <- if (any(is_surprising)) take_rows(table, utils::head(which(is_surprising), 3))
  if (NROW(worst) > 0) {
    worst$area_id <- dataset_areas(worst, specification, area_titles)
    phrases("surprising_art", worst[c("source", "row", "area_id", "observed", "implied")])
  }
}

# The `surprising_art()` of a fit, found when first asked for. A user who bounds the chains has
# chosen how long to wait, so then there is none to stop for.
reasons_to_stop <- function(fit) {
  delayedAssign("counts", if (!isTRUE(fit$settings[["is_bound_given"]])) surprising_art(fit$source))
  function() counts
}

# A count that the model can hardly reach leaves a posterior too sharp for any step size. Without
# such a cause to name, the chains go on.
check_stall <- function(counts) {
  if (length(counts) > 0) {
    fail("stalled", counts)
  }
  double()
}

# The chains can fit such a count where other data are weak, and then nothing else would name it.
warn_of_surprising_art <- function(counts) {
  if (length(counts) > 0) {
    caution("fitted_surprise", counts)
  }
}
