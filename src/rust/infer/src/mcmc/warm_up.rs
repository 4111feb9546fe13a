//! Warm-up, in windows of growing length. After each, all chains share one adaptation and step
//! size.

use statrs::statistics::Statistics;

use super::adaptation::{Adaptation, Update};
use super::chain::{Chain, in_parallel};
use super::posterior::Settings;
use crate::support::error::Error;
use crate::support::monitor::Monitor;

/// Warm-up has stalled if a trajectory of full length takes more steps than this, on average. That
/// is four times as many as usual.
const STALLED_STEPS: f64 = 600.0;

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
/// The draws of this window count in the next too, since a plateau that holds a tenth of the
/// posterior can go unseen in one.
const POOLED_WINDOW: usize = 2;

/// Chains that have run before are settled, and leave out the first windows.
pub(super) fn warm_up<'p, E: From<Error>>(
    chains: &mut [Chain],
    mut adaptation: Adaptation<'p>,
    settings: Settings,
    monitor: &Monitor,
    mut on_stall: impl FnMut() -> Result<(), E>,
) -> Result<Adaptation<'p>, E> {
    let first = if chains[0].stats.trajectories > 0 { POOLED_WINDOW } else { 0 };
    chains.iter_mut().for_each(|chain| chain.restart(chain.step_size, false));
    let counts = WINDOWS.map(|window| (window.share * settings.warmup as f64).ceil() as usize);
    monitor.begin("Warming up", chains.len() * counts[first..].iter().sum::<usize>());
    for (number, (count, window)) in counts.into_iter().zip(WINDOWS).enumerate().skip(first) {
        in_parallel(chains, monitor, |chain| {
            chain.run(&adaptation, count, window.length, Some(settings.acceptance), monitor)
        })?;
        let steps: usize = chains.iter().map(|chain| chain.stats.steps).sum();
        if steps as f64 > STALLED_STEPS * window.length * (count * chains.len()) as f64 {
            on_stall()?;
        }
        if let Some(update) = window.update {
            let draws = chains.iter().map(|chain| chain.draws.iter());
            let gradients = chains.iter().map(|chain| chain.hyper_gradients.iter());
            adaptation = adaptation.updated(draws, gradients, update, monitor)?;
        }
        let step_size = shared_step_size(chains, window.update.is_none(), settings.acceptance);
        chains.iter_mut().for_each(|chain| chain.restart(step_size, number == POOLED_WINDOW));
    }
    Ok(adaptation)
}

/// That of the later half of a window. A chain's own search is too short to settle, so the last
/// window takes all its steps, and corrects their mean by the acceptance that they had.
fn shared_step_size(chains: &[Chain], is_last: bool, wanted: f64) -> f64 {
    let count = chains[0].step_sizes.len();
    if !is_last {
        return chains.iter().flat_map(|chain| &chain.step_sizes[count / 2..]).geometric_mean();
    }
    let found = chains.iter().map(|chain| chain.stats.acceptance / count as f64).mean();
    chains.iter().flat_map(|chain| &chain.step_sizes).geometric_mean() * (found - wanted).exp()
}
