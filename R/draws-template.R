#' Draws of what a TMB template reports
#'
#' Runs a template at each joint draw of its parameters, and collects what it gives by `REPORT` and
#' `ADREPORT`. That is the whole posterior of a total, a rate or a map, with no delta method.
#'
#' Values that a `SIMULATE` block reports are included when `what` names them. For checks of those
#' against the data, see [predictive_ranks()].
#'
#' @param draws Draws from a fit of a TMB object by [aghq_pca()]. An MCMC fit gives all of its own,
#'   and any other fit 1,000 new ones.
#' @param what The names of the values. The default is all numbers given by `REPORT` or `ADREPORT`.
#' @inheritParams naomi_fit
#' @return A [posterior::draws_rvars()], in which each value keeps its dimensions, and MCMC's draws
#'   their chains. The elements of a reported list are numbered, as `sd1` and `sd2`. `summary()` and
#'   [exceedance()] take the result.
#' @examplesIf rlang::is_installed(c("TMB", "RcppEigen", "MASS", "posterior")) && interactive()
#' source(system.file("tmb", "examples.R", package = "naomirs"))
#' fit <- aghq_pca(epilepsy_objective(), method = "nuts", seed = 1)
#' reported <- report_draws(fit, c("total", "sd"))
#' summary(reported)
#' exceedance(reported, "total", above = 2000)
#' @export
report_draws <- function(draws, what = NULL, seed = NULL, threads = NULL, progress = NULL) {
  need_package("posterior", "for_random_variables")
  if (!is.null(what) && (!is.character(what) || length(what) == 0 || anyNA(what))) {
    refuse_argument(what, "strings", "what")
  }
  execution <- execution(threads, progress)
  check_has_template(own_fit(draws), "draws")
  seed <- resolve_seed(seed)
  draws <- whole_draws(draws, 1000, seed, execution)
  values <- template_draws(draws, joint_points(draws, execution), what, seed, execution)
  posterior::as_draws_rvars(lapply(values, function(value) {
    chains <- by_chain(value, draws[["chain"]])
    shape <- c(dim(chains)[1:2], attr(value, "shape"))
    posterior::rvar(array(chains, shape), with_chains = TRUE)
  }))
}

check_has_template <- function(fit, name) {
  if (!is_tmb_object(fit$source[["obj"]])) {
    fail("no_template", name)
  }
}

# For each value, a matrix with a column for each of the `points`, and the `shape` of that column.
template_draws <- function(draws, points, what, seed, execution, simulates = FALSE) {
  parameters <- template_parameters(draws$source, points)
  obj <- draws$source$obj
  local_tmb_object(obj)
  read <- function(par) numbers_in(obj$simulate(par))[what]
  if (!simulates) {
    read <- with_own_seed(seed, template_reader(obj, parameters[, 1], what))
  }
  first <- with_own_seed(seed, read(parameters[, 1]))
  check_limit(sum(0, lengths(first)) * ncol(points), "values", "lower", name = "what")
  values <- lapply(first, function(value) {
    structure(matrix(0, length(value), ncol(points)), shape = dim(value) %||% length(value))
  })
  report <- progress_reporter(environment())
  with_own_seed(seed, for (draw in seq_len(ncol(points))) {
    found <- read(parameters[, draw])
    for (name in names(values)) {
      values[[name]][, draw] <- checked_answer(found[[name]], nrow(values[[name]]), name)
    }
    if (execution$progress) {
      report("Running the template", draw, ncol(points))
    }
  })
  values
}

template_parameters <- function(source, points) {
  matrix(apply(unname(points), 2, local_joint(source)$parameters), ncol = ncol(points))
}

# A function of the parameters that gives the values named in `what`, by the fewest evaluations.
template_reader <- function(obj, par, what) {
  reported <- function(par) {
    # TMB never empties this, so it would give what the last simulation left.
    rm(list = ls(obj$env$reportenv, all.names = TRUE), envir = obj$env$reportenv)
    numbers_in(obj$report(par))
  }
  readers <- list(reported, adreport_reader(obj))
  offered <- lapply(readers, function(read) names(read(par)))
  if (!all(what %in% unlist(offered))) {
    readers <- c(readers, function(par) numbers_in(obj$simulate(par)))
    offered <- c(offered, list(names(readers[[3]](par))))
  }
  known <- unique(unlist(offered))
  what <- unique(what %||% sort(known, method = "radix"))
  if (length(what) == 0 || !all(what %in% known)) {
    fail("not_reported", unknown = setdiff(what, known), known = known %||% "nothing")
  }
  first_offer <- vapply(what, function(name) Position(function(names) name %in% names, offered), 0L)
  readers <- readers[sort(unique(first_offer))]
  function(par) do.call(c, lapply(readers, function(read) read(par)))[what]
}

numbers_in <- function(values) {
  parts <- Map(function(value, name) {
    if (is.list(value)) {
      numbers_in(stats::setNames(value, sprintf("%s%d", name, seq_along(value))))
    } else if ((is_number_like(value) || inherits(value, "Matrix")) && length(value) > 0) {
      stats::setNames(list(if (isS4(value)) as.matrix(value) else value), name)
    }
  }, unname(values), names(values))
  do.call(c, c(list(list()), parts))
}

# These values have a tape of their own, as in `TMB::sdreport()`.
adreport_reader <- function(obj) {
  env <- obj$env
  # TMB warns of a tape with no values, and cannot evaluate it.
  taped <- suppressWarnings(TMB::MakeADFun(
    env$data, env$parameters,
    type = "ADFun", ADreport = TRUE, DLL = env$DLL, silent = TRUE
  ))
  shapes <- taped$env$ADreportDims
  sizes <- vapply(shapes, prod, 0)
  function(par) {
    values <- if (sum(sizes) > 0) split(unname(taped$fn(par)), rep(seq_along(sizes), sizes))
    stats::setNames(Map(array, values, shapes[sizes > 0]), names(shapes)[sizes > 0])
  }
}

# The names of the data that the template's `SIMULATE` blocks make anew.
simulated_data <- function(draws, point, seed) {
  par <- template_parameters(draws$source, point)[, 1]
  obj <- draws$source$obj
  local_tmb_object(obj)
  simulated <- with_own_seed(seed, replicate(3, numbers_in(obj$simulate(par)), simplify = FALSE))
  Filter(function(name) {
    observed <- as.double(numbers_in(obj$env$data[name])[[name]])
    is_new <- function(values) !identical(as.double(values[[name]]), observed)
    length(simulated[[1]][[name]]) == length(observed) && any(vapply(simulated, is_new, TRUE))
  }, sort(intersect(rlang::names2(simulated[[1]]), names(obj$env$data)), method = "radix"))
}
