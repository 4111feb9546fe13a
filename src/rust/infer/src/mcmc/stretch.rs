//! The directions in which a scale stretches the standardised values.
//!
//! Let u be one value of an independent effect with the SD σ. In a transform u/σ = m'z, for a
//! vector m whose squared length s is the share of the prior's variance that the data leave. A
//! change δ in log σ should then stretch z along m by exp(sδ), and this is exact to first order.
//! Where several effects can explain the same observation, m lies along no axis, so no diagonal can
//! do that.
//!
//! Each stretch keeps the few large entries of m as its direction. Whatever they are, it has the
//! Jacobian exp(sδ) and an exact inverse.

use std::ops::Range;

use autodiff::Singles;

use super::iid::IidEffect;
use super::pattern::{LANES, Pattern};
use super::slopes::RUN;
use crate::sparse::ThinFactor;

/// A row, and a unit vector's entry there.
type Entry = (u32, f32);

#[derive(Default)]
pub(super) struct Stretches {
    /// Pairs of a hyperparameter and its stretches.
    by_hyper: Vec<(usize, Range<usize>)>,
    entries: Vec<Entry>,
    /// Each stretch's entries, and its s.
    spans: Vec<Range<usize>>,
    shares: Vec<f32>,
    /// What a rough gradient needs of the way to its point: each factor, and the length after it.
    factors: Vec<f32>,
    lengths: Vec<f32>,
}

#[inline(always)]
fn along(direction: &[Entry], values: &[f32]) -> f32 {
    direction.iter().map(|&(row, entry)| entry * values[row as usize]).sum()
}

#[inline(always)]
fn add_along(direction: &[Entry], length: f32, values: &mut [f32]) {
    direction.iter().for_each(|&(row, entry)| values[row as usize] += length * entry);
}

impl Stretches {
    /// In the transform that has this `factor` and `centre`.
    pub fn new(
        iid_effects: &[IidEffect],
        patterns: &[Vec<Pattern>],
        factor: &ThinFactor,
        centre: &[f64],
    ) -> Self {
        let mut vectors = vec![Singles::<LANES>::default(); factor.n_latent()];
        for (effect, patterns) in iid_effects.iter().zip(patterns) {
            let per_sd = (-centre[effect.log_scale]).exp() as f32;
            for &Pattern { place, lane, sign, .. } in patterns {
                vectors[place].0[lane] = sign * per_sd;
            }
        }
        factor.whiten_lanes(&mut vectors);
        let mut stretches = Self::default();
        for (effect, patterns) in iid_effects.iter().zip(patterns) {
            let first = stretches.shares.len();
            for Pattern { rows, lane, .. } in patterns {
                stretches.push(rows.iter().map(|&row| (row, vectors[row as usize].0[*lane])));
            }
            stretches
                .by_hyper
                .push((effect.log_scale - vectors.len(), first..stretches.shares.len()));
        }
        stretches.factors = vec![0.0; stretches.shares.len().next_multiple_of(RUN)];
        stretches.lengths = vec![0.0; stretches.shares.len()];
        stretches
    }

    /// Takes the entries of an m.
    fn push(&mut self, entries: impl Iterator<Item = Entry> + Clone) {
        let share: f32 = entries.clone().map(|(_, entry)| entry * entry).sum();
        if share.is_normal() {
            let start = self.entries.len();
            self.entries.extend(entries.map(|(row, entry)| (row, entry / share.sqrt())));
            self.spans.push(start..self.entries.len());
            self.shares.push(share.min(1.0));
        }
    }

    #[inline(always)]
    fn direction(&self, index: usize) -> &[Entry] {
        &self.entries[self.spans[index].clone()]
    }

    /// Each stretch's hyperparameter, direction and s.
    fn all(&self) -> impl DoubleEndedIterator<Item = (usize, &[Entry], f32)> {
        self.by_hyper.iter().flat_map(move |(hyper, stretches)| {
            stretches.clone().map(move |index| (*hyper, self.direction(index), self.shares[index]))
        })
    }

    /// Adds the slopes of the log Jacobian.
    pub fn add_jacobian_slopes(&self, slopes: &mut [f64]) {
        self.all().for_each(|(hyper, _, share)| slopes[hyper] += f64::from(share));
    }

    /// Takes 2 Σ mm'z from the `rows`, whose lanes are the hyperparameters from the `first`.
    pub fn subtract_pulls<const N: usize>(&self, z: &[f32], rows: &mut [Singles<N>], first: usize) {
        for (hyper, direction, share) in self.all().filter(|(k, ..)| (first..first + N).contains(k))
        {
            let pull = 2.0 * share * along(direction, z);
            direction
                .iter()
                .for_each(|&(row, entry)| rows[row as usize].0[hyper - first] -= pull * entry);
        }
    }

