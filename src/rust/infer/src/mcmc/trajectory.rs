//! Leapfrog trajectories, which steer in single precision and are judged in double precision.
//!
//! Any force that depends on the position alone keeps the leapfrog reversible and its volume, so
//! the Metropolis test against the true energy makes a chain exact.
//!
//! With steps ε, the leapfrog's error in the energy of a normal direction of frequency ω is of
//! order (ωε)², and adds up over thousands of directions. A small move before the steps, and its
//! mirror image after them, cancel that order (Blanes, Calvo, Casas and Sanz-Serna 2021). With
//! drifts A and kicks B, each of ε/4, the move is A B A⁻¹ B⁻¹.

use autodiff::vectorised;

use crate::support::error::Result;
use crate::support::monitor::Monitor;

/// A trajectory has diverged once its energies span more than this, which holds in both directions.
const WIDEST_ENERGY_RANGE: f64 = 20.0;

/// A negative log density, in single precision.
pub trait Potential {
    /// Overwrites `gradient`.
    fn rough_gradient(&mut self, position: &[f32], gradient: &mut [f32]);
    /// The value where the gradient was last taken.
    fn rough_potential(&mut self) -> f64;
}

#[derive(Clone)]
pub(super) struct State {
    pub position: Vec<f32>,
    pub momentum: Vec<f32>,
}

impl State {
    pub fn kinetic_energy(&self) -> f64 {
        0.5 * self.momentum.iter().map(|&p| f64::from(p).powi(2)).sum::<f64>()
    }

    /// The start of the way back.
    pub fn reversed(&self) -> Self {
        let momentum = self.momentum.iter().map(|p| -p).collect();
        Self { position: self.position.clone(), momentum }
    }

    #[inline(always)]
    fn drift(&mut self, time: f32) {
        self.position.iter_mut().zip(&self.momentum).for_each(|(q, p)| *q += time * p);
    }

    #[inline(always)]
    fn kick(&mut self, time: f32, gradient: &[f32]) {
        self.momentum.iter_mut().zip(gradient).for_each(|(p, slope)| *p -= time * slope);
    }
}

pub(super) struct Trajectory {
    state: State,
    pub gradient: Vec<f32>,
    step_size: f32,
    /// The least and the greatest energy so far. Both are NaN once any energy is.
    range: (f64, f64),
}

impl Trajectory {
    pub fn new(target: &mut impl Potential, start: &State, step_size: f64) -> Self {
        let (mut state, step_size) = (start.clone(), step_size as f32);
        let mut gradient = vec![0.0; state.position.len()];
        for time in [0.25 * step_size, -0.25 * step_size] {
            state.drift(time);
            target.rough_gradient(&state.position, &mut gradient);
            state.kick(time, &gradient);
        }
        let energy = target.rough_potential() + state.kinetic_energy();
        Self { state, gradient, step_size, range: (energy, energy) }
    }

    fn holds(&self) -> bool {
        self.range.1 - self.range.0 <= WIDEST_ENERGY_RANGE
    }

    /// Where it would end if it stopped here, or `None` if it has diverged.
    pub fn end(&self, target: &mut impl Potential) -> Option<State> {
        self.holds().then(|| {
            let (mut state, mut gradient) = (self.state.clone(), self.gradient.clone());
            let time = 0.25 * self.step_size;
            state.kick(-time, &gradient);
            state.drift(-time);
            target.rough_gradient(&state.position, &mut gradient);
            state.kick(time, &gradient);
            state.drift(time);
            state
        })
    }

    /// Takes `steps` steps, unless it has diverged, and returns how many. The energy is checked
    /// only at their end, so the way back must go in the same stages.
    pub fn advance(
        &mut self,
        target: &mut impl Potential,
        steps: usize,
        monitor: &Monitor,
    ) -> Result<usize> {
        if !self.holds() {
            return Ok(0);
        }
        for _ in 0..steps {
            monitor.check()?;
            vectorised(
                #[inline(always)]
                || self.step(target),
            );
        }
        self.range = match target.rough_potential() + self.state.kinetic_energy() {
            energy if energy.is_finite() => (self.range.0.min(energy), self.range.1.max(energy)),
            _ => (f64::NAN, f64::NAN),
        };
        Ok(steps)
    }

    #[inline(always)]
    fn step(&mut self, target: &mut impl Potential) {
        self.state.kick(0.5 * self.step_size, &self.gradient);
        self.state.drift(self.step_size);
        target.rough_gradient(&self.state.position, &mut self.gradient);
        self.state.kick(0.5 * self.step_size, &self.gradient);
    }
}
