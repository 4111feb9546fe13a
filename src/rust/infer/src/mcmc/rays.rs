//! The directions in which a scale stretches the standardised values.
//!
//! Let u be one value of an independent effect with the SD σ. In a chart u/σ = m'z, for a vector m
//! whose squared length s is the share of the prior's variance that the data leave. A change δ in
//! log σ should then stretch z along m by exp(sδ), and this is exact to first order. Where several
//! effects can explain the same observation, m lies along no axis, so no diagonal can do that.
//!
//! A *ray* keeps the few large entries of m. Whatever they are, its stretch has the Jacobian
//! exp(sδ) and an exact inverse.

use std::ops::Range;

use autodiff::Singles;

use super::Scatter;
use super::outline::{LANES, Outline};
use super::slopes::RUN;
use crate::sparse::ThinFactor;

/// A row, and a unit vector's entry there.
type Entry = (u32, f32);

#[derive(Default)]
pub(super) struct Rays {
    /// Pairs of a hyperparameter and its rays.
    bundles: Vec<(usize, Range<usize>)>,
    entries: Vec<Entry>,
    /// Each ray's entries, and its s.
    spans: Vec<Range<usize>>,
    shares: Vec<f32>,
    /// What a rough gradient needs of the way to its point: each stretch, and the length after it.
    stretches: Vec<f32>,
    lengths: Vec<f32>,
}

#[inline(always)]
fn along(ray: &[Entry], values: &[f32]) -> f32 {
    ray.iter().map(|&(row, entry)| entry * values[row as usize]).sum()
}

#[inline(always)]
fn add_along(ray: &[Entry], length: f32, values: &mut [f32]) {
    ray.iter().for_each(|&(row, entry)| values[row as usize] += length * entry);
}

