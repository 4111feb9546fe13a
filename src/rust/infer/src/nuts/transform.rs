//! The change of variables that removes the funnels between latent values and their scales.
//!
//! With W the likelihood's curvature and Q(θ) the prior precision, let Q(θ) + W = FF'. Then
//! x = c(θ) + F⁻ᵀz, where c(θ) is the mode that a Gaussian likelihood would give. Were the
//! likelihood Gaussian, z would be standard normal and independent of θ.

use autodiff::Curvature;

use super::Guide;
use crate::error::{Error, Result};
use crate::model::{JointEvaluator, LatentModel};
use crate::monitor::Monitor;
use crate::random::{Purpose, normals, stream};
use crate::recorded::{RecordedEvaluator, RecordedModel};
use crate::sparse::{Factor, Hessian};
use crate::vector::{add_scaled, all_finite, difference, moved};

const AVERAGED_POINTS: usize = 100;

/// What stays fixed: central latent values, the prior's gradient there at θ̂, and W.
pub(super) struct Reference<'m> {
    pub model: &'m RecordedModel,
    latent: Vec<f64>,
    prior_gradient: Vec<f64>,
    curvature: Hessian,
}

impl<'m> Reference<'m> {
    /// Precise data confine x to a curved sheet, whose stiff directions turn from place to place.
    /// So W is averaged over the posterior, starting from its value at the central point.
    pub fn new(
        model: &'m RecordedModel,
        guide: &Guide,
        seed: u64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let point = [&guide.latent, guide.theta].concat();
        let mut prior = model.evaluator_of(&[&model.prior]);
        let mut information = model.evaluator_of(&[guide.information]);
        let mut curvature_at = |point: &[f64]| {
            let mut hessian = Hessian::zeros(model.structure());
            information.value(point)?;
            information.hessian(&mut hessian).map(|()| hessian)
        };
        prior.value(&point)?;
        let (latent, prior_gradient) = (guide.latent.clone(), prior.gradient()?);
        let mut reference =
            Self { model, latent, prior_gradient, curvature: curvature_at(&point)? };

        let (mut mover, mut transform) = (Mover::new(&reference), Transform::empty(model));
        let mut random = stream(seed, Purpose::Averaging, 0);
        let (mut total, mut count) = (reference.curvature.values.clone(), 1.0);
        for _ in 0..AVERAGED_POINTS {
            monitor.check()?;
            let scores = guide.proposal.copula.scores(&normals(&mut random, guide.theta.len()));
            if mover.move_to(guide.proposal.margins.at(&scores).0, &mut transform).is_ok() {
                let z = normals(&mut random, guide.latent.len());
                let values = curvature_at(&transform.point(&z))?.values;
                if all_finite(&values[..model.structure().n_entries()]) {
                    add_scaled(&mut total, 1.0, &values);
                    count += 1.0;
                }
            }
        }
        reference.curvature.values = total.iter().map(|sum| sum / count).collect();
        Ok(reference)
    }
}

/// The change of variables at one θ.
pub(super) struct Transform<'m> {
    pub theta: Vec<f64>,
    centre: Vec<f64>,
    factor: Factor<'m>,
}

impl<'m> Transform<'m> {
    pub fn empty(model: &'m RecordedModel) -> Self {
        Self { theta: Vec::new(), centre: Vec::new(), factor: Factor::new(model.structure()) }
    }

    pub fn dim(&self) -> usize {
        self.centre.len()
    }

    pub fn point(&self, z: &[f64]) -> Vec<f64> {
        [moved(&self.centre, 1.0, &self.factor.colour(z.to_vec())), self.theta.clone()].concat()
    }

    /// The z that gives these latent values.
    pub fn standardise(&self, latent: &[f64]) -> Vec<f64> {
        self.factor.standardise(&difference(latent, &self.centre))
    }

    /// The log density of z and θ. Leaves `joint` at their point.
    pub fn log_density(&self, joint: &mut dyn JointEvaluator, z: &[f64]) -> Result<f64> {
        let value = joint.value(&self.point(z))?;
        if value.is_finite() {
            Ok(-value - 0.5 * self.factor.log_det())
        } else {
            Err(Error::Rejected("the density is not finite"))
        }
    }

    /// The gradient in z, straight after [`Self::log_density`].
    pub fn gradient(&self, joint: &mut dyn JointEvaluator, gradient: &mut [f64]) -> Result<()> {
        let whitened = self.factor.whiten(&joint.gradient()?);
        gradient.iter_mut().zip(whitened).for_each(|(slot, value)| *slot = -value);
        all_finite(gradient).then_some(()).ok_or(Error::Rejected("the gradient is not finite"))
    }
}

/// One chain's means of moving a [`Transform`] to another θ.
pub(super) struct Mover<'r> {
    reference: &'r Reference<'r>,
    pub prior: RecordedEvaluator<'r>,
    hessian: Hessian,
}

impl<'r> Mover<'r> {
    pub fn new(reference: &'r Reference<'r>) -> Self {
        let model = reference.model;
        let prior = model.evaluator_of(&[&model.prior]);
        Self { reference, prior, hessian: Hessian::zeros(model.structure()) }
    }

    pub fn move_to(&mut self, theta: Vec<f64>, transform: &mut Transform) -> Result<()> {
        let Reference { latent, prior_gradient, curvature, .. } = self.reference;
        self.hessian.copy_from(curvature);
        self.prior.value(&[&latent[..], &theta].concat())?;
        self.prior.add_hessian(Curvature::Exact, &mut self.hessian);
        // Any damping is a function of θ alone, so the chain stays exact.
        let damping = transform.factor.factorise_damped(&self.hessian, 1e-8);
        damping.ok_or(Error::Rejected("the precision is not finite"))?;
        let pull = difference(&self.prior.gradient()?, prior_gradient);
        transform.centre = difference(latent, &transform.factor.solve(&pull));
        transform.theta = theta;
        Ok(())
    }
}
