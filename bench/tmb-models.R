# TMB objects for `bench/tmb.R`, compiled with optimisation.

load_optimised <- function(path) {
  name <- sub("[.]cpp$", "", basename(path))
  folder <- file.path("build", paste0("peer-", getRversion()))
  source <- file.path(folder, basename(path))
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  if (!file.exists(source) || tools::md5sum(source) != tools::md5sum(path)) {
    file.copy(path, source, overwrite = TRUE)
  }
  TMB::compile(source, "-O2 -g0 -w")
  dyn.load(TMB::dynlib(file.path(folder, name)))
  name
}

epilepsy_model <- function() {
  load_optimised("inst/tmb/epilepsy.cpp")
  source("inst/tmb/examples.R", local = TRUE)
  epilepsy_objective()
}

spatial_model <- function(side = 45) {
  set.seed(1)
  steps <- Matrix::diff(Matrix::Diagonal(side))
  line <- Matrix::crossprod(steps)
  laplacian <- kronecker(line, Matrix::Diagonal(side)) + kronecker(Matrix::Diagonal(side), line)
  laplacian <- methods::as(methods::as(laplacian, "generalMatrix"), "TsparseMatrix")
  along <- 2 - 2 * cos(pi * (seq_len(side) - 1) / side)
  n <- side^2
  field <- as.vector(Matrix::solve(laplacian + Matrix::Diagonal(n, 0.3^2), rnorm(n))) / 1.5
  design <- cbind(1, rnorm(n))
  exposure <- rgamma(n, 4, 1)
  count <- rpois(n, exposure * exp(design %*% c(0, 0.3) + field))
  eigenvalues <- c(outer(along, along, `+`))
  TMB::MakeADFun(
    mget(c("count", "exposure", "design", "laplacian", "eigenvalues")),
    list(beta = c(0, 0), log_tau = 0, log_kappa = -1, field = numeric(n)),
    random = "field", DLL = load_optimised("bench/spatial.cpp"), silent = TRUE
  )
}

# The package's own example. It has no priors, but with 27 nests its posterior is nil far from the
# mode.
glmmtmb_model <- function() {
  glmmTMB::glmmTMB(
    SiblingNegotiation ~ FoodTreatment * SexParent + ArrivalTime + offset(logBroodSize) +
      (1 | Nest),
    glmmTMB::Owls, poisson
  )$obj
}
