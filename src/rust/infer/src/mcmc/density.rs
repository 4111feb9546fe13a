//! What the sampler needs of a model. [`super::recorded`] gives it for recorded formulas.

use super::trajectory::Potential;
use crate::model::LatentModel;
use crate::sparse::Hessian;
use crate::support::error::Result;
use crate::support::monitor::Monitor;

/// A negative log density, as the sum of a prior that is Gaussian in x and a likelihood.
pub trait Density: Sync {
    fn joint(&self) -> &dyn LatentModel;

    fn hyper_start(&self) -> Vec<f64>;

    fn prior(&self) -> Box<dyn Terms + '_>;

    fn likelihood(&self) -> Box<dyn Terms + '_>;

    /// The whole in single precision, for points that are padded to this `length`.
    fn rough_joint(&self, length: usize) -> Box<dyn Potential + '_>;

    /// Terms whose Hessian stands for the likelihood's, and is never negative. Given `draws`, they
    /// may have less of the precision that bends among those.
    fn information(&self, draws: Option<&[Vec<f64>]>, monitor: &Monitor) -> Result<NewTerms<'_>>;
}

/// Gives each thread its own.
pub type NewTerms<'d> = Box<dyn Fn() -> Box<dyn Terms + 'd> + Sync + 'd>;

/// Some terms of a density. Derivatives are taken at the point last given to [`Self::value`].
pub trait Terms {
    fn value(&mut self, point: &[f64]) -> Result<f64>;

    fn gradient(&mut self) -> Result<Vec<f64>>;

    fn add_hessian(&mut self, hessian: &mut Hessian);
}
