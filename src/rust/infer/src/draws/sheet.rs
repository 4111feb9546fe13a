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

/// A draw on its way to the sheet.
struct Approach {
    latent: Vec<f64>,
    target: Vec<f64>,
    /// The mean square miss, and the step to take from here, with the share of it to try.
    miss: f64,
    step: Vec<f64>,
    length: f64,
}

impl Approach {
    fn is_over(&self) -> bool {
        self.miss < NEAR_ENOUGH.powi(2) || self.length < SHORTEST_STEP
    }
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

    /// Jᵀ times `pulls`.
    fn force(&mut self, pulls: &[f64]) -> Vec<f64> {
        let Sheet { roles, sum, observations } = self.sheet;
        let mut weights = vec![0.0; self.at_mode.offers().len()];
        for ((offers, pull), mean) in observations.iter().zip(pulls).zip(&self.means) {
            offers.iter().for_each(|offer| weights[offer[0]] += pull / mean);
        }
        let mut gradient = vec![0.0; roles.start.len()];
        sum.add_offer_gradient(&weights, &mut self.at_mode, &mut gradient);
        roles.select(&gradient)
    }

    /// Moves each of the `latents` to the part of the sheet that its deviation in the Gaussian, x − m,
    /// stands for. They go in step, so that they can share their solves.
    pub fn settle(&mut self, latents: Vec<Vec<f64>>, deviations: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut moves = Vec::new();
        let begin = |(index, (latent, deviation)): (usize, (Vec<f64>, &Vec<f64>))| {
            let nudged = self.log_ratios(&moved(self.mode, DIFFERENCE_STEP, deviation));
            let target: Vec<f64> = nudged.iter().map(|change| change / DIFFERENCE_STEP).collect();
            let (pulls, miss) = self.miss(&latent, &target);
            moves.push((index, pulls));
            Approach { latent, target, miss, step: Vec::new(), length: 1.0 }
        };
        let mut draws: Vec<_> =
            latents.into_iter().zip(deviations).enumerate().map(begin).collect();
        for _ in 0..MOST_STEPS {
            moves.retain(|&(index, _)| !draws[index].is_over());
            let forces: Vec<_> = moves.iter().map(|(_, pulls)| self.force(pulls)).collect();
            for ((index, _), step) in moves.drain(..).zip(self.factor.solve_each(&forces)) {
                draws[index].step = step;
            }
            for (index, draw) in draws.iter_mut().enumerate().filter(|(_, draw)| !draw.is_over()) {
                moves.extend(self.try_step(draw).map(|pulls| (index, pulls)));
            }
        }
        draws.into_iter().map(|draw| draw.latent).collect()
    }

    /// If the draw moves, returns the pulls at its new place.
    fn try_step(&mut self, draw: &mut Approach) -> Option<Vec<f64>> {
        let tried = moved(&draw.latent, -draw.length, &draw.step);
        let (pulls, miss) = self.miss(&tried, &draw.target);
        if miss < draw.miss {
            (draw.latent, draw.miss, draw.length) = (tried, miss, f64::min(1.0, 2.0 * draw.length));
            return Some(pulls);
        }
        draw.length /= 2.0;
        None
    }
}
