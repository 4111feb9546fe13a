//! The outer optimiser: BFGS (Nocedal and Wright 2006), which steps along −Bg and updates B by
//!
//! ```text
//! B ← (I − ρsyᵀ) B (I − ρysᵀ) + ρssᵀ,   ρ = 1 / yᵀs,
//! ```
//!
//! for each step s and its change in gradient y. It backs away from rejected points.
//!
//! `argmin` 0.11 stops at the first of those, and with a first step short enough to avoid them it
//! needs more evaluations.

use faer::Mat;

use crate::model::{Marginal, MarginalEvaluator};
use crate::support::error::{Error, Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::vector::{all_finite, difference, dot, largest_magnitude, moved, times};

/// Hyperparameters are on log and logit scales, where a longer first move is seldom useful.
const FIRST_REACH: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    SmallGradient,
    IterationLimit,
    NoProgress,
}

#[derive(Clone)]
pub struct Trial {
    pub theta: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    pub latent_mode: Vec<f64>,
}

impl Trial {
    /// Completes the evaluation that gave `value`.
    fn new(evaluator: &mut dyn MarginalEvaluator, theta: Vec<f64>, value: f64) -> Result<Self> {
        Ok(Self {
            theta,
            value,
            gradient: evaluator.gradient()?,
            latent_mode: evaluator.latent_mode().to_vec(),
        })
    }
}

pub struct Optimum {
    pub at: Trial,
    pub stop: Stop,
    pub iterations: usize,
    /// Of the value and of the gradient.
    pub evaluations: [usize; 2],
}

/// Minimises until no element of the gradient exceeds `tolerance`.
///
/// `path` has the points and gradients of any search that led to `start`, which teach curvature.
pub fn optimise(
    marginal: &dyn Marginal,
    start: &[f64],
    path: &[(Vec<f64>, Vec<f64>)],
    tolerance: f64,
    most_iterations: usize,
    monitor: &Monitor,
) -> Result<Optimum> {
    monitor.begin("Optimising", 0);
    let mut evaluator = marginal.path_evaluator();
    let value = evaluator.value(start)?;
    let at = Trial::new(&mut *evaluator, start.to_vec(), value)?;
    if !all_finite(&at.gradient) {
        return Err(Error::Failed("the gradient is not finite at the start values".into()));
    }
    let optimum = Optimum { at, stop: Stop::IterationLimit, iterations: 0, evaluations: [1, 1] };
    let mut bfgs = Bfgs { evaluator, optimum, secants: Vec::new(), reach: FIRST_REACH, monitor };
    path.windows(2).for_each(|pair| {
        bfgs.learn(difference(&pair[1].0, &pair[0].0), difference(&pair[1].1, &pair[0].1))
    });
    let stop = bfgs.run(tolerance, most_iterations)?;
    Ok(Optimum { stop, ..bfgs.optimum })
}

struct Bfgs<'a> {
    evaluator: Box<dyn MarginalEvaluator + 'a>,
    optimum: Optimum,
    /// Each step, with the change in gradient over it.
    secants: Vec<(Vec<f64>, Vec<f64>)>,
    reach: f64,
    monitor: &'a Monitor,
}

