//! The process model: from parameters to the epidemic in one district, at each time.
//!
//! With prevalence ρ, ART coverage α and incidence λ by stratum (Eaton and others 2021):
//!
//! ```text
//! logit ρ = effects + offset,   logit α = effects + offset,
//! log λ = effects + offset + log(ρ₁₅₋₄₉ (1 − ω α₁₅₋₄₉)).
//! ```
//!
//! Later times project those with HIV by Spectrum's survival and the new infections.

use autodiff::Var;

use crate::district::District;
use crate::field::Field;
use crate::input::{Checked, Domain};

pub(crate) const COVERAGE_EFFECTS: [&str; 6] =
    ["beta_alpha", "u_alpha_x", "u_alpha_xs", "u_alpha_xa", "u_alpha_a", "u_alpha_as"];
pub(crate) const COVERAGE_CHANGE_EFFECTS: [&str; 4] =
    ["beta_alpha_t2", "u_alpha_xt", "u_alpha_xat", "u_alpha_xst"];
pub(crate) const INCIDENCE_EFFECTS: [&str; 2] = ["beta_lambda", "ui_lambda_x"];

/// Numbers of people by stratum, at one time.
pub(crate) struct State<'t> {
    pub population: Field<'t>,
    pub plhiv: Field<'t>,
    pub on_art: Field<'t>,
    pub infections: Field<'t>,
    pub anc_clients: Field<'t>,
    pub anc_plhiv: Field<'t>,
    pub anc_already_art: Field<'t>,
    /// The share of residents on ART who attend each of the district's clinic districts.
    pub attendance: Field<'t>,
    /// New infections, leaving out those passed to children at birth.
    adult_infections: Field<'t>,
    logit_coverage: Field<'t>,
}

/// The probability whose odds are `ratio` times those of `p`.
fn scale_odds<'t>(p: Var<'t>, ratio: Var<'t>) -> Var<'t> {
    let scaled = p * ratio;
    scaled / (scaled + (1.0 - p))
}

