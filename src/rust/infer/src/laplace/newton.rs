//! The inner solve: the mode of the latent values, by Newton steps x ← x − H⁻¹∇ₓf.
//!
//! With h = ½ log det H, the Laplace marginal then has the gradient (Kristensen and others 2016)
//!
//! ```text
//! ∇θ(f + h) − HθₓH⁻¹∇ₓ(f + h).
//! ```

use std::f64::consts::TAU;

use super::quasi_newton::{Ending, Metric, Position, descend};
use super::tethered::{Tether, Tethered};
use crate::model::{JointEvaluator, LatentModel};
use crate::sparse::{Factor, Hessian};
use crate::support::error::{Error, Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::vector::{add_scaled, all_finite, moved, scaled};

/// The squared distance from the mode, in SDs, at which a solve stops.
#[derive(Clone, Copy)]
pub struct Tolerance(pub f64);

impl Tolerance {
    /// For gradients of the marginal, and differences of those.
    pub const TIGHT: Self = Self(1e-15);
    /// Leaves differences of gradients right to about 1e-3.
    pub const DIFFERENCES: Self = Self(1e-12);
    /// Leaves log densities right to better than 1e-5.
    pub const QUADRATURE: Self = Self(1e-10);
    /// Leaves log densities right to about 1e-4.
    pub const MARGINAL: Self = Self(1e-9);
    /// Leaves errors far below those of Monte Carlo.
    pub const SAMPLING: Self = Self(0.02);
}

/// Below this decrement, a solve that rounding keeps from its tolerance still counts.
const NEARLY_CONVERGED: f64 = 1e-8;
/// Above this decrement, residuals distort the exact Hessian more than they inform it.
const FAR: f64 = 10.0;
const MOST_FACTORISATIONS: usize = 100;
/// A solve is given up after so many factorisations that each gain almost nothing.
const MOST_STALLS: usize = 6;
/// Gradient steps between factorisations. About ten cost as much as one factorisation.
const STEPS_PER_FACTORISATION: usize = 20;
const STIFFNESSES: [f64; 3] = [3000.0, 100.0, 3.0];

/// A start for the first solve.
///
/// Precise data can give the latent values several modes, and from a poor start Newton steps end in
/// any of them. Tying the values to their start, and then loosening the tie, lets the effects that
/// all data share settle before each district's own effects bend to fit what is left.
pub(crate) fn tethered_start(
    model: &dyn LatentModel,
    theta: &[f64],
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let mut start = model.latent_start();
    for stiffness in STIFFNESSES {
        let tethered = Tethered { model, tethers: Tether::each(&model.latent_start()), stiffness };
        let mut newton = Newton::new(&tethered, monitor, Tolerance(10.0));
        if unless_rejected(newton.solve_from([&start, theta].concat(), None, None))?.is_some() {
            start = newton.mode().to_vec();
        }
    }
    Ok(start)
}

/// The first-order change in the mode for a change in the hyperparameters.
pub(crate) fn mode_change(hessian: &Hessian, factor: &Factor, change: &[f64]) -> Vec<f64> {
    let padded = [vec![0.0; factor.structure().n_latent()], scaled(change, -1.0)].concat();
    factor.solve(&hessian.mixed_product(factor.structure(), &padded))
}

/// Finds conditional modes, reusing its memory. After a solve it describes that mode.
pub struct Newton<'m> {
    pub(crate) evaluator: Box<dyn JointEvaluator + 'm>,
    pub(crate) position: Position,
    pub(crate) hessian: Hessian,
    pub(crate) factor: Factor<'m>,
    model: &'m dyn LatentModel,
    monitor: &'m Monitor,
    tolerance: Tolerance,
    /// What the last inexact Hessian of this solve needed.
    damping: f64,
}

impl<'m> Newton<'m> {
    pub fn new(model: &'m dyn LatentModel, monitor: &'m Monitor, tolerance: Tolerance) -> Self {
        Self {
            evaluator: model.evaluator(),
            position: Position::default(),
            hessian: Hessian::zeros(model.structure()),
            factor: Factor::new(model.structure()),
            model,
            monitor,
            tolerance,
            damping: 0.0,
        }
    }

    fn n_latent(&self) -> usize {
        self.model.structure().n_latent()
    }

    pub fn mode(&self) -> &[f64] {
        &self.position.point[..self.n_latent()]
    }

    /// The negative log Laplace marginal.
    pub fn laplace(&self) -> f64 {
        self.joint_value() + self.log_peak()
    }

    /// The negative log joint density at the mode.
    pub(crate) fn joint_value(&self) -> f64 {
        self.position.value - self.evaluator.surrogate()
    }

