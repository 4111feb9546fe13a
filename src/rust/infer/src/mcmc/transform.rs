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
//! every step. Where levels are slow, a [`Shear`] then bends the whole along their ridge.
//!
//! The map is written once, in single precision, as a trajectory's positions are. It serves both
//! the gradient and [`Transform::point`]. Only its inverse, taken once a trajectory, is in double.

use autodiff::{Lanes, Singles, vectorised};
use rand::RngExt;

use super::adaptation::Adaptation;
use super::levels::shear::Shear;
use super::metropolis::Metropolis;
use super::precision::Precision;
use super::slopes::{LEAST_EXACT, LEAST_PROBED, RUN, Slopes};
use super::stretch::Stretches;
use super::trajectory::Potential;
use crate::model::JointEvaluator;
use crate::sparse::{Spreads, ThinFactor};
use crate::support::error::Result;
use crate::support::random::Stream;
use crate::support::vector::{add_roughly, add_scaled, difference, moved, rounded, widened};

/// Λ is the diagonal of a dense matrix, estimated from its products with so many random signs.
const PROBES: usize = 2;
/// The slopes by so many hyperparameters are found side by side.
const HYPERS_AT_ONCE: usize = 32;

pub(super) struct Transform<'g> {
    adaptation: &'g Adaptation<'g>,
    joint: Box<dyn JointEvaluator + 'g>,
    rough_joint: Box<dyn Potential + 'g>,
    precision: Precision<'g>,
    thin_factor: ThinFactor<'g>,
    /// Whether it stands at an anchor, with slopes that owe nothing to chance.
    is_reusable: bool,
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
    shear: Option<Shear<'g>>,
    /// Of the log Jacobian, in δ.
    jacobian_slopes: Vec<f64>,
    /// What a rough gradient needs of the way to its point: δ, exp(Λδ), and that times z.
    changes: Vec<f32>,
    spreads: Vec<f32>,
    spread_values: Vec<f32>,
    /// That point, and the gradient there. Both are padded to whole runs.
    placed: Vec<f32>,
    slopes: Vec<f32>,
}

impl<'g> Transform<'g> {
    pub fn new(adaptation: &'g Adaptation<'g>) -> Self {
        let density = adaptation.posterior.density;
        let model = density.joint();
        let (n, n_hyper) = (model.structure().n_latent(), model.structure().n_hyper());
        let room = (n + n_hyper).next_multiple_of(RUN);
        Self {
            adaptation,
            joint: model.evaluator(),
            rough_joint: density.rough_joint(room),
            precision: Precision::new(density),
            thin_factor: ThinFactor::new(model.structure()),
            is_reusable: false,
            centre: Vec::new(),
            rough_centre: Vec::new(),
            auxiliary_offsets: Vec::new(),
            hyper_scales: Vec::new(),
            spread_slopes: Slopes::default(),
            stretches: Stretches::default(),
            mode_slopes: Slopes::default(),
            shear: None,
            jacobian_slopes: Vec::new(),
            changes: vec![0.0; n_hyper],
            spreads: vec![0.0; room],
            spread_values: vec![0.0; room],
            placed: vec![0.0; room],
            slopes: vec![0.0; room],
        }
    }

    fn n_latent(&self) -> usize {
        self.adaptation.latent.len()
    }

    /// Finds F and c alone.
    fn factorise(&mut self, anchor: &[f64]) -> Result<()> {
        let Adaptation { latent, likelihood_gradient, curvature, .. } = self.adaptation;
        self.is_reusable = false;
        self.precision.factorise(curvature, &[latent, anchor].concat())?;
        let pull = moved(&self.precision.prior.gradient()?, 1.0, likelihood_gradient);
        self.centre = [&difference(latent, &self.precision.factor.solve(&pull)), anchor].concat();
        Ok(())
    }

