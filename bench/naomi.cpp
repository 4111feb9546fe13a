// The Naomi model as a TMB template: the peer of the benchmarks where `naomi` is not installed,
// and for the simple form, which `naomi` lacks. bench/peer.R checks its objective against ours.

#include <TMB.hpp>

template <class Type>
struct Naomi {
  typedef vector<Type> Vector;
  typedef Eigen::SparseMatrix<Type> Sparse;

  objective_function<Type>& tmb;
  bool is_full;
  std::map<std::string, Vector> parameters;

  static std::string at(std::string prefix, int t, std::string suffix = "") {
    return prefix + "_t" + std::to_string(t) + suffix;
  }
  SEXP element(std::string name) { return getListElement(tmb.data, name.c_str()); }
  Vector data(std::string name) { return asVector<Type>(element(name)); }
  Type scalar(std::string name) { return data(name)[0]; }
  Vector times(std::string matrix, Vector x) {
    return tmbutils::asSparseMatrix<Type>(element(matrix)) * x;
  }
  // Blocks that the simple form lacks have no values, and no effect.
  Vector effect(std::string matrix, std::string block) {
    if (parameters[block].size() > 0) return times(matrix, parameters[block]);
    return Vector::Zero(tmbutils::asSparseMatrix<Type>(element(matrix)).rows());
  }
  Vector share(std::string matrix, Vector part, Vector whole) {
    return times(matrix, part) / times(matrix, whole);
  }
  static Vector logistic(Vector x) { return Type(1) / (Type(1) + exp(-x)); }
  static Vector log_odds(Vector p) { return log(p / (Type(1) - p)); }

  Type graph_penalty(Vector v) { return (v * times("Q_x", v)).sum() / 2; }

  Type log_prior() {
    Type total = 0;
    for (auto& block : parameters) {
      const std::string& name = block.first;
      if (block.second.size() == 0) continue;
      Type x = block.second[0];
      if (name.rfind("beta_", 0) == 0) total += dnorm(block.second, Type(0), Type(5), true).sum();
      if (name == "OmegaT_raw" || name == "logit_nu_raw") total += dnorm(x, Type(0), Type(1), true);
      if (name == "log_betaT") total += dnorm(exp(x), Type(0), Type(1), true) + x;
      if (name.rfind("log_sigma_", 0) == 0) total += log_prior_of_term(name.substr(10), x);
    }
    return total;
  }

  Type log_prior_of_term(std::string term, Type log_sigma) {
    Type sigma = exp(log_sigma), scale = term == "rho_xa" ? 0.5 : term == "lambda_x" ? 1 : 2.5;
    Type total = dnorm(sigma, Type(0), scale, true) + log_sigma;
    std::string block = term.rfind("anc", 0) == 0 ? "anc_" + term.substr(3) : term;
    Vector u;
    for (std::string prefix : {"u_", "ui_", "log_"}) {
      if (parameters.count(prefix + block)) u = parameters[prefix + block];
    }
    Type n = u.size();
    if (parameters.count("us_" + term)) {
      Type phi = invlogit(parameters["logit_phi_" + term][0]);
      total += log(phi * (1 - phi)) / 2 - log(M_PI);
      if (u.size() == 0) return total;
      Vector v = parameters["us_" + term], rest = u - sigma * sqrt(phi) * v;
      return total - n * log_sigma - n / 2 * log(1 - phi) - graph_penalty(v) -
             (rest * rest).sum() / (2 * sigma * sigma * (1 - phi)) +
             dnorm(v.sum(), Type(0), Type(0.001) * n, true);
    }
    if (parameters.count("logit_phi_" + term)) {
      Type logit_phi = parameters["logit_phi_" + term][0];
      total += dnorm(logit_phi, Type(0), Type(2.582), true);
      if (u.size() == 0) return total;
      return total - density::SCALE(density::AR1(2 * invlogit(logit_phi) - 1), sigma)(u);
    }
    if (u.size() == 0) return total;
    if (term != "rho_xa") return total + dnorm(u, Type(0), sigma, true).sum();
    return total - (n - scalar("Q_x_rankdef")) * log_sigma - graph_penalty(u) / (sigma * sigma) +
           dnorm(u.sum(), Type(0), Type(0.001) * n * sigma, true);
  }

