//! The Laplace approximation to the marginal of the hyperparameters (Tierney and Kadane 1986):
//!
//! ```text
//! −log p(y, θ) ≈ f(x̂, θ) + ½ log det(H / 2π),
//! ```
//!
//! where x̂ minimises f at θ, and H is the Hessian of f in x there.

pub mod newton;
pub mod quasi_newton;
pub(crate) mod tethered;
mod warm_start;

use crate::model::{LatentModel, Marginal, MarginalEvaluator};
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use newton::{Newton, Tolerance};
use warm_start::PathEvaluator;

#[derive(Clone, Copy)]
pub struct Laplace<'m> {
    pub model: &'m dyn LatentModel,
    pub monitor: &'m Monitor,
    /// The latent values from which every solve starts, so that none depends on another.
    pub anchor: &'m [f64],
    pub tolerance: Tolerance,
}

impl<'m> Laplace<'m> {
    pub fn newton(&self) -> Newton<'m> {
        Newton::new(self.model, self.monitor, self.tolerance)
    }

    pub fn solved_at(&self, theta: &[f64]) -> Result<Newton<'m>> {
        let mut newton = self.newton();
        newton.solve(theta, self.anchor)?;
        Ok(newton)
    }
}

impl Marginal for Laplace<'_> {
    fn evaluator(&self) -> Box<dyn MarginalEvaluator + '_> {
        Box::new(LaplaceEvaluator { newton: self.newton(), anchor: self.anchor })
    }

    fn path_evaluator(&self) -> Box<dyn MarginalEvaluator + '_> {
        Box::new(PathEvaluator::new(self.newton(), self.anchor))
    }
}

struct LaplaceEvaluator<'m> {
    newton: Newton<'m>,
    anchor: &'m [f64],
}

impl MarginalEvaluator for LaplaceEvaluator<'_> {
    fn value(&mut self, theta: &[f64]) -> Result<f64> {
        self.newton.solve_from_anchor(theta, self.anchor)?;
        Ok(self.newton.laplace())
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        self.newton.laplace_gradient()
    }

    fn latent_mode(&self) -> &[f64] {
        self.newton.mode()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_all_near, assert_near, counts, laplace, seeded, slopes};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn values_and_gradients_are_the_dense_formula(counts in counts(), theta in -2.0..1.5) {
            let (model, monitor) = (counts.model(), Monitor::default());
            let (anchor, (mode, value)) = (counts.solve(0.0, None).0, counts.solve(theta, None));
            let laplace = laplace(&model, &monitor, &anchor);
            let mut evaluator = laplace.evaluator();
            assert_near(evaluator.value(&[theta]).unwrap(), value, 1e-7);
            assert_all_near(evaluator.latent_mode(), &mode, 1e-6);
            let gradient = slopes(|theta| counts.solve(theta[0], None).1, &[theta]);
            assert_all_near(&evaluator.gradient().unwrap(), &gradient, 1e-5);
        }
    }
}
