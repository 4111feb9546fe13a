//! The integral over all hyperparameters but one, by Laplace's method:
//!
//! −log ∫ exp(−f) ≈ f − ½ gᵀH⁻¹g + ½ log det H,
//!
//! up to a constant, with g and H measured by differences of values near the least f. Where
//! only one is left, the trapezoid rule is used, which is exact to many digits for smooth tails.

use faer::Mat;

use crate::hyper::curvature::Gaussian;
use crate::hyper::quadrature::log_density;
use crate::model::MarginalEvaluator;
use crate::support::error::Result;
use crate::support::vector::{add_scaled, cholesky, dot, log_sum_exp, moved, solve_positive};

/// The step of the differences, in widths.
const PROBE: f64 = 0.5;
const MOST_ROUNDS: usize = 8;
/// Beyond so many axes H is taken as diagonal, since its other terms would be most of the work.
const MOST_COUPLED: usize = 4;
/// In widths.
const TRAPEZOID_STEP: f64 = 1.25;
const MOST_STEPS: i32 = 30;
/// The fall in log density at which a line ends.
const NEGLIGIBLE: f64 = 6.0;

/// Where the mass of a slice lies along each axis, and the log of its width there. Only
/// [`super::ridge`] follows the correlation.
#[derive(Clone)]
pub(crate) struct Shape {
    pub centre: Vec<f64>,
    pub log_widths: Vec<f64>,
    pub correlation: Mat<f64>,
}

#[derive(Clone)]
pub(crate) struct Integral {
    /// The negative logarithm.
    pub value: f64,
    pub shape: Shape,
    /// Whether one peak was found along every axis. One that has none keeps its guessed width.
    pub is_settled: bool,
}

/// The density along one axis, in units of the width at which it was probed.
#[derive(Clone, Copy, Default)]
struct Parabola {
    slope: f64,
    curvature: f64,
}

impl Parabola {
    fn through(behind: f64, value: f64, ahead: f64) -> Self {
        let curvature = (ahead + behind - 2.0 * value) / (PROBE * PROBE);
        match curvature.is_finite() {
            true => Self { slope: (ahead - behind) / (2.0 * PROBE), curvature },
            // Outside the support: look nearer.
            false => Self { slope: 0.0, curvature: 16.0 },
        }
    }

    fn is_well_probed(self) -> bool {
        (0.1..6.0).contains(&self.curvature)
    }

    /// The edge of a plateau fails this, since there the slope is a quarter of the curvature.
    fn is_settled(self) -> bool {
        self.is_well_probed() && self.slope.abs() < 0.15 * self.curvature.min(self.curvature.sqrt())
    }

    /// The width that it implies.
    fn width(self) -> f64 {
        self.curvature.clamp(0.06, 100.0).sqrt().recip()
    }
}

/// Evenly spaced log densities, out to where they are negligible.
struct Line {
    log_densities: Vec<f64>,
    has_one_peak: bool,
}

impl Line {
    fn walk(
        evaluator: &mut dyn MarginalEvaluator,
        centre: &[f64],
        value: f64,
        axis: &[f64],
        step: f64,
    ) -> Result<Self> {
        let (mut log_densities, mut top, mut has_ends) = (vec![-value], -value, true);
        for side in [-step, step] {
            log_densities.reverse();
            for count in 1..=MOST_STEPS {
                let next = log_density(evaluator, &moved(centre, side * f64::from(count), axis))?;
                log_densities.push(next);
                top = top.max(next);
                if next < top - NEGLIGIBLE {
                    break;
                }
                has_ends &= count < MOST_STEPS;
            }
        }
        let has_dip = log_densities.windows(3).any(|three| three[1] < three[0].min(three[2]) - 0.1);
        Ok(Self { log_densities, has_one_peak: has_ends && !has_dip })
    }

    fn is_resolved(&self) -> bool {
        let top = self.log_densities.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        self.log_densities.iter().filter(|&&value| value > top - NEGLIGIBLE).count() >= 4
    }
}

pub(crate) struct Slices<'g> {
    mode: &'g [f64],
    /// How the Gaussian's mean moves when the held hyperparameter moves by one SD.
    ridge: Vec<f64>,
    /// The others' conditional Cholesky factor, which unlike a rotation does not mix their scales.
    axes: Vec<Vec<f64>>,
}