    /// The exact counterpart of the transform, at the θ of `point`: F'(x − c), and its potential.
    /// Like [`Self::unstandardise`], it leaves the transform unusable until it is anchored again.
    pub fn standardise(&mut self, point: &[f64]) -> Result<(Vec<f64>, f64)> {
        let n = self.n_latent();
        self.factorise(&point[n..])?;
        let standard = self.precision.factor.standardise(&difference(&point[..n], &self.centre));
        Ok((standard, self.joint.value(point)? + 0.5 * self.precision.factor.log_det()))
    }

    /// Undoes [`Self::standardise`], at any θ.
    pub fn unstandardise(&mut self, standard: &[f64], theta: &[f64]) -> Result<(Vec<f64>, f64)> {
        self.factorise(theta)?;
        let point = moved(&self.centre, 1.0, &self.precision.factor.colour(standard.to_vec()));
        let potential = self.joint.value(&point)? + 0.5 * self.precision.factor.log_det();
        Ok((point, potential))
    }

    pub fn anchor_at(&mut self, ys: &[f64], random: &mut Stream) -> Result<()> {
        let Adaptation { posterior, auxiliaries, patterns, ridge, .. } = self.adaptation;
        let anchor: &Vec<_> =
            &auxiliaries.iter().zip(ys).map(|(auxiliary, &y)| auxiliary.anchor(y)).collect();
        self.auxiliary_offsets = difference(ys, anchor);
        if self.is_reusable && self.centre[self.n_latent()..] == anchor[..] {
            return Ok(());
        }
        self.factorise(anchor)?;
        if !self.thin_factor.take(
            &mut self.precision.factor,
            &self.precision.hessian.wide,
            &self.adaptation.spreads,
        ) {
            self.factorise(anchor)?;
            self.thin_factor.take(
                &mut self.precision.factor,
                &self.precision.hessian.wide,
                &Spreads::default(),
            );
        }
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
        self.is_reusable = self.take_exact_slopes();
        if !self.is_reusable {
            self.probe_slopes(anchor, random)?;
        }
        self.jacobian_slopes = self.spread_slopes.column_sums();
        self.stretches.add_jacobian_slopes(&mut self.jacobian_slopes);
        if let Some(ridge) = ridge {
            let slopes =
                ridge.slopes_at(&self.centre, &mut self.precision, &mut self.thin_factor)?;
            let solve = |row: &[f64]| self.thin_factor.solve(row);
            self.shear = Shear::new(ridge, &slopes, solve, &mut self.centre);
        }
        self.rough_centre = rounded(&self.centre);
        Ok(())
    }

    /// See [`Shear::jump`].
    pub fn jump_levels(&mut self, point: &mut Vec<f64>, random: &mut Stream) -> Result<()> {
        let mut potential = |point: &[f64]| self.joint.value(point);
        self.shear
            .iter()
            .try_for_each(|shear| shear.jump(&mut Metropolis::new(point, &mut potential), random))
    }

    /// Returns whether the prior has any.
    fn take_exact_slopes(&mut self) -> bool {
        let Some(exact) = self.precision.prior.exact_slopes() else { return false };
        let rows = |column: &[f32]| column.iter().map(|&it| Singles([it])).collect::<Vec<_>>();
        for (pull, spread) in exact.pulls.iter().zip(&exact.spreads) {
            let mut pull = rounded(pull);
            self.thin_factor.whiten_roughly(&mut pull);
            self.mode_slopes.extend(&rows(&pull), 1, LEAST_EXACT);
            self.spread_slopes.extend(&rows(&rounded(spread)), 1, LEAST_EXACT);
        }
        true
    }

