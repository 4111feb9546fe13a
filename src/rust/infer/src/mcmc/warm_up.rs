//! Warm-up, in windows of growing length. After each, all chains share one adaptation and step
//! size.

use statrs::statistics::Statistics;

use super::adaptation::{Adaptation, Update};
use super::chain::{Chain, in_parallel};
use super::posterior::Settings;
use crate::support::error::Error;
use crate::support::monitor::Monitor;

/// Warm-up has stalled if its trajectories take more steps than this, on average. That is twice
/// what one may take without a retry.
const STALLED_STEPS: usize = 1600;

struct Window {
    /// Of the trajectories, and of a full one's duration.
    share: f64,
    length: f64,
    /// The last window only settles the step size.
    update: Option<Update>,
}

const WINDOWS: [Window; 5] = [
    Window {
        share: 0.08,
        length: 0.25,
        update: Some(Update { hessians: 16, is_stationary: false }),
    },
    Window {
        share: 0.12,
        length: 0.5,
        update: Some(Update { hessians: 24, is_stationary: false }),
    },
    Window { share: 0.2, length: 1.0, update: Some(Update { hessians: 40, is_stationary: true }) },
    Window { share: 0.4, length: 1.0, update: Some(Update { hessians: 96, is_stationary: true }) },
    Window { share: 0.2, length: 1.0, update: None },
];

pub(super) fn warm_up<'p, E: From<Error>>(
    chains: &mut [Chain],
    mut adaptation: Adaptation<'p>,
    settings: Settings,
    monitor: &Monitor,
    mut on_stall: impl FnMut() -> Result<(), E>,
) -> Result<Adaptation<'p>, E> {
    let counts = WINDOWS.map(|window| (window.share * settings.warmup as f64).ceil() as usize);
    monitor.begin("Warming up", chains.len() * counts.iter().sum::<usize>());
    for (count, window) in counts.into_iter().zip(WINDOWS) {
        in_parallel(chains, monitor, |chain| {
            chain.run(&adaptation, count, window.length, Some(settings.acceptance), monitor)
        })?;
        let steps: usize = chains.iter().map(|chain| chain.stats.steps).sum();
        if steps > STALLED_STEPS * count * chains.len() {
            on_stall()?;
        }
        if let Some(update) = window.update {
            let draws = chains.iter().map(|chain| chain.draws.iter());
            let gradients = chains.iter().map(|chain| chain.hyper_gradients.iter());
            adaptation = adaptation.updated(draws, gradients, update, monitor)?;
        }
        let later = chains.iter().flat_map(|chain| &chain.step_sizes[count / 2..]);
        let step_size = later.geometric_mean();
        chains.iter_mut().for_each(|chain| chain.restart(step_size));
    }
    Ok(adaptation)
}
