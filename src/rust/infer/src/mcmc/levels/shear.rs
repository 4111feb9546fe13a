//! The last step of a transform, which bends its straight directions of the levels along the ridge.
//!
//! Let o be an offset from the centre c. Its levels Co, once standardised, become the scores v.
//! Their part of o is taken out by [`super::regression`], and the ridge's is put in its place:
//!
//! ```text
//! v = v̄ + ACo,   x = c + o − DCo + B(φ(h(v)) − φ̄).
//! ```
//!
//! As CD = I, CB = [I 0] and c has the mean levels, those of x are h(v). So the map has an exact
//! inverse, and its Jacobian is that of h, up to a constant.

use rand::RngExt;

use super::regression::{Regression, combined, inverse};
use super::ridge::Ridge;
use super::scores::Features;
use crate::mcmc::metropolis::Metropolis;
use crate::support::error::Result;
use crate::support::random::{Stream, normal};
use crate::support::vector::{
    add_roughly, add_scaled, all_finite, cholesky, difference, rough_dot, rounded, widened,
};

/// A scale in its tail can hold a level to less than this share of its usual SD. The scores would
/// then move it far too fast.
const LEAST_SD_SHARE: f64 = 0.4;
const JUMPS: usize = 6;
/// In scores.
const JUMP_LENGTHS: std::ops::Range<f64> = 0.3..1.5;

pub(in crate::mcmc) struct Shear<'r> {
    ridge: &'r Ridge,
    /// The rows of AC, and the columns of DA⁻¹ and of B.
    to_scores: Vec<Vec<f32>>,
    from_scores: Vec<Vec<f32>>,
    slopes: Vec<Vec<f32>>,
    /// What a gradient needs of the way to its point, and room for its slopes.
    features: Features,
    work: Vec<f64>,
}

impl<'r> Shear<'r> {
    /// With these `slopes` for B, where `solve` multiplies by the covariance of the offsets. It
    /// gives the `centre` the mean levels. `None` if the ridge does not suit this anchor.
    pub fn new(
        ridge: &'r Ridge,
        slopes: &[Vec<f64>],
        solve: impl FnMut(&[f64]) -> Vec<f64>,
        centre: &mut [f64],
    ) -> Option<Self> {
        let regression = Regression::new(ridge.scores.levels(), slopes[0].len(), solve);
        let factor = cholesky(regression.covariance.as_ref()).ok()?;
        let is_free = |(j, usual): (usize, &f64)| factor[(j, j)] > LEAST_SD_SHARE * usual;
        if !(ridge.own_sds.iter().enumerate().all(is_free)
            && slopes.iter().all(|slopes| all_finite(slopes)))
        {
            return None;
        }
        let offsets: Vec<f64> = ridge.scores.levels().map(|level| level.offset).collect();
        regression.set_levels(centre, |j| ridge.mean_features[j] - offsets[j]);
        let scoring = &ridge.speeds * inverse(factor.as_ref());
        let all_rounded = |vectors: &[Vec<f64>]| vectors.iter().map(|it| rounded(it)).collect();
        Some(Self {
            ridge,
            to_scores: all_rounded(&combined(&regression.rows, scoring.transpose())),
            from_scores: all_rounded(&combined(
                &regression.slopes,
                inverse(scoring.as_ref()).as_ref(),
            )),
            slopes: all_rounded(slopes),
            features: Features::default(),
            work: Vec::new(),
        })
    }

    #[inline(always)]
    pub fn apply(&mut self, offsets: &mut [f32]) {
        let Ridge { scores, mean_scores, mean_features, .. } = self.ridge;
        self.work.clear();
        for (row, mean) in self.to_scores.iter().zip(mean_scores) {
            self.work.push(mean + f64::from(rough_dot(row, offsets)));
        }
        scores.overwrite(&mut self.features, &self.work);
        for ((column, score), mean) in self.from_scores.iter().zip(&self.work).zip(mean_scores) {
            add_roughly(offsets, (mean - score) as f32, column);
        }
        for ((column, feature), mean) in
            self.slopes.iter().zip(&self.features.values).zip(mean_features)
        {
            add_roughly(offsets, (feature - mean) as f32, column);
        }
    }

    /// Undoes [`Self::apply`], for the `offsets` of this `point`.
    pub fn undo(&self, point: &[f64], offsets: &mut [f64]) {
        let Ridge { scores, mean_scores, mean_features, .. } = self.ridge;
        let own = scores.of(point);
        add_columns(offsets, &difference(&own, mean_scores), &self.from_scores);
        add_columns(
            offsets,
            &difference(mean_features, &scores.features(&own).values),
            &self.slopes,
        );
    }

    /// Takes a gradient back through the last [`Self::apply`], and subtracts the log Jacobian's.
    #[inline(always)]
    pub fn pull_back(&mut self, gradient: &mut [f32]) {
        self.work.clear();
        for column in &self.slopes {
            self.work.push(rough_dot(column, gradient).into());
        }
        self.ridge.scores.pull_back(&self.features, &mut self.work);
        for (slope, column) in self.work.iter_mut().zip(&self.from_scores) {
            *slope -= f64::from(rough_dot(column, gradient));
        }
        for (&slope, row) in self.work.iter().zip(&self.to_scores) {
            add_roughly(gradient, slope as f32, row);
        }
    }

    /// Of the levels of a `point`, by their scores.
    pub fn log_jacobian(&self, point: &[f64]) -> f64 {
        self.ridge.scores.features(&self.ridge.scores.of(point)).log_jacobian()
    }

    /// That at the last [`Self::apply`].
    pub fn last_log_jacobian(&self) -> f64 {
        self.features.log_jacobian()
    }

    /// Metropolis steps along the ridge, which can cross from one peak to another at once.
    pub fn jump(&self, metropolis: &mut Metropolis, random: &mut Stream) -> Result<()> {
        let Ridge { scores, speeds, .. } = self.ridge;
        for turn in 0..JUMPS {
            let (mut own, level) = (scores.of(metropolis.point()), turn % speeds.ncols());
            let before = scores.features(&own);
            let length =
                normal(random) * random.random_range(JUMP_LENGTHS) / speeds[(level, level)];
            own.iter_mut()
                .zip(speeds.col(level).iter())
                .for_each(|(v, speed)| *v += length * speed);
            let (after, mut proposal) = (scores.features(&own), metropolis.point().to_vec());
            add_columns(&mut proposal, &difference(&after.values, &before.values), &self.slopes);
            metropolis.propose(proposal, after.log_jacobian() - before.log_jacobian(), random)?;
        }
        Ok(())
    }
}

fn add_columns(target: &mut [f64], weights: &[f64], columns: &[Vec<f32>]) {
    weights.iter().zip(columns).for_each(|(&weight, it)| add_scaled(target, weight, &widened(it)));
}