    fn probe_slopes(&mut self, anchor: &[f64], random: &mut Stream) -> Result<()> {
        for first in (0..anchor.len()).step_by(HYPERS_AT_ONCE) {
            let count = HYPERS_AT_ONCE.min(anchor.len() - first);
            let pulls = self.prior_slopes(&self.centre.clone(), first)?;
            self.mode_slopes.extend(&pulls, count, LEAST_PROBED);
            let spreads = self.probe_spreads(anchor, first, random)?;
            self.spread_slopes.extend(&spreads, count, LEAST_PROBED);
        }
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
        let structure = self.precision.factor.structure();
        self.precision.hessian.clear_mixed(structure);
        self.precision.prior.value(point)?;
        self.precision.prior.add_hessian(&mut self.precision.hessian);
        let mut rows = self.precision.hessian.mixed_rows(structure, first);
        rows.iter_mut().for_each(|row| *row = Singles::default() - *row);
        self.thin_factor.whiten_lanes(&mut rows);
        Ok(rows)
    }

    fn spreads(&self, change: &[f64]) -> Vec<f64> {
        let mut spreads = self.spread_slopes.product(change, self.n_latent());
        Lanes::exp_each(&mut spreads);
        spreads
    }

    pub fn point(&mut self, coordinates: &[f32]) -> Vec<f64> {
        vectorised(
            #[inline(always)]
            || self.place(coordinates),
        );
        moved(&self.centre, 1.0, &widened(&self.placed[..coordinates.len()]))
    }

    /// Undoes [`Self::point`].
    pub fn coordinates(&self, point: &[f64]) -> Vec<f32> {
        let mut offsets = difference(point, &self.centre);
        self.shear.iter().for_each(|shear| shear.undo(point, &mut offsets));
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
        self.precision.prior.value(point)
    }

    /// The negative log density of the coordinates of `point`, up to a constant.
    pub fn potential(&mut self, point: &[f64]) -> Result<f64> {
        let changes = difference(&point[self.n_latent()..], &self.centre[self.n_latent()..]);
        let extras =
            changes.iter().enumerate().map(|(k, &change)| self.extra_potential(k, change).0);
        let log_jacobian = self.shear.as_ref().map_or(0.0, |shear| shear.log_jacobian(point));
        Ok(extras.sum::<f64>() - log_jacobian + self.joint.value(point)?)
    }

    /// Leaves the offsets of a point from the centre in `placed`.
    #[inline(always)]
    fn place(&mut self, coordinates: &[f32]) {
        let (n, point) = (self.n_latent(), &mut self.placed[..]);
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
        self.stretches.stretch(&self.changes, point);
        self.mode_slopes.add_rough_product(&self.changes, point);
        self.thin_factor.colour_roughly(point);
        if let Some(shear) = &mut self.shear {
            shear.apply(point);
        }
    }

    /// Takes the gradient in `slopes` to the coordinates.
    #[inline(always)]
    fn pull_back(&mut self, gradient: &mut [f32]) {
        let (latent, hyper) = gradient.split_at_mut(self.n_latent());
        if let Some(shear) = &mut self.shear {
            shear.pull_back(&mut self.slopes);
        }
        self.thin_factor.whiten_roughly(&mut self.slopes);
        let slopes = &self.slopes;
        for (k, slot) in hyper.iter_mut().enumerate() {
            let (_, pull) = self.extra_potential(k, f64::from(self.changes[k]));
            *slot = slopes[latent.len() + k] + pull as f32 + self.mode_slopes.rough_dot(k, slopes);
        }
        self.stretches.pull_back(&mut self.slopes, hyper);
        let slopes = &self.slopes;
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
                self.place(position);
                add_roughly(&mut self.placed, 1.0, &self.rough_centre);
                self.rough_joint.rough_gradient(&self.placed, &mut self.slopes);
                self.pull_back(gradient);
            },
        );
    }

    fn rough_potential(&mut self) -> f64 {
        let extra_potential =
            |(k, &change): (usize, &f32)| self.extra_potential(k, f64::from(change)).0;
        self.changes.iter().enumerate().map(extra_potential).sum::<f64>()
            + self.rough_joint.rough_potential()
            - self.shear.as_ref().map_or(0.0, Shear::last_log_jacobian)
    }
}
