#' Standard errors of the parameters, and the objective at given values
#'
#' `report_tmb()` adds to a fit what `TMB::sdreport()` would: the covariance of the hyperparameters,
#' and the variances of the latent values with that uncertainty. Both are Gaussian approximations at
#' the mode. For the indicators, use [sample_tmb()].
#'
#' `naomi_objective_function_r()` evaluates the model once. See [naomi_objective()] for more.
#'
#' @param naomi_fit A fit of [fit_tmb()].
#' @param d,p The `data` of [prepare_tmb_inputs()], and a list like its `par_init`.
#' @return `report_tmb()` gives the fit with an element of class `sdreport`, which has `par.fixed`,
#'   `cov.fixed`, `par.random` and `diag.cov.random`. TMB has its `summary()` method.
#'
#' `naomi_objective_function_r()` gives a list of `val`, the negative log joint density, and of the
#'   `report` of every output.
#' @examples
#' input <- prepare_tmb_inputs(demo_data(n_areas = 4), align_graph = TRUE)
#' naomi_objective_function_r(input$data, input$par_init)$val
#' sqrt(diag(report_tmb(fit_tmb(input, outer_verbose = FALSE))$sdreport$cov.fixed))
#' @export
report_tmb <- function(naomi_fit) {
  check_class(naomi_fit, "naomi_fit", "a_naomi_fit")
  fit <- own_fit(naomi_fit)
  naomi_fit$sdreport <- if (is_specification(fit$source)) {
    gaussian_report(fit_objective(fit), fit$par, fit$par.full)
  } else {
    TMB::sdreport(naomi_fit$obj, naomi_fit$par, getReportCovariance = FALSE)
  }
  naomi_fit
}

gaussian_report <- function(objective, par, par_full) {
  axes <- eigen(objective$he(par), symmetric = TRUE)
  covariance <- axes$vectors %*% (t(axes$vectors) / axes$values)
  dimnames(covariance) <- list(names(par), names(par))
  steps <- list(r = 2, d = 0, eps = 1e-3, zero.tol = Inf)
  slopes <- numDeriv::jacobian(objective$latent_mode, par, method.args = steps)
  factor <- Matrix::Cholesky(objective$joint(par_full, 2))
  # By blocks, since a large country's whole inverse would fill the memory.
  places <- seq_len(nrow(slopes))
  variances <- lapply(split(places, places %/% 500), function(block) {
    Matrix::solve(factor, outer(places, block, `==`) + 0)[cbind(block, seq_along(block))]
  })
  structure(class = "sdreport", list(
    value = double(), sd = double(), par.fixed = par, cov.fixed = covariance,
    pdHess = all(axes$values > 0), gradient.fixed = objective$gr(par),
    par.random = objective$latent_mode(par),
    diag.cov.random = unname(unlist(variances)) + rowSums((slopes %*% covariance) * slopes)
  ))
}

#' @rdname report_tmb
#' @export
naomi_objective_function_r <- function(d, p) {
  check_given(c("d", "p"))
  input <- structure(list(data = d, par_init = p), class = "naomi_tmb_input")
  specification <- new_specification(input, "full")
  values <- engine(specification)$start
  list(
    val = joint_density(specification, values, 0),
    report = report_outputs(specification, complete_parameters(specification, values), execution())
  )
}
