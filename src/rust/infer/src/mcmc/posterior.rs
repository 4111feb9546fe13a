//! What to sample, and for how long.

use super::bym2::Bym2Effects;
use super::density::Density;
use super::iid::IidEffect;
use super::levels::Level;

/// What to sample. All but the density only shape the moves: if poor they slow the chains, but
/// never bias them.
pub struct Posterior<'m> {
    pub density: &'m dyn Density,
    /// Whether it is [`super::Standardised`], and so near a standard normal. Its anchors then lie on
    /// a lattice, so that one transform serves many trajectories, and those can be short.
    pub is_standardised: bool,
    /// For each hyperparameter, about how far one trajectory may move it: 1 suits a log scale.
    pub auxiliary_sds: Vec<f64>,
    pub iid_effects: Vec<IidEffect>,
    pub levels: Vec<Level>,
    pub bym2_effects: Bym2Effects,
}

impl Posterior<'_> {
    /// A trajectory has so many equal parts, each of which can end in a draw.
    pub(super) fn segments(&self) -> usize {
        if self.is_standardised { 1 } else { 12 }
    }
}

/// Lengths count *iterations* of each chain, each a segment of a trajectory.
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
