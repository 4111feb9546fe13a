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

use super::chart::Chart;
use super::guide::Guide;
use super::metropolis::Walk;
use crate::support::error::Result;
use crate::support::random::{Stream, normal};
use crate::support::vector::{eigen, picked, times};

const STEPS: usize = 3;
/// In posterior SDs. Given u the share is better known, and more so the longer u is.
const STEP_LENGTHS: std::ops::Range<f64> = 0.3..1.8;

/// Places in a point: of u, w and logit φ.
pub struct Blend {
    pub whole: Vec<usize>,
    pub smooth: Vec<usize>,
    pub logit_share: usize,
}

/// Effects that have the same P.
#[derive(Default)]
pub struct Blends {
    effects: Vec<Blend>,
    precisions: Vec<f64>,
    directions: Option<Mat<f64>>,
}

impl Blends {
    pub fn new(effects: Vec<Blend>, precision: &[Vec<f64>]) -> Result<Self> {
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
}

pub(super) fn reblend(
    point: &mut Vec<f64>,
    guide: &Guide,
    chart: &mut Chart,
    random: &mut Stream,
) -> Result<()> {
    let blends = &guide.posterior.blends;
    let Some(directions) = &blends.directions else { return Ok(()) };
    let mut potential = |point: &[f64]| chart.prior_value(point);
    let mut walk = Walk::new(point, &mut potential);
    for blend in &blends.effects {
        let along = |places: &[usize]| times(directions.transpose(), &picked(walk.point(), places));
        let (whole, mut smooth) = (along(&blend.whole), along(&blend.smooth));
        let sd = guide.hyper_sds[blend.logit_share - guide.latent.len()];
        for _ in 0..STEPS {
            let before = walk.point()[blend.logit_share];
            let after = before + sd * random.random_range(STEP_LENGTHS) * normal(random);
            let (mut carried, mut log_jacobian) = (smooth.clone(), 0.0);
            let conditionals = blends.conditionals(before).zip(blends.conditionals(after));
            for ((w, u), (old, new)) in carried.iter_mut().zip(&whole).zip(conditionals) {
                *w = new.0 * u + new.1 / old.1 * (*w - old.0 * u);
                log_jacobian += (new.1 / old.1).ln();
            }
            let mut proposal = walk.point().to_vec();
            proposal[blend.logit_share] = after;
            let values = times(directions.as_ref(), &carried);
            blend.smooth.iter().zip(values).for_each(|(&place, value)| proposal[place] = value);
            if walk.propose(proposal, log_jacobian, random)? {
                smooth = carried;
            }
        }
    }
    Ok(())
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
            let blends = Blends { precisions: vec![precision], ..Blends::default() };
            let (mean, sd) = blends.conditionals(f64::ln(share / (1.0 - share))).next().unwrap();
            let variance: f64 = 1.0 / (precision / share + 1.0 / (1.0 - share));
            assert_near(mean, variance / (1.0 - share), 1e-12);
            assert_near(sd, variance.sqrt(), 1e-12);
        }
    }
}
