//! One chain: a new chart, and then a long trajectory in it.
//!
//! Precise data leave curved ridges, which one long trajectory crosses far sooner than many short
//! ones. So that its length is not wasted, points along the way are draws too, each after its own
//! Metropolis test. One that diverges is tried again with shorter steps, by delayed rejection (Modi,
//! Barnett and Carpenter 2024).

use rand::RngExt;

use super::blend::reblend;
use super::chart::Chart;
use super::guide::Guide;
use super::leap::leap;
use super::metropolis::Walk;
use super::record::Record;
use super::trajectory::{Phase, Trajectory};
use super::{Posterior, Settings};
use crate::support::error::{Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::random::{Purpose, Stream, normal, normals, stream};
use crate::support::vector::{difference, moved, rounded};

/// A trajectory has so many equal parts, each of which can end in a draw.
pub(super) const LEGS: usize = 8;
/// The mean time of a trajectory, in which a standard normal would swing nearly twice. Scales move
/// by about the same in any trajectory, so longer ones are wasted on them.
const DURATION: f64 = 12.0;
const WARM_UP_STRIDE: usize = 4;
const MOST_STEPS_PER_LEG: f64 = 100.0;
const MOST_HALVINGS: u32 = 5;
/// Each post of a tether lies mostly opposite the last, so that θ goes on the way it was going.
const LEAD_CORRELATION: f64 = -0.8;

/// Totals over a chain's trajectories.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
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
    /// The posts less θ.
    lead: Vec<f64>,
    random: Stream,
    leaps: usize,
    /// One for every `stride` legs.
    pub draws: Record,
    stride: usize,
    /// Warm-up's [`Chart::note`], from the start of each trajectory.
    pub notes: Vec<Vec<(f64, f64)>>,
    pub step_size: f64,
    /// Warm-up's, after each trajectory.
    pub step_sizes: Vec<f64>,
    pub tally: Tally,
}

/// A trajectory before it is run.
struct Launch {
    start: Phase,
    energy: f64,
    step_size: f64,
    steps_per_leg: usize,
}

impl Chain {
    pub fn new(point: Vec<f64>, posterior: &Posterior, settings: Settings, number: usize) -> Self {
        Self {
            draws: Record::new(point.len()),
            point,
            lead: vec![0.0; posterior.reaches.len()],
            random: stream(settings.seed, Purpose::Chain, number),
            leaps: settings.leaps,
            stride: WARM_UP_STRIDE,
            notes: Vec::new(),
            step_sizes: Vec::new(),
            step_size: 0.09,
            tally: Tally::default(),
        }
    }

    /// Forgets the past, but for the current point.
    pub fn restart(&mut self, step_size: f64) {
        self.draws = Record::new(self.point.len());
        (self.notes, self.step_sizes) = Default::default();
        (self.step_size, self.tally) = (step_size, Tally::default());
    }

