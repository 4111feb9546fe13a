// Poisson counts on a lattice, with a Matern field in its sparse (SPDE) form.

#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(count);
  DATA_VECTOR(exposure);
  DATA_MATRIX(design);
  DATA_SPARSE_MATRIX(laplacian);
  DATA_VECTOR(eigenvalues);
  PARAMETER_VECTOR(beta);
  PARAMETER(log_tau);
  PARAMETER(log_kappa);
  PARAMETER_VECTOR(field);

  // The precision is tau^2 (kappa^2 + L)^2. Its determinant has a closed form, which spares a plain
  // sampler a factorisation at every step.
  Type kappa2 = exp(2 * log_kappa);
  vector<Type> noise = exp(log_tau) * (kappa2 * field + laplacian * field);
  Type log_prior = dnorm(noise, Type(0), Type(1), true).sum() + field.size() * log_tau +
                   log(kappa2 + eigenvalues).sum() + dnorm(beta, Type(0), Type(3), true).sum() +
                   dnorm(log_tau, Type(0), Type(1.5), true) +
                   dnorm(log_kappa, Type(-1), Type(1), true);
  vector<Type> rate = exposure * exp(design * beta + field);
  Type total = rate.sum();
  REPORT(total);
  return -(dpois(count, rate, true).sum() + log_prior);
}
