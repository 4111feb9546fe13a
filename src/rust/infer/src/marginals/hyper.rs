//! The marginal density of single hyperparameters, p(θⱼ) = ∫ p(θ) dθ₋ⱼ.
//!
//! A PCA grid hardly moves in some hyperparameters, so these do not reuse its nodes. Each is traced
//! outward from the mode, and the others are integrated out afresh at every point: by
//! [`super::ridge`] where there are gradients, and else by [`super::slice`].

use std::f64::consts::LN_2;

use super::ridge::Ridge;
use super::slice::{Integral, Shape, Slices};
use crate::hyper::curvature::Gaussian;
use crate::model::{Marginal, MarginalEvaluator};
use crate::support::error::{Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::vector::add_scaled;

/// Points are spaced in the root of twice the fall in log density, which for a Gaussian is SDs.
const REACH: f64 = 4.5;
const MOST_TRIES: usize = 80;
/// A tail is judged once it is so many SDs long; if it cannot be followed that far, a third of it.
const LONG_TAIL: f64 = 12.0;

/// The error allowed in a slice at the mode. It grows as the slices matter less.
const TOLERANCE: f64 = 0.05;

/// Why one side of a trace ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// The density has become negligible.
    Fallen,
    /// It falls no faster than 1/x, so it has no finite integral.
    Flat,
    /// It cannot be evaluated further out.
    Blocked,
}

/// A marginal density at some points, in increasing order.
pub struct Trace {
    pub points: Vec<f64>,
    /// Up to a constant.
    pub log_densities: Vec<f64>,
    /// Whether the other hyperparameters had a single peak to integrate around.
    pub are_settled: Vec<bool>,
    /// Below and above.
    pub endings: [Ending; 2],
}

/// The slices of one side, from the mode outward, each with its distance in SDs.
struct Side(Vec<(f64, Integral)>);

impl Side {
    fn least(&self) -> f64 {
        self.0.iter().map(|(_, slice)| slice.value).fold(f64::INFINITY, f64::min)
    }

    /// The shape that the last three foretell.
    fn guess(&self, distance: f64) -> Shape {
        let recent = &self.0[self.0.len().saturating_sub(3)..];
        let last = &recent[recent.len() - 1].1.shape;
        if !recent.iter().all(|(_, slice)| slice.is_settled) {
            return last.clone();
        }
        let zeros = vec![0.0; last.centre.len()];
        let mut guess = Shape { centre: zeros.clone(), log_widths: zeros, ..last.clone() };
        for (at, slice) in recent {
            let others = recent.iter().filter(|(other, _)| other != at);
            let weight = others.map(|(other, _)| (distance - other) / (at - other)).product();
            add_scaled(&mut guess.centre, weight, &slice.shape.centre);
            add_scaled(&mut guess.log_widths, weight, &slice.shape.log_widths);
        }
        guess
    }

    /// Whether the side is `long`, and yet its outer half lowers the density by less than half.
    fn is_flat(&self, long: f64) -> bool {
        let (end, last) = &self.0[self.0.len() - 1];
        let halfway = self.0.iter().rfind(|(distance, _)| distance.abs() <= 0.5 * end.abs());
        end.abs() > long
            && halfway.is_some_and(|(_, slice)| (last.value - slice.value).abs() < LN_2)
    }

    fn extend(
        &mut self,
        evaluator: &mut dyn MarginalEvaluator,
        slices: &Slices,
        sign: f64,
        uses_gradients: bool,
    ) -> Result<Ending> {
        // Points are closer where each costs little.
        let spacing = if slices.dim() == 0 { 0.3 } else { 0.8 };
        let (mut length, mut last_root, mut most_growth) = (spacing, 0.0_f64, 1.6);
        for _ in 0..MOST_TRIES {
            let distance = self.0[self.0.len() - 1].0 + sign * length;
            let least = self.least();
            let root_of = |slice: &Integral| (2.0 * (slice.value - least)).max(0.0).sqrt();
            let (guess, tolerance) =
                (self.guess(distance), TOLERANCE * (1.0 + (last_root + spacing).powi(2)));
            let found = unless_rejected(match uses_gradients {
                true => Ridge { slices, evaluator, distance, tolerance }.integrate(&guess),
                false => slices.integrate(evaluator, distance, &guess),
            })?;
            let Some(slice) = found.filter(|slice| root_of(slice) < last_root + 2.5 * spacing)
            else {
                (length, most_growth) = (0.4 * length, 1.0);
                if length < 1e-3 * distance.abs() {
                    break;
                }
                continue;
            };
            let (root, gain) = (root_of(&slice), least - slice.value);
            self.0.push((distance, slice));
            if root >= REACH {
                return Ok(Ending::Fallen);
            }
            if self.is_flat(LONG_TAIL) && gain < 0.05 {
                return Ok(Ending::Flat);
            }
            // Where the marginal's peak is not the joint one, the steps hold their length until it.
            if gain < 0.05 {
                length *= (spacing / (root - last_root).max(0.0)).clamp(0.5, most_growth);
            }
            (last_root, most_growth) = (root, 1.6);
        }
        Ok(if self.is_flat(LONG_TAIL / 3.0) { Ending::Flat } else { Ending::Blocked })
    }
}

