//! What the methods need from a model.

mod recorded;
mod rough;

pub use recorded::{JointMemory, Part, RecordedModel, Roles};
pub use rough::RoughEvaluator;

use crate::sparse::{Factor, Hessian, Structure};
use crate::support::error::Result;

/// A negative log joint density f(x, θ), of latent values x and hyperparameters θ.
///
/// A *point* is x followed by θ.
pub trait LatentModel: Sync {
    fn structure(&self) -> &Structure;

    /// The latent values from which to search when nothing better is known.
    fn latent_start(&self) -> Vec<f64>;

    /// The latent values that all groups of the data share. Every pair of them is in the pattern.
    fn shared(&self) -> &[usize] {
        &[]
    }

    /// One thread's means of evaluating the density.
    fn evaluator(&self) -> Box<dyn JointEvaluator + '_>;
}

/// Derivatives are taken at the point last given to [`Self::value`].
pub trait JointEvaluator {
    fn value(&mut self, point: &[f64]) -> Result<f64>;

    /// The part of the value that only stands in for ½ log det H: see [`crate::hyper::recentre`].
    fn surrogate(&self) -> f64 {
        0.0
    }

    fn gradient(&mut self) -> Result<Vec<f64>>;

    /// Moves to a point whose value is not needed.
    fn gradient_at(&mut self, point: &[f64]) -> Result<Vec<f64>> {
        self.value(point)?;
        self.gradient()
    }

    /// Overwrites `hessian`. Its mixed part may be left at zero by a model that supplies its own
    /// [`Marginal`].
    fn hessian(&mut self, hessian: &mut Hessian) -> Result<()>;

    /// Overwrites `hessian` with one that guides better far from the mode, if the model has one.
    /// Returns whether it did.
    fn gauss_newton_hessian(&mut self, _hessian: &mut Hessian) -> bool {
        false
    }

    /// Approximates the Hessian at `point`, if the model can do so cheaply when many points share
    /// their latent values. Returns whether it did. Leaves the evaluator at no particular point.
    fn rough_hessian(&mut self, _point: &[f64], _hessian: &mut Hessian) -> Result<bool> {
        Ok(false)
    }

    /// The gradient of ½ log det H, less any surrogate, straight after [`Self::hessian`] gave the
    /// factorised `hessian`.
    fn half_log_det_gradient(&mut self, hessian: &Hessian, factor: &Factor) -> Result<Vec<f64>>;
}

/// A negative log density of the hyperparameters alone, up to a constant.
pub trait Marginal: Sync {
    fn evaluator(&self) -> Box<dyn MarginalEvaluator + '_>;

    /// An evaluator for a path of nearby points, whose last digits may depend on that path.
    fn path_evaluator(&self) -> Box<dyn MarginalEvaluator + '_> {
        self.evaluator()
    }
}

pub trait MarginalEvaluator {
    /// A finite value, or a rejection.
    fn value(&mut self, theta: &[f64]) -> Result<f64>;

    /// The gradient at the point last given to [`Self::value`].
    fn gradient(&mut self) -> Result<Vec<f64>>;

    /// The latent mode at that point, or nothing if the evaluator does not know it.
    fn latent_mode(&self) -> &[f64] {
        &[]
    }
}
