//! Exact MCMC for a latent Gaussian model, with latent values x and hyperparameters θ.
//!
//! # The algorithm
//!
//! Each transition of a [`chain`] has five steps.
//!
//! 1. Metropolis steps cross what trajectories cross slowly: the tails of scales ([`iid`],
//!    [`jump`](mod@jump)), and the smooth share of a spatial effect ([`bym2`]).
//! 2. An [`auxiliary`] variable y is drawn, normal around θ.
//! 3. A [`transform`] is built from y. In its coordinates the density of (x, θ) given y is near a
//!    standard normal, so it plays the part of a metric. It costs one sparse factorisation. Where
//!    there are plateaus or two peaks, it also straightens the ridge of those [`levels`].
//! 4. Metropolis steps jump along that ridge.
//! 5. A fresh momentum starts a Hamiltonian [`trajectory`] of random length in those coordinates.
//!    A Metropolis test accepts its end, or stays.
//!
//! The chains [`start`] far apart. [`warm_up`](mod@warm_up) runs the same transitions, and between
//! its windows sets the step size and the [`adaptation`] from which transforms are built. The
//! chains then run until the caller is content with their [`mixing`](mod@mixing). Only [`recorded`],
//! [`tempering`] and [`whole`] know what kind of model is behind the [`Density`].
//!
//! A model that gives only its whole density, as TMB's do, is sampled in [`standardised`] units. Its
//! transform comes from the [`conditional`] Gaussian at each anchor, and it has no steps 1 and 4.
//!
//! # Why it is exact
//!
//! The chain's target is p(x, θ) N(y; θ, r²), whose marginal is the posterior. Each step keeps it.
//!
//! * Step 1 holds y − θ fixed, which is independent of (x, θ). Each proposal has its Jacobian.
//! * Step 2 is an autoregression of y − θ that keeps its normal distribution.
//! * The transform depends on y, on fresh random numbers and on the adaptation, which is frozen
//!   for all draws that are kept. It never depends on (x, θ), so given y it is a fixed change of
//!   variables, whose Jacobian is in the potential. A poor one slows the chain, but cannot bias it.
//! * Step 4 is a symmetric walk in some of those variables, which holds θ and y fixed.
//! * The leapfrog is reversible and keeps volume under any force that depends on the position
//!   alone. So gradients may be in single precision, while the test uses the exact density.
//! * A trajectory that diverges is retried with shorter steps. The retry stands only if the way
//!   back would choose the same step, which keeps it reversible.
//! * A point along the way is a draw after a Metropolis test of its own, as if the trajectory had
//!   ended there. The chain does not go on from it.
//!
//! The trajectories are our own, since `nuts-rs` can neither steer by one density and accept by
//! another, nor retry, nor give draws from along the way.

mod adaptation;
mod auxiliary;
mod bym2;
mod chain;
mod conditional;
mod density;
mod iid;
mod jump;
mod levels;
mod metric;
mod metropolis;
mod mixing;
mod pattern;
mod posterior;
mod precision;
mod recorded;
mod slopes;
mod standardised;
mod start;
mod stretch;
mod tempering;
#[cfg(test)]
mod tests;
mod trace;
mod trajectory;
mod transform;
mod warm_up;
mod whole;

use statrs::statistics::Statistics;

use crate::support::error::Error;
use crate::support::monitor::Monitor;
use adaptation::Adaptation;
pub use bym2::{Bym2Effect, Bym2Effects};
pub use chain::ChainStats;
use chain::{Chain, in_parallel};
pub use density::{Density, ExactSlopes, NewTerms, Terms};
pub use iid::IidEffect;
pub use levels::Level;
pub use mixing::{Mixing, mixing};
pub use posterior::{Posterior, Settings};
pub use recorded::{Information, RecordedDensity};
pub use standardised::Standardised;
use trace::Trace;
pub use trajectory::Potential;
use warm_up::warm_up;
pub use whole::WholeDensity;

