//! The numbers by which a posterior is judged: those that a country publishes for its districts.

use infer::Monitor;

use super::areas::Areas;
use super::{Draws, Keep, Output};
use crate::{Model, Result};

/// Some outputs, for some groups of strata in some districts. None may be antenatal or a flow.
pub struct Numbers {
    pub outputs: Vec<Output>,
    /// Each has the ranks of its strata in a district.
    pub groups: Vec<Vec<usize>>,
    /// Pairs of a district and a group.
    pub cells: Vec<(usize, usize)>,
}

impl Model {
    /// A matrix with a column for each draw. Its rows are by output, and then by cell.
    pub fn published(
        &self,
        numbers: &Numbers,
        draws: &Draws,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let Numbers { outputs, groups, cells } = numbers;
        let selections = groups.iter().map(|ranks| ranks.iter().map(|&rank| (rank, 1.0)).collect());
        let areas = Areas::of_cells(&self.definition.geography, selections.collect(), cells);
        let height = outputs.len() * areas.n_rows[0];
        let mut values = vec![0.0; height * draws.len()];
        let mut columns: Vec<&mut [f64]> = values.chunks_exact_mut(height).collect();
        self.reduce_over(&areas, outputs, draws, &Keep, &mut columns, monitor)?;
        Ok(values)
    }
}
