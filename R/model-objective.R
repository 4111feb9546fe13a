#' The Naomi objective function
#'
#' Gives the model as an object like those of `TMB::MakeADFun()`, for optimisers and checks of
#' your own. Every derivative but `he` is exact, from automatic differentiation.
#'
#' @param x A `naomi_data`, from [select_naomi_data()] or [demo_data()], or a `naomi_tmb_input`,
#'   from [prepare_tmb_inputs()]. The first is prepared with `align_graph = TRUE`; the second is
#'   used as given.
#' @param model `"full"`, the model of the `naomi` package, or `"simple"`, which has the survey
#'   date alone. See `vignette("model", "naomirs")`.
#' @param fixed A named list or vector of hyperparameters to hold at the given values.
#' @param priors The result of [naomi_priors()], or the name of a preset.
#'
#' @return A `naomi_objective`, which is a list of:
#' * `par`: the start values of the free hyperparameters.
#' * `fn(par)`, `gr(par)`, `he(par)`: the negative log Laplace marginal, its gradient, and its
#'   Hessian by differences of the gradient. Where the inner solve fails, `fn` and `gr` give `NaN`
#'   with a warning, so that an optimiser can step back.
#' * `latent_mode(par)`: the mode of the latent values.
#' * `par.full`, `is_latent`: the start values of all parameters, and which of them are latent.
#' * `joint(par.full, order)`: the negative log joint density (0), its gradient (1) or its sparse
#'   Hessian in the latent values (2).
#' * `report(par.full)`: the outputs and log-likelihood terms, as a named list.
#' * `env`: with TMB's `par`, `last.par`, `last.par.best`, `value.best`, `random`, `data`,
#'   `parameters`, `parList()`, `lrandom()`, `lfixed()`, `f()` and `spHess()`. Any other field is an
#'   error, so `TMB::sdreport()` stops, and says what to use.
#'
#' A `par.full` may leave out the `fixed` hyperparameters, as in TMB, or include them; they
#' keep their fixed values either way.
#'
#' @examples
#' obj <- naomi_objective(demo_data(n_areas = 4), model = "simple")
#' obj$fn(obj$par)
#' str(obj$joint(obj$par.full, order = 1))
#' @export
naomi_objective <- function(x, model = "full", fixed = NULL, priors = naomi_priors()) {
  specification <- new_specification(x, model, fixed, priors)
  start <- start_values(specification)
  # This checks the rest of the input, and gives later solves a good and unchanging start.
  anchor <- tryCatch(
    solve_laplace(new_target(specification), start$theta)$latent_mode,
    naomirs_error_inner_solve = function(error) start$latent
  )
  new_objective(new_target(specification, anchor))
}

new_objective <- function(target, best = list(par = start, value = Inf)) {
  par <- start_values(target$source)$theta
  start <- full_parameters(target$source, start_values(target$source)$latent, par)[, 1]
  structure(
    list(
      par = par,
      fn = function(x = par, ...) laplace_part(target, x, "value", NaN),
      gr = function(x = par, ...) laplace_part(target, x, "gradient", par * NaN),
      he = function(x = par, ...) {
        check_numbers(x, length(par))
        marginal_hessian(target, stats::setNames(x, names(par)), execution())
      },
      latent_mode = function(x = par) {
        check_numbers(x, length(par))
        replace(start_values(target$source)$latent, TRUE, solve_laplace(target, x)$latent_mode)
      },
      par.full = start,
      is_latent = seq_along(start) %in% engine(target$source)$latent,
      joint = function(par.full = start, order = 0) joint_density(target$source, par.full, order),
      report = function(par.full = start) {
        report_outputs(target$source, complete_parameters(target$source, par.full), execution())
      },
      retape = function(...) invisible(),
      env = new_objective_env(target$source, best),
      target = target
    ),
    class = "naomi_objective"
  )
}

laplace_part <- function(target, par, part, otherwise) {
  n_hyper <- length(engine(target$source)$hyper)
  if (!is.numeric(par) || length(par) != n_hyper) {
    refuse_argument(par, "so_many_numbers", "par", count = n_hyper)
  }
  tryCatch(
    solve_laplace(target, par, with_gradient = part == "gradient")[[part]],
    naomirs_error_inner_solve = function(error) {
      caution("unsolved_objective", .fields = list(parent = error))
      unname(otherwise)
    }
  )
}

# The positions in a whole parameter vector that `par_full` gives.
given_positions <- function(layout, par_full) {
  free <- sort(c(layout$latent, layout$hyper))
  check_numbers(par_full, unique(c(length(free), length(layout$start))), "par.full")
  if (length(par_full) == length(free)) free else seq_along(layout$start)
}

complete_parameters <- function(specification, par_full) {
  layout <- engine(specification)
  given <- replace(layout$start, given_positions(layout, par_full), par_full)
  full_parameters(specification, given[layout$latent], given[layout$hyper])[, 1]
}

# Samplers in R call this millions of times, so the usual arguments go the shortest way.
joint_density <- function(specification, par_full, order) {
  layout <- engine(specification)
  found <- native_joint_at_once(layout$handle, par_full, order)$value
  if (is.null(found)) {
    return(checked_joint_density(specification, par_full, order))
  }
  if (order == 1) {
    is_whole <- length(found) == length(layout$names)
    names(found) <- if (is_whole) layout$names else layout$names[given_positions(layout, par_full)]
  }
  found
}

checked_joint_density <- function(specification, par_full, order) {
  check_whole(order, 0, 2)
  layout <- engine(specification)
  free <- c(layout$latent, layout$hyper)
  point <- unname(complete_parameters(specification, par_full)[free])
  result <- run_native(
    function(context) native_joint(layout$handle, point, as.double(order), context),
    quietly()
  )
  switch(order + 1,
    result$x,
    replace(layout$start * 0, free, result$x)[given_positions(layout, par_full)],
    Matrix::sparseMatrix(
      result$i, result$j,
      x = result$x, dims = rep(length(layout$latent), 2), symmetric = TRUE
    )
  )
}

#' @export
print.naomi_objective <- function(x, ...) {
  cat(sprintf(
    "<naomi_objective> %s form: %d latent values, %d free hyperparameters\n",
    x$target$source$model, sum(x$is_latent), length(x$par)
  ))
  invisible(x)
}