impl<'g> Slices<'g> {
    pub fn new(gaussian: &'g Gaussian, hyper: usize) -> Result<Self> {
        let m = gaussian.dim();
        let swapped = |i: usize| match i {
            0 => hyper,
            _ if i == hyper => 0,
            _ => i,
        };
        let covariance = Mat::from_fn(m, m, |i, j| gaussian.covariance[(swapped(i), swapped(j))]);
        let root = cholesky(covariance.as_ref())?;
        let column = |k: usize| (0..m).map(|i| root[(swapped(i), k)]).collect();
        Ok(Self { mode: &gaussian.mean, ridge: column(0), axes: (1..m).map(column).collect() })
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    pub fn gaussian_shape(&self) -> Shape {
        let dim = self.dim();
        let correlation = Mat::identity(dim, dim);
        Shape { centre: vec![0.0; dim], log_widths: vec![0.0; dim], correlation }
    }

    pub fn along_axes(&self, gradient: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|axis| dot(axis, gradient)).collect()
    }

    /// The slice through the mode. Differences place a skewed axis's peak a little off the true one,
    /// and later slices stay there, so this must too.
    pub fn integrate_at_mode(&self, evaluator: &mut dyn MarginalEvaluator) -> Result<Integral> {
        let mut slice = self.integrate(evaluator, 0.0, &self.gaussian_shape())?;
        for _ in 0..MOST_ROUNDS {
            let next = self.integrate(evaluator, 0.0, &slice.shape)?;
            if (std::mem::replace(&mut slice, next).value - slice.value).abs() < 1e-3 {
                break;
            }
        }
        Ok(slice)
    }

    /// The slice at `distance` SDs from the mode, searched from the shape `guess`.
    pub fn integrate(
        &self,
        evaluator: &mut dyn MarginalEvaluator,
        distance: f64,
        guess: &Shape,
    ) -> Result<Integral> {
        let (integral, centre, value) = self.laplace(evaluator, distance, guess)?;
        if self.dim() != 1 {
            return Ok(integral);
        }
        let theta = self.theta(distance, &centre);
        let mut step = TRAPEZOID_STEP * integral.shape.log_widths[0].exp();
        let mut line = Line::walk(evaluator, &theta, value, &self.axes[0], step)?;
        // A flat top has little curvature, but is not as wide as that implies.
        for _ in 0..MOST_ROUNDS {
            if line.is_resolved() {
                break;
            }
            step /= 2.0;
            line = Line::walk(evaluator, &theta, value, &self.axes[0], step)?;
        }
        let value = -log_sum_exp(&line.log_densities) - step.ln();
        Ok(Integral { value, is_settled: line.has_one_peak, ..integral })
    }

    /// Also gives the last centre that was evaluated, and the value there.
    fn laplace(
        &self,
        evaluator: &mut dyn MarginalEvaluator,
        distance: f64,
        guess: &Shape,
    ) -> Result<(Integral, Vec<f64>, f64)> {
        let (dim, mut shape) = (self.dim(), guess.clone());
        let mut value = evaluator.value(&self.theta(distance, &shape.centre))?;
        let mut parabolas = vec![Parabola::default(); dim];
        for _ in 0..MOST_ROUNDS {
            let theta = self.theta(distance, &shape.centre);
            let steps: Vec<f64> = shape.log_widths.iter().map(|w| PROBE * w.exp()).collect();
            let mut probe = |along: &[usize], side: f64| -> Result<f64> {
                let mut point = theta.clone();
                along.iter().for_each(|&k| add_scaled(&mut point, side * steps[k], &self.axes[k]));
                Ok(-log_density(evaluator, &point)?)
            };
            for (k, parabola) in parabolas.iter_mut().enumerate() {
                if dim <= MOST_COUPLED || !parabola.is_settled() {
                    *parabola = Parabola::through(probe(&[k], -1.0)?, value, probe(&[k], 1.0)?);
                }
            }
            let correlation = correlation(&parabolas, value, probe)?;
            let slopes: Vec<f64> = parabolas.iter().map(|p| p.slope * p.width()).collect();
            let newton = solve_positive(&correlation, &slopes)?;
            let mut step = Vec::with_capacity(dim);
            for ((log_width, parabola), size) in
                shape.log_widths.iter_mut().zip(&parabolas).zip(&newton)
            {
                *log_width += parabola.width().ln();
                step.push(-size.clamp(-3.0, 3.0) * log_width.exp());
            }
            if parabolas.iter().all(|p| p.is_settled()) && newton.iter().all(|s| s.abs() < 0.3) {
                let root = cholesky(correlation.as_ref())?;
                let log_volume: f64 =
                    (0..dim).map(|k| shape.log_widths[k] - root[(k, k)].ln()).sum();
                let peak = moved(&shape.centre, 1.0, &step);
                let centre = std::mem::replace(&mut shape.centre, peak);
                let integral = value - 0.5 * dot(&slopes, &newton) - log_volume;
                return Ok((Integral { value: integral, shape, is_settled: true }, centre, value));
            }
            value = self.descend(evaluator, distance, &mut shape.centre, value, &step)?;
            for parabola in parabolas.iter_mut().filter(|p| p.is_settled()) {
                *parabola = Parabola { slope: 0.0, curvature: 1.0 };
            }
        }
        for k in (0..dim).filter(|&k| !parabolas[k].is_settled()) {
            shape.log_widths[k] = guess.log_widths[k];
        }
        let (integral, centre) =
            (value - shape.log_widths.iter().sum::<f64>(), shape.centre.clone());
        Ok((Integral { value: integral, shape, is_settled: false }, centre, value))
    }

