//! The precision Q(θ) + W of the latent values: the prior's, and a curvature of the likelihood.

use super::density::{Density, Terms};
use crate::sparse::{Factor, Hessian};
use crate::support::error::{Error, Result};

pub(super) struct Precision<'d> {
    pub prior: Box<dyn Terms + 'd>,
    pub hessian: Hessian,
    pub factor: Factor<'d>,
}

impl<'d> Precision<'d> {
    pub fn new(density: &'d dyn Density) -> Self {
        let structure = density.joint().structure();
        Self {
            prior: density.prior(),
            hessian: Hessian::zeros(structure),
            factor: Factor::new(structure),
        }
    }

    /// At the θ of `point`, where it leaves the prior.
    pub fn factorise(&mut self, curvature: &Hessian, point: &[f64]) -> Result<()> {
        self.hessian.copy_from(curvature);
        self.prior.value(point)?;
        self.prior.add_hessian(&mut self.hessian);
        // Any damping is a function of θ alone, so the chain stays exact.
        let damping = self.factor.factorise_damped(&self.hessian, 1e-8);
        damping.map(drop).ok_or(Error::Rejected("the precision is not finite"))
    }

    /// Q(θ)x, where the prior's mean is 0. Otherwise its differences in θ are as good.
    pub fn prior_product(&mut self, latent: &[f64], theta: &[f64]) -> Result<Vec<f64>> {
        self.prior.value(&[latent, theta].concat())?;
        let mut product = self.prior.gradient()?;
        product.truncate(latent.len());
        Ok(product)
    }
}
