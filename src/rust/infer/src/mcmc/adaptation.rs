//! What warm-up learns from all chains together, and every transform then uses.
//!
//! Precise data confine x to a curved sheet, whose stiff directions turn from place to place. So
//! the likelihood's curvature W is averaged over the draws.

use std::ops::Range;

use statrs::statistics::Statistics;

use super::auxiliary::Auxiliary;
use super::density::Density;
use super::iid::IidEffect;
use super::levels::ridge::{Evidence, Ridge};
use super::levels::slow_levels;
use super::metric::HyperMetric;
use super::pattern::{Pattern, patterns};
use super::posterior::Posterior;
use super::precision::Precision;
use crate::sparse::{Hessian, Spreads, ThinFactor};
use crate::support::error::{Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::vector::{add_scaled, all_finite, evenly_spaced, mean, widened};

/// The most draws over which anything is averaged. W costs more, and has its own bound.
const AVERAGED_DRAWS: usize = 400;
/// W is added up in so many parts, whatever the number of threads.
const AVERAGED_PARTS: usize = 8;
/// The curvature of a ridge is averaged over so many draws, and a ridge needs at least so many.
const RIDGE_HESSIANS: usize = 8;
const FEWEST_FOR_RIDGE: usize = 8;
/// The mean time of a long trajectory, in which a standard normal would swing nearly twice. Scales
/// move by about the same in any trajectory, so longer ones are wasted on them.
const LONG_DURATION: f64 = 12.0;
/// That in which a standard normal forgets its start.
const SHORT_DURATION: f64 = 1.8;

/// How a window of warm-up updates the adaptation.
#[derive(Clone, Copy)]
pub(super) struct Update {
    /// At how many draws W is taken.
    pub hessians: usize,
    /// Whether the draws show where the hyperparameters will stay.
    pub is_stationary: bool,
}

pub(super) struct Adaptation<'p> {
    pub posterior: &'p Posterior<'p>,
    /// Central latent values, and the means of the likelihood's gradient and curvature.
    pub latent: Vec<f64>,
    pub likelihood_gradient: Vec<f64>,
    pub curvature: Hessian,
    /// Those of the central transform, which the others reuse.
    pub spreads: Spreads,
    pub patterns: Vec<Vec<Pattern>>,
    /// For each hyperparameter. The SDs are those of the posterior.
    pub metrics: Vec<HyperMetric>,
    pub auxiliaries: Vec<Auxiliary>,
    pub hyper_sds: Vec<f64>,
    /// For each independent effect, the log lengths of its Metropolis steps, if it has any.
    pub scale_steps: Vec<Option<Range<f64>>>,
    /// If any levels are slow.
    pub ridge: Option<Ridge>,
}

/// The later items of each chain, whose earlier ones may still be settling.
fn later_items<I: ExactSizeIterator<Item: Copy>>(chains: impl Iterator<Item = I>) -> Vec<I::Item> {
    let later = |items: I| {
        let early = items.len() / 5;
        items.skip(early)
    };
    evenly_spaced(&chains.flat_map(later).collect::<Vec<_>>(), AVERAGED_DRAWS).copied().collect()
}

impl<'p> Adaptation<'p> {
    /// A first adaptation, from the chains' first points.
    pub fn at(posterior: &'p Posterior, points: &[Vec<f64>], monitor: &Monitor) -> Result<Self> {
        let n = posterior.density.joint().structure().n_latent();
        // A scale has about this curvature, given its share of the latent values.
        let curvature = if posterior.is_standardised { 2.0 } else { 10.0 + 0.1 * n as f64 };
        let guess = |&sd: &f64| HyperMetric::guessed(curvature, sd);
        let metrics = posterior.auxiliary_sds.iter().map(guess).collect();
        let update = Update { hessians: points.len(), is_stationary: false };
        let adaptation = Self::from_draws(posterior, points, update, metrics, monitor)?;
        let sd = |&sd: &f64| if posterior.is_standardised { 1.0 } else { sd };
        Ok(Self { hyper_sds: posterior.auxiliary_sds.iter().map(sd).collect(), ..adaptation })
    }

    /// The mean time of a trajectory. A short one allows for the slowest hyperparameter.
    pub fn duration(&self) -> f64 {
        if !self.posterior.is_standardised {
            return LONG_DURATION;
        }
        let slowness = |((sd, metric), auxiliary): ((&f64, &HyperMetric), &Auxiliary)| {
            sd.min(auxiliary.sd) / metric.usual_scale()
        };
        let hypers = self.hyper_sds.iter().zip(&self.metrics).zip(&self.auxiliaries);
        (SHORT_DURATION * hypers.map(slowness).fold(1.0, f64::max)).min(LONG_DURATION)
    }

