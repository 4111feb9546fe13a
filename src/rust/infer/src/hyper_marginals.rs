//! The marginal density of single hyperparameters.
//!
//! A PCA grid hardly moves in some hyperparameters, so these do not reuse its nodes. Each follows
//! its own ridge, and integrates over the other hyperparameters afresh at every point.

use faer::Mat;

use crate::curvature::{Gaussian, principal_components};
use crate::error::{Error, Result};
use crate::model::{Marginal, MarginalEvaluator};
use crate::monitor::Monitor;
use crate::quadrature::{Rule, log_density, plain_weight};
use crate::ridge::{Walk, conditional_covariance, join};
use crate::vector::{add_scaled, log_sum_exp, moved};

/// With more nodes than this in a product rule of level 3, the Laplace approximation is used.
const MOST_NODES: usize = 50;
const SPACING: f64 = 0.6;
const REACH: f64 = 4.8;

/// Integrates over the other hyperparameters, up to a constant factor.
struct Slice {
    axes: Vec<Vec<f64>>,
    rule: Option<Rule>,
}

impl Slice {
    fn new(gaussian: &Gaussian, hyper: usize) -> Result<Self> {
        let dim = gaussian.dim() - 1;
        let axes: Mat<f64> = principal_components(&conditional_covariance(gaussian, hyper), |i| {
            f64::from(i != hyper)
        })?
        .axes;
        let level = [7, 5, 3]
            .into_iter()
            .find(|&level| (level as f64).powi(dim as i32) <= MOST_NODES as f64);
        Ok(Self {
            axes: (0..dim).map(|k| axes.col_as_slice(k).to_vec()).collect(),
            rule: level.map(|level| Rule::product(&vec![level; dim])).transpose()?,
        })
    }

    /// The negative log integral, given the marginal's `value` at `centre`.
    fn integrate(
        &self,
        evaluator: &mut dyn MarginalEvaluator,
        centre: &[f64],
        value: f64,
    ) -> Result<f64> {
        // A parabola along each axis finds where the mass lies, and how wide it is.
        let (mut peak, mut scales) = (centre.to_vec(), Vec::new());
        for axis in &self.axes {
            let ahead = -log_density(evaluator, &moved(centre, 0.5, axis))?;
            let behind = -log_density(evaluator, &moved(centre, -0.5, axis))?;
            let (slope, curvature) = match (ahead + behind).is_finite() {
                true => (ahead - behind, (4.0 * (ahead + behind - 2.0 * value)).max(0.02)),
                false => (0.0, 1.0),
            };
            let shift = (-slope / curvature).clamp(-2.0, 2.0);
            add_scaled(&mut peak, shift, axis);
            scales.push(curvature.sqrt().recip());
        }
        let log_volume: f64 = scales.iter().map(|scale| scale.ln()).sum();
        let Some(rule) = &self.rule else {
            return Ok(value.min(-log_density(evaluator, &peak)?) - log_volume);
        };
        let mut terms = Vec::with_capacity(rule.weights.len());
        for (point, &weight) in rule.points.iter().zip(&rule.weights) {
            let mut theta = peak.clone();
            for ((axis, z), scale) in self.axes.iter().zip(point).zip(&scales) {
                add_scaled(&mut theta, z * scale, axis);
            }
            terms.push(log_density(evaluator, &theta)? + plain_weight(point, weight).ln());
        }
        let integral = -log_sum_exp(&terms) - log_volume;
        if integral.is_finite() {
            Ok(integral)
        } else {
            Err(Error::Rejected("no node could be evaluated"))
        }
    }
}

/// For each of `hypers`, its negative log density up to a constant, as (value, density) in order.
pub fn hyper_marginals(
    marginal: &dyn Marginal,
    gaussian: &Gaussian,
    hypers: &[usize],
    monitor: &Monitor,
) -> Result<Vec<Vec<(f64, f64)>>> {
    let slices =
        hypers.iter().map(|&hyper| Slice::new(gaussian, hyper)).collect::<Result<Vec<_>>>()?;
    let at_mode = monitor.run_tasks(
        hypers.len(),
        || marginal.evaluator(),
        |evaluator, task| {
            let value = evaluator.value(&gaussian.mean)?;
            slices[task].integrate(&mut **evaluator, &gaussian.mean, value)
        },
    )?;
    let sides = monitor.run_stage(
        "Tracing marginals",
        2 * hypers.len(),
        || marginal.evaluator(),
        |evaluator, task| {
            let walk = Walk::numbered(hypers, task, SPACING, REACH);
            walk.run(&mut **evaluator, gaussian, at_mode[task / 2], |evaluator, theta, value| {
                slices[task / 2].integrate(evaluator, theta, value)
            })
        },
    )?;
    let modes = hypers.iter().zip(at_mode).map(|(&hyper, value)| (gaussian.mean[hyper], value));
    Ok(sides.chunks(2).zip(modes).map(|(sides, mode)| join(sides, mode)).collect())
}
