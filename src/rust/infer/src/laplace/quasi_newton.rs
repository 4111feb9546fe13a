//! Minimising the joint density over x with gradients alone, by L-BFGS (Nocedal and Wright 2006):
//!
//! ```text
//! B ← (I − ρsyᵀ) B (I − ρysᵀ) + ρssᵀ,   ρ = 1 / yᵀs,
//! ```
//!
//! for each step s and its change in gradient y. B starts as the inverse of a factorised Hessian,
//! which is what makes a few steps enough.

use crate::model::JointEvaluator;
use crate::sparse::Factor;
use crate::support::error::Result;
use crate::support::vector::{add_scaled, all_finite, difference, dot, largest_magnitude, moved};

/// A point with its value and gradient.
#[derive(Clone, Default)]
pub(crate) struct Position {
    pub point: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

impl Position {
    /// `None` where the density or its gradient is not finite, or the value exceeds `ceiling`.
    pub fn below(
        evaluator: &mut dyn JointEvaluator,
        point: Vec<f64>,
        ceiling: f64,
    ) -> Result<Option<Self>> {
        let value = evaluator.value(&point)?;
        if !(value.is_finite() && value <= ceiling) {
            return Ok(None);
        }
        let gradient = evaluator.gradient()?;
        Ok(all_finite(&gradient).then_some(Self { point, value, gradient }))
    }
}

/// An inverse Hessian, over all latent values or all but one.
pub(crate) struct Metric<'f> {
    factor: &'f Factor<'f>,
    /// The value that is held, and its column of the inverse.
    held: Option<(usize, Vec<f64>)>,
}

impl<'f> Metric<'f> {
    pub fn new(factor: &'f Factor<'f>, held: Option<usize>) -> Self {
        Self { factor, held: held.map(|i| (i, factor.covariances(i))) }
    }

    pub fn solve(&self, vector: &[f64]) -> Vec<f64> {
        let mut solved = self.factor.solve(vector);
        if let Some((i, column)) = &self.held {
            let scale = -solved[*i] / column[*i];
            add_scaled(&mut solved, scale, column);
            solved[*i] = 0.0;
        }
        solved
    }

    /// The held value's column of the whole inverse.
    pub fn held_column(&self) -> &[f64] {
        self.held.as_ref().map_or(&[], |(_, column)| column)
    }

    /// The log determinant of the Hessian, without the held row and column.
    pub fn log_det(&self) -> f64 {
        self.factor.log_det() + self.held.as_ref().map_or(0.0, |(i, column)| column[*i].ln())
    }
}

/// A step and the change in gradient over it.
struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

/// The L-BFGS two-loop recursion.
fn newton_step(
    solve: impl Fn(&[f64]) -> Vec<f64>,
    secants: &[Secant],
    gradient: &[f64],
) -> Vec<f64> {
    let mut residual = gradient.to_vec();
    let mut weights = Vec::with_capacity(secants.len());
    for secant in secants.iter().rev() {
        let weight = dot(&secant.step, &residual) / secant.curvature;
        add_scaled(&mut residual, -weight, &secant.change);
        weights.push(weight);
    }
    let mut step = solve(&residual);
    for (secant, weight) in secants.iter().zip(weights.iter().rev()) {
        let excess = dot(&step, &secant.change) / secant.curvature;
        add_scaled(&mut step, weight - excess, &secant.step);
    }
    step
}

/// How a descent ended.
pub(crate) struct Ending {
    /// An estimate of g'H⁻¹g, the squared distance to the mode in SDs.
    pub decrement: f64,
    pub steps: usize,
    pub is_converged: bool,
}

