//! Coordinates q = (z, t) in which the posterior is near a standard normal, around one value a of
//! the hyperparameters.
//!
//! With W the likelihood's curvature and Q the prior precision, let Q(a) + W = FF', and let c be the
//! mode that a Gaussian likelihood would give. Then
//!
//! ```text
//! θ = a + δ,   δ = Dt,   x = c + F⁻ᵀ(exp(Λδ) Sz + Bδ).
//! ```
//!
//! B is the slope of the mode in θ, and Λ that of each standardised value's log SD: 1 for an effect
//! that follows its scale, and 0 for one that the data pin down. So θ can move without a funnel,
//! and without a new factorisation. S and D are the guide's. The chart holds only near a, so a
//! Gaussian tether keeps θ there; it integrates to 1 over a, and leaves the posterior as it is.

use autodiff::{Curvature, Lanes};
use rand::RngExt;

use super::guide::Guide;
use crate::error::{Error, Result};
use crate::model::{JointEvaluator, LatentModel};
use crate::random::Stream;
use crate::recorded::{RecordedEvaluator, RoughEvaluator};
use crate::sparse::{Factor, Hessian, RoughFactor};
use crate::vector::{add_scaled, difference, moved};

/// Λ is the diagonal of a dense matrix, estimated from its products with so many random signs.
const PROBES: usize = 4;
/// Smaller entries of Λ and B are mostly noise, and are dropped.
const LEAST_SLOPE: f64 = 0.05;

/// A sparse matrix with a column for each hyperparameter.
#[derive(Default)]
struct Slopes(Vec<Vec<(u32, f32)>>);

impl Slopes {
    fn new(columns: impl Iterator<Item = Vec<f64>>) -> Self {
        let sparse = |column: Vec<f64>| {
            let large = (0..).zip(column).filter(|(_, slope)| slope.abs() > LEAST_SLOPE);
            large.map(|(row, slope)| (row, slope as f32)).collect()
        };
        Self(columns.map(sparse).collect())
    }

    fn add_product(&self, change: &[f64], sums: &mut [f64]) {
        for (column, change) in self.0.iter().zip(change) {
            column.iter().for_each(|&(row, slope)| sums[row as usize] += f64::from(slope) * change);
        }
    }

    fn dot(&self, hyper: usize, weights: &[f64]) -> f64 {
        self.0[hyper].iter().map(|&(row, slope)| f64::from(slope) * weights[row as usize]).sum()
    }
}

pub(super) struct Chart<'g> {
    guide: &'g Guide<'g>,
    joint: Box<dyn JointEvaluator + 'g>,
    rough_joint: RoughEvaluator<'g>,
    prior: RecordedEvaluator<'g>,
    hessian: Hessian,
    factor: Factor<'g>,
    rough_factor: RoughFactor<'g>,
    /// c followed by a.
    centre: Vec<f64>,
    spread_slopes: Slopes,
    mode_slopes: Slopes,
    /// The column sums of Λ, which give the log Jacobian.
    volume_slopes: Vec<f64>,
}

/// The stages from coordinates to a point.
struct Expansion {
    /// exp(Λδ), and that times Sz.
    spreads: Vec<f64>,
    spread_values: Vec<f64>,
    /// F'(x − c) followed by δ.
    offsets: Vec<f64>,
}

impl<'g> Chart<'g> {
    pub fn new(guide: &'g Guide<'g>) -> Self {
        let model = &guide.posterior.model;
        Self {
            guide,
            joint: model.evaluator(),
            rough_joint: RoughEvaluator::new(model),
            prior: model.evaluator_of(&[&model.prior]),
            hessian: Hessian::zeros(model.structure()),
            factor: Factor::new(model.structure()),
            rough_factor: RoughFactor::new(model.structure()),
            centre: Vec::new(),
            spread_slopes: Slopes::default(),
            mode_slopes: Slopes::default(),
            volume_slopes: Vec::new(),
        }
    }

