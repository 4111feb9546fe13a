//! Coordinates q = (z, t) in which the posterior is near a standard normal, around one value a of
//! the hyperparameters.
//!
//! With W the likelihood's curvature and Q the prior precision, let Q(a) + W ≈ FF', and let c be
//! the mode that a Gaussian likelihood would give. Then
//!
//! ```text
//! θ = a + δ,   δ = Dt,   x = c + F⁻ᵀ(R(δ) exp(Λδ) z + Bδ).
//! ```
//!
//! B is the slope of the mode in θ, and Λ that of each standardised value's log SD: 1 for an effect
//! that follows its scale, and 0 for one that the data pin down. R stretches along the
//! directions that Λ misses ([`super::stretch`]). So θ can move without a funnel, and without a new
//! factorisation. D is from [`super::metric`]. The transform holds only near a, and an
//! [`super::auxiliary`] variable keeps θ there. Kleppe (2019) rescales in a like way, but anew at
//! every step.

use autodiff::{Curvature, Lanes, Singles, vectorised};
use rand::RngExt;

use super::adaptation::Adaptation;
use super::slopes::{RUN, Slopes};
use super::stretch::Stretches;
use super::trajectory::Potential;
use crate::model::{JointEvaluator, LatentModel};
use crate::model::{RecordedEvaluator, RoughEvaluator};
use crate::sparse::{Factor, Hessian, Spreads, ThinFactor};
use crate::support::error::{Error, Result};
use crate::support::random::Stream;
use crate::support::vector::{add_scaled, difference, moved, rounded, widened};

/// Λ is the diagonal of a dense matrix, estimated from its products with so many random signs.
const PROBES: usize = 4;
/// The slopes by so many hyperparameters are found side by side.
const HYPERS_AT_ONCE: usize = 32;

pub(super) struct Transform<'g> {
    adaptation: &'g Adaptation<'g>,
    joint: Box<dyn JointEvaluator + 'g>,
    rough_joint: RoughEvaluator,
    prior: RecordedEvaluator<'g>,
    hessian: Hessian,
    factor: Factor<'g>,
    thin_factor: ThinFactor<'g>,
    /// c followed by a.
    centre: Vec<f64>,
    rough_centre: Vec<f32>,
    /// The auxiliary variables less a.
    auxiliary_offsets: Vec<f64>,
    /// D.
    hyper_scales: Vec<f64>,
    spread_slopes: Slopes,
    stretches: Stretches,
    mode_slopes: Slopes,
    /// Of the log Jacobian, in δ.
    jacobian_slopes: Vec<f64>,
    /// What a rough gradient needs of the way to its point: δ, exp(Λδ), and that times z.
    changes: Vec<f32>,
    spreads: Vec<f32>,
    spread_values: Vec<f32>,
}

impl<'g> Transform<'g> {
    pub fn new(adaptation: &'g Adaptation<'g>) -> Self {
        let model = &adaptation.posterior.model;
        let (n, n_hyper) = (model.structure().n_latent(), model.structure().n_hyper());
        let room = (n + n_hyper).next_multiple_of(RUN);
        Self {
            adaptation,
            joint: model.evaluator(),
            rough_joint: RoughEvaluator::new(model, room),
            prior: model.evaluator_of(&[&model.prior]),
            hessian: Hessian::zeros(model.structure()),
            factor: Factor::new(model.structure()),
            thin_factor: ThinFactor::new(model.structure()),
            centre: Vec::new(),
            rough_centre: Vec::new(),
            auxiliary_offsets: Vec::new(),
            hyper_scales: Vec::new(),
            spread_slopes: Slopes::default(),
            stretches: Stretches::default(),
            mode_slopes: Slopes::default(),
            jacobian_slopes: Vec::new(),
            changes: vec![0.0; n_hyper],
            spreads: vec![0.0; room],
            spread_values: vec![0.0; room],
        }
    }

    fn n_latent(&self) -> usize {
        self.adaptation.latent.len()
    }