    /// Drops draws, so that the stride is more than half of `longest` and at most that.
    pub fn thin_to(&mut self, longest: usize) {
        if self.tally.trajectories == 0 {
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
        guide: &Guide,
        trajectories: usize,
        length: f64,
        acceptance: Option<f64>,
        monitor: &Monitor,
    ) -> Result<()> {
        let mut chart = Chart::new(guide);
        for _ in 0..trajectories {
            self.walk(guide, &mut chart)?;
            let found =
                self.transition(guide, &mut chart, length, acceptance.is_some(), monitor)?;
            self.tally.trajectories += 1;
            self.tally.acceptance += found;
            if let Some(wanted) = acceptance {
                let gain = (self.tally.trajectories as f64 + 5.0).powf(-0.7);
                self.step_size *= (gain * (found - wanted)).exp();
                self.step_sizes.push(self.step_size);
            }
            monitor.advance();
        }
        Ok(())
    }

    /// The Metropolis steps between trajectories.
    fn walk(&mut self, guide: &Guide, chart: &mut Chart) -> Result<()> {
        let Self { point, random, .. } = self;
        let mut potential = |point: &[f64]| chart.joint_value(point);
        let mut walk = Walk::new(point, &mut potential);
        for (plateau, edges) in guide.posterior.plateaus.iter().zip(&guide.edges) {
            edges.iter().try_for_each(|edges| plateau.slide(edges, &mut walk, random))?;
        }
        for (scatter, sd) in guide.posterior.scatters.iter().zip(&guide.scale_sds) {
            sd.iter().try_for_each(|&sd| scatter.rescale(sd, &mut walk, random))?;
        }
        reblend(point, guide, chart, random)?;
        unless_rejected(leap(point, self.leaps, guide, chart, random)).map(drop)
    }

    fn theta(&self) -> &[f64] {
        &self.point[self.point.len() - self.lead.len()..]
    }

    fn next_posts(&mut self, reaches: &[f64]) -> Vec<f64> {
        let fresh = (1.0 - LEAD_CORRELATION.powi(2)).sqrt();
        for (lead, reach) in self.lead.iter_mut().zip(reaches) {
            *lead = LEAD_CORRELATION * *lead + fresh * reach * normal(&mut self.random);
        }
        moved(self.theta(), 1.0, &self.lead)
    }

    /// Returns the probability that the first try was accepted.
    fn transition(
        &mut self,
        guide: &Guide,
        chart: &mut Chart,
        length: f64,
        is_warming: bool,
        monitor: &Monitor,
    ) -> Result<f64> {
        let posts = self.next_posts(&guide.posterior.reaches);
        if unless_rejected(chart.move_to(&posts, &mut self.random))?.is_none() {
            self.tally.divergences += 1;
            let kept = (0..LEGS).filter(|&leg| self.keeps(leg)).count();
            (0..kept).for_each(|_| self.draws.push(&self.point));
            return Ok(0.0);
        }
        let launch = self.launch(chart, length)?;
        let mut trajectory = Trajectory::new(chart, &launch.start, launch.step_size);
        if is_warming {
            self.notes.push(chart.note(&trajectory.gradient));
        }
        for leg in 0..LEGS - 1 {
            self.tally.steps += trajectory.advance(chart, launch.steps_per_leg, monitor)?;
            if self.keeps(leg) {
                let end = trajectory.end(chart);
                let (draw, _) = self.judge(chart, &launch, end)?;
                self.draws.push(&draw);
            }
        }
        self.tally.steps += trajectory.advance(chart, launch.steps_per_leg, monitor)?;
        let acceptance;
        (self.point, acceptance) = match trajectory.end(chart) {
            None => (self.retry(chart, &launch, monitor)?, 0.0),
            end => self.judge(chart, &launch, end)?,
        };
        self.lead = difference(&posts, self.theta());
        if self.keeps(LEGS - 1) {
            self.draws.push(&self.point);
        }
        Ok(acceptance)
    }

    fn keeps(&self, leg: usize) -> bool {
        (self.tally.trajectories * LEGS + leg + 1) % self.stride == 0
    }

    /// Varied steps get through varied curvature, and varied times avoid resonance.
    fn launch(&mut self, chart: &mut Chart, length: f64) -> Result<Launch> {
        let momentum = rounded(&normals(&mut self.random, self.point.len()));
        let start = Phase { position: chart.coordinates(&self.point), momentum };
        let time = length * DURATION * self.random.random_range(0.5..1.5);
        Ok(Launch {
            energy: chart.potential(&self.point)? + start.kinetic_energy(),
            start,
            step_size: self.step_size * self.random.random_range(0.7..1.2),
            steps_per_leg: (time / self.step_size / LEGS as f64)
                .clamp(1.0, MOST_STEPS_PER_LEG)
                .round() as usize,
        })
    }

    /// The end of a trajectory or else the current point, and the probability of the first.
    fn judge(
        &mut self,
        chart: &mut Chart,
        launch: &Launch,
        end: Option<Phase>,
    ) -> Result<(Vec<f64>, f64)> {
        let Some(end) = end else { return Ok((self.point.clone(), 0.0)) };
        let point = chart.point(&end.position);
        let gain = launch.energy - chart.potential(&point)? - end.kinetic_energy();
        let probability = if gain.is_finite() { gain.exp().min(1.0) } else { 0.0 };
        let is_accepted = self.random.random_bool(probability);
        Ok((if is_accepted { point } else { self.point.clone() }, probability))
    }

    fn retry(&mut self, chart: &mut Chart, launch: &Launch, monitor: &Monitor) -> Result<Vec<f64>> {
        self.tally.retries += 1;
        let run = |start: &Phase, halvings: u32| -> Result<Option<Phase>> {
            let step_size = launch.step_size / f64::from(1 << halvings);
            let mut trajectory = Trajectory::new(chart, start, step_size);
            for _ in 0..LEGS {
                self.tally.steps +=
                    trajectory.advance(chart, launch.steps_per_leg << halvings, monitor)?;
            }
            Ok(trajectory.end(chart))
        };
        match shorten(&launch.start, run)? {
            Shortened::Holds(end) => return Ok(self.judge(chart, launch, Some(end))?.0),
            Shortened::Irreversible => {}
            Shortened::Diverges => self.tally.divergences += 1,
        }
        Ok(self.point.clone())
    }
}

enum Shortened {
    Holds(Phase),
    Irreversible,
    Diverges,
}

/// Delayed rejection: the first step size that holds makes the proposal. It stands only if the way
/// back would choose the same one, which keeps the chain reversible.
///
/// `run` gives a trajectory's end after so many halvings of its step, or `None` if it diverges.
fn shorten(
    start: &Phase,
    mut run: impl FnMut(&Phase, u32) -> Result<Option<Phase>>,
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Where trajectories hold from so many halvings on, going forward and going back.
    fn outcome(forward: u32, back: u32) -> Shortened {
        let run = |from: &Phase, halvings: u32| {
            let needed = if from.momentum[0] > 0.0 { forward } else { back };
            let end = Phase { position: vec![halvings as f32], ..from.clone() };
            Ok((halvings >= needed).then_some(end))
        };
        shorten(&Phase { position: vec![0.0], momentum: vec![1.0] }, run).unwrap()
    }

    #[test]
    fn a_retry_stands_only_if_the_way_back_needs_as_short_a_step() {
        assert!(matches!(outcome(2, 2), Shortened::Holds(end) if end.position == [2.0]));
        assert!(matches!(outcome(2, 1), Shortened::Irreversible));
        assert!(matches!(outcome(1, 0), Shortened::Irreversible));
        assert!(matches!(outcome(MOST_HALVINGS + 1, 0), Shortened::Diverges));
    }
}
