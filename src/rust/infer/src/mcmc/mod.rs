//! Exact MCMC for a latent Gaussian model, which needs no mode of the hyperparameters.
//!
//! Hamiltonian trajectories ([`trajectory`]) move the latent values and hyperparameters together,
//! in coordinates that remove their funnels ([`chart`]). Warm-up learns the curvature behind those
//! coordinates from the chains' own draws ([`guide`]). Between trajectories, Metropolis steps cross
//! long tails ([`leap`], [`blend`], [`scatter`]) and flat likelihoods ([`plateau`]).
//!
//! The trajectories are our own, since `nuts-rs` can neither steer by one density and accept by
//! another, nor retry, nor give draws from along the way.

mod blend;
mod chain;
mod chart;
mod guide;
mod inertia;
mod leap;
mod metropolis;
mod mixing;
mod outline;
mod plateau;
mod rays;
mod record;
mod scatter;
mod slack;
mod slopes;
#[cfg(test)]
mod tests;
mod tether;
mod trajectory;

use std::sync::{Mutex, PoisonError};

use autodiff::Sum;
use statrs::statistics::Statistics;

use crate::draws::sheet::Sheet;
use crate::laplace::newton::{Newton, Tolerance, tethered_start};
use crate::model::{LatentModel, RecordedModel};
use crate::support::error::{Error, Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::vector::picked;
pub use blend::{Blend, Blends};
pub use chain::Tally;
use chain::{Chain, LEGS};
use guide::{Guide, Lesson};
pub use mixing::{Mixing, mixing};
pub use plateau::Plateau;
use record::Record;
pub use scatter::Scatter;

/// A stage of warm-up.
struct Window {
    /// Of the trajectories, and of a full one's duration.
    share: f64,
    length: f64,
    /// The last stage only settles the step size.
    lesson: Option<Lesson>,
}

const WINDOWS: [Window; 5] = [
    Window {
        share: 0.08,
        length: 0.25,
        lesson: Some(Lesson { curvatures: 16, is_settled: false }),
    },
    Window { share: 0.12, length: 0.5, lesson: Some(Lesson { curvatures: 24, is_settled: false }) },
    Window { share: 0.2, length: 1.0, lesson: Some(Lesson { curvatures: 40, is_settled: true }) },
    Window { share: 0.4, length: 1.0, lesson: Some(Lesson { curvatures: 96, is_settled: true }) },
    Window { share: 0.2, length: 1.0, lesson: None },
];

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
    /// For each hyperparameter, how far one trajectory may move it: about 1 on a log scale.
    pub reaches: Vec<f64>,
    pub scatters: Vec<Scatter>,
    pub plateaus: Vec<Plateau>,
    pub blends: Blends,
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
    /// How many leaps come before each trajectory. They help the hyperparameters, and little else.
    pub leaps: usize,
    pub seed: u64,
}

pub struct Chains {
    records: Vec<Record>,
    draws: usize,
    pub iterations: usize,
    pub step_size: f64,
    pub tallies: Vec<Tally>,
}

impl Chains {
    /// One chain after another.
    pub fn points(&self) -> Vec<&[f32]> {
        self.records.iter().flat_map(|record| record.spaced(self.draws)).collect()
    }
}

/// Runs the chains until `shortfall`, the factor by which their draws are too few, is at most 1.
pub fn sample<E: From<Error>>(
    posterior: &Posterior,
    settings: Settings,
    monitor: &Monitor,
    mut shortfall: impl FnMut(&[&[f32]]) -> std::result::Result<f64, E>,
) -> std::result::Result<Chains, E> {
    let start = first_point(&posterior.model, monitor)?;
    let new_chain = |number| Chain::new(start.clone(), posterior, settings, number);
    let mut chains: Vec<Chain> = (0..settings.chains).map(new_chain).collect();
    let guide = warm_up(&mut chains, Guide::at(posterior, &start, monitor)?, settings, monitor)?;

    let (mut done, mut wanted) = (0, settings.least_iterations);
    loop {
        let trajectories = wanted.div_ceil(LEGS) - done / LEGS;
        monitor.begin("Sampling", settings.chains * trajectories);
        in_parallel(&mut chains, monitor, |chain| {
            chain.thin_to(wanted / settings.draws);
            chain.run(&guide, trajectories, 1.0, None, monitor)
        })?;
        done += trajectories * LEGS;
        let points: Vec<_> =
            chains.iter().flat_map(|chain| chain.draws.spaced(settings.draws)).collect();
        let factor = shortfall(&points)?;
        if factor <= 1.0 || wanted >= settings.most_iterations {
            return Ok(Chains {
                iterations: wanted,
                step_size: chains[0].step_size,
                tallies: chains.iter().map(|chain| chain.tally).collect(),
                records: chains.into_iter().map(|chain| chain.draws).collect(),
                draws: settings.draws,
            });
        }
        // Short chains judge themselves noisily, so each verdict is taken only part of the way.
        let growth = factor.powf(0.7).clamp(1.1, 1.5);
        wanted = settings.most_iterations.min((done as f64 * growth).ceil() as usize);
    }
}

/// The latent mode at the start values of θ.
fn first_point(model: &RecordedModel, monitor: &Monitor) -> Result<Vec<f64>> {
    let theta = picked(&model.roles.start, &model.roles.hyper);
    let mut newton = Newton::new(model, monitor, Tolerance(1.0));
    let latent = match unless_rejected(newton.solve(&theta, &model.latent_start()))? {
        Some(()) => newton.mode().to_vec(),
        None => tethered_start(model, &theta, monitor)?,
    };
    Ok([latent, theta].concat())
}

fn warm_up<'p>(
    chains: &mut [Chain],
    mut guide: Guide<'p>,
    settings: Settings,
    monitor: &Monitor,
) -> Result<Guide<'p>> {
    let counts = WINDOWS.map(|window| (window.share * settings.warmup as f64).ceil() as usize);
    monitor.begin("Warming up", chains.len() * counts.iter().sum::<usize>());
    for (count, window) in counts.into_iter().zip(WINDOWS) {
        in_parallel(chains, monitor, |chain| {
            chain.run(&guide, count, window.length, Some(settings.acceptance), monitor)
        })?;
        if let Some(lesson) = window.lesson {
            guide = guide.learn(chains, lesson, monitor)?;
        }
        let later = chains.iter().flat_map(|chain| &chain.step_sizes[count / 2..]);
        let step_size = later.geometric_mean();
        chains.iter_mut().for_each(|chain| chain.restart(step_size));
    }
    Ok(guide)
}

fn in_parallel(
    chains: &mut [Chain],
    monitor: &Monitor,
    work: impl Fn(&mut Chain) -> Result<()> + Sync,
) -> Result<()> {
    let chains: Vec<Mutex<&mut Chain>> = chains.iter_mut().map(Mutex::new).collect();
    let task = |(): &mut (), number: usize| {
        work(&mut chains[number].lock().unwrap_or_else(PoisonError::into_inner))
    };
    monitor.run_tasks(chains.len(), || (), task).map(drop)
}
