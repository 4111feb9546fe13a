# The `env` of a `naomi_objective`: the fields of a TMB object's that have a meaning here.

# `best` has all parameters and the objective there.
new_objective_env <- function(specification, best) {
  layout <- engine(specification)[c("start", "latent", "hyper")]
  is_in <- function(positions) function() seq_along(layout$start) %in% positions
  env <- list2env(parent = baseenv(), list(
    par = layout$start, last.par = best$par, last.par.best = best$par, value.best = best$value,
    random = layout$latent, lrandom = is_in(layout$latent), lfixed = is_in(layout$hyper),
    parList = function(x = par[layout$hyper], par = env$last.par) {
      check_numbers(par, length(layout$start))
      check_numbers(x, length(layout$hyper))
      par[layout$hyper] <- x
      blocks <- names(specification$input$par_init)
      split(unname(par), factor(names(layout$start), union(blocks, names(layout$start))))
    },
    f = function(theta = layout$start, order = 0) {
      check_whole(order, 0, 1)
      value <- unname(joint_density(specification, theta, order))
      if (order == 0) value else rbind(value, deparse.level = 0)
    },
    spHess = function(par = layout$start, random = FALSE) {
      hessian <- joint_density(specification, par, 2)
      if (random) hessian else among_all_parameters(hessian, layout)
    },
    # `naomi::sample_tmb()` looks at this, and calls `retape()` since it is null.
    ADFun = list(ptr = methods::new("externalptr"))
  ))
  bind_input <- function(name, part) {
    makeActiveBinding(name, function(value) {
      if (!missing(value)) {
        fail("read_only", name)
      }
      specification$input[[part]]
    }, env)
  }
  bind_input("data", "data")
  bind_input("parameters", "par_init")
  structure(env, class = "naomi_objective_env")
}

# As in TMB, the rows and columns of the hyperparameters are empty.
among_all_parameters <- function(hessian, layout) {
  cells <- methods::as(hessian, "TsparseMatrix")
  Matrix::sparseMatrix(
    layout$latent[cells@i + 1], layout$latent[cells@j + 1],
    x = cells@x, dims = rep(length(layout$start), 2), symmetric = TRUE
  )
}

#' @export
`$.naomi_objective_env` <- function(x, name) {
  x[[name]]
}

#' @export
`[[.naomi_objective_env` <- function(x, i, ...) {
  if (!exists(i, x, inherits = FALSE)) {
    fail("not_tmb", name = i)
  }
  get(i, x, inherits = FALSE)
}

fit_objective <- function(fit) {
  new_objective(
    new_target(fit$source, fit$latent_mode), list(par = fit$par.full, value = fit$objective)
  )
}

# Without this, `fit$obj` would match `objective` in a fit that is plain data.
#' @export
`$.naomi_fit` <- function(x, name) {
  if (name == "obj" && is.null(x[["obj"]]) && is_specification(x[["source"]])) {
    return(fit_objective(x))
  }
  NextMethod()
}