    /// From each chain's draws under this adaptation, and its pairs of an anchor and a gradient.
    pub fn updated<'c>(
        &self,
        draws: impl Iterator<Item: ExactSizeIterator<Item = &'c [f32]>>,
        hyper_gradients: impl Iterator<Item: ExactSizeIterator<Item = &'c Vec<(f64, f64)>>>,
        update: Update,
        monitor: &Monitor,
    ) -> Result<Self> {
        let hyper_gradients = later_items(hyper_gradients);
        let next = |(k, old): (usize, &HyperMetric)| {
            old.next(hyper_gradients.iter().map(|pairs| pairs[k]))
        };
        let metrics = self.metrics.iter().enumerate().map(next).collect();
        let draws: Vec<_> = later_items(draws).into_iter().map(widened).collect();
        Self::from_draws(self.posterior, &draws, update, metrics, monitor)
    }

    fn from_draws(
        posterior: &'p Posterior,
        draws: &[Vec<f64>],
        update: Update,
        metrics: Vec<HyperMetric>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (density, centre) = (posterior.density, mean(draws));
        let n = density.joint().structure().n_latent();
        let gradients = monitor.run_tasks(
            draws.len(),
            || density.likelihood(),
            |likelihood, i| likelihood.value(&draws[i]).and_then(|_| likelihood.gradient()),
        )?;
        let evidence = Evidence { draws, centre: &centre, gradients: &gradients };
        let curvature = mean_curvature(density, evidence, update.hessians, true, monitor)?;

        let (mut slow, mut spreads, mut patterns) = (Vec::new(), Spreads::default(), Vec::new());
        let mut precision = Precision::new(density);
        if unless_rejected(precision.factorise(&curvature, &centre))?.is_some() {
            slow = slow_levels(&posterior.levels, draws, update.is_stationary, &precision.factor);
            (spreads, patterns) = central_sparsity(posterior, precision, &centre, monitor)?;
        }
        let ridge = if slow.is_empty() || draws.len() < FEWEST_FOR_RIDGE {
            None
        } else {
            let whole = mean_curvature(density, evidence, RIDGE_HESSIANS, false, monitor)?;
            Ridge::fitted(density, &slow, evidence, whole, monitor)?
        };

        let hyper = |k: usize| draws.iter().map(move |draw| draw[n + k]);
        let sd = |(k, metric): (usize, &HyperMetric)| {
            hyper(k).population_std_dev().max(metric.overall_scale())
        };
        let auxiliary = |(k, &sd)| {
            let has_lattice = posterior.is_standardised;
            let draws = hyper(k).filter(|_| update.is_stationary || has_lattice).collect();
            Auxiliary { sd, draws, has_lattice }
        };
        let scale_steps = |effect: &IidEffect| effect.log_lengths(draws, &gradients);
        Ok(Self {
            posterior,
            latent: centre[..n].to_vec(),
            likelihood_gradient: mean(&gradients),
            curvature,
            spreads,
            patterns,
            auxiliaries: posterior.auxiliary_sds.iter().enumerate().map(auxiliary).collect(),
            hyper_sds: metrics.iter().enumerate().map(sd).collect(),
            metrics,
            scale_steps: posterior.iid_effects.iter().map(scale_steps).collect(),
            ridge,
        })
    }
}

/// W, from so many `hessians`. Its wide part is that at the centre, since averaging would multiply
/// its rank.
fn mean_curvature(
    density: &dyn Density,
    Evidence { draws, centre, .. }: Evidence,
    hessians: usize,
    is_tempered: bool,
    monitor: &Monitor,
) -> Result<Hessian> {
    let information = density.information(is_tempered.then_some(draws), monitor)?;
    let structure = density.joint().structure();
    let draws: Vec<_> = evenly_spaced(draws, hessians).collect();
    let workspace = || (information(), Hessian::zeros(structure));
    let parts = monitor.run_tasks(AVERAGED_PARTS, workspace, |(information, hessian), part| {
        let mut total = vec![0.0; hessian.values.len()];
        for draw in draws.iter().skip(part).step_by(AVERAGED_PARTS) {
            monitor.check()?;
            information.value(draw)?;
            hessian.clear();
            information.add_hessian(hessian);
            if all_finite(&hessian.values[..structure.n_entries()]) {
                add_scaled(&mut total, AVERAGED_PARTS as f64 / draws.len() as f64, &hessian.values);
            }
        }
        Ok(total)
    })?;
    let (mut information, mut hessian) = workspace();
    information.value(centre)?;
    information.add_hessian(&mut hessian);
    Ok(Hessian { values: mean(&parts), wide: hessian.wide })
}

/// What the `precision` at the centre tells of all other transforms.
fn central_sparsity(
    posterior: &Posterior,
    Precision { hessian, mut factor, .. }: Precision,
    centre: &[f64],
    monitor: &Monitor,
) -> Result<(Spreads, Vec<Vec<Pattern>>)> {
    let model = posterior.density.joint();
    // Few data bear on the scales of the shared effects, so their variances swing too far to
    // follow.
    let spreads = Spreads::new(&factor, model.shared());
    let mut thin = ThinFactor::new(model.structure());
    if !thin.take(&mut factor, &hessian.wide, &spreads) {
        return Ok((spreads, Vec::new()));
    }
    Ok((spreads, patterns(&posterior.iid_effects, &thin, centre, model.shared(), monitor)?))
}
