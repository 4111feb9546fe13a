// Poisson counts of seizures, with a random effect for each patient and for each visit.

#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(seizures);
  DATA_MATRIX(design);
  DATA_IVECTOR(patient);
  PARAMETER_VECTOR(beta);
  PARAMETER_VECTOR(by_patient);
  PARAMETER_VECTOR(by_visit);
  PARAMETER_VECTOR(log_sd);

  vector<Type> sd = exp(log_sd);
  vector<Type> log_rate = design * beta + by_patient(patient) + by_visit;
  vector<Type> rate = exp(log_rate);
  Type log_likelihood = dpois(seizures, rate, true).sum();
  Type log_prior = dnorm(beta, Type(0), Type(100), true).sum() +
                   dnorm(by_patient, Type(0), sd[0], true).sum() +
                   dnorm(by_visit, Type(0), sd[1], true).sum() +
                   (dnorm(sd, Type(0), Type(1), true) + log_sd + log(Type(2))).sum();

  Type total = rate.sum();
  REPORT(rate);
  REPORT(total);
  ADREPORT(sd);
  SIMULATE {
    seizures = rpois(rate);
    REPORT(seizures);
  }
  return -(log_likelihood + log_prior);
}
