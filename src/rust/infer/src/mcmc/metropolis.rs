//! A run of Metropolis steps, which evaluates no point twice.

use rand::RngExt;

use crate::support::error::Result;
use crate::support::random::Stream;

/// A negative log density.
type Potential<'w> = &'w mut dyn FnMut(&[f64]) -> Result<f64>;

pub(super) struct Metropolis<'w> {
    point: &'w mut Vec<f64>,
    potential: Potential<'w>,
    known: Option<f64>,
}

impl<'w> Metropolis<'w> {
    pub fn new(point: &'w mut Vec<f64>, potential: Potential<'w>) -> Self {
        Self { point, potential, known: None }
    }

    pub fn point(&self) -> &[f64] {
        self.point
    }

    /// Returns whether it moved to the `proposal`, whose map from here has this `log_jacobian`.
    pub fn propose(
        &mut self,
        proposal: Vec<f64>,
        log_jacobian: f64,
        random: &mut Stream,
    ) -> Result<bool> {
        let current = self.known.map_or_else(|| (self.potential)(self.point), Ok)?;
        let value = (self.potential)(&proposal)?;
        self.known = Some(current);
        let is_accepted =
            value.is_finite() && random.random::<f64>().ln() < current - value + log_jacobian;
        if is_accepted {
            (*self.point, self.known) = (proposal, Some(value));
        }
        Ok(is_accepted)
    }
}
