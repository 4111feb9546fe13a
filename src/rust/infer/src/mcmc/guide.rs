//! What warm-up learns from all chains together, and every chart then uses.
//!
//! Precise data confine x to a curved sheet, whose stiff directions turn from place to place. So
//! the likelihood's curvature W is averaged over the draws. That makes it too stiff along the
//! longest ridges, which are found as principal components and stretched.

use autodiff::vectorised;
use faer::Mat;
use statrs::statistics::Statistics;

use super::Posterior;
use super::chain::{Chain, Note};
use crate::error::Result;
use crate::model::{JointEvaluator, LatentModel};
use crate::monitor::Monitor;
use crate::sparse::Hessian;
use crate::vector::{add_scaled, all_finite, dot, eigen, scaled};

/// The most draws over which W is averaged, and from which ridges are found.
const AVERAGED_DRAWS: usize = 96;
const COMPARED_DRAWS: usize = 400;
/// W is added up in so many parts, whatever the number of threads.
const AVERAGED_PARTS: usize = 4;
const MOST_RIDGES: usize = 20;
const LONGEST_STRETCH: f64 = 3.0;
/// The hyperparameters' masses over their mean curvatures. Heavy ones allow longer steps, and still
/// cross their tethers in one trajectory.
const INERTIA: f64 = 3.0;

pub(super) struct Guide<'p> {
    pub posterior: &'p Posterior,
    /// Central latent values, and the means of the likelihood's gradient and curvature.
    pub latent: Vec<f64>,
    pub likelihood_gradient: Vec<f64>,
    pub curvature: Hessian,
    /// Orthonormal directions among the standardised latent values, each with its stretch.
    ridges: Vec<(Vec<f64>, f64)>,
    /// The hyperparameters' units in the chart, and their SDs in the posterior.
    pub hyper_scales: Vec<f64>,
    pub hyper_sds: Vec<f64>,
}

/// At most `most` of the later items of each chain, whose earlier ones may still be settling.
fn settled<T>(chains: &[Chain], items: fn(&Chain) -> &[T], most: usize) -> Vec<&T> {
    let later = chains.iter().map(items).flat_map(|items| &items[items.len() / 5..]);
    let all: Vec<&T> = later.collect();
    let count = most.min(all.len());
    (0..count).map(|i| all[i * all.len() / count]).collect()
}

fn mean(vectors: &[&Vec<f64>]) -> Vec<f64> {
    let mut total = vec![0.0; vectors[0].len()];
    vectors.iter().for_each(|vector| add_scaled(&mut total, 1.0 / vectors.len() as f64, vector));
    total
}

impl<'p> Guide<'p> {
    /// A first guide, from one point.
    pub fn at(posterior: &'p Posterior, point: &[f64]) -> Result<Self> {
        let model = &posterior.model;
        let n = model.structure().n_latent();
        let mut likelihood = model.evaluator_of(&[&model.likelihood]);
        let mut information = model.evaluator_of(&[&posterior.information]);
        let mut curvature = Hessian::zeros(model.structure());
        likelihood.value(point)?;
        information.value(point)?;
        information.hessian(&mut curvature)?;
        // A scale is known to about this, given its share of the latent values.
        let hyper_scale = (10.0 + 0.1 * n as f64).sqrt().recip();
        Ok(Self {
            posterior,
            latent: point[..n].to_vec(),
            likelihood_gradient: likelihood.gradient()?,
            curvature,
            ridges: Vec::new(),
            hyper_scales: vec![hyper_scale; point.len() - n],
            hyper_sds: posterior.reaches.clone(),
        })
    }

