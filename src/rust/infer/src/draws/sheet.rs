//! Precise observations confine the latent values to a thin curved sheet. A Gaussian lies in its
//! tangent plane, so its draws get those observations wrong, though each latent marginal is right.
//!
//! Let g be the logs of the observations' means, W their precisions and J the Jacobian of g at the
//! mode x̂. A draw x around the mean m was meant to give t = g(x̂) + J(x − m), and is brought there
//! by repeating x ← x − H⁻¹JᵀW(g(x) − t).

use autodiff::{Sum, Workspace};

use crate::model::Roles;
use crate::sparse::Factor;
use crate::support::vector::{difference, moved};

/// A draw is near enough once its root mean square miss is this many SDs of the observations.
const NEAR_ENOUGH: f64 = 0.2;
const MOST_STEPS: usize = 30;
/// Far from the mode J misleads, and steps are halved. They end below this share of a full one.
const SHORTEST_STEP: f64 = 0.02;
const DIFFERENCE_STEP: f64 = 1e-6;

pub struct Sheet {
    pub roles: Roles,
    pub sum: Sum,
    /// For each observation, the offers of `sum` that add up to its mean and to its variance.
    pub observations: Vec<Vec<[usize; 2]>>,
}

/// The sheet as seen from one mode.
pub(crate) struct Tangent<'a> {
    sheet: &'a Sheet,
    factor: &'a Factor<'a>,
    mode: &'a [f64],
    theta: &'a [f64],
    at_mode: Workspace,
    elsewhere: Workspace,
    means: Vec<f64>,
    precisions: Vec<f64>,
}

impl Sheet {
    fn totals(&self, work: &Workspace, moment: usize) -> Vec<f64> {
        let total =
            |offers: &Vec<[usize; 2]>| offers.iter().map(|s| work.offers()[s[moment]]).sum();
        self.observations.iter().map(total).collect()
    }

    fn means(&self, latent: &[f64], theta: &[f64], work: &mut Workspace) -> Vec<f64> {
        self.sum.value(&self.roles.expand(&[latent, theta].concat()), work);
        self.totals(work, 0)
    }

    /// How far the midpoint of two points lies off each observation's sheet, in its SDs.
    pub(crate) fn sags(&self, first: &[f64], second: &[f64], work: &mut Workspace) -> Vec<f64> {
        let middle = moved(first, 0.5, &difference(second, first));
        let [first, second, middle] = [first, second, &middle].map(|x| self.means(x, &[], work));
        let variances = self.totals(work, 1);
        let sag = |j: usize| (middle[j] - (first[j] * second[j]).sqrt()) / variances[j].sqrt();
        (0..variances.len()).map(sag).collect()
    }
}

impl<'a> Tangent<'a> {
    pub fn new(sheet: &'a Sheet, factor: &'a Factor, mode: &'a [f64], theta: &'a [f64]) -> Self {
        let (mut at_mode, elsewhere) = (sheet.sum.workspace(), sheet.sum.workspace());
        let means = sheet.means(mode, theta, &mut at_mode);
        let variances = sheet.totals(&at_mode, 1);
        let precisions = means.iter().zip(variances).map(|(mean, v)| mean * mean / v).collect();
        Self { sheet, factor, mode, theta, at_mode, elsewhere, means, precisions }
    }

    /// g(x) − g(x̂).
    fn log_ratios(&mut self, latent: &[f64]) -> Vec<f64> {
        let means = self.sheet.means(latent, self.theta, &mut self.elsewhere);
        means.iter().zip(&self.means).map(|(mean, at_mode)| (mean / at_mode).ln()).collect()
    }

    /// W(g(x) − t), and the mean square miss in SDs.
    fn miss(&mut self, latent: &[f64], target: &[f64]) -> (Vec<f64>, f64) {
        let misses = difference(&self.log_ratios(latent), target);
        let pulls: Vec<f64> = misses.iter().zip(&self.precisions).map(|(m, w)| m * w).collect();
        let squares: f64 = pulls.iter().zip(misses).map(|(pull, miss)| pull * miss).sum();
        (pulls, squares / target.len() as f64)
    }

    /// H⁻¹Jᵀ times `pulls`.
    fn step(&mut self, pulls: &[f64]) -> Vec<f64> {
        let Sheet { roles, sum, observations } = self.sheet;
        let mut weights = vec![0.0; self.at_mode.offers().len()];
        for ((offers, pull), mean) in observations.iter().zip(pulls).zip(&self.means) {
            offers.iter().for_each(|offer| weights[offer[0]] += pull / mean);
        }
        let mut gradient = vec![0.0; roles.start.len()];
        sum.add_offer_gradient(&weights, &mut self.at_mode, &mut gradient);
        self.factor.solve(&roles.select(&gradient))
    }

    /// Moves `latent` to the part of the sheet that the Gaussian's `deviation`, x − m, stands for.
    pub fn settle(&mut self, mut latent: Vec<f64>, deviation: &[f64]) -> Vec<f64> {
        let nudged = self.log_ratios(&moved(self.mode, DIFFERENCE_STEP, deviation));
        let target: Vec<f64> = nudged.iter().map(|change| change / DIFFERENCE_STEP).collect();
        let (pulls, mut miss) = self.miss(&latent, &target);
        let (mut step, mut length) = (self.step(&pulls), 1.0);
        for _ in 0..MOST_STEPS {
            if miss < NEAR_ENOUGH.powi(2) || length < SHORTEST_STEP {
                break;
            }
            let tried = moved(&latent, -length, &step);
            let (pulls, tried_miss) = self.miss(&tried, &target);
            if tried_miss < miss {
                (latent, miss, step) = (tried, tried_miss, self.step(&pulls));
                length = f64::min(1.0, 2.0 * length);
            } else {
                length /= 2.0;
            }
        }
        latent
    }
}
