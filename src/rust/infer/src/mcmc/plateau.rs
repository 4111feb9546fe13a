//! Metropolis steps along a plateau: where a rate is so near its limit that the likelihood is flat.
//!
//! The transform takes its curvature mostly from the wall beside a plateau, so trajectories crawl
//! there. A step picks an edge c and a ratio r, and takes each level μ beyond the edge to c + r(μ −
//! c), which hardly changes the likelihood. The same step with 1/r undoes it.

use std::ops::Range;

use rand::RngExt;
use statrs::statistics::Statistics;

use super::metropolis::Metropolis;
use crate::support::error::Result;
use crate::support::random::{Stream, normal};

const STEPS: usize = 12;
/// An intercept with a smaller posterior SD is on no plateau.
const LEAST_SD: f64 = 0.45;
/// An edge lies between the intercept's mean and a place this far short of all its draws.
const EDGE_MARGIN: f64 = 0.5;
const LOG_RATIO_SD: f64 = 0.8;

/// Places in a point: an intercept, the effects that add to it, and the log of their scale.
pub struct Plateau {
    pub intercept: usize,
    pub effects: Vec<usize>,
    pub log_scale: Option<usize>,
    /// An effect that the data see only in its sum with the intercept, and that so moves against
    /// it.
    pub counterweight: Option<usize>,
    /// 1 if the likelihood may be flat above, and −1 if below.
    pub side: f64,
}

impl Plateau {
    /// Where an edge may be, times the side, if the draws show a plateau.
    pub(super) fn edges(&self, draws: &[Vec<f64>]) -> Option<Range<f64>> {
        let levels = || draws.iter().map(|draw| self.side * draw[self.intercept]);
        let edges = Statistics::min(levels()) - EDGE_MARGIN..levels().mean();
        (levels().population_std_dev() > LEAST_SD).then_some(edges)
    }

    pub(super) fn slide(
        &self,
        edges: &Range<f64>,
        metropolis: &mut Metropolis,
        random: &mut Stream,
    ) -> Result<()> {
        for _ in 0..STEPS {
            let edge = self.side * random.random_range(edges.clone());
            // No step crosses its edge, so skipping the others keeps the chain reversible.
            if self.side * (metropolis.point()[self.intercept] - edge) > 0.0 {
                let (mut proposal, log_ratio) =
                    (metropolis.point().to_vec(), LOG_RATIO_SD * normal(random));
                let log_jacobian = self.stretch(&mut proposal, edge, log_ratio, random.random());
                metropolis.propose(proposal, log_jacobian, random)?;
            }
        }
        Ok(())
    }

    /// Moves the intercept, and maybe its effects and their scale. Returns the log Jacobian.
    fn stretch(&self, point: &mut [f64], edge: f64, log_ratio: f64, is_whole: bool) -> f64 {
        let mut log_jacobian = 0.0;
        let mut stretched = |level: f64| {
            let is_beyond = self.side * (level - edge) > 0.0;
            log_jacobian += if is_beyond { log_ratio } else { 0.0 };
            if is_beyond { edge + log_ratio.exp() * (level - edge) } else { level }
        };
        let (before, after) = (point[self.intercept], stretched(point[self.intercept]));
        point[self.intercept] = after;
        self.counterweight.iter().for_each(|&i| point[i] -= after - before);
        if is_whole {
            self.effects.iter().for_each(|&i| point[i] = stretched(before + point[i]) - after);
            self.log_scale.iter().for_each(|&i| point[i] += log_ratio);
        }
        log_jacobian
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::random::{Purpose, stream};
    use crate::support::testing::{assert_all_near, assert_near, seeded, slopes};
    use faer::Mat;
    use proptest::collection::vec;

    #[test]
    fn slides_leave_a_normal_as_it_is() {
        let plateau = Plateau {
            intercept: 0,
            effects: vec![],
            log_scale: None,
            counterweight: None,
            side: 1.0,
        };
        let mut random = stream(1, Purpose::Chain, 0);
        let slid = |_| {
            let mut point = vec![normal(&mut random)];
            let mut potential = |x: &[f64]| Ok(0.5 * x[0] * x[0]);
            plateau
                .slide(&(-1.5..0.5), &mut Metropolis::new(&mut point, &mut potential), &mut random)
                .unwrap();
            point[0]
        };
        assert_near((0..40_000).map(slid).sum::<f64>() / 40_000.0, 0.0, 0.02);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_stretch_has_its_jacobian_and_is_undone_by_its_inverse(
            point in vec(-2.0..2.0, 5), log_ratio in -1.0..1.0, is_whole: bool, is_above: bool,
        ) {
            let plateau = Plateau {
                intercept: 0,
                effects: vec![1, 2],
                log_scale: Some(3),
                counterweight: Some(4),
                side: if is_above { 1.0 } else { -1.0 },
            };
            let stretched = |point: &[f64], log_ratio: f64| {
                let mut point = point.to_vec();
                let log_jacobian = plateau.stretch(&mut point, 0.2, log_ratio, is_whole);
                (point, log_jacobian)
            };
            let (end, log_jacobian) = stretched(&point, log_ratio);
            assert_all_near(&stretched(&end, -log_ratio).0, &point, 1e-12);
            let row = |i: usize| slopes(|point| stretched(point, log_ratio).0[i], &point);
            let jacobian = Mat::from_fn(5, 5, |i, j| row(i)[j]);
            assert_near(log_jacobian, jacobian.determinant().ln(), 1e-6);
        }
    }
}