/// Takes up to `most_steps` steps, and leaves the evaluator at `position`. `solve` multiplies by
/// the first B.
pub(crate) fn descend(
    evaluator: &mut dyn JointEvaluator,
    solve: impl Fn(&[f64]) -> Vec<f64>,
    position: &mut Position,
    tolerance: f64,
    most_steps: usize,
) -> Result<Ending> {
    let mut secants = Vec::new();
    let mut taken = 0;
    loop {
        let direction = newton_step(&solve, &secants, &position.gradient);
        let decrement = dot(&direction, &position.gradient);
        // A tenth of the tolerance, since the estimate must survive a check with the true Hessian.
        let is_converged = decrement < tolerance * if taken == 0 { 1.0 } else { 0.1 };
        let ending = Ending { decrement, steps: taken, is_converged };
        if is_converged || taken == most_steps {
            return Ok(ending);
        }
        let Some(next) = backtrack(evaluator, position, &direction, decrement)? else {
            evaluator.value(&position.point)?;
            return Ok(ending);
        };
        let n = direction.len();
        let step = difference(&next.point[..n], &position.point);
        let change = difference(&next.gradient[..n], &position.gradient);
        let curvature = dot(&step, &change);
        if curvature > 0.0 {
            secants.push(Secant { step, change, curvature });
        }
        *position = next;
        taken += 1;
    }
}

/// A first trial never moves a value further than this or than its own size, since a distant
/// point where everything has saturated can look better than the current one.
const LONGEST_MOVE: f64 = 10.0;

fn backtrack(
    evaluator: &mut dyn JointEvaluator,
    from: &Position,
    direction: &[f64],
    decrement: f64,
) -> Result<Option<Position>> {
    let rounding = 1e-9 + 1e-12 * from.value.abs();
    let reach = LONGEST_MOVE.max(largest_magnitude(&from.point[..direction.len()]));
    let mut length = (reach / largest_magnitude(direction)).min(1.0);
    for _ in 0..40 {
        let ceiling = from.value - 1e-4 * length * decrement + rounding;
        if let Some(next) =
            Position::below(evaluator, moved(&from.point, -length, direction), ceiling)?
        {
            return Ok(Some(next));
        }
        length *= 0.35;
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::LatentModel;
    use crate::sparse::Hessian;
    use crate::support::testing::{Counts, assert_all_near, assert_near, counts, seeded};

    /// Guided by the Hessian at the start, whose log determinant comes last.
    fn descend_from_zero(
        counts: &Counts,
        theta: f64,
        held: Option<usize>,
        most_steps: usize,
    ) -> (Vec<f64>, Ending, f64) {
        let model = counts.model();
        let (mut joint, start) = (model.evaluator(), [model.latent_start(), vec![theta]].concat());
        let mut position = Position::below(&mut *joint, start, f64::INFINITY).unwrap().unwrap();
        let mut hessian = Hessian::zeros(model.structure());
        joint.hessian(&mut hessian).unwrap();
        let mut factor = Factor::new(model.structure());
        assert!(factor.factorise(&hessian, 0.0));
        let metric = Metric::new(&factor, held);
        let ending =
            descend(&mut *joint, |it| metric.solve(it), &mut position, 1e-12, most_steps).unwrap();
        position.point.pop();
        (position.point, ending, metric.log_det())
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn an_old_hessian_leads_to_the_mode(counts in counts(), theta in -1.0..1.0) {
            let (end, ending, _) = descend_from_zero(&counts, theta, None, 60);
            assert!(ending.is_converged);
            assert_all_near(&end, &counts.solve(theta, None).0, 1e-5);
        }

        #[test]
        fn a_held_value_stays_and_has_no_row(counts in counts(), theta in -1.0..1.0) {
            let (end, _, log_det) = descend_from_zero(&counts, theta, Some(0), 60);
            assert_all_near(&end, &counts.solve(theta, Some((0, 0.0))).0, 1e-5);
            let at_start = counts.hessian(&vec![0.0; end.len()], theta);
            assert_near(log_det, at_start.get(1.., 1..).determinant().ln(), 1e-9);
        }

        #[test]
        fn a_step_never_goes_uphill(counts in counts(), theta in -1.0..3.0) {
            let (end, ending, _) = descend_from_zero(&counts, theta, None, 1);
            assert!(ending.steps <= 1);
            assert!(counts.value(&end, theta) <= counts.value(&vec![0.0; end.len()], theta));
        }
    }
}
