//! A start for the first inner solve.
//!
//! Precise data can give the latent values several modes, and from a poor start Newton steps end in
//! any of them. Tying the values to their start, and then loosening the tie, lets the effects that
//! all data share settle before each district's own effects bend to fit what is left.

use crate::error::{Result, unless_rejected};
use crate::model::{JointEvaluator, LatentModel};
use crate::monitor::Monitor;
use crate::newton::{Newton, Tolerance};
use crate::sparse::{Factor, Hessian, Structure};
use crate::vector::{add_scaled, difference, dot};

const STIFFNESSES: [f64; 3] = [3000.0, 100.0, 3.0];

pub(crate) fn tethered_start(
    model: &dyn LatentModel,
    theta: &[f64],
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let mut start = model.latent_start();
    for stiffness in STIFFNESSES {
        let tethered = Tethered { model, centre: model.latent_start(), stiffness };
        let mut newton = Newton::new(&tethered, monitor, Tolerance(10.0));
        if unless_rejected(newton.solve_from([&start, theta].concat(), None, None))?.is_some() {
            start = newton.mode().to_vec();
        }
    }
    Ok(start)
}

/// A model with a further Gaussian prior on every latent value.
struct Tethered<'m> {
    model: &'m dyn LatentModel,
    centre: Vec<f64>,
    stiffness: f64,
}

impl LatentModel for Tethered<'_> {
    fn structure(&self) -> &Structure {
        self.model.structure()
    }

    fn latent_start(&self) -> Vec<f64> {
        self.centre.clone()
    }

    fn evaluator(&self) -> Box<dyn JointEvaluator + '_> {
        Box::new(TetheredEvaluator { tie: self, free: self.model.evaluator(), stretch: Vec::new() })
    }
}

struct TetheredEvaluator<'m> {
    tie: &'m Tethered<'m>,
    free: Box<dyn JointEvaluator + 'm>,
    stretch: Vec<f64>,
}

impl TetheredEvaluator<'_> {
    fn stiffen(&self, hessian: &mut Hessian) {
        for i in 0..self.stretch.len() {
            hessian.values[self.tie.structure().slot(i, i)] += self.tie.stiffness;
        }
    }
}

impl JointEvaluator for TetheredEvaluator<'_> {
    fn value(&mut self, point: &[f64]) -> Result<f64> {
        self.stretch = difference(&point[..self.tie.centre.len()], &self.tie.centre);
        Ok(self.free.value(point)? + 0.5 * self.tie.stiffness * dot(&self.stretch, &self.stretch))
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        let mut gradient = self.free.gradient()?;
        add_scaled(&mut gradient, self.tie.stiffness, &self.stretch);
        Ok(gradient)
    }

    fn hessian(&mut self, hessian: &mut Hessian) -> Result<()> {
        self.free.hessian(hessian).map(|()| self.stiffen(hessian))
    }

    fn gauss_newton_hessian(&mut self, hessian: &mut Hessian) -> bool {
        self.free.gauss_newton_hessian(hessian).then(|| self.stiffen(hessian)).is_some()
    }

    fn half_log_det_gradient(&mut self, hessian: &Hessian, factor: &Factor) -> Result<Vec<f64>> {
        self.free.half_log_det_gradient(hessian, factor)
    }
}
