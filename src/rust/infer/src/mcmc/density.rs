//! What the sampler needs of a model. [`super::recorded`] and [`super::whole`] give it.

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

    /// A prior that has none is probed for them, and must then have a mean of 0.
    fn exact_slopes(&self) -> Option<&ExactSlopes> {
        None
    }
}

/// The slopes of a [`super::transform`], with a column for each hyperparameter.
#[derive(Default)]
pub struct ExactSlopes {
    /// −∂²f/∂x∂θ, which is FB.
    pub pulls: Vec<Vec<f64>>,
    /// Λ.
    pub spreads: Vec<Vec<f64>>,
}
