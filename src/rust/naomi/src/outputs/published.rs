//! The numbers by which a posterior is judged: those that a country publishes for its districts.

use infer::Monitor;

use super::areas::Areas;
use super::{Draws, Keep, Output};
use crate::input::Checked;
use crate::selection::Selection;
use crate::{Definition, Model, Result};

/// The strata of children, and of adults. An age group that the model lacks is left out.
///
/// The input has no labels, but ages run upward within each sex, and it marks those of 15-49.
fn age_groups(model: &Definition) -> Checked<Vec<(&'static str, Selection)>> {
    let strata = &model.geography.strata;
    let mut is_marked = vec![false; strata.width()];
    for &(stratum, _) in model.input.matrix("X_15to49", None, Some(strata.len()))?.rows().flatten()
    {
        is_marked[strata.places[stratum].1] = true;
    }
    let n_young = is_marked.iter().position(|&marked| marked).unwrap_or(0);
    let is_child =
        |rank: usize| !is_marked[rank] && is_marked[rank..].iter().take(n_young + 1).any(|&m| m);
    let select = |wanted: bool| -> Selection {
        (0..strata.width())
            .filter(|&rank| is_child(rank) == wanted)
            .map(|rank| (rank, 1.0))
            .collect()
    };
    let groups = [("Y000_014", select(true)), ("Y015_999", select(false))];
    Ok(groups.into_iter().filter(|(_, selection)| !selection.is_empty()).collect())
}

impl Model {
    pub fn published_ages(&self) -> Result<Vec<&'static str>> {
        Ok(age_groups(&self.definition)?.into_iter().map(|(name, _)| name).collect())
    }

    /// A matrix with a column for each draw. Its rows are by output, then by age group, then by
    /// district, for both sexes. No output may be antenatal or a flow.
    pub fn published(
        &self,
        outputs: &[Output],
        draws: &Draws,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let selections = age_groups(&self.definition)?.into_iter().map(|(_, strata)| strata);
        let areas = Areas::of_districts(&self.definition.geography, selections.collect());
        let height = outputs.len() * areas.n_rows[0];
        let mut values = vec![0.0; height * draws.len()];
        let mut columns: Vec<&mut [f64]> = values.chunks_exact_mut(height).collect();
        self.reduce_over(&areas, outputs, draws, &Keep, &mut columns, monitor)?;
        Ok(values)
    }
}
