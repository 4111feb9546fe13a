//! One chain: NUTS in z at fixed θ, then Metropolis steps on blocks of θ at fixed z.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::trajectory::Density;
use super::transform::{Mover, Reference, Transform};
use super::{ChainDraws, Settings};
use crate::error::{Error, Result, unless_rejected};
use crate::importance::Importance;
use crate::model::{JointEvaluator, LatentModel};
use crate::monitor::Monitor;
use crate::random::{Purpose, Stream, normals, stream};
use crate::vector::dot;

const BLOCK_SIZE: usize = 4;
const HYPER_ACCEPTANCE: f64 = 0.35;
/// The share of blocks that take a random-walk step, which does not rely on the proposal's tails.
const RANDOM_WALK_SHARE: f64 = 0.25;

/// A scale that warm-up steers toward an acceptance rate.
struct Tuned {
    log_scale: f64,
    updates: f64,
}

impl Tuned {
    fn new(scale: f64) -> Self {
        Self { log_scale: scale.ln(), updates: 0.0 }
    }

    fn scale(&self) -> f64 {
        self.log_scale.exp()
    }

    fn update(&mut self, excess_acceptance: f64) {
        self.updates += 1.0;
        self.log_scale =
            (self.log_scale + 2.0 * excess_acceptance / (self.updates + 3.0).powf(0.6)).min(1.0);
    }
}

pub(super) struct Chain<'r> {
    proposal: &'r Importance,
    monitor: &'r Monitor,
    joint: Box<dyn JointEvaluator + 'r>,
    mover: Mover<'r>,
    random: Stream,
    z: Vec<f64>,
    /// The proposal's standard normal coordinates of θ, and the log Jacobian from them to θ.
    standard: Vec<f64>,
    log_jacobian: f64,
    current: Transform<'r>,
    candidate: Transform<'r>,
    step_size: Tuned,
    refresh: Tuned,
    random_walk: Tuned,
}

impl<'r> Chain<'r> {
    pub fn new(
        reference: &'r Reference<'r>,
        proposal: &'r Importance,
        monitor: &'r Monitor,
        seed: u64,
        number: usize,
    ) -> Result<Self> {
        let mut chain = Self {
            proposal,
            monitor,
            joint: reference.model.evaluator(),
            mover: Mover::new(reference),
            random: stream(seed, Purpose::Chain, number),
            z: Vec::new(),
            standard: Vec::new(),
            log_jacobian: 0.0,
            current: Transform::empty(reference.model),
            candidate: Transform::empty(reference.model),
            step_size: Tuned::new(0.1),
            refresh: Tuned::new(1.0),
            random_walk: Tuned::new(1.0),
        };
        for attempt in 0..50 {
            let spread = 0.8f64.powi(attempt);
            let mut draw = |count: usize| {
                normals(&mut chain.random, count).iter().map(|x| spread * x).collect::<Vec<_>>()
            };
            let standard = draw(proposal.copula.dim());
            chain.z = draw(reference.model.structure().n_latent());
            if let Some((_, log_jacobian)) = chain.consider(&standard)? {
                chain.accept(standard, log_jacobian);
                return Ok(chain);
            }
        }
        Err(Error::Failed("no start for a chain has a finite density".into()))
    }

    /// Moves the candidate. Returns its log density in standard coordinates, and the log Jacobian.
    fn consider(&mut self, standard: &[f64]) -> Result<Option<(f64, f64)>> {
        self.monitor.check()?;
        let (theta, log_jacobian) =
            self.proposal.margins.at(&self.proposal.copula.scores(standard));
        let moved = self.mover.move_to(theta, &mut self.candidate);
        let log_density = unless_rejected(
            moved.and_then(|()| self.candidate.log_density(&mut *self.joint, &self.z)),
        )?;
        Ok(log_density.map(|log_density| (log_density + log_jacobian, log_jacobian)))
    }

    fn accept(&mut self, standard: Vec<f64>, log_jacobian: f64) {
        std::mem::swap(&mut self.current, &mut self.candidate);
        (self.standard, self.log_jacobian) = (standard, log_jacobian);
    }

    /// Updates each hyperparameter once, in random blocks. Returns the mean acceptance.
    fn update_hyperparameters(&mut self, is_warming: bool) -> Result<f64> {
        let mut order: Vec<usize> = (0..self.standard.len()).collect();
        order.shuffle(&mut self.random);
        let mut log_density =
            self.current.log_density(&mut *self.joint, &self.z)? + self.log_jacobian;
        let mut total = 0.0;
        for block in order.chunks(BLOCK_SIZE) {
            let walks = self.random.random_bool(RANDOM_WALK_SHARE);
            // Otherwise the step leaves the proposal invariant; at full size it is a fresh draw.
            let fresh =
                if walks { self.random_walk.scale() } else { self.refresh.scale().min(1.0) };
            let kept = if walks { 1.0 } else { (1.0 - fresh * fresh).sqrt() };
            let mut standard = self.standard.clone();
            for (&j, noise) in block.iter().zip(normals(&mut self.random, block.len())) {
                standard[j] = kept * standard[j] + fresh * noise;
            }
            let asymmetry = if walks {
                0.0
            } else {
                0.5 * (dot(&standard, &standard) - dot(&self.standard, &self.standard))
            };
            let candidate = self.consider(&standard)?;
            let acceptance =
                candidate.map_or(0.0, |(next, _)| (next - log_density + asymmetry).exp().min(1.0));
            if let Some((next, log_jacobian)) =
                candidate.filter(|_| self.random.random::<f64>() < acceptance)
            {
                log_density = next;
                self.accept(standard, log_jacobian);
            }
            if is_warming {
                if walks { &mut self.random_walk } else { &mut self.refresh }
                    .update(acceptance - HYPER_ACCEPTANCE);
            }
            total += acceptance * block.len() as f64;
        }
        Ok(total / order.len().max(1) as f64)
    }

    pub fn run(mut self, settings: Settings) -> Result<ChainDraws> {
        let mut draws = ChainDraws::default();
        for iteration in 0..settings.warmup + settings.draws * settings.thin {
            let is_warming = iteration < settings.warmup;
            // Curvature varies from place to place, and a varied step gets through all of it.
            let step_size = self.step_size.scale() * self.random.random_range(0.6..1.2);
            let density = Density {
                transform: &self.current,
                joint: &mut *self.joint,
                monitor: self.monitor,
                dim: self.z.len(),
            };
            let transition = density.transition(&self.z, step_size, &mut self.random)?;
            self.z = transition.z;
            let hyper_acceptance = self.update_hyperparameters(is_warming)?;
            self.monitor.advance();
            if is_warming {
                self.step_size.update(transition.acceptance - settings.acceptance);
                continue;
            }
            let share = ((settings.draws * settings.thin) as f64).recip();
            draws.divergences += usize::from(transition.is_divergent);
            draws.mean_steps += share * transition.steps as f64;
            draws.hyper_acceptance += share * hyper_acceptance;
            if (iteration + 1 - settings.warmup).is_multiple_of(settings.thin) {
                draws.points.push(self.current.point(&self.z));
            }
        }
        Ok(ChainDraws { step_size: self.step_size.scale(), ..draws })
    }
}
