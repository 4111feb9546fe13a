//! One chain: a transform, and then a trajectory in it.
//!
//! Precise data leave curved ridges, which one long trajectory crosses far sooner than many short
//! ones. So that its length is not wasted, points along the way are draws too, each after its own
//! Metropolis test. One that diverges is tried again with shorter steps, by delayed rejection
//! (Modi, Barnett and Carpenter 2024).

use std::sync::{Mutex, PoisonError};

use rand::RngExt;

use super::adaptation::Adaptation;
use super::jump::jump;
use super::metropolis::Metropolis;
use super::posterior::Posterior;
use super::trace::Trace;
use super::trajectory::{State, Trajectory};
use super::transform::Transform;
use crate::support::error::{Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::random::{Stream, normal, normals};
use crate::support::vector::{difference, moved, rounded};

const WARM_UP_STRIDE: usize = 3;
const MOST_STEPS: usize = 768;
/// A retry halves its step up to so many times. A rare peak beside a plateau can need them all,
/// since the metric is the plateau's. After the first few, its time is halved too.
const MOST_HALVINGS: u32 = 8;
const HALVINGS_AT_FULL_TIME: u32 = 4;
/// Each auxiliary variable lies mostly opposite the last, so that θ goes on the way it was going.
const AUXILIARY_CORRELATION: f64 = -0.8;

/// Totals over a chain's trajectories.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChainStats {
    pub trajectories: usize,
    pub steps: usize,
    /// Of the probabilities that the first try is accepted.
    pub acceptance: f64,
    /// Those tried again with shorter steps, and those that diverged with the shortest too.
    pub retries: usize,
    pub divergences: usize,
}

pub(super) struct Chain {
    point: Vec<f64>,
    /// Each auxiliary variable less its hyperparameter.
    auxiliary_offsets: Vec<f64>,
    random: Stream,
    jumps: usize,
    segments: usize,
    /// One for every `stride` segments.
    pub draws: Trace,
    stride: usize,
    /// Warm-up's [`Transform::hyper_gradients`], from the start of each trajectory.
    pub hyper_gradients: Vec<Vec<(f64, f64)>>,
    pub step_size: f64,
    /// Warm-up's, after each trajectory.
    pub step_sizes: Vec<f64>,
    pub stats: ChainStats,
}

/// A trajectory before it is run.
struct Plan {
    start: State,
    energy: f64,
    step_size: f64,
    steps_per_segment: usize,
}

impl Chain {
    pub fn new(point: Vec<f64>, random: Stream, posterior: &Posterior, jumps: usize) -> Self {
        let segments = posterior.segments();
        Self {
            draws: Trace::new(point.len()),
            point,
            auxiliary_offsets: vec![0.0; posterior.auxiliary_sds.len()],
            random,
            jumps,
            segments,
            stride: WARM_UP_STRIDE.min(segments),
            hyper_gradients: Vec::new(),
            step_sizes: Vec::new(),
            step_size: if posterior.is_standardised { 0.4 } else { 0.09 },
            stats: ChainStats::default(),
        }
    }

    /// Forgets the past, but for the current point and maybe the draws.
    pub fn restart(&mut self, step_size: f64, keeps_draws: bool) {
        if !keeps_draws {
            self.draws = Trace::new(self.point.len());
            self.stride = WARM_UP_STRIDE.min(self.segments);
        }
        (self.hyper_gradients, self.step_sizes) = Default::default();
        (self.step_size, self.stats) = (step_size, ChainStats::default());
    }

    /// Drops draws, so that the stride is more than half of `longest` and at most that.
    pub fn thin_to(&mut self, longest: usize) {
        if self.stats.trajectories == 0 {
            self.stride = longest;
        }
        while 2 * self.stride <= longest {
            self.stride *= 2;
            self.draws.halve();
        }
    }