    pub fn theta(&self, distance: f64, centre: &[f64]) -> Vec<f64> {
        let mut theta = moved(self.mode, distance, &self.ridge);
        self.axes.iter().zip(centre).for_each(|(axis, &along)| add_scaled(&mut theta, along, axis));
        theta
    }

    /// Moves `centre` by as much of `step` as lowers its `value`, and gives the new one.
    fn descend(
        &self,
        evaluator: &mut dyn MarginalEvaluator,
        distance: f64,
        centre: &mut Vec<f64>,
        value: f64,
        step: &[f64],
    ) -> Result<f64> {
        for length in [1.0, 0.3, 0.1] {
            let next = moved(centre, length, step);
            let lower = -log_density(evaluator, &self.theta(distance, &next))?;
            if lower <= value {
                *centre = next;
                return Ok(lower);
            }
        }
        Ok(value)
    }
}

/// H with its diagonal scaled to 1, or the identity where that is not measured or not positive.
fn correlation(
    parabolas: &[Parabola],
    value: f64,
    mut probe: impl FnMut(&[usize], f64) -> Result<f64>,
) -> Result<Mat<f64>> {
    let dim = parabolas.len();
    let mut matrix = Mat::identity(dim, dim);
    if dim > MOST_COUPLED || !parabolas.iter().all(|p| p.is_well_probed()) {
        return Ok(matrix);
    }
    for (i, a) in parabolas.iter().enumerate() {
        for (j, b) in parabolas[..i].iter().enumerate() {
            let sum = probe(&[i, j], 1.0)? + probe(&[i, j], -1.0)? - 2.0 * value;
            let mixed = 0.5 * (sum / (PROBE * PROBE) - a.curvature - b.curvature);
            matrix[(i, j)] = mixed * a.width() * b.width();
            matrix[(j, i)] = matrix[(i, j)];
        }
    }
    let is_positive = matrix.is_all_finite() && cholesky(matrix.as_ref()).is_ok();
    Ok(if is_positive { matrix } else { Mat::identity(dim, dim) })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::Marginal;
    use crate::support::testing::{Bell, Formula, assert_near, bells, seeded};

    #[test]
    fn a_single_skewed_axis_is_summed_and_not_approximated() {
        let gamma = Formula(|x: &[f64]| x[1].exp() - 3.0 * x[1]);
        let guess = Gaussian { mean: vec![0.0; 2], covariance: Mat::identity(2, 2), repaired: 0 };
        let slices = Slices::new(&guess, 0).unwrap();
        let found = slices.integrate(&mut *gamma.evaluator(), 0.0, &slices.gaussian_shape());
        assert_near(found.unwrap().value, -f64::ln(2.0), 0.005);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn slices_of_a_gaussian_fall_as_its_marginal(bell in bells(), distance in -3.0..3.0) {
            // Axes that ignore the correlations leave the slices to find them.
            let m = bell.mean.len();
            let precision = Mat::from_fn(m, m, |i, j| bell.precision[(i, j)] * f64::from(i == j));
            let guess = Bell { precision, ..bell.clone() }.gaussian();
            let (slices, marginal) = (Slices::new(&guess, 0).unwrap(), bell.marginal());
            let [at_mode, away] = [0.0, distance].map(|distance| {
                slices.integrate(&mut *marginal.evaluator(), distance, &slices.gaussian_shape())
            });
            let score = distance * guess.sd(0) / bell.gaussian().sd(0);
            assert_near(away.unwrap().value - at_mode.unwrap().value, 0.5 * score * score, 1e-3);
        }
    }
}
