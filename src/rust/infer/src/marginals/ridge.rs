//! The integral over all hyperparameters but one, by Laplace's method, from gradients.
//!
//! The Hessian of a slice costs a gradient for each axis. So one gradient first tests the Hessian
//! that the earlier slices foretell, along random signs s. If that is out by a small Δ, then
//! ½ sᵀΔs corrects half its log determinant (Hutchinson 1989).

use faer::Mat;
use rand::RngExt;

use super::slice::{Integral, Shape, Slices};
use crate::model::MarginalEvaluator;
use crate::support::error::{Error, Result, unless_rejected};
use crate::support::random::{Purpose, stream};
use crate::support::vector::{all_finite, cholesky, difference, dot, eigen, moved, scaled, times};

/// In widths. Longer steps would see each axis's skewness, and shorter ones an inner solve's noise.
const DIFFERENCE_STEP: f64 = 3e-3;
const MOST_ROUNDS: usize = 4;
const MOST_STEPS: usize = 6;
const LONGEST_STEP: f64 = 3.0;
/// Where a slice is flatter than this beside its guess, it is taken to have no clear peak.
const LEAST_CURVATURE: f64 = 0.05;

/// A slice's centre, with the value there and the gradient along the slice's axes.
struct Position {
    centre: Vec<f64>,
    value: f64,
    slopes: Vec<f64>,
}

pub(super) struct Ridge<'a> {
    pub slices: &'a Slices<'a>,
    pub evaluator: &'a mut dyn MarginalEvaluator,
    pub distance: f64,
    /// About the largest error to allow in the log of the integral, twice over.
    pub tolerance: f64,
}