impl<'t> District<'t> {
    /// The states at the first `n_times` times.
    pub fn process(self, n_times: usize) -> Checked<Vec<State<'t>>> {
        let (first_prevalence, mut women) = self.first_prevalence()?;
        let mut states: Vec<State> = Vec::new();
        for t in 1..=n_times {
            let population = self.amount(&format!("population_t{t}"))?;
            let (plhiv, prevalence, logit_coverage) = match states.last() {
                None => (
                    &population * &first_prevalence,
                    first_prevalence.clone(),
                    self.first_logit_coverage()?,
                ),
                Some(last) => {
                    women = self.share_among(
                        "X_15to49f",
                        &(&population * &first_prevalence),
                        &population,
                    )?;
                    let plhiv = self.projected_plhiv(last, t)?;
                    let prevalence = &plhiv / &population;
                    (plhiv, prevalence, &last.logit_coverage + self.coverage_change(t)?)
                }
            };
            let on_art = &plhiv * logit_coverage.logistic();

            let susceptible = &population - &plhiv;
            let adult_infections =
                self.adult_incidence(t, &population, &plhiv, &on_art)? * &susceptible;
            let infant_incidence = self.spread(&format!("X_paed_lambda_ratio_t{t}"), &women)?;
            let infections = &adult_infections + infant_incidence * susceptible;

            let anc_clients = self.anc_clients(t, &population)?;
            let (effects, offset) = self.anc_log_odds_ratio("rho", t, t.min(2))?;
            let anc_plhiv =
                &anc_clients * prevalence.zip(&(effects.exp() * offset.exp()), scale_odds);
            // From the logit, since a coverage near 1 has lost the digits of its odds.
            let (effects, offset) = self.anc_log_odds_ratio("alpha", t, t)?;
            let anc_already_art = &anc_plhiv * (&logit_coverage + effects + offset).logistic();
            states.push(State {
                attendance: self.attendance(t)?,
                population,
                plhiv,
                on_art,
                infections,
                anc_clients,
                anc_plhiv,
                anc_already_art,
                adult_infections,
                logit_coverage,
            });
        }
        Ok(states)
    }

    fn share_among(self, group: &str, part: &Field<'t>, whole: &Field<'t>) -> Checked<Field<'t>> {
        Ok(self.collect(group, part)? / self.collect(group, whole)?)
    }

    /// Prevalence at T1 by stratum, and in women aged 15-49, whom children follow.
    fn first_prevalence(self) -> Checked<(Field<'t>, Field<'t>)> {
        let own = self
            .effects(&["beta_rho", "u_rho_x", "u_rho_xs", "u_rho_xa", "u_rho_a", "u_rho_as"])?
            + self.offset("logit_rho_offset")?;
        let population = self.amount("population_t1")?;
        let women = self.share_among("X_15to49f", &(&population * own.logistic()), &population)?;
        let inherited =
            self.spread("X_paed_rho_ratio", &women)? + self.amount("paed_rho_ratio_offset")?;
        let prevalence = own.zip(&inherited, |logit, p| match p.is_data() {
            true => (logit + (p / (1.0 - p)).ln()).logistic(),
            false => scale_odds(p, logit.exp()),
        });
        Ok((prevalence, women))
    }

    fn first_logit_coverage(self) -> Checked<Field<'t>> {
        Ok(self.effects(&COVERAGE_EFFECTS)? + self.offset("logit_alpha_offset")?)
    }

    /// The change in logit ART coverage from the time before `t`.
    fn coverage_change(self, t: usize) -> Checked<Field<'t>> {
        let offset = self.offset(&format!("logit_alpha_t{}t{t}_offset", t - 1))?;
        if t > 2 {
            return Ok(offset);
        }
        Ok(self.effects(&COVERAGE_CHANGE_EFFECTS)? + offset)
    }

    fn projected_plhiv(self, last: &State<'t>, t: usize) -> Checked<Field<'t>> {
        let project = |what: &str, field: &Field<'t>| {
            self.project(&format!("Lproj_{what}_t{}t{t}", t - 1), field)
        };
        Ok(project("hivpop", &last.plhiv)?
            + project("paed", &last.plhiv)?
            + project("incid", &last.adult_infections)?)
    }

    fn adult_incidence(
        self,
        t: usize,
        population: &Field<'t>,
        plhiv: &Field<'t>,
        on_art: &Field<'t>,
    ) -> Checked<Field<'t>> {
        // Prevalence times (1 - omega coverage), without dividing by the number with HIV.
        let omega = self.model.input.scalar("omega")?;
        let infectious = plhiv.zip(on_art, |all, treated| all - omega * treated);
        let exposure = self.share_among("X_15to49", &infectious, population)?;
        let effects = self.effects(&INCIDENCE_EFFECTS)?;
        Ok(effects.exp() * exposure * self.offset(&format!("log_lambda_t{t}_offset"))?.exp())
    }

    fn anc_clients(self, t: usize, population: &Field<'t>) -> Checked<Field<'t>> {
        let effects = self.effects(&["beta_asfr", "ui_asfr_x"])?;
        Ok(population * self.offset(&format!("log_asfr_t{t}_offset"))?.exp() * effects.exp())
    }

    /// The log odds of HIV (`"rho"`) or of ART (`"alpha"`) among ANC clients, less those of all
    /// women: the part that effects give, and the offset.
    fn anc_log_odds_ratio(
        self,
        of: &str,
        t: usize,
        offset_time: usize,
    ) -> Checked<(Field<'t>, Field<'t>)> {
        let effects = |beta: String, u: String| self.effects(&[&beta, &u]);
        let mut total = effects(format!("beta_anc_{of}"), format!("ui_anc_{of}_x"))?;
        if t > 1 {
            total = total + effects(format!("beta_anc_{of}_t2"), format!("ui_anc_{of}_xt"))?;
        }
        Ok((total, self.offset(&format!("logit_anc_{of}_t{offset_time}_offset"))?))
    }

    fn attendance(self, t: usize) -> Checked<Field<'t>> {
        let pairs = &self.model.geography.pairs;
        let mut effects = self.effect("log_or_gamma", pairs)?;
        if t > 1 {
            effects = effects + self.effect("log_or_gamma_t1t2", pairs)?;
        }
        // Districts with fewer neighbours than others are padded with clinics that nobody attends.
        let offset = self.vector("log_gamma_offset", pairs, Domain::Offset, f64::NEG_INFINITY)?;
        let appeal = effects.exp() * offset.exp();
        Ok(&appeal / appeal.total())
    }
}
