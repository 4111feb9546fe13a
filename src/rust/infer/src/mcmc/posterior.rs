//! What to sample, and for how long.

use autodiff::Sum;

use super::bym2::Bym2Effects;
use super::iid::IidEffect;
use super::plateau::Plateau;
use crate::draws::sheet::Sheet;
use crate::model::RecordedModel;

/// Records a sum whose Hessian stands for the likelihood's, and is never negative. It is given the
/// share of its precision that each observation of the sheet is to have.
pub type Information<'m> = Box<dyn Fn(&[f64]) -> Sum + Send + Sync + 'm>;

/// What to sample. All but the model only shape the moves: if poor they slow the chains, but never
/// bias them.
pub struct Posterior<'m> {
    /// Its start values are those of the chains.
    pub model: RecordedModel,
    pub information: Information<'m>,
    pub sheet: Option<Sheet>,
    /// For each hyperparameter, about how far one trajectory may move it: 1 suits a log scale.
    pub auxiliary_sds: Vec<f64>,
    pub iid_effects: Vec<IidEffect>,
    pub plateaus: Vec<Plateau>,
    pub bym2_effects: Bym2Effects,
}

/// Lengths count *iterations* of each chain, each an eighth of a trajectory.
#[derive(Clone, Copy)]
pub struct Settings {
    pub chains: usize,
    pub warmup: usize,
    /// How many evenly spaced draws each chain keeps.
    pub draws: usize,
    pub least_iterations: usize,
    pub most_iterations: usize,
    /// The mean acceptance at which the step size aims.
    pub acceptance: f64,
    /// How many jumps come before each trajectory. They help the hyperparameters, and little else.
    pub jumps: usize,
    pub seed: u64,
}
