//! The priors that [`crate::blocks`] declares, as negative log densities.
//!
//! An AR1 effect has the marginal SD σ, and the correlation r = 2 logit⁻¹(logit_phi) − 1:
//!
//! ```text
//! u₁ ~ N(0, σ²),   uᵢ | uᵢ₋₁ ~ N(r uᵢ₋₁, σ²(1 − r²)).
//! ```

mod spatial;
mod units;
mod variance;

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use autodiff::{SumBuilder, Tape, Var};
use statrs::function::beta::ln_beta;

pub(crate) use spatial::smooth_precision;
pub(crate) use units::{Units, to_standard_units};

use crate::Definition;
use crate::blocks::Prior;
use crate::input::Checked;

fn normal<'t>(x: Var<'t>, log_sd: Var<'t>) -> Var<'t> {
    0.5 * (-2.0 * log_sd).exp() * x.square() + (log_sd + 0.5 * TAU.ln())
}

fn normal_with_sd(x: Var<'_>, sd: f64) -> Var<'_> {
    normal(x, x.tape().constant(sd.ln()))
}

/// The prior of a value that depends on no other.
pub(crate) fn free_standing(prior: Prior, x: Var<'_>) -> Option<Var<'_>> {
    match prior {
        Prior::Normal { mean, sd } => Some(normal_with_sd(x - mean, sd)),
        Prior::LogHalfNormal(scale) => Some(normal_with_sd(x.exp(), scale) - x),
        Prior::LogitBeta(a, b) => {
            Some(ln_beta(a, b) - a * (x.logistic().ln() + b / a * (-x).logistic().ln()))
        }
        _ => None,
    }
}

struct Recorder<'m> {
    model: &'m Definition,
    units: Units,
    sum: SumBuilder,
}

pub(crate) fn prior(model: &Definition, units: Units) -> Checked<SumBuilder> {
    let mut recorder = Recorder { model, units, sum: SumBuilder::default() };
    recorder.free_standing();
    recorder.add_by_length(Prior::Independent, Recorder::independent);
    recorder.add_by_length(Prior::Ar1, Recorder::ar1);
    recorder.spatial()?;
    Ok(recorder.sum)
}

impl Recorder<'_> {
    fn hyper<'t>(&self, tape: &'t Tape, kind: &str, term: &str) -> Var<'t> {
        tape.input(|_| self.model.layout.hyper(kind, term))
    }

    fn free_standing(&mut self) {
        let tape = Tape::new(1);
        let priors = self.model.layout.priors.iter().enumerate();
        let densities: Vec<_> = priors
            .filter(|(_, prior)| prior.term().is_none())
            .filter_map(|(position, &prior)| free_standing(prior, tape.input(|_| [position])))
            .collect();
        self.sum.add_terms(&tape, tape.sum(densities), &[]);
    }

    /// Adds the `density` of each effect of a `kind`. Blocks of one length share a tape, since a
    /// short program costs as much to start as to run.
    fn add_by_length(
        &mut self,
        kind: fn(&'static str) -> Prior,
        density: impl for<'t> Fn(&Self, &'t Tape, usize, &str) -> Var<'t>,
    ) {
        let mut by_length: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (term, block) in self.model.layout.effects(kind) {
            by_length.entry(block.range.len()).or_default().push((block.range.start, term));
        }
        for (length, blocks) in by_length {
            let tape = Tape::new(length);
            let densities = blocks.iter().map(|&(start, term)| density(self, &tape, start, term));
            let value = tape.sum(densities);
            self.sum.add_terms(&tape, value, &[]);
        }
    }

    fn independent<'t>(&self, tape: &'t Tape, start: usize, term: &str) -> Var<'t> {
        normal(tape.input(|i| [start + i]), self.hyper(tape, "log_sigma", term))
    }

    fn ar1<'t>(&self, tape: &'t Tape, start: usize, term: &str) -> Var<'t> {
        let logit = self.hyper(tape, "logit_phi", term);
        let (current, previous) =
            (tape.input(|i| [start + i]), tape.input(|i| Some(start + i.checked_sub(1)?)));
        let correlation = 2.0 * logit.logistic() - 1.0;
        // 1 - correlation², in a form that keeps its digits as the correlation nears 1.
        let innovation = 4.0 * logit.logistic() * (-logit).logistic();
        let narrowing = tape.data(|i| if i == 0 { 0.0 } else { 0.5 }) * innovation.ln();
        normal(current - correlation * previous, self.hyper(tape, "log_sigma", term) + narrowing)
    }
}