  Type binomial(std::string name, Vector p) {
    return dbinom(data("x_" + name), data("n_" + name), p, true).sum();
  }

  Vector attendance(int t) {
    Vector odds = effect("Xgamma", "log_or_gamma") + data("log_gamma_offset");
    if (t > 1) odds += effect("Xgamma_t2", "log_or_gamma_t1t2");
    odds = exp(odds);
    Vector neighbours = data("n_nb");
    for (int home = 0, first = 0; home < neighbours.size(); home++) {
      int size = CppAD::Integer(neighbours[home]) + 1;
      odds.segment(first, size) /= Type(odds.segment(first, size).sum());
      first += size;
    }
    return odds;
  }

  // Counts by stratum at one time.
  struct State {
    Vector people, plhiv, on_art, infections, adult_rate, clients, anc_plhiv, anc_on_art, gamma;
  };

  State state(int t, Vector plhiv, Vector logit_alpha, Vector women) {
    State s;
    s.people = data(at("population", t));
    s.plhiv = plhiv;
    s.on_art = plhiv * logistic(logit_alpha);
    Vector infectious = share("X_15to49", plhiv - scalar("omega") * s.on_art, s.people);
    s.adult_rate = exp(data(at("log_lambda", t, "_offset"))) * times("Z_x", infectious) *
                   exp(effect("X_lambda", "beta_lambda") + effect("Z_lambda_x", "ui_lambda_x"));
    s.infections = (s.adult_rate + times(at("X_paed_lambda_ratio", t), women)) * (s.people - plhiv);
    s.clients = s.people * exp(data(at("log_asfr", t, "_offset"))) *
                exp(effect("X_asfr", "beta_asfr") + effect("Z_asfr_x", "ui_asfr_x"));
    auto at_anc = [&](std::string outcome) {
      std::string x = "X_anc" + outcome, z = "Z_anc" + outcome + "_x", block = "_anc_" + outcome;
      Vector sum = effect(x, "beta" + block) + effect(z, "ui" + block + "_x");
      if (t > 1) sum += effect(x, "beta" + block + "_t2") + effect(z, "ui" + block + "_xt");
      return sum;
    };
    s.anc_plhiv = s.clients * logistic(log_odds(plhiv / s.people) + at_anc("rho") +
                                       data(at("logit_anc_rho", std::min(t, 2), "_offset")));
    s.anc_on_art = s.anc_plhiv * logistic(logit_alpha + at_anc("alpha") +
                                          data(at("logit_anc_alpha", t, "_offset")));
    s.gamma = times("Xart_gamma", attendance(t));
    return s;
  }

  Type survey_log_likelihood(State& s) {
    Type duration = scalar("OmegaT0") + scalar("sigma_OmegaT") * parameters["OmegaT_raw"][0];
    Type false_recent = scalar("betaT0") + scalar("sigma_betaT") * exp(parameters["log_betaT"][0]);
    Vector rate = share("A_recent", s.infections, s.plhiv) * (duration - false_recent * scalar("ritaT"));
    Type total = binomial("prev", share("A_prev", s.plhiv, s.people)) +
                 binomial("artcov", share("A_artcov", s.on_art, s.plhiv)) +
                 binomial("recent", Type(1) - exp(-rate - false_recent));
    if (!is_full) return total;
    Type nu = invlogit(scalar("logit_nu_mean") + scalar("logit_nu_sd") * parameters["logit_nu_raw"][0]);
    return total + binomial("vls", nu * share("A_vls", s.on_art, s.plhiv));
  }