    /// The log density of the Gaussian approximation at its centre.
    pub(crate) fn log_peak(&self) -> f64 {
        0.5 * (self.factor.log_det() - self.n_latent() as f64 * TAU.ln())
    }

    /// Solves from `start`, and failing that from the model's own start.
    pub fn solve(&mut self, theta: &[f64], start: &[f64]) -> Result<()> {
        if start != self.model.latent_start() {
            match self.solve_from([start, theta].concat(), None, None) {
                Err(Error::Rejected(_)) => {}
                result => return result,
            }
        }
        let start = tethered_start(self.model, theta, self.monitor)?;
        self.solve_from([&start, theta].concat(), None, None)
    }

    /// Solves from a start that many solves share, which makes the first Hessian cheap.
    pub fn solve_from_anchor(&mut self, theta: &[f64], anchor: &[f64]) -> Result<()> {
        let point = [anchor, theta].concat();
        if !(self.evaluator.rough_hessian(&point, &mut self.hessian)?
            && self.factor.factorise(&self.hessian, 0.0))
        {
            return self.solve(theta, anchor);
        }
        let (evaluator, metric) = (&mut *self.evaluator, Metric::new(&self.factor, None));
        let Some(mut position) = Position::below(evaluator, point, f64::INFINITY)? else {
            return self.solve(theta, anchor);
        };
        descend(
            evaluator,
            |it| metric.solve(it),
            &mut position,
            self.tolerance.0,
            STEPS_PER_FACTORISATION,
        )?;
        self.solve(theta, &position.point[..anchor.len()])
    }

    /// Solves from a point, optionally holding one latent value, and with a metric to begin with.
    pub(crate) fn solve_from(
        &mut self,
        point: Vec<f64>,
        held: Option<usize>,
        guide: Option<&Metric>,
    ) -> Result<()> {
        self.position = Position::below(&mut *self.evaluator, point, f64::INFINITY)?
            .ok_or(Error::Rejected("the density is not finite at its start"))?;
        let Tolerance(tolerance) = self.tolerance;
        if let Some(metric) = guide {
            descend(
                &mut *self.evaluator,
                |gradient| metric.solve(gradient),
                &mut self.position,
                tolerance,
                STEPS_PER_FACTORISATION,
            )?;
        }
        let (mut tolerance, mut is_far, mut stalls) = (tolerance, false, 0);
        self.damping = 0.0;
        for _ in 0..MOST_FACTORISATIONS {
            let (before, is_exact) = (self.position.value, self.refresh(held, is_far)?);
            let metric = Metric::new(&self.factor, held);
            let ending = descend(
                &mut *self.evaluator,
                |gradient| metric.solve(gradient),
                &mut self.position,
                tolerance,
                STEPS_PER_FACTORISATION,
            )?;
            let was_far = std::mem::replace(&mut is_far, ending.decrement > FAR);
            match ending {
                Ending { is_converged: true, steps: 0, .. } if is_exact => return Ok(()),
                Ending { is_converged: true, .. } if was_far => {}
                Ending { is_converged: true, steps: 0, .. } => {
                    return Err(Error::Rejected("it reached a saddle point"));
                }
                Ending { is_converged: false, decrement, .. } if decrement < NEARLY_CONVERGED => {
                    tolerance = (tolerance * 100.0).min(NEARLY_CONVERGED);
                }
                Ending { steps: 0, .. } => {
                    return Err(Error::Rejected("no step lowers the density"));
                }
                Ending { .. } => {}
            }
            stalls += usize::from(before - self.position.value < 1e-4);
            if stalls > MOST_STALLS {
                break;
            }
        }
        Err(Error::Rejected("it did not converge"))
    }

    /// Factorises a Hessian at the current position. Returns whether that is the exact one.
    fn refresh(&mut self, held: Option<usize>, is_far: bool) -> Result<bool> {
        self.monitor.check()?;
        if !(is_far && self.evaluator.gauss_newton_hessian(&mut self.hessian)) {
            self.evaluator.hessian(&mut self.hessian)?;
            self.stiffen(held);
            if self.factor.factorise(&self.hessian, 0.0) {
                return Ok(true);
            }
            self.evaluator.gauss_newton_hessian(&mut self.hessian);
        }
        if !all_finite(&self.hessian.values[..self.model.structure().n_entries()]) {
            return Err(Error::Rejected("the Hessian is not finite"));
        }
        self.stiffen(held);
        let first = if self.damping > 0.0 { (self.damping / 8.0).max(1e-10) } else { 1e-4 };
        let damping = self.factor.factorise_damped(&self.hessian, first);
        self.damping = damping.ok_or(Error::Rejected("the Hessian cannot be factorised"))?;
        Ok(false)
    }