impl Ridge<'_> {
    pub fn integrate(&mut self, guess: &Shape) -> Result<Integral> {
        let (mut at, mut shape) = (self.position(guess.centre.clone())?, guess.clone());
        let mut is_settled = false;
        let mut excess = 0.0;
        for round in 0..MOST_ROUNDS {
            let frame = shape.frame()?;
            let is_at_peak = self.descend(&mut at, &frame)?;
            if round == 0 && is_at_peak {
                if let Some(found) = self.small_excess(&at, &frame)? {
                    (excess, is_settled) = (found, true);
                    break;
                }
            }
            let has_peak = self.measure(&at, &frame, &mut shape)?;
            let slopes = times(shape.frame()?.transpose(), &at.slopes);
            if has_peak && dot(&slopes, &slopes).sqrt() < self.tolerance {
                is_settled = true;
                break;
            }
        }
        if !is_settled {
            shape = guess.clone();
        }
        let frame = shape.frame()?;
        let slopes = scaled(&times(frame.transpose(), &at.slopes), f64::from(is_settled));
        shape.centre = moved(&at.centre, -1.0, &times(frame.as_ref(), &slopes));
        let log_volume: f64 = (0..frame.ncols()).map(|k| frame[(k, k)].ln()).sum();
        let value = at.value - 0.5 * dot(&slopes, &slopes) - log_volume + 0.5 * excess;
        Ok(Integral { value, shape, is_settled })
    }

    fn position(&mut self, centre: Vec<f64>) -> Result<Position> {
        let value = self.evaluator.value(&self.slices.theta(self.distance, &centre))?;
        let slopes = self.slices.along_axes(&self.evaluator.gradient()?);
        match all_finite(&slopes) {
            true => Ok(Position { centre, value, slopes }),
            false => Err(Error::Rejected("the gradient is not finite")),
        }
    }

    /// The Hessian times a `direction`, both in the `frame`.
    fn bend(&mut self, at: &Position, frame: &Mat<f64>, direction: &[f64]) -> Result<Vec<f64>> {
        let centre = moved(&at.centre, DIFFERENCE_STEP, &times(frame.as_ref(), direction));
        let change = difference(&self.position(centre)?.slopes, &at.slopes);
        Ok(scaled(&times(frame.transpose(), &change), DIFFERENCE_STEP.recip()))
    }

    /// sᵀΔs, if Δs is within the tolerance.
    fn small_excess(&mut self, at: &Position, frame: &Mat<f64>) -> Result<Option<f64>> {
        let mut random = stream(0, Purpose::Draw, 0);
        let signs: Vec<f64> =
            at.centre.iter().map(|_| if random.random() { 1.0 } else { -1.0 }).collect();
        let errors = difference(&self.bend(at, frame, &signs)?, &signs);
        Ok((dot(&errors, &errors).sqrt() < self.tolerance).then(|| dot(&signs, &errors)))
    }

    /// Gives the `shape` the Hessian at a position. Returns whether that has a clear peak.
    fn measure(&mut self, at: &Position, frame: &Mat<f64>, shape: &mut Shape) -> Result<bool> {
        let dim = at.centre.len();
        let unit = |k: usize| (0..dim).map(|i| f64::from(i == k)).collect::<Vec<_>>();
        let bends = (0..dim).map(|k| self.bend(at, frame, &unit(k))).collect::<Result<Vec<_>>>()?;
        let hessian = Mat::from_fn(dim, dim, |i, j| 0.5 * (bends[i][j] + bends[j][i]));
        let (curvatures, vectors) = eigen(hessian.as_ref())?;
        let width = |k: usize| curvatures[k].max(LEAST_CURVATURE).sqrt().recip();
        let root = frame * Mat::from_fn(dim, dim, |i, k| vectors[(i, k)] * width(k));
        let covariance = &root * root.transpose();
        let sd = |k: usize| covariance[(k, k)].sqrt();
        shape.log_widths = (0..dim).map(|k| sd(k).ln()).collect();
        shape.correlation = Mat::from_fn(dim, dim, |i, j| covariance[(i, j)] / (sd(i) * sd(j)));
        Ok(curvatures[0] > LEAST_CURVATURE)
    }

    /// BFGS, from the `frame`. Returns whether it came near enough to the peak.
    fn descend(&mut self, at: &mut Position, frame: &Mat<f64>) -> Result<bool> {
        let dim = at.centre.len();
        let mut inverse = Mat::<f64>::identity(dim, dim);
        for _ in 0..MOST_STEPS {
            let slopes = times(frame.transpose(), &at.slopes);
            let newton = times(inverse.as_ref(), &slopes);
            if dot(&newton, &slopes).sqrt() < 0.5 * self.tolerance {
                return Ok(true);
            }
            let newton = scaled(&newton, -(LONGEST_STEP / dot(&newton, &newton).sqrt()).min(1.0));
            let Some((step, next)) = self.backtrack(at, frame, &newton)? else { break };
            let change = difference(&times(frame.transpose(), &next.slopes), &slopes);
            let (bent, curvature) = (times(inverse.as_ref(), &change), dot(&step, &change));
            if curvature > 0.0 {
                let stretch = 1.0 + dot(&bent, &change) / curvature;
                inverse += Mat::from_fn(dim, dim, |i, j| {
                    (step[j] * (stretch * step[i] - bent[i]) - step[i] * bent[j]) / curvature
                });
            }
            *at = next;
        }
        Ok(false)
    }

    /// As much of a `step` as lowers the value, and where that leads.
    fn backtrack(
        &mut self,
        at: &Position,
        frame: &Mat<f64>,
        step: &[f64],
    ) -> Result<Option<(Vec<f64>, Position)>> {
        for length in [1.0, 0.3, 0.1] {
            let centre = moved(&at.centre, length, &times(frame.as_ref(), step));
            let next = unless_rejected(self.position(centre))?;
            if let Some(next) = next.filter(|next| next.value < at.value) {
                return Ok(Some((scaled(step, length), next)));
            }
        }
        Ok(None)
    }
}

impl Shape {
    /// A lower triangular root of its covariance.
    fn frame(&self) -> Result<Mat<f64>> {
        let root = cholesky(self.correlation.as_ref())
            .map_err(|_| Error::Rejected("the other hyperparameters are collinear"))?;
        Ok(Mat::from_fn(root.nrows(), root.ncols(), |i, k| self.log_widths[i].exp() * root[(i, k)]))
    }
}