  Type programme_log_likelihood(int t, State& s) {
    Vector chance = times("Xart_idx", s.on_art / s.people) * s.gamma;
    Vector attending = times("Xart_idx", s.people) * chance;
    Vector mean = times(at("A_artattend", t), attending);
    Vector sd = sqrt(times(at("A_artattend", t), attending * (Type(1) - chance)));
    Type total = dnorm(data(at("x_artnum", t)), mean, sd, true).sum() +
                 binomial(at("anc_prev", t), share(at("A_anc_prev", t), s.anc_plhiv, s.clients)) +
                 binomial(at("anc_artcov", t), share(at("A_anc_artcov", t), s.anc_on_art, s.anc_plhiv));
    if (t == 1) return total;
    Vector clients = times("A_anc_clients_t2", s.clients) * exp(data("offset_anc_clients_t2"));
    return total + dpois(data("x_anc_clients_t2"), clients, true).sum();
  }

  // The counts of which every output is a sum, a difference or a ratio.
  void report(int t, State& s) {
    auto put = [&](std::string name, std::string matrix, Vector x) {
      SEXP value = PROTECT(asSEXP(times(matrix, x)));
      Rf_defineVar(Rf_install(at(name, t).c_str()), value, tmb.report);
      UNPROTECT(1);
    };
    Vector unaware = (s.plhiv - s.on_art) * data(at("unaware_untreated_prop", std::min(t, 3)));
    std::map<std::string, Vector> moved = {{"plhiv", s.plhiv}, {"on_art", s.on_art}, {"unaware", unaware}};
    for (auto& count : moved) {
      put(count.first, "A_out", count.second);
      put(count.first + "_moved", "A_out", times("A_artattend_mf", times("Xart_idx", count.second) * s.gamma));
    }
    put("people", "A_out", s.people);
    put("infections", "A_out", s.infections);
    put("clients", "A_anc_out", s.clients);
    put("anc_plhiv", "A_anc_out", s.anc_plhiv);
    put("anc_on_art", "A_anc_out", s.anc_on_art);
  }

  Type log_density(bool with_outputs) {
    Vector logit_rho = effect("X_rho", "beta_rho") + data("logit_rho_offset");
    Vector logit_alpha = effect("X_alpha", "beta_alpha") + data("logit_alpha_offset");
    for (std::string term : {"x", "xs", "a", "as", "xa"}) {
      logit_rho += effect("Z_rho_" + term, "u_rho_" + term);
      logit_alpha += effect("Z_alpha_" + term, "u_alpha_" + term);
    }
    Vector people = data("population_t1");
    Vector women = share("X_15to49f", people * logistic(logit_rho), people);
    Vector rho = logistic(logit_rho + log_odds(times("X_paed_rho_ratio", women) + data("paed_rho_ratio_offset")));
    State s = state(1, people * rho, logit_alpha, women);
    Type total = log_prior() + survey_log_likelihood(s) + programme_log_likelihood(1, s);
    if (with_outputs) report(1, s);
    for (int t = 2; is_full && t <= (with_outputs ? 4 : 2); t++) {
      std::string step = at("", t - 1) + "t" + std::to_string(t);
      logit_alpha += data("logit_alpha" + step + "_offset");
      if (t == 2) {
        logit_alpha += effect("X_alpha_t2", "beta_alpha_t2");
        for (std::string term : {"xt", "xat", "xst"}) logit_alpha += effect("Z_alpha_" + term, "u_alpha_" + term);
      }
      Vector plhiv = times("Lproj_hivpop" + step, s.plhiv) + times("Lproj_paed" + step, s.plhiv) +
                     times("Lproj_incid" + step, s.adult_rate * (s.people - s.plhiv));
      people = data(at("population", t));
      s = state(t, plhiv, logit_alpha, share("X_15to49f", people * rho, people));
      if (t == 2) total += programme_log_likelihood(2, s);
      if (with_outputs) report(t, s);
    }
    return total;
  }
};

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_INTEGER(is_full);
  DATA_INTEGER(with_outputs);
  Naomi<Type> model = {*this, is_full == 1, {}};
  SEXP names = Rf_getAttrib(this->parameters, R_NamesSymbol);
  for (int i = 0; i < Rf_length(names); i++) {
    const char* name = CHAR(STRING_ELT(names, i));
    model.parameters[name] = this->fillShape(asVector<Type>(this->getShape(name, &Rf_isNumeric)), name);
  }
  return -model.log_density(with_outputs == 1 && isDouble<Type>::value);
}