pub fn hyper_marginals(
    marginal: &dyn Marginal,
    gaussian: &Gaussian,
    hypers: &[usize],
    has_gradient: bool,
    monitor: &Monitor,
) -> Result<Vec<Trace>> {
    // One other hyperparameter is summed over, which is more exact than Laplace's method.
    let uses_gradients = has_gradient && gaussian.dim() > 2;
    let slices =
        hypers.iter().map(|&hyper| Slices::new(gaussian, hyper)).collect::<Result<Vec<_>>>()?;
    let at_mode = monitor.run_tasks(
        hypers.len(),
        || marginal.evaluator(),
        |evaluator, j| {
            let (slices, evaluator) = (&slices[j], &mut **evaluator);
            match uses_gradients {
                true => Ridge { slices, evaluator, distance: 0.0, tolerance: TOLERANCE }
                    .integrate(&slices.gaussian_shape()),
                false => slices.integrate_at_mode(evaluator),
            }
        },
    )?;
    let sides = monitor.run_stage(
        "Tracing marginals",
        2 * hypers.len(),
        || (),
        |(), task| {
            let (j, sign) = (task / 2, [-1.0, 1.0][task % 2]);
            let mut side = Side(vec![(0.0, at_mode[j].clone())]);
            let mut evaluator = marginal.path_evaluator();
            let ending = side.extend(&mut *evaluator, &slices[j], sign, uses_gradients)?;
            Ok((side, ending))
        },
    )?;
    let join = |(sides, &hyper): (&[(Side, Ending)], &usize)| {
        let (Side(below), Side(above)) = (&sides[0].0, &sides[1].0);
        let all = || below.iter().rev().chain(&above[1..]);
        Trace {
            points: all().map(|(at, _)| gaussian.mean[hyper] + at * gaussian.sd(hyper)).collect(),
            log_densities: all().map(|(_, slice)| -slice.value).collect(),
            are_settled: all().map(|(_, slice)| slice.is_settled).collect(),
            endings: [sides[0].1, sides[1].1],
        }
    };
    Ok(sides.chunks(2).zip(hypers).map(join).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{Formula, assert_near, bells, seeded};

    /// Without gradients, and with them.
    fn traces(marginal: &dyn Marginal, gaussian: &Gaussian) -> [Trace; 2] {
        let monitor = Monitor::default();
        [false, true].map(|has_gradient| {
            hyper_marginals(marginal, gaussian, &[1], has_gradient, &monitor).unwrap().remove(0)
        })
    }

    fn standard(dim: usize) -> Gaussian {
        Gaussian { mean: vec![0.0; dim], covariance: faer::Mat::identity(dim, dim), repaired: 0 }
    }

    fn assert_follow(traces: [Trace; 2], log_density: impl Fn(f64) -> f64) {
        for trace in traces {
            assert_eq!(trace.endings, [Ending::Fallen; 2]);
            let constant = trace.log_densities[0] - log_density(trace.points[0]);
            for (&x, &found) in trace.points.iter().zip(&trace.log_densities) {
                assert_near(found, log_density(x) + constant, 0.01);
            }
        }
    }

    #[test]
    fn the_trace_of_a_funnel_counts_its_width() {
        let funnel =
            Formula(|x: &[f64]| 0.5 * ((x[0] * x[0] + x[2] * x[2]) * (-x[1]).exp() + x[1] * x[1]));
        assert_follow(traces(&funnel, &standard(3)), |x| x - 0.5 * x * x);
    }

    #[test]
    fn skewed_hyperparameters_leave_an_independent_one_as_it_is() {
        let term = |(j, x): (usize, &f64)| if j == 1 { 0.5 * x * x } else { x.exp() - x };
        let skewed = Formula(|x: &[f64]| x.iter().enumerate().map(term).sum());
        assert_follow(traces(&skewed, &standard(24)), |x| -0.5 * x * x);
    }

    #[test]
    fn a_tail_that_never_falls_and_one_that_is_cut_off_are_named() {
        let tails =
            Formula(
                |x: &[f64]| {
                    if x[1] > 2.0 { f64::NAN } else { 0.5 * x[0] * x[0] + x[1].powi(2).min(1.0) }
                },
            );
        assert_eq!(traces(&tails, &standard(2))[0].endings, [Ending::Flat, Ending::Blocked]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_trace_of_a_gaussian_is_its_normal_marginal(bell in bells()) {
            let gaussian = bell.gaussian();
            let score = |x: f64| (x - bell.mean[1]) / gaussian.sd(1);
            assert_follow(traces(&bell.marginal(), &gaussian), |x| -0.5 * score(x).powi(2));
        }
    }
}
