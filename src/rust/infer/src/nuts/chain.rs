//! One chain: NUTS in z at fixed θ, then Metropolis steps on θ, first at fixed z and then at fixed x.
//!
//! Steps at fixed z suit a scale whose effects the data hardly inform, and steps at fixed x one
//! whose effects they pin down.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::trajectory::{Density, Transition};
use super::transform::{Mover, Reference, Transform};
use super::{ChainDraws, Settings};
use crate::error::{Error, Result, unless_rejected};
use crate::importance::Importance;
use crate::model::{JointEvaluator, LatentModel};
use crate::monitor::Monitor;
use crate::random::{Purpose, Stream, normal, normals, stream};
use crate::vector::dot;

/// Longer steps would save little, and diverge where a small model leaves its Gaussian core.
const LONGEST_STEP: f64 = 0.35;
const BLOCK_SIZE: usize = 5;
const HYPER_ACCEPTANCE: f64 = 0.3;
/// The share of blocks that take a random-walk step, which does not rely on the proposal's tails.
const RANDOM_WALK_SHARE: f64 = 0.25;
/// Steps at fixed x need the prior alone, so each hyperparameter can afford several.
const CENTRED_STEPS: usize = 3;

/// A scale that warm-up steers toward an acceptance rate.
#[derive(Clone)]
struct Tuned {
    scale: f64,
    most: f64,
    updates: f64,
}

impl Tuned {
    fn new(scale: f64, most: f64) -> Self {
        Self { scale, most, updates: 0.0 }
    }

    fn update(&mut self, excess_acceptance: f64) {
        self.updates += 1.0;
        let factor = (2.0 * excess_acceptance / (self.updates + 3.0).powf(0.6)).exp();
        self.scale = (self.scale * factor).min(self.most);
    }
}

/// The probability of accepting a step, which is 0 if the ratio is not a number.
fn acceptance(log_ratio: f64) -> f64 {
    if log_ratio.is_nan() { 0.0 } else { log_ratio.exp().min(1.0) }
}

pub(super) struct Chain<'r> {
    proposal: &'r Importance,
    monitor: &'r Monitor,
    joint: Box<dyn JointEvaluator + 'r>,
    mover: Mover<'r>,
    random: Stream,
    z: Vec<f64>,
    /// The proposal's normal scores of θ, in which every step on θ is taken.
    scores: Vec<f64>,
    current: Transform<'r>,
    candidate: Transform<'r>,
    step_size: Tuned,
    scales_at_z: Vec<Tuned>,
    scales_at_x: Vec<Tuned>,
    is_warming: bool,
}

impl<'r> Chain<'r> {
    pub fn new(
        reference: &'r Reference<'r>,
        proposal: &'r Importance,
        monitor: &'r Monitor,
        seed: u64,
        number: usize,
    ) -> Result<Self> {
        let n_hyper = proposal.copula.dim();
        let mut chain = Self {
            proposal,
            monitor,
            joint: reference.model.evaluator(),
            mover: Mover::new(reference),
            random: stream(seed, Purpose::Chain, number),
            z: Vec::new(),
            scores: Vec::new(),
            current: Transform::empty(reference.model),
            candidate: Transform::empty(reference.model),
            step_size: Tuned::new(0.1, LONGEST_STEP),
            scales_at_z: vec![Tuned::new(0.7, 1.0); n_hyper],
            scales_at_x: vec![Tuned::new(1.0, 3.0); n_hyper],
            is_warming: true,
        };
        for attempt in 0..50 {
            let spread = 0.8f64.powi(attempt);
            let mut draw = |count: usize| -> Vec<f64> {
                (0..count).map(|_| spread * normal(&mut chain.random)).collect()
            };
            let scores = proposal.copula.scores(&draw(n_hyper));
            chain.z = draw(reference.model.structure().n_latent());
            if chain.consider(&scores)?.is_finite() {
                chain.accept(scores);
                return Ok(chain);
            }
        }
        Err(Error::Failed("no start for a chain has a finite density".into()))
    }

    /// Moves the candidate, and returns the log density of z and its scores.
    fn consider(&mut self, scores: &[f64]) -> Result<f64> {
        self.monitor.check()?;
        let (theta, log_jacobian) = self.proposal.margins.at(scores);
        let moved = self.mover.move_to(theta, &mut self.candidate);
        let found = moved.and_then(|()| self.candidate.log_density(&mut *self.joint, &self.z));
        Ok(unless_rejected(found)?.unwrap_or(f64::NEG_INFINITY) + log_jacobian)
    }

    fn accept(&mut self, scores: Vec<f64>) {
        std::mem::swap(&mut self.current, &mut self.candidate);
        self.scores = scores;
    }

