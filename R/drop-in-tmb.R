# Draws for a fit whose TMB template is not the model of our engine.

# Gaussian draws, each put through the template's own `report()`.
sample_tmb_reports <- function(fit, count, seed, random_only, execution) {
  obj <- fit$obj
  local_tmb_object(obj, fit$latent_mode)
  drawn <- if (random_only) obj$env$random else seq_along(fit$par.full)
  check_draw_limit(count, length(fit$par.full))
  points <- matrix(fit$par.full, length(fit$par.full), count)
  if (length(drawn) > 0) {
    precision <- tmb_precision(fit, random_only, execution)
    points[drawn, ] <- points[drawn, ] + gaussian_deviations(precision, count, seed)
  }
  reports <- apply(points, 2, obj$report, simplify = FALSE)
  lapply(stats::setNames(nm = names(reports[[1]])), function(name) {
    values <- lapply(reports, function(report) as.vector(report[[name]]))
    matrix(unlist(values), ncol = count)
  })
}

tmb_precision <- function(fit, random_only, execution) {
  if (random_only) {
    return(fit$obj$env$spHess(fit$par.full, random = TRUE))
  }
  hessian <- solve(hyper_frame(curvature(fit, execution))$covariance, tol = 0)
  if (!has_latent_field(fit$source)) {
    return(hessian)
  }
  fit$obj$env$last.par.best <- fit$par.full
  TMB::sdreport(fit$obj, fit$par, hessian, getJointPrecision = TRUE)$jointPrecision
}

gaussian_deviations <- function(precision, count, seed) {
  refuse <- function(condition) {
    fail("not_at_mode")
  }
  precision <- Matrix::forceSymmetric(methods::as(precision, "CsparseMatrix"))
  factor <- tryCatch(Matrix::Cholesky(precision, LDL = FALSE), error = refuse, warning = refuse)
  normals <- with_own_seed(seed, matrix(stats::rnorm(nrow(precision) * count), ncol = count))
  as.matrix(Matrix::solve(factor, Matrix::solve(factor, normals, system = "Lt"), system = "Pt"))
}