    fn n_latent(&self) -> usize {
        self.guide.latent.len()
    }

    /// Finds F and c alone.
    fn factorise(&mut self, anchor: &[f64]) -> Result<()> {
        let Guide { latent, likelihood_gradient, curvature, .. } = self.guide;
        self.hessian.copy_from(curvature);
        self.prior.value(&[latent, anchor].concat())?;
        self.prior.add_hessian(Curvature::Exact, &mut self.hessian);
        // Any damping is a function of the anchor alone, so the chain stays exact.
        let damping = self.factor.factorise_damped(&self.hessian, 1e-8);
        damping.ok_or(Error::Rejected("the precision is not finite"))?;
        let pull = moved(&self.prior.gradient()?, 1.0, likelihood_gradient);
        self.centre = [&difference(latent, &self.factor.solve(&pull)), anchor].concat();
        Ok(())
    }

    /// The exact counterpart of the chart, at the θ of `point`: F'(x − c), and its potential.
    /// Like [`Self::place`], it leaves the chart unusable until it is moved.
    pub fn lift(&mut self, point: &[f64]) -> Result<(Vec<f64>, f64)> {
        let n = self.n_latent();
        self.factorise(&point[n..])?;
        let standard = self.factor.standardise(&difference(&point[..n], &self.centre));
        Ok((standard, self.joint.value(point)? + 0.5 * self.factor.log_det()))
    }

    /// Undoes [`Self::lift`], at any θ.
    pub fn place(&mut self, standard: &[f64], theta: &[f64]) -> Result<(Vec<f64>, f64)> {
        self.factorise(theta)?;
        let point = moved(&self.centre, 1.0, &self.factor.colour(standard.to_vec()));
        let potential = self.joint.value(&point)? + 0.5 * self.factor.log_det();
        Ok((point, potential))
    }

    pub fn move_to(&mut self, anchor: &[f64], random: &mut Stream) -> Result<()> {
        self.factorise(anchor)?;
        self.rough_factor.copy_from(&self.factor);
        let n = self.n_latent();
        let pulls = self.prior_slopes(&self.centre.clone())?;
        self.mode_slopes = Slopes::new(pulls.into_iter());
        let mut spreads = vec![vec![0.0; n]; anchor.len()];
        for _ in 0..PROBES {
            let signs: Vec<f64> =
                (0..n).map(|_| if random.random() { 1.0 } else { -1.0 }).collect();
            let mut point = [&signs, anchor].concat();
            self.rough_factor.colour(&mut point[..n]);
            for (spread, slopes) in spreads.iter_mut().zip(self.prior_slopes(&point)?) {
                for ((sum, slope), sign) in spread.iter_mut().zip(slopes).zip(&signs) {
                    *sum += 0.5 * sign * slope / PROBES as f64;
                }
            }
        }
        spreads.iter_mut().flatten().for_each(|slope| *slope = slope.clamp(-1.0, 1.0));
        self.spread_slopes = Slopes::new(spreads.into_iter());
        let ones = vec![1.0; n];
        self.volume_slopes = (0..anchor.len()).map(|k| self.spread_slopes.dot(k, &ones)).collect();
        Ok(())
    }

    /// −F⁻¹ (∂Q/∂θ) x, for each hyperparameter.
    fn prior_slopes(&mut self, point: &[f64]) -> Result<Vec<Vec<f64>>> {
        self.prior.value(point)?;
        self.prior.hessian(&mut self.hessian)?;
        let structure = self.factor.structure();
        let whitened = |hyper: usize| {
            let mut column = self.hessian.mixed_column(structure, hyper);
            if column.iter().any(|&slope| slope != 0.0) {
                column.iter_mut().for_each(|slope| *slope = -*slope);
                self.rough_factor.whiten(&mut column);
            }
            column
        };
        Ok((0..structure.n_hyper()).map(whitened).collect())
    }