    /// A held row does not count, so it should not be what makes the Hessian indefinite.
    fn stiffen(&mut self, held: Option<usize>) {
        if let Some(i) = held {
            let diagonal = &mut self.hessian.values[self.model.structure().slot(i, i)];
            *diagonal = 100.0 * (diagonal.abs() + 1.0);
        }
    }

    /// The gradient of ½ log det H, over the whole point.
    pub(crate) fn half_log_det_gradient(&mut self) -> Result<Vec<f64>> {
        self.evaluator.half_log_det_gradient(&self.hessian, &self.factor)
    }

    /// The mode, after the Newton step that a loose tolerance leaves untaken. If `is_corrected`, it
    /// is shifted by the skewness of the conditional posterior, to approximate the mean.
    pub fn centre(&mut self, is_corrected: bool) -> Result<Vec<f64>> {
        let mut gradient = self.position.gradient.clone();
        if is_corrected {
            add_scaled(&mut gradient, 1.0, &self.half_log_det_gradient()?);
        }
        Ok(moved(self.mode(), -1.0, &self.factor.solve(&gradient)))
    }

    /// The gradient of [`Self::laplace`].
    pub fn laplace_gradient(&mut self) -> Result<Vec<f64>> {
        Ok(self.shift_and_gradient()?.1)
    }

    /// The shift from the mode to the corrected centre, and the gradient of [`Self::laplace`].
    pub(crate) fn shift_and_gradient(&mut self) -> Result<(Vec<f64>, Vec<f64>)> {
        let mut total = self.half_log_det_gradient()?;
        // The latent gradient is almost zero, but including it cancels the error of the mode.
        add_scaled(&mut total, 1.0, &self.position.gradient);
        let shift = scaled(&self.factor.solve(&total), -1.0);
        let mut padded = shift.clone();
        padded.resize(total.len(), 0.0);
        add_scaled(&mut total, 1.0, &self.hessian.mixed_product(self.model.structure(), &padded));
        Ok((shift, total.split_off(self.n_latent())))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{Counts, assert_all_near, assert_near, counts, seeded};

    #[test]
    fn the_corrected_centre_is_near_the_mean() {
        let counts = Counts(vec![3.0]);
        let (model, monitor) = (counts.model(), Monitor::default());
        let mut newton = Newton::new(&model, &monitor, Tolerance::TIGHT);
        newton.solve(&[0.0], &[0.0, 0.0]).unwrap();
        let grid = || (-150..150).map(|step| f64::from(step) / 25.0);
        let integral = |power: i32| {
            let at = |u: f64, b: f64| b.powi(power) * (-counts.value(&[u, b], 0.0)).exp();
            grid().flat_map(|u| grid().map(move |b| at(u, b))).sum::<f64>()
        };
        let mean = integral(1) / integral(0);
        assert!((newton.mode()[1] - mean).abs() > 0.05);
        assert_near(newton.centre(true).unwrap()[1], mean, 0.01);
    }

    #[test]
    fn a_density_that_is_nowhere_finite_is_rejected() {
        let (model, monitor) = (Counts(vec![3.0]).model(), Monitor::default());
        let solved =
            Newton::new(&model, &monitor, Tolerance::TIGHT).solve(&[f64::NAN], &[1.0, 1.0]);
        assert!(matches!(solved, Err(Error::Rejected(_))));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_distant_start_ends_at_the_mode(counts in counts(), start in -30.0..30.0) {
            let (model, monitor) = (counts.model(), Monitor::default());
            let mut newton = Newton::new(&model, &monitor, Tolerance::TIGHT);
            newton.solve(&[0.3], &vec![start; counts.0.len() + 1]).unwrap();
            assert_all_near(newton.mode(), &counts.solve(0.3, None).0, 1e-6);
        }

        #[test]
        fn the_mode_changes_as_predicted(counts in counts(), theta in -1.0..1.0) {
            let (model, monitor) = (counts.model(), Monitor::default());
            let mut newton = Newton::new(&model, &monitor, Tolerance::TIGHT);
            newton.solve(&[theta], &model.latent_start()).unwrap();
            let [below, above] = [-1e-4, 1e-4].map(|step| counts.solve(theta + step, None).0);
            let predicted = mode_change(&newton.hessian, &newton.factor, &[2e-4]);
            assert_all_near(&moved(&below, 1.0, &predicted), &above, 1e-9);
        }
    }
}
