//! The numbers by which a posterior is judged: those that a country publishes for its districts.

use infer::Monitor;

use super::areas::Areas;
use super::{Draws, Keep, Output};
use crate::{Model, Result};

impl Model {
    /// A matrix with a column for each draw. Its rows are by output, then by group, then by district.
    /// A group has the ranks of its strata in a district. No output may be antenatal or a flow.
    pub fn published(
        &self,
        outputs: &[Output],
        groups: &[Vec<usize>],
        draws: &Draws,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let selections = groups.iter().map(|ranks| ranks.iter().map(|&rank| (rank, 1.0)).collect());
        let areas = Areas::of_districts(&self.definition.geography, selections.collect());
        let height = outputs.len() * areas.n_rows[0];
        let mut values = vec![0.0; height * draws.len()];
        let mut columns: Vec<&mut [f64]> = values.chunks_exact_mut(height).collect();
        self.reduce_over(&areas, outputs, draws, &Keep, &mut columns, monitor)?;
        Ok(values)
    }
}