    /// Finds F and c alone.
    fn factorise(&mut self, anchor: &[f64]) -> Result<()> {
        let Adaptation { latent, likelihood_gradient, curvature, .. } = self.adaptation;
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

    /// The exact counterpart of the transform, at the θ of `point`: F'(x − c), and its potential.
    /// Like [`Self::unstandardise`], it leaves the transform unusable until it is anchored again.
    pub fn standardise(&mut self, point: &[f64]) -> Result<(Vec<f64>, f64)> {
        let n = self.n_latent();
        self.factorise(&point[n..])?;
        let standard = self.factor.standardise(&difference(&point[..n], &self.centre));
        Ok((standard, self.joint.value(point)? + 0.5 * self.factor.log_det()))
    }

    /// Undoes [`Self::standardise`], at any θ.
    pub fn unstandardise(&mut self, standard: &[f64], theta: &[f64]) -> Result<(Vec<f64>, f64)> {
        self.factorise(theta)?;
        let point = moved(&self.centre, 1.0, &self.factor.colour(standard.to_vec()));
        let potential = self.joint.value(&point)? + 0.5 * self.factor.log_det();
        Ok((point, potential))
    }

    pub fn anchor_at(&mut self, ys: &[f64], random: &mut Stream) -> Result<()> {
        let Adaptation { posterior, auxiliaries, patterns, .. } = self.adaptation;
        let anchor: &Vec<_> =
            &auxiliaries.iter().zip(ys).map(|(auxiliary, &y)| auxiliary.anchor(y)).collect();
        self.auxiliary_offsets = difference(ys, anchor);
        self.factorise(anchor)?;
        if !self.thin_factor.take(&mut self.factor, &self.hessian.wide, &self.adaptation.spreads) {
            self.factorise(anchor)?;
            self.thin_factor.take(&mut self.factor, &self.hessian.wide, &Spreads::default());
        }
        self.rough_centre = rounded(&self.centre);
        self.hyper_scales = self
            .adaptation
            .metrics
            .iter()
            .zip(anchor)
            .map(|(metric, &a)| metric.scale(a))
            .collect();
        self.stretches =
            Stretches::new(&posterior.iid_effects, patterns, &self.thin_factor, &self.centre);
        (self.mode_slopes, self.spread_slopes) = Default::default();
        for first in (0..anchor.len()).step_by(HYPERS_AT_ONCE) {
            let count = HYPERS_AT_ONCE.min(anchor.len() - first);
            let pulls = self.prior_slopes(&self.centre.clone(), first)?;
            self.mode_slopes.extend(&pulls, count);
            let spreads = self.probe_spreads(anchor, first, random)?;
            self.spread_slopes.extend(&spreads, count);
        }
        self.jacobian_slopes = self.spread_slopes.column_sums();
        self.stretches.add_jacobian_slopes(&mut self.jacobian_slopes);
        Ok(())
    }

    /// The rows of Λ, for the hyperparameters from the `first`.
    fn probe_spreads(
        &mut self,
        anchor: &[f64],
        first: usize,
        random: &mut Stream,
    ) -> Result<Vec<Singles<HYPERS_AT_ONCE>>> {
        let mut rows = vec![Singles::default(); self.n_latent()];
        for _ in 0..PROBES {
            let signs: Vec<f32> =
                rows.iter().map(|_| if random.random() { 1.0 } else { -1.0 }).collect();
            let mut draw = signs.clone();
            self.thin_factor.colour_roughly(&mut draw);
            let mut slopes = self.prior_slopes(&[&widened(&draw), anchor].concat(), first)?;
            self.stretches.subtract_pulls(&signs, &mut slopes, first);
            for ((row, slopes), sign) in rows.iter_mut().zip(slopes).zip(signs) {
                *row += Singles::splat(0.5 * sign / PROBES as f32) * slopes;
            }
        }
        rows.iter_mut().for_each(|row| row.0 = row.0.map(|slope| slope.clamp(-1.0, 1.0)));
        Ok(rows)
    }

    /// The rows of −F⁻¹ (∂Q/∂θ) x, for the hyperparameters from the `first`.
    fn prior_slopes(
        &mut self,
        point: &[f64],
        first: usize,
    ) -> Result<Vec<Singles<HYPERS_AT_ONCE>>> {
        let structure = self.factor.structure();
        self.hessian.clear_mixed(structure);
        self.prior.value(point)?;
        self.prior.add_hessian(Curvature::Exact, &mut self.hessian);
        let mut rows = self.hessian.mixed_rows(structure, first);
        rows.iter_mut().for_each(|row| *row = Singles::default() - *row);
        self.thin_factor.whiten_lanes(&mut rows);
        Ok(rows)
    }

    fn spreads(&self, change: &[f64]) -> Vec<f64> {
        let mut spreads = self.spread_slopes.product(change, self.n_latent());
        Lanes::exp_each(&mut spreads);
        spreads
    }

    pub fn point(&self, coordinates: &[f32]) -> Vec<f64> {
        let mut offsets = widened(coordinates);
        let (values, change) = offsets.split_at_mut(self.n_latent());
        change.iter_mut().zip(&self.hyper_scales).for_each(|(t, scale)| *t *= scale);
        values.iter_mut().zip(self.spreads(change)).for_each(|(value, spread)| *value *= spread);
        self.stretches.stretch(change, values);
        add_scaled(values, 1.0, &self.mode_slopes.product(change, self.n_latent()));
        self.thin_factor.colour(values);
        moved(&self.centre, 1.0, &offsets)
    }

    /// Undoes [`Self::point`].
    pub fn coordinates(&self, point: &[f64]) -> Vec<f32> {
        let mut offsets = difference(point, &self.centre);
        let (values, change) = offsets.split_at_mut(self.n_latent());
        self.thin_factor.standardise(values);
        add_scaled(values, -1.0, &self.mode_slopes.product(change, self.n_latent()));
        self.stretches.shrink(change, values);
        values.iter_mut().zip(self.spreads(change)).for_each(|(value, spread)| *value /= spread);
        change.iter_mut().zip(&self.hyper_scales).for_each(|(t, scale)| *t /= scale);
        rounded(&offsets)
    }

    /// For each hyperparameter, its anchor and its part of a `gradient`, in its own units.
    pub fn hyper_gradients(&self, gradient: &[f32]) -> Vec<(f64, f64)> {
        let n = self.n_latent();
        let slopes =
            gradient[n..].iter().zip(&self.hyper_scales).map(|(&g, scale)| f64::from(g) / scale);
        self.centre[n..].iter().copied().zip(slopes).collect()
    }

    /// What the auxiliary variable and the Jacobian add to the potential, and its slope.
    fn extra_potential(&self, hyper: usize, change: f64) -> (f64, f64) {
        let (potential, slope) =
            self.adaptation.auxiliaries[hyper].potential(change - self.auxiliary_offsets[hyper]);
        let jacobian_slope = self.jacobian_slopes[hyper];
        (potential - change * jacobian_slope, slope - jacobian_slope)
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
        let extras =
            changes.iter().enumerate().map(|(k, &change)| self.extra_potential(k, change).0);
        Ok(extras.sum::<f64>() + self.joint.value(point)?)
    }

    /// [`Self::point`], into the rough evaluator.
    #[inline(always)]
    fn place_roughly(&mut self, coordinates: &[f32]) {
        let (n, point) = (self.n_latent(), &mut self.rough_joint.point[..self.spreads.len()]);
        point[..n].copy_from_slice(&coordinates[..n]);
        let scales = coordinates[n..].iter().zip(&self.hyper_scales);
        self.changes.iter_mut().zip(scales).for_each(|(change, (t, &d))| *change = t * d as f32);
        point[n..coordinates.len()].copy_from_slice(&self.changes);
        // A divergence leaves NaN in the padding, where it would spoil every later trajectory.
        point[coordinates.len()..].fill(0.0);

        self.spreads.fill(0.0);
        self.spread_slopes.add_rough_product(&self.changes, &mut self.spreads);
        Singles::<RUN>::exp_each(pulp::as_arrays_mut(&mut self.spreads).0);
        point.iter_mut().zip(&self.spreads).for_each(|(value, spread)| *value *= spread);
        self.spread_values.copy_from_slice(point);
        self.stretches.stretch_roughly(&self.changes, point);
        self.mode_slopes.add_rough_product(&self.changes, point);
        self.thin_factor.colour_roughly(point);
        point.iter_mut().zip(&self.rough_centre).for_each(|(value, centre)| *value += centre);
    }

    /// Takes the rough evaluator's gradient to the coordinates.
    #[inline(always)]
    fn pull_back(&mut self, gradient: &mut [f32]) {
        let (latent, hyper) = gradient.split_at_mut(self.n_latent());
        self.thin_factor.whiten_roughly(&mut self.rough_joint.gradient);
        let slopes = &self.rough_joint.gradient;
        for (k, slot) in hyper.iter_mut().enumerate() {
            let (_, pull) = self.extra_potential(k, f64::from(self.changes[k]));
            *slot = slopes[latent.len() + k] + pull as f32 + self.mode_slopes.rough_dot(k, slopes);
        }
        self.stretches.pull_back(&mut self.rough_joint.gradient, hyper);
        let slopes = &self.rough_joint.gradient;
        self.spread_values.iter_mut().zip(slopes).for_each(|(value, slope)| *value *= slope);
        for (k, (slot, &scale)) in hyper.iter_mut().zip(&self.hyper_scales).enumerate() {
            *slot = (*slot + self.spread_slopes.rough_dot(k, &self.spread_values)) * scale as f32;
        }
        for ((slot, slope), spread) in latent.iter_mut().zip(slopes).zip(&self.spreads) {
            *slot = slope * spread;
        }
    }
}

impl Potential for Transform<'_> {
    fn rough_gradient(&mut self, position: &[f32], gradient: &mut [f32]) {
        vectorised(
            #[inline(always)]
            || {
                self.place_roughly(position);
                self.rough_joint.differentiate();
                self.pull_back(gradient);
            },
        );
    }

    fn rough_potential(&mut self) -> f64 {
        let extra_potential =
            |(k, &change): (usize, &f32)| self.extra_potential(k, f64::from(change)).0;
        self.changes.iter().enumerate().map(extra_potential).sum::<f64>() + self.rough_joint.value()
    }
}