    fn spreads(&self, change: &[f64]) -> Vec<f64> {
        let mut spreads = vec![0.0; self.n_latent()];
        self.spread_slopes.add_product(change, &mut spreads);
        Lanes::exp_each(&mut spreads);
        spreads
    }

    fn expand(&self, coordinates: &[f64]) -> Expansion {
        let mut offsets = coordinates.to_vec();
        self.guide.stretch(1.0, &mut offsets);
        let (values, change) = offsets.split_at_mut(self.n_latent());
        let spreads = self.spreads(change);
        values.iter_mut().zip(&spreads).for_each(|(value, spread)| *value *= spread);
        let spread_values = values.to_vec();
        self.mode_slopes.add_product(change, values);
        Expansion { spreads, spread_values, offsets }
    }

    pub fn point(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut offsets = self.expand(coordinates).offsets;
        let change = offsets.split_off(self.n_latent());
        moved(&self.centre, 1.0, &[self.factor.colour(offsets), change].concat())
    }

    /// Sz followed by δ.
    pub fn standardise(&self, point: &[f64]) -> Vec<f64> {
        let mut offsets = difference(point, &self.centre);
        let change = offsets.split_off(self.n_latent());
        let mut shift = vec![0.0; offsets.len()];
        self.mode_slopes.add_product(&change, &mut shift);
        let values = difference(&self.factor.standardise(&offsets), &shift);
        let spreads = self.spreads(&change);
        values.iter().zip(spreads).map(|(value, spread)| value / spread).chain(change).collect()
    }

    /// Undoes [`Self::point`].
    pub fn coordinates(&self, point: &[f64]) -> Vec<f64> {
        let mut coordinates = self.standardise(point);
        self.guide.stretch(-1.0, &mut coordinates);
        coordinates
    }

    /// What the tether and the Jacobian add to the potential, and its slope.
    fn surcharge(&self, hyper: usize, change: f64) -> (f64, f64) {
        let pull = change / self.guide.posterior.reaches[hyper].powi(2);
        let volume = self.volume_slopes[hyper];
        (change * (0.5 * pull - volume), pull - volume)
    }

    pub fn joint_value(&mut self, point: &[f64]) -> Result<f64> {
        self.joint.value(point)
    }

    pub fn prior_value(&mut self, point: &[f64]) -> Result<f64> {
        self.prior.value(point)
    }

    /// The negative log density of the coordinates of `point`, up to a constant.
    pub fn potential(&mut self, point: &[f64]) -> Result<f64> {
        let changes = difference(&point[self.n_latent()..], &self.centre[self.n_latent()..]);
        let surcharges = changes.iter().enumerate().map(|(k, &change)| self.surcharge(k, change).0);
        Ok(surcharges.sum::<f64>() + self.joint.value(point)?)
    }

    /// The potential and its gradient, in single precision.
    pub fn rough_potential(&mut self, coordinates: &[f64]) -> (f64, Vec<f64>) {
        let n = self.n_latent();
        let Expansion { spreads, mut spread_values, offsets: mut work } = self.expand(coordinates);
        let changes = work[n..].to_vec();
        self.rough_factor.colour(&mut work[..n]);
        add_scaled(&mut work, 1.0, &self.centre);
        let mut value = self.rough_joint.differentiate(&mut work);

        let (latent, hyper) = work.split_at_mut(n);
        self.rough_factor.whiten(latent);
        spread_values.iter_mut().zip(&*latent).for_each(|(value, slope)| *value *= slope);
        for (k, (slope, change)) in hyper.iter_mut().zip(changes).enumerate() {
            let (surcharge, pull) = self.surcharge(k, change);
            value += surcharge;
            *slope +=
                pull + self.spread_slopes.dot(k, &spread_values) + self.mode_slopes.dot(k, latent);
        }
        latent.iter_mut().zip(spreads).for_each(|(slope, spread)| *slope *= spread);
        self.guide.stretch(1.0, &mut work);
        (value, work)
    }
}
