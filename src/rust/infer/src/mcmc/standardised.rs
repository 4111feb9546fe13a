//! A model in the units of its Laplace approximation: x less its mode, and θ = θ̂ + Pt.
//!
//! The sampler's metric for θ is diagonal and its draws are in single precision, so it needs a
//! model whose parameters are neither collinear nor far from 0.

use faer::Mat;

use crate::model::{JointEvaluator, LatentModel};
use crate::sparse::{Factor, Hessian, Structure};
use crate::support::error::{Error, Result};
use crate::support::vector::{add_scaled, times};

pub struct Standardised<'m> {
    pub model: &'m dyn LatentModel,
    /// The mode of x, followed by θ̂.
    pub centre: Vec<f64>,
    /// P.
    pub axes: Mat<f64>,
}

impl Standardised<'_> {
    /// In the model's own units.
    pub fn restored(&self, point: &[f64]) -> Vec<f64> {
        let (latent, hyper) = point.split_at(self.structure().n_latent());
        let mut restored = [latent, &times(self.axes.as_ref(), hyper)].concat();
        add_scaled(&mut restored, 1.0, &self.centre);
        restored
    }

    fn pulled_back(&self, mut gradient: Vec<f64>) -> Vec<f64> {
        let hyper = gradient.split_off(self.structure().n_latent());
        gradient.extend(times(self.axes.transpose(), &hyper));
        gradient
    }
}

impl LatentModel for Standardised<'_> {
    fn structure(&self) -> &Structure {
        self.model.structure()
    }

    fn latent_start(&self) -> Vec<f64> {
        vec![0.0; self.structure().n_latent()]
    }

    fn evaluator(&self) -> Box<dyn JointEvaluator + '_> {
        Box::new(StandardisedEvaluator { units: self, inner: self.model.evaluator() })
    }
}

struct StandardisedEvaluator<'m> {
    units: &'m Standardised<'m>,
    inner: Box<dyn JointEvaluator + 'm>,
}

impl JointEvaluator for StandardisedEvaluator<'_> {
    fn value(&mut self, point: &[f64]) -> Result<f64> {
        self.inner.value(&self.units.restored(point))
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        Ok(self.units.pulled_back(self.inner.gradient()?))
    }

    fn gradient_at(&mut self, point: &[f64]) -> Result<Vec<f64>> {
        Ok(self.units.pulled_back(self.inner.gradient_at(&self.units.restored(point))?))
    }

    fn hessian(&mut self, hessian: &mut Hessian) -> Result<()> {
        self.inner.hessian(hessian)?;
        hessian.values[self.units.structure().n_entries()..].fill(0.0);
        Ok(())
    }

    fn half_log_det_gradient(&mut self, _: &Hessian, _: &Factor) -> Result<Vec<f64>> {
        Err(Error::Failed("a standardised model has no Laplace marginal".into()))
    }
}
