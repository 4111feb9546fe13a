//! What warm-up learns from all chains together, and every transform then uses.
//!
//! Precise data confine x to a curved sheet, whose stiff directions turn from place to place. So
//! the likelihood's curvature W is averaged over the draws.

use std::ops::Range;

use autodiff::Curvature;
use statrs::statistics::Statistics;

use super::auxiliary::Auxiliary;
use super::metric::HyperMetric;
use super::pattern::{Pattern, patterns};
use super::posterior::Posterior;
use super::tempering::precision_shares;
use crate::model::{JointEvaluator, LatentModel, Part, RecordedModel};
use crate::sparse::{Factor, Hessian, Spreads, ThinFactor};
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use crate::support::vector::{add_scaled, all_finite, evenly_spaced, widened};

/// The most draws over which anything is averaged. W costs more, and has its own bound.
const AVERAGED_DRAWS: usize = 200;
/// W is added up in so many parts, whatever the number of threads.
const AVERAGED_PARTS: usize = 8;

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
    /// For each independent effect and each plateau, what its Metropolis steps need, if it has any.
    pub scale_sds: Vec<Option<f64>>,
    pub edges: Vec<Option<Range<f64>>>,
}

/// The later items of each chain, whose earlier ones may still be settling.
fn later_items<I: ExactSizeIterator<Item: Copy>>(chains: impl Iterator<Item = I>) -> Vec<I::Item> {
    let later = |items: I| {
        let early = items.len() / 5;
        items.skip(early)
    };
    evenly_spaced(&chains.flat_map(later).collect::<Vec<_>>(), AVERAGED_DRAWS).copied().collect()
}

fn mean(vectors: &[Vec<f64>]) -> Vec<f64> {
    let mut total = vec![0.0; vectors[0].len()];
    vectors.iter().for_each(|vector| add_scaled(&mut total, 1.0 / vectors.len() as f64, vector));
    total
}

impl<'p> Adaptation<'p> {
    /// A first adaptation, from one point.
    pub fn at(posterior: &'p Posterior, point: &[f64], monitor: &Monitor) -> Result<Self> {
        let n = posterior.model.structure().n_latent();
        // A scale has about this curvature, given its share of the latent values.
        let guess = |&sd: &f64| HyperMetric::guessed(10.0 + 0.1 * n as f64, sd);
        let metrics = posterior.auxiliary_sds.iter().map(guess).collect();
        let update = Update { hessians: 1, is_stationary: false };
        let adaptation = Self::from_draws(posterior, &[point.to_vec()], update, metrics, monitor)?;
        Ok(Self { hyper_sds: posterior.auxiliary_sds.clone(), ..adaptation })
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
        let (model, centre) = (&posterior.model, mean(draws));
        let n = model.structure().n_latent();
        let gradients = monitor.run_tasks(
            draws.len(),
            || model.evaluator_of(&[&model.likelihood]),
            |likelihood, i| likelihood.value(&draws[i]).and_then(|_| likelihood.gradient()),
        )?;
        let shares = posterior.sheet.as_ref().map(|sheet| precision_shares(sheet, draws, monitor));
        let information =
            model.part((posterior.information)(&shares.transpose()?.unwrap_or_default()));
        let chosen: Vec<_> = evenly_spaced(draws, update.hessians).collect();
        let curvature = mean_curvature(model, &information, &chosen, &centre, monitor)?;
        let (spreads, patterns) = central_sparsity(posterior, curvature.clone(), &centre, monitor)?;
        let hyper = |k: usize| draws.iter().map(move |draw| draw[n + k]);
        let sd = |(k, metric): (usize, &HyperMetric)| {
            hyper(k).population_std_dev().max(metric.overall_scale())
        };
        let auxiliary =
            |(k, &sd)| Auxiliary { sd, draws: hyper(k).filter(|_| update.is_stationary).collect() };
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
            scale_sds: posterior.iid_effects.iter().map(|effect| effect.scale_sd(draws)).collect(),
            edges: posterior.plateaus.iter().map(|plateau| plateau.edges(draws)).collect(),
        })
    }
}

/// The wide part is that at the centre, since averaging would multiply its rank.
fn mean_curvature(
    model: &RecordedModel,
    information: &Part,
    draws: &[&Vec<f64>],
    centre: &[f64],
    monitor: &Monitor,
) -> Result<Hessian> {
    let workspace = || (model.evaluator_of(&[information]), Hessian::zeros(model.structure()));
    let parts = monitor.run_tasks(AVERAGED_PARTS, workspace, |(information, hessian), part| {
        let mut total = vec![0.0; hessian.values.len()];
        for draw in draws.iter().skip(part).step_by(AVERAGED_PARTS) {
            monitor.check()?;
            information.value(draw)?;
            information.hessian(hessian)?;
            if all_finite(&hessian.values[..model.structure().n_entries()]) {
                add_scaled(&mut total, AVERAGED_PARTS as f64 / draws.len() as f64, &hessian.values);
            }
        }
        Ok(total)
    })?;
    let (mut information, mut hessian) = workspace();
    information.value(centre)?;
    information.hessian(&mut hessian)?;
    Ok(Hessian { values: mean(&parts), wide: hessian.wide })
}

/// What the transform at the centre tells of all others.
fn central_sparsity(
    posterior: &Posterior,
    mut hessian: Hessian,
    centre: &[f64],
    monitor: &Monitor,
) -> Result<(Spreads, Vec<Vec<Pattern>>)> {
    let model = &posterior.model;
    let (mut prior, mut factor) =
        (model.evaluator_of(&[&model.prior]), Factor::new(model.structure()));
    prior.value(centre)?;
    prior.add_hessian(Curvature::Exact, &mut hessian);
    if !factor.factorise(&hessian, 0.0) {
        return Ok(Default::default());
    }
    // Few data bear on the scales of the shared effects, so their variances swing too far to
    // follow.
    let spreads = Spreads::new(&factor, model.shared());
    let mut thin = ThinFactor::new(model.structure());
    if !thin.take(&mut factor, &hessian.wide, &spreads) {
        return Ok((spreads, Vec::new()));
    }
    Ok((spreads, patterns(&posterior.iid_effects, &thin, centre, model.shared(), monitor)?))
}