    /// The next guide, from chains that ran under this one.
    pub fn learn(&self, chains: &[Chain], monitor: &Monitor) -> Result<Self> {
        let draws = settled(chains, |chain| &chain.draws, COMPARED_DRAWS);
        // The wide part of W is not averaged, which would multiply its rank.
        let mut next = Self::at(self.posterior, &mean(&draws))?;
        let model = &self.posterior.model;
        let gradients = monitor.run_tasks(
            draws.len(),
            || model.evaluator_of(&[&model.likelihood]),
            |likelihood, i| likelihood.value(draws[i]).and_then(|_| likelihood.gradient()),
        )?;
        next.likelihood_gradient = mean(&gradients.iter().collect::<Vec<_>>());
        next.curvature.values =
            self.mean_curvature(&settled(chains, |chain| &chain.draws, AVERAGED_DRAWS), monitor)?;
        let notes = settled(chains, |chain| &chain.notes, COMPARED_DRAWS);
        next.hyper_scales = self.next_hyper_scales(&notes);
        let n = self.latent.len();
        let sd = |k: usize| draws.iter().map(|draw| draw[n + k]).population_std_dev();
        next.hyper_sds =
            (0..next.hyper_scales.len()).map(|k| sd(k).max(next.hyper_scales[k])).collect();
        next.ridges = ridges(&notes, n)?;
        Ok(next)
    }

    fn mean_curvature(&self, draws: &[&Vec<f64>], monitor: &Monitor) -> Result<Vec<f64>> {
        let Posterior { model, information, .. } = self.posterior;
        let parts = monitor.run_tasks(
            AVERAGED_PARTS,
            || (model.evaluator_of(&[information]), Hessian::zeros(model.structure())),
            |(information, hessian), part| {
                let mut total = vec![0.0; hessian.values.len()];
                for draw in draws.iter().skip(part).step_by(AVERAGED_PARTS) {
                    monitor.check()?;
                    information.value(draw)?;
                    information.hessian(hessian)?;
                    if all_finite(&hessian.values[..model.structure().n_entries()]) {
                        add_scaled(
                            &mut total,
                            AVERAGED_PARTS as f64 / draws.len() as f64,
                            &hessian.values,
                        );
                    }
                }
                Ok(total)
            },
        )?;
        Ok(mean(&parts.iter().collect::<Vec<_>>()))
    }

    /// The mean square of a gradient is the mean curvature. Two more notes of 1 steady it.
    fn next_hyper_scales(&self, notes: &[&Note]) -> Vec<f64> {
        let scale = |(k, old): (usize, &f64)| {
            let squares = notes.iter().map(|note| note.hyper_gradient[k].powi(2));
            let total: f64 = squares.filter(|square| square.is_finite()).sum();
            old / (INERTIA * (total + 2.0) / (notes.len() as f64 + 2.0)).sqrt()
        };
        self.hyper_scales.iter().enumerate().map(scale).collect()
    }

    /// Multiplies coordinates by the symmetric matrix of all stretches, to the power 1 or −1.
    pub fn stretch(&self, power: f64, coordinates: &mut [f64]) {
        let (latent, hyper) = coordinates.split_at_mut(self.latent.len());
        let raised = |factor: f64| if power > 0.0 { factor } else { factor.recip() };
        hyper
            .iter_mut()
            .zip(&self.hyper_scales)
            .for_each(|(value, &scale)| *value *= raised(scale));
        vectorised(
            #[inline(always)]
            || {
                for (direction, stretch) in &self.ridges {
                    add_scaled(
                        latent,
                        (raised(*stretch) - 1.0) * dot(direction, latent),
                        direction,
                    );
                }
            },
        );
    }
}

/// Along a ridge the curvature is 1 but the SD is far more, and the stretch splits the difference.
fn ridges(notes: &[&Note], n_latent: usize) -> Result<Vec<(Vec<f64>, f64)>> {
    let count = notes.len();
    if count <= MOST_RIDGES {
        return Ok(Vec::new());
    }
    let centre = mean(&notes.iter().map(|note| &note.standardised).collect::<Vec<_>>());
    let deviations = Mat::from_fn(n_latent, count, |i, j| notes[j].standardised[i] - centre[i]);
    let (squares, mixtures) = eigen((deviations.transpose() * &deviations).as_ref())?;
    // Standard normal draws would show about this much variance along their first component.
    let noise = (1.0 + (n_latent as f64 / count as f64).sqrt()).powi(2);
    let ridge = |j: usize| {
        let variance = squares[j] / count as f64 - noise;
        let direction: Vec<f64> = (&deviations * mixtures.col(j)).iter().copied().collect();
        (variance > noise).then(|| {
            (
                scaled(&direction, squares[j].sqrt().recip()),
                variance.powf(0.25).min(LONGEST_STRETCH),
            )
        })
    };
    Ok((0..count).rev().take(MOST_RIDGES).map_while(ridge).collect())
}
