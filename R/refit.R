# Fits of the same model without some of its observations, on the workers of the future framework.

data_sources <- c(
  survey = "^(prev|artcov|recent|vls)$", art = "^artnum", anc = "^anc_"
)

is_from <- function(dataset, sources) {
  grepl(paste(data_sources[sources], collapse = "|"), dataset)
}

# Those that the fit has.
fitted_sources <- function(observations) {
  Filter(function(source) any(is_from(observations$dataset, source)), names(data_sources))
}

# What a worker needs of a fit. Both the search for the mode and the chains set out from its mode.
refit_plan <- function(draws, method) {
  method <- method %||% draws$method
  check_choice(method, names(method_titles))
  source <- draws$source
  if (draws$convergence == 0 && is.null(draws[["fold"]])) {
    mode <- split(unname(draws$par.full), engine(source)$names)
    blocks <- intersect(names(mode), names(source$input$par_init))
    source$input$par_init[blocks] <- mode[blocks]
  }
  settings <- if (method == draws$method) draws$settings else usual_settings(method, source)
  list(source = source, mode = draws$par.full, method = method, settings = settings,
       count = nrow(draws$theta))
}

usual_settings <- function(method, source) {
  method_settings(method, source, 3, 8, 1, list())
}

# `rows` are among `observation_labels()`.
without_observations <- function(specification, rows) {
  data <- specification$input$data
  for (name in unique(rows$dataset)) {
    gone <- rows$row[rows$dataset == name]
    matrix <- dataset_field("matrix")[[name]]
    data[[matrix]] <- data[[matrix]][-gone, , drop = FALSE]
    for (field in intersect(paste0(c("x_", "n_", "offset_"), name), names(data))) {
      data[[field]] <- data[[field]][-gone]
    }
  }
  specification$input$data <- data
  specification
}

has_whole_survey <- function(rows, specification) {
  sum(rows$dataset == "prev") == length(specification$input$data$x_prev)
}

# Nothing but the survey tells the level of prevalence and its pattern by age and sex. So a refit
# that would lose all of it keeps those, as one national row for each sex and age.
with_national_survey <- function(specification, plan, rows) {
  whole <- plan$source$input$data
  in_strata <- function(count) {
    rows <- output_draws(plan$source, plan$mode, output_name(count, 1), quietly())
    rows[stratum_rows(plan$source)]
  }
  rows <- take_rows(rows, is_from(rows$dataset, "survey"))
  for (own in split(rows, rows$dataset)) {
    name <- own$dataset[[1]]
    fields <- c(dataset_field("matrix")[[name]], paste0(c("x_", "n_"), name))
    strata <- whole[[fields[[1]]]][own$row, , drop = FALSE]
    people <- as.vector(strata %*% in_strata(if (name == "prev") "population" else "plhiv"))
    groups <- vctrs::vec_group_id(own[c("sex", "age_group")])
    weights <- people / stats::ave(people, groups, FUN = sum)
    sizes <- pmax(whole[[fields[[3]]]][own$row], 1e-9)
    # Kish's effective size of a weighted mean.
    size <- 1 / as.vector(rowsum(weights^2 / sizes, groups))
    share <- pmin(as.vector(rowsum(weights * whole[[fields[[2]]]][own$row] / sizes, groups)), 1)
    pooling <- Matrix::sparseMatrix(groups, seq_along(groups), x = 1)
    specification$input$data[fields] <- list(pooling %*% strata, share * size, size)
  }
  specification
}

refitted_draws <- function(plan, rows, seed, threads) {
  source <- without_observations(plan$source, rows)
  if (has_whole_survey(rows, plan$source)) {
    source <- with_national_survey(source, plan, rows)
  }
  refit <- function(method, settings) {
    settings$seed <- if (!is.null(settings[["seed"]])) seed
    fit_source(source, start_values(source)$theta, method, settings, 250, execution(threads, FALSE))
  }
  # With fewer data an approximation often has no mode to rest on, and the default needs none.
  fit <- if (plan$method %in% c("auto", "nuts")) {
    refit(plan$method, plan$settings)
  } else {
    tryCatch(
      refit(plan$method, plan$settings),
      naomirs_warning_convergence = function(warning) refit("auto", usual_settings("auto", source))
    )
  }
  sample_marginals(fit, plan$count, seed, threads, FALSE)
}

# The value of `work` for each named list of `arguments`, without those that failed.
run_refits <- function(arguments, work, threads, seed, progress) {
  need_package("future", "to_fit_many")
  seed <- resolve_seed(seed)
  jobs <- Map(function(own, name) {
    list(name = name, arguments = c(own, seed = named_seed(seed, name)))
  }, arguments, names(arguments))
  results <- run_jobs(jobs, work, NULL, threads, progress)
  is_failed <- vapply(results, inherits, TRUE, "error")
  if (all(is_failed)) {
    fail("no_refits", .fields = list(parent = results[[1]]))
  }
  structure(lapply(results[!is_failed], `[[`, "value"), failures = results[is_failed])
}