impl Rays {
    /// In the chart that has this `factor` and `centre`.
    pub fn new(
        scatters: &[Scatter],
        outlines: &[Vec<Outline>],
        factor: &ThinFactor,
        centre: &[f64],
    ) -> Self {
        let mut vectors = vec![Singles::<LANES>::default(); factor.n_latent()];
        for (scatter, outlines) in scatters.iter().zip(outlines) {
            let per_sd = (-centre[scatter.log_scale]).exp() as f32;
            for &Outline { place, lane, sign, .. } in outlines {
                vectors[place].0[lane] = sign * per_sd;
            }
        }
        factor.whiten_lanes(&mut vectors);
        let mut rays = Self::default();
        for (scatter, outlines) in scatters.iter().zip(outlines) {
            let first = rays.shares.len();
            for Outline { rows, lane, .. } in outlines {
                rays.push(rows.iter().map(|&row| (row, vectors[row as usize].0[*lane])));
            }
            rays.bundles.push((scatter.log_scale - vectors.len(), first..rays.shares.len()));
        }
        rays.stretches = vec![0.0; rays.shares.len().next_multiple_of(RUN)];
        rays.lengths = vec![0.0; rays.shares.len()];
        rays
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
    fn ray(&self, index: usize) -> &[Entry] {
        &self.entries[self.spans[index].clone()]
    }

    /// Each ray's hyperparameter, entries and s.
    fn all(&self) -> impl DoubleEndedIterator<Item = (usize, &[Entry], f32)> {
        self.bundles.iter().flat_map(move |(hyper, rays)| {
            rays.clone().map(move |index| (*hyper, self.ray(index), self.shares[index]))
        })
    }

    /// Adds the slopes of the log Jacobian.
    pub fn add_volume_slopes(&self, slopes: &mut [f64]) {
        self.all().for_each(|(hyper, _, share)| slopes[hyper] += f64::from(share));
    }

    /// Takes 2 Σ mm'z from the `rows`, whose lanes are the hyperparameters from the `first`.
    pub fn subtract_pulls<const N: usize>(&self, z: &[f32], rows: &mut [Singles<N>], first: usize) {
        for (hyper, ray, share) in self.all().filter(|(k, ..)| (first..first + N).contains(k)) {
            let pull = 2.0 * share * along(ray, z);
            ray.iter()
                .for_each(|&(row, entry)| rows[row as usize].0[hyper - first] -= pull * entry);
        }
    }

    /// For these `changes` in the hyperparameters.
    pub fn stretch(&self, changes: &[f64], values: &mut [f64]) {
        for (hyper, ray, share) in self.all() {
            stretch_along(ray, f64::from(share) * changes[hyper], values);
        }
    }

    /// Undoes [`Self::stretch`].
    pub fn shrink(&self, changes: &[f64], values: &mut [f64]) {
        for (hyper, ray, share) in self.all().rev() {
            stretch_along(ray, -f64::from(share) * changes[hyper], values);
        }
    }

    #[inline(always)]
    pub fn stretch_roughly(&mut self, changes: &[f32], values: &mut [f32]) {
        for (hyper, rays) in &self.bundles {
            let pairs = self.stretches[rays.clone()].iter_mut().zip(&self.shares[rays.clone()]);
            pairs.for_each(|(exponent, share)| *exponent = share * changes[*hyper]);
        }
        Singles::<RUN>::exp_each(pulp::as_arrays_mut(&mut self.stretches).0);
        let stretches = self.spans.iter().zip(&self.stretches);
        for ((span, stretch), after) in stretches.zip(&mut self.lengths) {
            let ray = &self.entries[span.clone()];
            let before = along(ray, values);
            *after = stretch * before;
            add_along(ray, *after - before, values);
        }
    }

    /// Takes a gradient back through the last [`Self::stretch_roughly`].
    #[inline(always)]
    pub fn pull_back(&self, latent: &mut [f32], hypers: &mut [f32]) {
        for (hyper, rays) in self.bundles.iter().rev() {
            for index in rays.clone().rev() {
                let slope = along(self.ray(index), latent);
                hypers[*hyper] += slope * self.shares[index] * self.lengths[index];
                add_along(self.ray(index), (self.stretches[index] - 1.0) * slope, latent);
            }
        }
    }
}

/// Rounding left the ray's length not quite 1, so it is measured again.
fn stretch_along(ray: &[Entry], exponent: f64, values: &mut [f64]) {
    let entries = || ray.iter().map(|&(row, entry)| (row as usize, f64::from(entry)));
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

    /// Two rays for each of two hyperparameters. Each shares rows with all the others.
    fn overlapping(entries: &[[f32; 3]]) -> Rays {
        let mut rays = Rays { bundles: vec![(1, 0..2), (0, 2..4)], ..Rays::default() };
        for (first, entries) in (0..).zip(entries) {
            rays.push((first..).map(|row| row % 4).zip(*entries));
        }
        Rays { stretches: vec![0.0; RUN], lengths: vec![0.0; 4], ..rays }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn stretches_have_their_inverse_jacobian_and_gradient(
            entries in vec([0.1f32..0.8, -0.6..0.6, -0.6..0.6], 4),
            point in vec(-1.0..1.0, 6),
            weights in vec(-1.0..1.0, 4),
        ) {
            let mut rays = overlapping(&entries);
            let stretched = |point: &[f64]| {
                let mut values = point[..4].to_vec();
                rays.stretch(&point[4..], &mut values);
                values
            };
            let (end, changes) = (stretched(&point), &point[4..]);
            let mut back = end.clone();
            rays.shrink(changes, &mut back);
            assert_all_near(&back, &point[..4], 1e-12);

            let mut volume_slopes = [0.0; 2];
            rays.add_volume_slopes(&mut volume_slopes);
            let jacobian = Mat::from_fn(4, 4, |i, j| slopes(|x| stretched(x)[i], &point)[j]);
            assert_near(dot(&volume_slopes, changes), jacobian.determinant().ln(), 1e-6);

            let gradient = slopes(|x| dot(&weights, &stretched(x)), &point);
            let (mut rough, mut latent, mut hypers) = (rounded(&point[..4]), rounded(&weights), [0.0; 2]);
            rays.stretch_roughly(&rounded(changes), &mut rough);
            rays.pull_back(&mut latent, &mut hypers);
            assert_all_near(&widened(&rough), &end, 1e-5);
            assert_all_near(&widened(&[&latent[..], &hypers].concat()), &gradient, 1e-4);
        }
    }
}