impl Bfgs<'_> {
    fn run(&mut self, tolerance: f64, most_iterations: usize) -> Result<Stop> {
        let mut tries = 0..most_iterations;
        while largest_magnitude(&self.optimum.at.gradient) > tolerance {
            if tries.next().is_none() {
                return Ok(Stop::IterationLimit);
            }
            match self.line_search()? {
                Some(next) => self.accept(next),
                None if self.secants.is_empty() => return Ok(Stop::NoProgress),
                None => self.secants.clear(),
            }
        }
        Ok(Stop::SmallGradient)
    }

    fn learn(&mut self, step: Vec<f64>, change: Vec<f64>) {
        if dot(&step, &change) > 1e-10 * (dot(&step, &step) * dot(&change, &change)).sqrt() {
            self.secants.push((step, change));
        }
    }

    fn accept(&mut self, next: Trial) {
        let step = difference(&next.theta, &self.optimum.at.theta);
        // Doubling lets a model on another scale get where it is going.
        self.reach = FIRST_REACH.max(2.0 * largest_magnitude(&step));
        self.learn(step, difference(&next.gradient, &self.optimum.at.gradient));
        self.monitor.record_iteration(next.value, largest_magnitude(&next.gradient));
        self.optimum.iterations += 1;
        self.optimum.at = next;
    }

    /// The BFGS updates, replayed on a diagonal that is fitted to the recent secants.
    ///
    /// Curvatures differ by orders of magnitude between hyperparameters, and the more so the more
    /// data there are. Left to the updates, each would take an iteration to learn.
    fn inverse_hessian(&self) -> Mat<f64> {
        let m = self.optimum.at.theta.len();
        let mut inverse = Mat::<f64>::identity(m, m);
        for j in 0..m {
            let (mut steps, mut changes) = (0.0, 0.0);
            for (step, change) in &self.secants {
                let length = dot(step, change);
                steps = 0.8 * steps + step[j] * step[j] / length;
                changes = 0.8 * changes + change[j] * change[j] / length;
            }
            if steps > 0.0 && changes > 0.0 {
                inverse[(j, j)] = (steps / changes).sqrt();
            }
        }
        for (step, change) in &self.secants {
            let (bent, curvature) = (times(inverse.as_ref(), change), dot(step, change));
            let stretch = 1.0 + dot(&bent, change) / curvature;
            inverse += Mat::from_fn(m, m, |i, j| {
                (stretch * step[i] * step[j] - bent[i] * step[j] - step[i] * bent[j]) / curvature
            });
        }
        inverse
    }

    fn line_search(&mut self) -> Result<Option<Trial>> {
        let from = self.optimum.at.clone();
        let mut direction = times(self.inverse_hessian().as_ref(), &from.gradient);
        if self.secants.is_empty() {
            direction.iter_mut().for_each(|value| *value = value.clamp(-self.reach, self.reach));
        }
        let slope = dot(&direction, &from.gradient);
        let rounding = 1e-7 + 1e-11 * from.value.abs();
        let mut length = (self.reach / largest_magnitude(&direction)).min(1.0);
        for _ in 0..25 {
            self.monitor.check()?;
            let theta = moved(&from.theta, -length, &direction);
            self.optimum.evaluations[0] += 1;
            let value = unless_rejected(self.evaluator.value(&theta))?.unwrap_or(f64::INFINITY);
            if value <= from.value + rounding {
                self.optimum.evaluations[1] += 1;
                let trial = Trial::new(&mut *self.evaluator, theta, value)?;
                // Where rounding hides the fall in value, a flatter slope vouches for the step.
                let is_flatter = dot(&direction, &trial.gradient).abs() < 0.9 * slope;
                if all_finite(&trial.gradient)
                    && (is_flatter || value < from.value - 1e-4 * length * slope)
                {
                    return Ok(Some(trial));
                }
            }
            let parabola = 0.5 * length * slope / (value - from.value + length * slope);
            length *= if parabola.is_nan() { 0.1 } else { parabola.clamp(0.1, 0.5) };
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{Formula, assert_all_near, bells, seeded};

    fn search(marginal: &dyn Marginal, start: &[f64], most_iterations: usize) -> Optimum {
        optimise(marginal, start, &[], 1e-6, most_iterations, &Monitor::default()).unwrap()
    }

    #[test]
    fn a_curved_valley_is_followed_to_its_end_or_to_the_limit() {
        let valley =
            Formula(|x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2));
        assert_all_near(&search(&valley, &[-1.2, 1.0], 100).at.theta, &[1.0, 1.0], 1e-5);
        let cut_short = search(&valley, &[-1.2, 1.0], 3);
        assert_eq!((cut_short.stop, cut_short.iterations), (Stop::IterationLimit, 3));
    }

    #[test]
    fn the_search_backs_away_from_rejected_points() {
        let found = search(&Formula(|x: &[f64]| 20.0 * x[0] - x[0].ln()), &[0.9], 100);
        assert_all_near(&found.at.theta, &[0.05], 1e-6);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_mode_of_a_gaussian_is_its_mean(bell in bells()) {
            let found = search(&bell.marginal(), &vec![0.0; bell.mean.len()], 40);
            assert_eq!(found.stop, Stop::SmallGradient);
            assert_all_near(&found.at.theta, &bell.mean, 1e-4);
        }
    }
}
