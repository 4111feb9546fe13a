//! The change of variables that removes the funnels between latent values and their scales.
//!
//! With W the likelihood's curvature at a reference point and Q(θ) the prior precision, let
//! Q(θ) + W = FF'. Then x = c(θ) + F⁻ᵀz, where c(θ) is the mode that a Gaussian likelihood would
//! give. Were the likelihood Gaussian, z would be standard normal and independent of θ.

use crate::error::{Error, Result};
use crate::model::{JointEvaluator, LatentModel};
use crate::recorded::{Part, RecordedEvaluator, RecordedModel};
use crate::sparse::{Factor, Hessian};
use crate::vector::{all_finite, difference, moved};

/// What stays fixed: the reference latent values, and the prior's gradient there at θ̂.
pub(super) struct Reference<'m> {
    pub model: &'m RecordedModel,
    pub information: &'m Part,
    latent: Vec<f64>,
    prior_gradient: Vec<f64>,
}

impl<'m> Reference<'m> {
    pub fn new(
        model: &'m RecordedModel,
        information: &'m Part,
        latent: Vec<f64>,
        theta: &[f64],
    ) -> Result<Self> {
        let mut prior = model.evaluator_of(&[&model.prior]);
        prior.value(&[&latent, theta].concat())?;
        Ok(Self { model, information, latent, prior_gradient: prior.gradient()? })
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

    pub fn point(&self, z: &[f64]) -> Vec<f64> {
        [moved(&self.centre, 1.0, &self.factor.colour(z.to_vec())), self.theta.clone()].concat()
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
        gradient
            .iter_mut()
            .zip(self.factor.whiten(&joint.gradient()?))
            .for_each(|(slot, value)| *slot = -value);
        if all_finite(gradient) {
            Ok(())
        } else {
            Err(Error::Rejected("the gradient is not finite"))
        }
    }
}

/// One chain's means of moving a [`Transform`] to another θ.
pub(super) struct Mover<'r> {
    reference: &'r Reference<'r>,
    gaussian: RecordedEvaluator<'r>,
    prior: RecordedEvaluator<'r>,
    hessian: Hessian,
}

impl<'r> Mover<'r> {
    pub fn new(reference: &'r Reference<'r>) -> Self {
        let model = reference.model;
        Self {
            reference,
            gaussian: model.evaluator_of(&[&model.prior, reference.information]),
            prior: model.evaluator_of(&[&model.prior]),
            hessian: Hessian::zeros(model.structure()),
        }
    }

    pub fn move_to(&mut self, theta: Vec<f64>, transform: &mut Transform) -> Result<()> {
        let Reference { latent, prior_gradient, .. } = self.reference;
        let point = [&latent[..], &theta].concat();
        self.gaussian.rough_hessian(&point, &mut self.hessian)?;
        // Any damping is a function of θ alone, so the chain stays exact.
        transform
            .factor
            .factorise_damped(&self.hessian, 1e-8)
            .ok_or(Error::Rejected("the precision is not finite"))?;
        self.prior.value(&point)?;
        let pull = difference(&self.prior.gradient()?, prior_gradient);
        transform.centre = difference(latent, &transform.factor.solve(&pull));
        transform.theta = theta;
        Ok(())
    }
}
