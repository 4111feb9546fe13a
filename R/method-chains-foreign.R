# Exact MCMC for a model in R. Its Laplace approximation gives the sampler its units.

run_foreign_chains <- function(fit, start, max_iter, execution) {
  fit <- add_optimum(fit, start, max_iter, execution)
  warn_of_repair(hyper_frame(fit$optresults))
  add_chains(fit, execution)
}

#' @export
sample_chains.default <- function(fit, judged, callbacks, execution) {
  joint <- local_joint(fit$source)
  if (has_latent_field(fit$source)) {
    model <- latent_callbacks(fit, joint)
  } else {
    model <- idle_latent_callbacks(fit, joint)
    judge <- callbacks$shortfall
    callbacks$shortfall <- function(columns) judge(matrix(columns, ncol = 4)[-1, ])
  }
  axes <- hyper_frame(fit$optresults, "cholesky")$axes
  settings <- c(fit$settings, jumps = 0)
  result <- run_native(
    function(context) native_foreign_chains(as.double(model$centre), axes, settings, context),
    execution, c(model, callbacks)
  )
  if (!has_latent_field(fit$source)) {
    report_faults(joint$faults())
    result$points <- result$points[-1, , drop = FALSE]
  }
  result
}

latent_callbacks <- function(fit, joint) {
  env <- fit$source$obj$env
  list(
    centre = c(fit$latent_mode, fit$par), latent = latent_layout(fit$source),
    joint_value = joint$value, joint_gradient = joint$gradient,
    joint_hessian = function(point) env$spHess(joint$parameters(point), random = TRUE)@x
  )
}

# The sampler needs a latent value, so this adds a standard normal one that nothing depends on.
idle_latent_callbacks <- function(fit, joint) {
  gradient <- gradient_or_differences(joint, fit_target(fit)$widths)
  list(
    centre = c(0, fit$par),
    latent = list(i = 1, j = 1, start = 0, n_hyper = as.double(length(fit$par))),
    joint_value = function(point) point[[1]]^2 / 2 + joint$value(point[-1]),
    joint_gradient = function(point) c(point[[1]], gradient(point[-1])),
    joint_hessian = function(point) 1
  )
}