    /// With an `acceptance` to aim at, this is warm-up. `length` is a share of the full duration.
    pub fn run(
        &mut self,
        adaptation: &Adaptation,
        trajectories: usize,
        length: f64,
        acceptance: Option<f64>,
        monitor: &Monitor,
    ) -> Result<()> {
        let (mut transform, time) = (Transform::new(adaptation), length * adaptation.duration());
        for _ in 0..trajectories {
            self.step_between(adaptation, &mut transform)?;
            let found =
                self.transition(adaptation, &mut transform, time, acceptance.is_some(), monitor)?;
            self.stats.trajectories += 1;
            self.stats.acceptance += found;
            if let Some(wanted) = acceptance {
                let gain = (self.stats.trajectories as f64 + 5.0).powf(-0.7);
                self.step_size *= (gain * (found - wanted)).exp();
                self.step_sizes.push(self.step_size);
            }
            monitor.advance();
        }
        Ok(())
    }

    /// The Metropolis steps between trajectories.
    fn step_between(&mut self, adaptation: &Adaptation, transform: &mut Transform) -> Result<()> {
        let Self { point, random, .. } = self;
        let mut potential = |point: &[f64]| transform.joint_value(point);
        let mut metropolis = Metropolis::new(point, &mut potential);
        for (effect, steps) in adaptation.posterior.iid_effects.iter().zip(&adaptation.scale_steps)
        {
            steps.iter().try_for_each(|steps| effect.rescale(steps, &mut metropolis, random))?;
        }
        // The data cannot see these steps, so the prior alone judges them.
        let mut prior = |point: &[f64]| transform.prior_value(point);
        let sd = |place: usize| adaptation.hyper_sds[place - adaptation.latent.len()];
        adaptation.posterior.bym2_effects.move_shares(
            sd,
            &mut Metropolis::new(point, &mut prior),
            random,
        )?;
        unless_rejected(jump(point, self.jumps, adaptation, transform, random)).map(drop)
    }

    fn theta(&self) -> &[f64] {
        &self.point[self.point.len() - self.auxiliary_offsets.len()..]
    }

    fn next_auxiliaries(&mut self, auxiliary_sds: &[f64]) -> Vec<f64> {
        let fresh = (1.0 - AUXILIARY_CORRELATION.powi(2)).sqrt();
        for (offset, sd) in self.auxiliary_offsets.iter_mut().zip(auxiliary_sds) {
            *offset = AUXILIARY_CORRELATION * *offset + fresh * sd * normal(&mut self.random);
        }
        moved(self.theta(), 1.0, &self.auxiliary_offsets)
    }

    /// Returns the probability that the first try was accepted.
    fn transition(
        &mut self,
        adaptation: &Adaptation,
        transform: &mut Transform,
        time: f64,
        is_warming: bool,
        monitor: &Monitor,
    ) -> Result<f64> {
        let auxiliaries = self.next_auxiliaries(&adaptation.posterior.auxiliary_sds);
        if unless_rejected(transform.anchor_at(&auxiliaries, &mut self.random))?.is_none() {
            self.stats.divergences += 1;
            let kept = (0..self.segments).filter(|&segment| self.keeps(segment)).count();
            (0..kept).for_each(|_| self.draws.push(&self.point));
            return Ok(0.0);
        }
        transform.jump_levels(&mut self.point, &mut self.random)?;
        let plan = self.plan(transform, time)?;
        let mut trajectory = Trajectory::new(transform, &plan.start, plan.step_size);
        if is_warming {
            self.hyper_gradients.push(transform.hyper_gradients(&trajectory.gradient));
        }
        for segment in 0..self.segments - 1 {
            self.stats.steps += trajectory.advance(transform, plan.steps_per_segment, monitor)?;
            if self.keeps(segment) {
                let end = trajectory.end(transform);
                let (draw, _) = self.accept_or_stay(transform, &plan, end)?;
                self.draws.push(&draw);
            }
        }
        self.stats.steps += trajectory.advance(transform, plan.steps_per_segment, monitor)?;
        let acceptance;
        (self.point, acceptance) = match trajectory.end(transform) {
            None => (self.retry(transform, &plan, monitor)?, 0.0),
            end => self.accept_or_stay(transform, &plan, end)?,
        };
        self.auxiliary_offsets = difference(&auxiliaries, self.theta());
        if self.keeps(self.segments - 1) {
            self.draws.push(&self.point);
        }
        Ok(acceptance)
    }

    fn keeps(&self, segment: usize) -> bool {
        (self.stats.trajectories * self.segments + segment + 1) % self.stride == 0
    }