    /// Undoes [`Self::stretch`].
    pub fn shrink(&self, changes: &[f64], values: &mut [f64]) {
        for (hyper, direction, share) in self.all().rev() {
            stretch_along(direction, -f64::from(share) * changes[hyper], values);
        }
    }

    /// For these `changes` in the hyperparameters.
    #[inline(always)]
    pub fn stretch(&mut self, changes: &[f32], values: &mut [f32]) {
        for (hyper, stretches) in &self.by_hyper {
            let pairs =
                self.factors[stretches.clone()].iter_mut().zip(&self.shares[stretches.clone()]);
            pairs.for_each(|(exponent, share)| *exponent = share * changes[*hyper]);
        }
        Singles::<RUN>::exp_each(pulp::as_arrays_mut(&mut self.factors).0);
        let factors = self.spans.iter().zip(&self.factors);
        for ((span, stretch), after) in factors.zip(&mut self.lengths) {
            let direction = &self.entries[span.clone()];
            let before = along(direction, values);
            *after = stretch * before;
            add_along(direction, *after - before, values);
        }
    }

    /// Takes a gradient back through the last [`Self::stretch`].
    #[inline(always)]
    pub fn pull_back(&self, latent: &mut [f32], hypers: &mut [f32]) {
        for (hyper, stretches) in self.by_hyper.iter().rev() {
            for index in stretches.clone().rev() {
                let slope = along(self.direction(index), latent);
                hypers[*hyper] += slope * self.shares[index] * self.lengths[index];
                add_along(self.direction(index), (self.factors[index] - 1.0) * slope, latent);
            }
        }
    }
}

/// Rounding left the direction's length not quite 1, so it is measured again.
fn stretch_along(direction: &[Entry], exponent: f64, values: &mut [f64]) {
    let entries = || direction.iter().map(|&(row, entry)| (row as usize, f64::from(entry)));
    let length: f64 = entries().map(|(row, entry)| entry * values[row]).sum();
    let gain = exponent.exp_m1() * length / entries().map(|(_, entry)| entry * entry).sum::<f64>();
    entries().for_each(|(row, entry)| values[row] += gain * entry);
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_all_near, assert_near, seeded, slopes};
    use crate::support::vector::{dot, rounded, widened};

    /// Two stretches for each of two hyperparameters. Each shares rows with all the others.
    fn overlapping(entries: &[[f32; 3]]) -> Stretches {
        let mut stretches =
            Stretches { by_hyper: vec![(1, 0..2), (0, 2..4)], ..Stretches::default() };
        for (first, entries) in (0..).zip(entries) {
            stretches.push((first..).map(|row| row % 4).zip(*entries));
        }
        Stretches { factors: vec![0.0; RUN], lengths: vec![0.0; 4], ..stretches }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn stretches_have_their_inverse_jacobian_and_gradient(
            entries in vec([0.1f32..0.8, -0.6..0.6, -0.6..0.6], 4),
            point in vec(-1.0..1.0, 6),
            weights in vec(-1.0..1.0, 4),
        ) {
            let mut stretches = overlapping(&entries);
            // A slow version, in double precision.
            let stretched = |point: &[f64]| {
                let mut values = point[..4].to_vec();
                for (hyper, direction, share) in stretches.all() {
                    stretch_along(direction, f64::from(share) * point[4 + hyper], &mut values);
                }
                values
            };
            let (end, changes) = (stretched(&point), &point[4..]);
            let mut back = end.clone();
            stretches.shrink(changes, &mut back);
            assert_all_near(&back, &point[..4], 1e-12);

            let mut jacobian_slopes = [0.0; 2];
            stretches.add_jacobian_slopes(&mut jacobian_slopes);
            let jacobian = Mat::from_fn(4, 4, |i, j| slopes(|x| stretched(x)[i], &point)[j]);
            assert_near(dot(&jacobian_slopes, changes), jacobian.determinant().ln(), 1e-6);

            let gradient = slopes(|x| dot(&weights, &stretched(x)), &point);
            let (mut rough, mut latent, mut hypers) = (rounded(&point[..4]), rounded(&weights), [0.0; 2]);
            stretches.stretch(&rounded(changes), &mut rough);
            stretches.pull_back(&mut latent, &mut hypers);
            assert_all_near(&widened(&rough), &end, 1e-5);
            assert_all_near(&widened(&[&latent[..], &hypers].concat()), &gradient, 1e-4);
        }
    }
}