    /// Scores with a block of standard coordinates moved, and the log ratio of proposal densities.
    fn propose(&mut self, block: &[usize]) -> (Vec<f64>, f64) {
        let from = self.proposal.copula.standard(&self.scores);
        let (mut to, walks) = (from.clone(), self.random.random_bool(RANDOM_WALK_SHARE));
        for (&j, noise) in block.iter().zip(normals(&mut self.random, block.len())) {
            // Unless it walks, the step leaves the proposal invariant; at full size it is a fresh draw.
            let fresh = self.scales_at_z[j].scale;
            to[j] = fresh * noise + to[j] * if walks { 1.0 } else { (1.0 - fresh * fresh).sqrt() };
        }
        let asymmetry = if walks { 0.0 } else { 0.5 * (dot(&to, &to) - dot(&from, &from)) };
        (self.proposal.copula.scores(&to), asymmetry)
    }

    /// Updates each hyperparameter once, in random blocks. Returns the mean acceptance.
    fn update_at_fixed_z(&mut self) -> Result<f64> {
        let mut order: Vec<usize> = (0..self.scores.len()).collect();
        order.shuffle(&mut self.random);
        let mut log_density = self.current.log_density(&mut *self.joint, &self.z)?
            + self.proposal.margins.at(&self.scores).1;
        let mut total = 0.0;
        for block in order.chunks(BLOCK_SIZE) {
            let (scores, asymmetry) = self.propose(block);
            let next = self.consider(&scores)?;
            let probability = acceptance(next - log_density + asymmetry);
            if self.random.random_bool(probability) {
                log_density = next;
                self.accept(scores);
            }
            for &j in block.iter().filter(|_| self.is_warming) {
                self.scales_at_z[j].update(probability - HYPER_ACCEPTANCE);
            }
            total += probability * block.len() as f64;
        }
        Ok(total / order.len().max(1) as f64)
    }

    /// Steps on single hyperparameters, chosen at random, are reversible for the prior. So together
    /// they make one proposal, which the likelihood alone accepts or rejects.
    fn update_at_fixed_x(&mut self) -> Result<()> {
        let (margins, before) = (&self.proposal.margins, self.current.point(&self.z));
        let latent = &before[..self.z.len()];
        let mut log_prior_at = |scores: &[f64]| -> Result<f64> {
            let (theta, log_jacobian) = margins.at(scores);
            Ok(log_jacobian - self.mover.prior.value(&[latent, &theta].concat())?)
        };
        let mut scores = self.scores.clone();
        let mut log_prior = log_prior_at(&scores)?;
        for _ in 0..CENTRED_STEPS * scores.len() {
            let (j, mut next) = (self.random.random_range(0..scores.len()), scores.clone());
            next[j] += self.scales_at_x[j].scale * normal(&mut self.random);
            let next_log_prior = log_prior_at(&next)?;
            let probability = acceptance(next_log_prior - log_prior);
            if self.random.random_bool(probability) {
                (scores, log_prior) = (next, next_log_prior);
            }
            if self.is_warming {
                self.scales_at_x[j].update(probability - HYPER_ACCEPTANCE);
            }
        }

        let mut log_likelihood_at = |point: &[f64]| -> Result<f64> {
            Ok(self.mover.prior.value(point)? - self.joint.value(point)?)
        };
        let theta = margins.at(&scores).0;
        let gain = log_likelihood_at(&[latent, &theta].concat())? - log_likelihood_at(&before)?;
        if self.random.random_bool(acceptance(gain))
            && self.mover.move_to(theta, &mut self.candidate).is_ok()
        {
            self.z = self.candidate.standardise(latent);
            self.accept(scores);
        }
        Ok(())
    }

    fn update_z(&mut self, target_acceptance: f64) -> Result<Transition> {
        // Curvature varies from place to place, and a varied step gets through all of it.
        let step_size = self.step_size.scale * self.random.random_range(0.6..1.2);
        let density =
            Density { transform: &self.current, joint: &mut *self.joint, monitor: self.monitor };
        let transition = density.transition(&mut self.z, step_size, &mut self.random)?;
        if self.is_warming {
            self.step_size.update(transition.acceptance - target_acceptance);
        }
        Ok(transition)
    }

    pub fn run(mut self, settings: Settings) -> Result<ChainDraws> {
        let mut draws = ChainDraws::default();
        for iteration in 0..settings.warmup + settings.draws * settings.thin {
            self.is_warming = iteration < settings.warmup;
            let transitions =
                [self.update_z(settings.acceptance)?, self.update_z(settings.acceptance)?];
            let hyper_acceptance = self.update_at_fixed_z()?;
            self.update_at_fixed_x()?;
            self.monitor.advance();
            if self.is_warming {
                continue;
            }
            let share = ((settings.draws * settings.thin) as f64).recip();
            draws.divergences += usize::from(transitions.iter().any(|t| t.is_divergent));
            draws.mean_steps += share * transitions.iter().map(|t| t.steps as f64).sum::<f64>();
            draws.hyper_acceptance += share * hyper_acceptance;
            if (iteration + 1 - settings.warmup).is_multiple_of(settings.thin) {
                draws.points.push(self.current.point(&self.z));
            }
        }
        Ok(ChainDraws { step_size: self.step_size.scale, ..draws })
    }
}
