// Survey, antenatal and treatment counts for a few areas, each with three random effects.

#include <TMB.hpp>

// The effects are the area's own values: normal, with a mean and a standard deviation to estimate.
template <class Type>
Type log_prior(vector<Type> effects, Type mean, Type log_sd) {
  Type sd = exp(log_sd);
  return dnorm(effects, mean, sd, true).sum() + dnorm(mean, Type(0), Type(3), true) +
         dnorm(sd, Type(0), Type(1), true) + log_sd + log(Type(2));
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(surveyed);
  DATA_VECTOR(survey_positive);
  DATA_VECTOR(anc_tested);
  DATA_VECTOR(anc_positive);
  DATA_VECTOR(population);
  DATA_VECTOR(on_art);
  PARAMETER_VECTOR(logit_rho);
  PARAMETER_VECTOR(anc_bias);
  PARAMETER_VECTOR(logit_alpha);
  PARAMETER_VECTOR(mean);
  PARAMETER_VECTOR(log_sd);

  vector<Type> rho = invlogit(logit_rho);
  vector<Type> anc_rho = invlogit(vector<Type>(logit_rho + anc_bias));
  vector<Type> treated = rho * invlogit(logit_alpha);
  Type log_likelihood = dbinom(survey_positive, surveyed, rho, true).sum() +
                        dbinom(anc_positive, anc_tested, anc_rho, true).sum() +
                        dbinom(on_art, population, treated, true).sum();
  return -(log_likelihood + log_prior(logit_rho, mean[0], log_sd[0]) +
           log_prior(anc_bias, mean[1], log_sd[1]) + log_prior(logit_alpha, mean[2], log_sd[2]));
}
