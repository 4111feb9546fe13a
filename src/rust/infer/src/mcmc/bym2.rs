//! Metropolis steps on the share of an effect that is smooth, which leave the effect as it is.
//!
//! In a BYM2 effect (Riebler and others 2016) the data see u, but not its smooth part w:
//!
//! ```text
//! w ~ N(0, σ²φ P⁻¹),   u | w ~ N(w, σ²(1 − φ) I).
//! ```
//!
//! Along each eigenvector of P, w given u is normal. A step changes φ and keeps w at the same
//! quantile of that normal, so it costs no likelihood and no factorisation.

use faer::Mat;
use rand::RngExt;

use super::metropolis::Metropolis;
use crate::support::error::Result;
use crate::support::random::{Stream, normal};
use crate::support::vector::{eigen, picked, times};

const STEPS: usize = 3;
/// In posterior SDs. Given u the share is better known, and more so the longer u is.
const STEP_LENGTHS: std::ops::Range<f64> = 0.3..1.8;

/// Places in a point: of u, w and logit φ.
pub struct Bym2Effect {
    pub whole: Vec<usize>,
    pub smooth: Vec<usize>,
    pub logit_share: usize,
}

/// Effects that have the same P.
#[derive(Default)]
pub struct Bym2Effects {
    effects: Vec<Bym2Effect>,
    precisions: Vec<f64>,
    directions: Option<Mat<f64>>,
}

impl Bym2Effects {
    pub fn new(effects: Vec<Bym2Effect>, precision: &[Vec<f64>]) -> Result<Self> {
        if effects.is_empty() {
            return Ok(Self::default());
        }
        let n = precision.len();
        let (precisions, directions) = eigen(Mat::from_fn(n, n, |i, j| precision[i][j]).as_ref())?;
        Ok(Self { effects, precisions, directions: Some(directions) })
    }

    /// The mean of w over u, and its SD over σ, along each direction.
    fn conditionals(&self, logit_share: f64) -> impl Iterator<Item = (f64, f64)> {
        let (odds, rest) = (logit_share.exp(), (1.0 + logit_share.exp()).recip());
        self.precisions.iter().map(move |precision| {
            let shrinkage = odds / (odds + precision.max(0.0));
            (shrinkage, (shrinkage * rest).sqrt())
        })
    }

    /// `sd` gives the posterior SD of the parameter at a place.
    pub(super) fn move_shares(
        &self,
        sd: impl Fn(usize) -> f64,
        metropolis: &mut Metropolis,
        random: &mut Stream,
    ) -> Result<()> {
        let Some(directions) = &self.directions else { return Ok(()) };
        for effect in &self.effects {
            let along = |places: &[usize]| {
                times(directions.transpose(), &picked(metropolis.point(), places))
            };
            let (whole, mut smooth) = (along(&effect.whole), along(&effect.smooth));
            let sd = sd(effect.logit_share);
            for _ in 0..STEPS {
                let before = metropolis.point()[effect.logit_share];
                let after = before + sd * random.random_range(STEP_LENGTHS) * normal(random);
                let (mut carried, mut log_jacobian) = (smooth.clone(), 0.0);
                let conditionals = self.conditionals(before).zip(self.conditionals(after));
                for ((w, u), (old, new)) in carried.iter_mut().zip(&whole).zip(conditionals) {
                    *w = new.0 * u + new.1 / old.1 * (*w - old.0 * u);
                    log_jacobian += (new.1 / old.1).ln();
                }
                let mut proposal = metropolis.point().to_vec();
                proposal[effect.logit_share] = after;
                let values = times(directions.as_ref(), &carried);
                effect
                    .smooth
                    .iter()
                    .zip(values)
                    .for_each(|(&place, value)| proposal[place] = value);
                if metropolis.propose(proposal, log_jacobian, random)? {
                    smooth = carried;
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_near, seeded};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_smooth_part_has_its_conjugate_posterior(share in 0.01..0.99, precision in 0.1..9.0) {
            let effects = Bym2Effects { precisions: vec![precision], ..Bym2Effects::default() };
            let (mean, sd) = effects.conditionals(f64::ln(share / (1.0 - share))).next().unwrap();
            let variance: f64 = 1.0 / (precision / share + 1.0 / (1.0 - share));
            assert_near(mean, variance / (1.0 - share), 1e-12);
            assert_near(sd, variance.sqrt(), 1e-12);
        }
    }
}