    /// Varied steps get through varied curvature, and varied times avoid resonance.
    fn plan(&mut self, transform: &mut Transform, mean_time: f64) -> Result<Plan> {
        let momentum = rounded(&normals(&mut self.random, self.point.len()));
        let start = State { position: transform.coordinates(&self.point), momentum };
        let time = mean_time * self.random.random_range(0.5..1.5);
        Ok(Plan {
            energy: transform.potential(&self.point)? + start.kinetic_energy(),
            start,
            step_size: self.step_size * self.random.random_range(0.7..1.2),
            steps_per_segment: (time / self.step_size / self.segments as f64)
                .clamp(1.0, (MOST_STEPS / self.segments) as f64)
                .round() as usize,
        })
    }

    /// The end of a trajectory or else the current point, and the probability of the first.
    fn accept_or_stay(
        &mut self,
        transform: &mut Transform,
        plan: &Plan,
        end: Option<State>,
    ) -> Result<(Vec<f64>, f64)> {
        let Some(end) = end else { return Ok((self.point.clone(), 0.0)) };
        let point = transform.point(&end.position);
        let gain = plan.energy - transform.potential(&point)? - end.kinetic_energy();
        let probability = if gain.is_finite() { gain.exp().min(1.0) } else { 0.0 };
        let is_accepted = self.random.random_bool(probability);
        Ok((if is_accepted { point } else { self.point.clone() }, probability))
    }

    fn retry(
        &mut self,
        transform: &mut Transform,
        plan: &Plan,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        self.stats.retries += 1;
        let run = |start: &State, halvings: u32| -> Result<Option<State>> {
            let step_size = plan.step_size / f64::from(1 << halvings);
            let mut trajectory = Trajectory::new(transform, start, step_size);
            let steps = plan.steps_per_segment << halvings.min(HALVINGS_AT_FULL_TIME);
            for _ in 0..self.segments {
                self.stats.steps += trajectory.advance(transform, steps, monitor)?;
            }
            Ok(trajectory.end(transform))
        };
        match shorten(&plan.start, run)? {
            Shortened::Holds(end) => return Ok(self.accept_or_stay(transform, plan, Some(end))?.0),
            Shortened::Irreversible => {}
            Shortened::Diverges => self.stats.divergences += 1,
        }
        Ok(self.point.clone())
    }
}

enum Shortened {
    Holds(State),
    Irreversible,
    Diverges,
}

/// Delayed rejection: the first step size that holds makes the proposal. It stands only if the way
/// back would choose the same one, which keeps the chain reversible.
///
/// `run` gives a trajectory's end after so many halvings of its step, or `None` if it diverges.
fn shorten(
    start: &State,
    mut run: impl FnMut(&State, u32) -> Result<Option<State>>,
) -> Result<Shortened> {
    for halvings in 1..=MOST_HALVINGS {
        let Some(end) = run(start, halvings)? else { continue };
        for fewer in 0..halvings {
            if run(&end.reversed(), fewer)?.is_some() {
                return Ok(Shortened::Irreversible);
            }
        }
        return Ok(Shortened::Holds(end));
    }
    Ok(Shortened::Diverges)
}

pub(super) fn in_parallel(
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Where trajectories hold from so many halvings on, going forward and going back.
    fn outcome(forward: u32, back: u32) -> Shortened {
        let run = |from: &State, halvings: u32| {
            let needed = if from.momentum[0] > 0.0 { forward } else { back };
            let end = State { position: vec![halvings as f32], ..from.clone() };
            Ok((halvings >= needed).then_some(end))
        };
        shorten(&State { position: vec![0.0], momentum: vec![1.0] }, run).unwrap()
    }

    #[test]
    fn a_retry_stands_only_if_the_way_back_needs_as_short_a_step() {
        assert!(matches!(outcome(2, 2), Shortened::Holds(end) if end.position == [2.0]));
        assert!(matches!(outcome(2, 1), Shortened::Irreversible));
        assert!(matches!(outcome(1, 0), Shortened::Irreversible));
        assert!(matches!(outcome(MOST_HALVINGS + 1, 0), Shortened::Diverges));
    }
}
