#' Which numbers rest on the prior
#'
#' For each published number, how far it would move if the priors were narrower. It needs no refit.
#' The numbers are each district's prevalence, ART coverage, incidence, PLHIV, number on ART and
#' untreated PLHIV, for children and for adults, at the last time with data.
#'
#' The method is power-scaling (Kallioinen and others 2023). Each draw is weighted by a power of a
#' prior's density, so that the prior becomes half as wide. That is done for each national effect
#' and each scale, and for all national effects together. A number that the data determine stays
#' where it is.
#'
#' Numbers are judged before calibration. That sets their national level, but leaves what the prior
#' did to their intervals and to the differences between districts. Draws by an approximate method
#' can miss the part of the posterior that the prior decides, and so seem less sensitive.
#'
#' @param x The result of [naomi_run()], draws from a Naomi fit, or a fit to take `M` draws from.
#' @inheritParams exceedance
#' @return A tibble with a row for each `indicator`, `area_id` and `age_group`:
#' * `sensitivity`: the furthest that the number's mean moves, in posterior standard deviations.
#' * `is_sensitive`: whether any move is more than 0.2, and more than chance would give.
#' @references
#' Kallioinen, Paananen, Buerkner and Vehtari (2023). Detecting and diagnosing prior and likelihood
#' sensitivity with power-scaling. \doi{10.1007/s11222-023-10366-5}
#' @seealso [naomi_priors()].
#' @examples
#' fit <- naomi_fit(demo_data(n_areas = 2, conditions = "weak"), "simple", seed = 1)
#' subset(prior_sensitivity(fit, seed = 1), indicator == "art_coverage")
#' @export
prior_sensitivity <- function(x, M = 1000, threads = NULL, seed = NULL, progress = NULL) {
  check_given("x")
  check_class(x, c("naomi_run", "naomi_fit"), "a_run_or_fit")
  execution <- execution(threads, progress)
  fit <- if (inherits(x, "naomi_run")) x$draws else x
  warn_of_unused_count(fit, if (!missing(M)) M)
  draws <- own_draws(fit, M, seed, execution, "x")
  if (!is_specification(draws$source)) {
    refuse_argument(x, "a_run_or_fit", "x")
  }
  parameters <- structure(drawn_parameters(draws), calibration = NULL)
  values <- published_values(draws$source, parameters, execution)
  found <- weighted_shifts(values, narrowing_weights(draws$source, parameters))
  is_clear <- abs(found$shifts) > pmax(least_sensitivity, 4 * found$errors)
  tibble::tibble(
    published_labels(draws$source)[c("indicator", "area_id", "age_group")],
    sensitivity = apply(abs(found$shifts), 1, max), is_sensitive = rowSums(is_clear) > 0
  )
}

least_sensitivity <- 0.2

# A column for each way of halving the width of priors, which is their density to the power of 4.
narrowing_weights <- function(specification, parameters) {
  priors <- priors_of(specification)
  log_densities <- function(name) {
    values <- parameters[rownames(parameters) == name, , drop = FALSE]
    prior <- lapply(priors[[name]], rep_len, nrow(values))
    is_scale <- !is.null(prior[["scale"]])
    -(if (is_scale) exp(values) / prior$scale else (values - prior$mean) / prior$sd)^2 / 2
  }
  # The scale of an effect that is off could only add noise.
  terms <- names(which(vapply(effect_blocks(), `%in%`, TRUE, rownames(parameters))))
  stacked <- function(names) do.call(rbind, lapply(names, log_densities))
  effects <- stacked(grep("^beta_", names(priors), value = TRUE))
  logs <- 3 * rbind(effects, colSums(effects), stacked(paste0("log_sigma_", terms)))
  proportions(t(exp(logs - apply(logs, 1, max))), 2)
}

# How far each column of `weights` moves the mean of each row of `values`, in its SDs; and the
# Monte Carlo errors of that. A row that is constant, or not finite, does not move.
weighted_shifts <- function(values, weights) {
  centred <- values - rowMeans(values)
  scores <- centred / sqrt(rowMeans(centred^2))
  scores[!is.finite(scores)] <- 0
  changes <- weights - 1 / nrow(weights)
  # A few heavy draws can seem to agree, so no error is taken to be less than a normal number's.
  least <- rep(colSums(changes^2), each = nrow(values))
  list(shifts = scores %*% changes, errors = sqrt(pmax(scores^2 %*% changes^2, least)))
}

warn_of_prior_sensitivity <- function(draws) {
  table <- prior_sensitivity(draws)
  table <- take_rows(table, stats::ave(table$is_sensitive + 0, published_groups(table)) > 0.5)
  if (nrow(table) == 0) {
    return(invisible())
  }
  ids <- c(Y015_999 = "in_adults", Y000_014 = "in_children")
  groups <- lapply(intersect(names(ids), table$age_group), function(ages) {
    phrase(ids[[ages]], indicators = unique(table$indicator[table$age_group == ages]))
  })
  is_vague <- attr(priors_of(draws$source), "preset") == "naomi"
  advice <- phrase(if (is_vague) "use_spectrum_priors" else "near_spectrum")
  caution("rests_on_prior", groups, advice)
}
