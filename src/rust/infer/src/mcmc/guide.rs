//! What warm-up learns from all chains together, and every chart then uses.
//!
//! Precise data confine x to a curved sheet, whose stiff directions turn from place to place. So
//! the likelihood's curvature W is averaged over the draws.

use std::ops::Range;

use autodiff::Curvature;
use statrs::statistics::Statistics;

use super::Posterior;
use super::chain::Chain;
use super::inertia::Inertia;
use super::outline::{Outline, outlines};
use super::slack::felt_shares;
use super::tether::Tether;
use crate::model::{JointEvaluator, LatentModel, Part, RecordedModel};
use crate::sparse::{Factor, Hessian, Spreads, ThinFactor};
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use crate::support::vector::{add_scaled, all_finite, evenly_spaced, widened};

/// The most draws over which anything is averaged. W costs more, and has its own bound.
const AVERAGED_DRAWS: usize = 200;
/// W is added up in so many parts, whatever the number of threads.
const AVERAGED_PARTS: usize = 8;

/// What a guide takes from a stage of warm-up.
#[derive(Clone, Copy)]
pub(super) struct Lesson {
    /// At how many draws W is taken.
    pub curvatures: usize,
    /// Whether the draws show where the hyperparameters will stay.
    pub is_settled: bool,
}

pub(super) struct Guide<'p> {
    pub posterior: &'p Posterior<'p>,
    /// Central latent values, and the means of the likelihood's gradient and curvature.
    pub latent: Vec<f64>,
    pub likelihood_gradient: Vec<f64>,
    pub curvature: Hessian,
    /// Of the latent values and of each scatter's, in the central chart.
    pub spreads: Spreads,
    pub outlines: Vec<Vec<Outline>>,
    /// For each hyperparameter. The SDs are those of the posterior.
    pub inertias: Vec<Inertia>,
    pub tethers: Vec<Tether>,
    pub hyper_sds: Vec<f64>,
    /// For each scatter and each plateau, what its Metropolis steps need, if it has any.
    pub scale_sds: Vec<Option<f64>>,
    pub edges: Vec<Option<Range<f64>>>,
}

/// The later items of each chain, whose earlier ones may still be settling.
fn settled<I: ExactSizeIterator<Item: Copy>>(chains: impl Iterator<Item = I>) -> Vec<I::Item> {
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

impl<'p> Guide<'p> {
    /// A first guide, from one point.
    pub fn at(posterior: &'p Posterior, point: &[f64], monitor: &Monitor) -> Result<Self> {
        let n = posterior.model.structure().n_latent();
        // A scale has about this curvature, given its share of the latent values.
        let guess = |&reach: &f64| Inertia::guessed(10.0 + 0.1 * n as f64, reach);
        let inertias = posterior.reaches.iter().map(guess).collect();
        let lesson = Lesson { curvatures: 1, is_settled: false };
        let guide = Self::from_draws(posterior, &[point.to_vec()], lesson, inertias, monitor)?;
        Ok(Self { hyper_sds: posterior.reaches.clone(), ..guide })
    }

    /// The next guide, from chains that ran under this one.
    pub fn learn(&self, chains: &[Chain], lesson: Lesson, monitor: &Monitor) -> Result<Self> {
        let notes = settled(chains.iter().map(|chain| chain.notes.iter()));
        let next = |(k, old): (usize, &Inertia)| old.next(notes.iter().map(|note| note[k]));
        let inertias = self.inertias.iter().enumerate().map(next).collect();
        let draws = settled(chains.iter().map(|chain| chain.draws.iter()));
        let draws: Vec<_> = draws.into_iter().map(widened).collect();
        Self::from_draws(self.posterior, &draws, lesson, inertias, monitor)
    }

    fn from_draws(
        posterior: &'p Posterior,
        draws: &[Vec<f64>],
        lesson: Lesson,
        inertias: Vec<Inertia>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (model, centre) = (&posterior.model, mean(draws));
        let n = model.structure().n_latent();
        let gradients = monitor.run_tasks(
            draws.len(),
            || model.evaluator_of(&[&model.likelihood]),
            |likelihood, i| likelihood.value(&draws[i]).and_then(|_| likelihood.gradient()),
        )?;
        let shares = posterior.sheet.as_ref().map(|sheet| felt_shares(sheet, draws, monitor));
        let information =
            model.part((posterior.information)(&shares.transpose()?.unwrap_or_default()));
        let chosen: Vec<_> = evenly_spaced(draws, lesson.curvatures).collect();
        let curvature = mean_curvature(model, &information, &chosen, &centre, monitor)?;
        let (spreads, outlines) = survey(posterior, curvature.clone(), &centre, monitor)?;
        let hyper = |k: usize| draws.iter().map(move |draw| draw[n + k]);
        let sd = |(k, inertia): (usize, &Inertia)| {
            hyper(k).population_std_dev().max(inertia.overall_unit())
        };
        let tether =
            |(k, &reach)| Tether { reach, draws: hyper(k).filter(|_| lesson.is_settled).collect() };
        Ok(Self {
            posterior,
            latent: centre[..n].to_vec(),
            likelihood_gradient: mean(&gradients),
            curvature,
            spreads,
            outlines,
            tethers: posterior.reaches.iter().enumerate().map(tether).collect(),
            hyper_sds: inertias.iter().enumerate().map(sd).collect(),
            inertias,
            scale_sds: posterior.scatters.iter().map(|scatter| scatter.scale_sd(draws)).collect(),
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

/// What the chart at the centre tells of all others.
fn survey(
    posterior: &Posterior,
    mut hessian: Hessian,
    centre: &[f64],
    monitor: &Monitor,
) -> Result<(Spreads, Vec<Vec<Outline>>)> {
    let model = &posterior.model;
    let (mut prior, mut factor) =
        (model.evaluator_of(&[&model.prior]), Factor::new(model.structure()));
    prior.value(centre)?;
    prior.add_hessian(Curvature::Exact, &mut hessian);
    if !factor.factorise(&hessian, 0.0) {
        return Ok(Default::default());
    }
    // Few data bear on the scales of the shared effects, so their variances swing too far to follow.
    let spreads = Spreads::new(&factor, model.shared());
    let mut thin = ThinFactor::new(model.structure());
    if !thin.take(&mut factor, &hessian.wide, &spreads) {
        return Ok((spreads, Vec::new()));
    }
    Ok((spreads, outlines(&posterior.scatters, &thin, centre, model.shared(), monitor)?))
}
