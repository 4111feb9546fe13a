//! Leapfrog trajectories, which steer in single precision and are judged in double precision.
//!
//! Any force that depends on the position alone keeps the leapfrog reversible and its volume, so the
//! Metropolis test against the true energy makes a chain exact.

use super::chart::Chart;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::vector::{add_scaled, dot, scaled};

/// A trajectory has diverged once its energies span more than this, which holds in both directions.
const WIDEST_ENERGY_RANGE: f64 = 20.0;

#[derive(Clone)]
pub(super) struct Trajectory {
    pub position: Vec<f64>,
    pub momentum: Vec<f64>,
    pub gradient: Vec<f64>,
    energy: f64,
    /// The least and the greatest energy so far.
    range: (f64, f64),
}

impl Trajectory {
    pub fn new(chart: &mut Chart, position: Vec<f64>, momentum: Vec<f64>) -> Self {
        let (potential, gradient) = chart.rough_potential(&position);
        let energy = potential + 0.5 * dot(&momentum, &momentum);
        Self { position, momentum, gradient, energy, range: (energy, energy) }
    }

    pub fn kinetic_energy(&self) -> f64 {
        0.5 * dot(&self.momentum, &self.momentum)
    }

    /// The start of the way back.
    pub fn reversed(&self) -> Self {
        let (momentum, range) = (scaled(&self.momentum, -1.0), (self.energy, self.energy));
        Self { momentum, range, ..self.clone() }
    }

    pub fn has_diverged(&self) -> bool {
        !self.energy.is_finite() || self.range.1 - self.range.0 > WIDEST_ENERGY_RANGE
    }

    /// Takes `steps` steps, or stops at a divergence. Returns how many it took.
    pub fn advance(
        &mut self,
        chart: &mut Chart,
        step_size: f64,
        steps: usize,
        monitor: &Monitor,
    ) -> Result<usize> {
        for taken in 0..steps {
            monitor.check()?;
            if self.has_diverged() {
                return Ok(taken);
            }
            add_scaled(&mut self.momentum, -0.5 * step_size, &self.gradient);
            add_scaled(&mut self.position, step_size, &self.momentum);
            let potential;
            (potential, self.gradient) = chart.rough_potential(&self.position);
            add_scaled(&mut self.momentum, -0.5 * step_size, &self.gradient);
            self.energy = potential + self.kinetic_energy();
            self.range = (self.range.0.min(self.energy), self.range.1.max(self.energy));
        }
        Ok(steps)
    }
}
