//! Outputs for any groups of districts and of strata, which the output tables need not have.

use infer::Monitor;

use super::areas::Areas;
use super::{Draws, Keep, Output};
use crate::{Model, Result};

impl Model {
    /// Fills `columns`, one for each draw. The rows are by output, then by group of `districts`, and
    /// then by group of `ranks`, which are places among a district's strata. No output is a flow.
    pub fn grouped(
        &self,
        outputs: &[Output],
        districts: &[Vec<usize>],
        ranks: &[Vec<usize>],
        draws: &Draws,
        columns: &mut [&mut [f64]],
        monitor: &Monitor,
    ) -> Result<()> {
        let areas = Areas::of_groups(&self.definition.geography, districts, ranks);
        self.reduce_over(&areas, outputs, draws, &Keep, columns, monitor)
    }
}