/// Chains that fall this far short are slow along their ridge, and their further trajectories are
/// so many times as long. One of those goes further than two short ones, for one transform.
const LARGE_SHORTFALL: f64 = 1.5;
const LENGTHENING: f64 = 1.8;
/// Chains can find a region that warm-up never saw, where few trajectories are accepted. If they
/// also fall this far short, their draws are dropped and warm-up is repeated, at twice the length.
const HOPELESS_SHORTFALL: f64 = 4.0;
const MOST_REPEATS: u32 = 2;
const LEAST_SHARE_OF_ACCEPTANCE: f64 = 0.75;

pub struct Chains {
    traces: Vec<Trace>,
    draws: usize,
    pub iterations: usize,
    pub step_size: f64,
    pub stats: Vec<ChainStats>,
}

impl Chains {
    /// One chain after another.
    pub fn points(&self) -> Vec<&[f32]> {
        self.traces.iter().flat_map(|trace| trace.spaced(self.draws)).collect()
    }
}

fn is_misadapted(chains: &[Chain], settings: Settings) -> bool {
    let rates = chains.iter().map(|it| it.stats.acceptance / it.stats.trajectories as f64);
    rates.mean() < LEAST_SHARE_OF_ACCEPTANCE * settings.acceptance
}

/// Runs the chains until `shortfall`, the factor by which their draws are too few, is at most 1.
///
/// If warm-up stalls, `on_stall` can end the run with an error.
pub fn sample<E: From<Error>>(
    posterior: &Posterior,
    settings: Settings,
    monitor: &Monitor,
    mut shortfall: impl FnMut(&[&[f32]]) -> std::result::Result<f64, E>,
    mut on_stall: impl FnMut() -> std::result::Result<(), E>,
) -> std::result::Result<Chains, E> {
    let (starts, segments) = (start::starts(posterior, settings, monitor)?, posterior.segments());
    let new_chain = |(point, random)| Chain::new(point, random, posterior, settings.jumps);
    let mut chains: Vec<Chain> = starts.chains.into_iter().map(new_chain).collect();
    let first = Adaptation::at(posterior, &starts.central, monitor)?;
    let mut adaptation = warm_up(&mut chains, first, settings, monitor, &mut on_stall)?;
    let mut repeats = 0;

    let (mut done, mut wanted, mut length) = (0, settings.least_iterations, 1.0);
    loop {
        let trajectories = wanted.div_ceil(segments) - done / segments;
        monitor.begin("Sampling", settings.chains * trajectories);
        in_parallel(&mut chains, monitor, |chain| {
            chain.thin_to(wanted / settings.draws);
            chain.run(&adaptation, trajectories, length, None, monitor)
        })?;
        done += trajectories * segments;
        let points: Vec<_> =
            chains.iter().flat_map(|chain| chain.draws.spaced(settings.draws)).collect();
        let factor = shortfall(&points)?;
        if factor <= 1.0 || wanted >= settings.most_iterations {
            return Ok(Chains {
                iterations: wanted,
                step_size: chains[0].step_size,
                stats: chains.iter().map(|chain| chain.stats).collect(),
                traces: chains.into_iter().map(|chain| chain.draws).collect(),
                draws: settings.draws,
            });
        }
        if factor > HOPELESS_SHORTFALL && repeats < MOST_REPEATS && is_misadapted(&chains, settings)
        {
            repeats += 1;
            let longer = Settings { warmup: settings.warmup << repeats, ..settings };
            adaptation = warm_up(&mut chains, adaptation, longer, monitor, &mut on_stall)?;
            (done, wanted, length) = (0, settings.least_iterations, 1.0);
            continue;
        }
        if factor > LARGE_SHORTFALL && (adaptation.ridge.is_some() || posterior.is_standardised) {
            length = LENGTHENING;
        }
        // Short chains judge themselves noisily, so each verdict is taken only part of the way.
        let growth = factor.powf(0.7).clamp(1.1, 2.0);
        wanted = settings.most_iterations.min((done as f64 * growth).ceil() as usize);
    }
}
