//! The units in which chains hold the districts' differences in children's coverage.
//!
//! Counts bound each district's coverage α from below. So as the national logit s climbs its
//! plateau, such an effect u and its scale σ are free to grow, and trajectories cross that funnel
//! slowly. Chains therefore hold u/m and σ/m, where m grows with s about as σ can. That leaves the
//! prior of u given σ as it was, and moves only the prior of σ.

use std::ops::Range;

use autodiff::{Tape, Var};
use infer::Roles;

use crate::Definition;
use crate::blocks::Prior;
use crate::prior::free_standing;

/// m = (floor − log(1 − α))^power. At the wall σ grows like 1/(1 − α), and beyond it like s.
const FLOOR: f64 = 0.3;
const POWER: f64 = 1.3;

pub(crate) struct Saturation {
    /// The positions of u and of log σ.
    pub effect: Range<usize>,
    log_scale: usize,
    prior: Prior,
    /// s, from an offset and the effects that districts share, by their positions.
    weights: Vec<(usize, f64)>,
    offset: f64,
}

impl Saturation {
    /// `None` if children's change in coverage has no effect of its own, or its scale is pinned.
    /// Without that change they share their level with men, and m would bend the adults' ridge.
    pub fn new(model: &Definition, roles: &Roles) -> Option<Self> {
        let block = model.layout.find("u_alpha_xat").filter(|block| !block.range.is_empty())?;
        let scale = model.layout.find("log_sigma_alpha_xat")?;
        let design = model.input.matrices.get(block.declared.design?)?;
        let children: Vec<_> =
            (0..design.n_rows()).filter(|&i| !design.row(i).is_empty()).collect();
        let (mut weights, offset) = model.mean_logit_coverage(&children);
        weights.retain(|(position, _)| roles.shared.contains(position));
        roles.hyper.contains(&scale.range.start).then(|| Self {
            effect: block.range.clone(),
            log_scale: scale.range.start,
            prior: model.layout.priors[scale.range.start],
            weights,
            offset,
        })
    }

    /// m.
    pub fn unit<'t>(&self, tape: &'t Tape) -> Var<'t> {
        let term = |&(position, weight): &(usize, f64)| {
            (tape.constant(weight), tape.input(|_| [position]))
        };
        let logit = tape.dot(self.weights.iter().map(term)) + self.offset;
        (POWER * (FLOOR - (-logit).logistic().ln()).ln()).exp()
    }

    /// What the prior of σ adds to a negative log density that took σ/m for σ.
    pub fn prior_change<'t>(&self, tape: &'t Tape) -> Option<Var<'t>> {
        let held = tape.input(|_| [self.log_scale]);
        let density = |log_scale: Var<'t>| free_standing(self.prior, log_scale);
        Some(density(held + self.unit(tape).ln())? - density(held)?)
    }

    /// Takes parameters from these units to the model's own.
    pub fn to_model_units(&self, parameters: &mut [f64]) {
        let terms = self.weights.iter().map(|&(position, weight)| weight * parameters[position]);
        let logit = self.offset + terms.sum::<f64>();
        let unit = (FLOOR + logit.exp().ln_1p()).powf(POWER);
        parameters[self.effect.clone()].iter_mut().for_each(|value| *value *= unit);
        parameters[self.log_scale] += unit.ln();
    }
}

#[cfg(test)]
mod tests {
    use autodiff::SumBuilder;

    use super::*;

    #[test]
    fn draws_leave_the_units_that_the_density_was_recorded_in() {
        let saturation = Saturation {
            effect: 1..2,
            log_scale: 2,
            prior: Prior::LogHalfNormal(2.5),
            weights: vec![(0, 0.5)],
            offset: 1.0,
        };
        let (tape, mut builder) = (Tape::new(1), SumBuilder::default());
        builder.add_terms(&tape, saturation.unit(&tape), &[]);
        let sum = builder.finish(usize::MAX);
        for shared in [-12.0, -2.0, 0.0, 3.0, 40.0] {
            let mut parameters = [shared, 1.0, 0.0];
            let unit = sum.value(&parameters, &mut sum.workspace());
            saturation.to_model_units(&mut parameters);
            assert!((parameters[1] / unit - 1.0).abs() < 1e-12);
            assert!((parameters[2] - unit.ln()).abs() < 1e-12);
        }
    }
}
