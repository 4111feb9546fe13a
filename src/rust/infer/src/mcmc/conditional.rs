//! The Gaussian approximation to x given θ, and how it changes with θ, for a model that gives only
//! its whole density. The slopes are differences, taken along the ridge of modes.

use super::density::ExactSlopes;
use crate::laplace::newton::{Newton, Tolerance};
use crate::model::LatentModel;
use crate::sparse::Hessian;
use crate::support::error::{Error, Result};
use crate::support::monitor::Monitor;
use crate::support::vector::{all_finite, difference, moved, scaled};

/// In SDs of θ.
const DIFFERENCE_STEP: f64 = 1e-3;
const TOLERANCE: Tolerance = Tolerance(1e-4);

pub(super) struct Conditional {
    pub mode: Vec<f64>,
    pub hessian: Hessian,
    pub slopes: ExactSlopes,
}

impl Conditional {
    pub fn at(
        model: &dyn LatentModel,
        theta: &[f64],
        start: &[f64],
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut newton = Newton::new(model, monitor, TOLERANCE);
        match newton.solve_from([start, theta].concat(), None, None) {
            Err(Error::Rejected(_)) => newton.solve(theta, &model.latent_start())?,
            solved => solved?,
        }
        let Newton { mut evaluator, position, hessian, factor, .. } = newton;
        let (n, log_pivots) = (start.len(), factor.log_pivots());
        let (mut nearby, mut nearby_factor) = (hessian.clone(), factor.clone());
        let mut slopes = ExactSlopes::default();
        for k in 0..theta.len() {
            let mut point = position.point.clone();
            point[n + k] += DIFFERENCE_STEP;
            let pull = difference(&position.gradient[..n], &evaluator.gradient_at(&point)?);
            if !all_finite(&pull) {
                return Err(Error::Rejected("the gradient is not finite beside the mode"));
            }
            evaluator.value(&moved(&point, 1.0, &factor.solve(&pull)))?;
            evaluator.hessian(&mut nearby)?;
            if !nearby_factor.factorise(&nearby, 0.0) {
                return Err(Error::Rejected("the Hessian is not positive beside the mode"));
            }
            let spread = difference(&log_pivots, &nearby_factor.log_pivots());
            slopes.pulls.push(scaled(&pull, DIFFERENCE_STEP.recip()));
            slopes.spreads.push(scaled(&spread, DIFFERENCE_STEP.recip()));
        }
        Ok(Self { mode: position.point[..n].to_vec(), hessian, slopes })
    }
}
