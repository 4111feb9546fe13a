//! The distributions of the observations.

use std::f64::consts::TAU;

use autodiff::{Tape, Var};
use statrs::function::gamma::ln_gamma;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// With a probability and a number of trials.
    Binomial,
    /// With a rate and an exposure.
    Poisson,
    /// With a mean and a variance.
    Normal,
}

/// An observed count, and its trials or exposure. A size of 0 stands for no observation.
///
/// The size of a normal count is the share of its precision that [`Comparison::information`] has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Count {
    pub x: f64,
    pub size: f64,
}

/// How the model meets one count for each instance of a tape.
pub(crate) struct Comparison<'t> {
    /// The log-likelihood, without [`Family::constant`].
    pub kernel: Var<'t>,
    pub mean: Var<'t>,
    pub variance: Var<'t>,
    /// The share of its precision that [`Self::information`] has.
    weight: Var<'t>,
    /// 1 for each normal count that rounds to 0, and the residuals, if there are any such.
    zeros: Option<(Var<'t>, Var<'t>)>,
}

impl<'t> Comparison<'t> {
    /// The kernel, but the density of a normal count of 0 levels off at 1, as a probability must.
    /// Otherwise it has no bound as the variance vanishes, which can leave no proper posterior.
    pub fn bounded_kernel(&self) -> Var<'t> {
        let Some((zeros, residual)) = self.zeros else { return self.kernel };
        let floor = zeros * (-TAU * zeros * self.variance).exp() / TAU;
        normal_kernel(residual, self.variance + floor)
    }

    /// A term whose Hessian steers MCMC: the Gauss-Newton part of the likelihood's, which is never
    /// negative.
    pub fn information(&self) -> Var<'t> {
        0.5 * self.weight * (self.mean - self.mean.frozen()).square()
            / (self.variance.frozen() + 1e-100)
    }
}

/// `weight` times log `x`, where 0 log 0 is 0, in value and derivatives alike.
fn weighted_log<'t>(tape: &'t Tape, weight: impl Fn(usize) -> f64, x: Var<'t>) -> Var<'t> {
    tape.data(&weight) * (x + tape.data(|i| f64::from(weight(i) == 0.0))).ln()
}

fn normal_kernel<'t>(residual: Var<'t>, variance: Var<'t>) -> Var<'t> {
    -0.5 * (residual.square() / variance + variance.ln())
}

impl Family {
    pub(crate) fn compare<'t>(self, parameters: &[Var<'t>], counts: &[Count]) -> Comparison<'t> {
        let (first, tape) = (parameters[0], parameters[0].tape());
        let scaled = tape.data(|i| counts[i].size) * first;
        let successes = || weighted_log(tape, |i| counts[i].x, first);
        match self {
            Self::Binomial => {
                let failures =
                    weighted_log(tape, |i| (counts[i].size - counts[i].x).max(0.0), 1.0 - first);
                Comparison {
                    kernel: successes() + failures,
                    mean: scaled,
                    variance: scaled * (1.0 - first),
                    weight: tape.constant(1.0),
                    zeros: None,
                }
            }
            Self::Poisson => Comparison {
                kernel: successes() - scaled,
                mean: scaled,
                variance: scaled,
                weight: tape.constant(1.0),
                zeros: None,
            },
            Self::Normal => {
                let (variance, residual) = (parameters[1], tape.data(|i| counts[i].x) - first);
                let kernel = normal_kernel(residual, variance);
                let is_zero = |count: &Count| count.x < 0.5;
                let zeros = counts
                    .iter()
                    .any(is_zero)
                    .then(|| (tape.data(|i| f64::from(is_zero(&counts[i]))), residual));
                Comparison {
                    kernel,
                    mean: first,
                    variance,
                    weight: tape.data(|i| counts[i].size),
                    zeros,
                }
            }
        }
    }

    /// The part of the log-likelihood that depends on the data alone.
    pub(crate) fn constant(self, Count { x, size }: Count) -> f64 {
        match self {
            Self::Binomial => ln_gamma(size + 1.0) - ln_gamma(x + 1.0) - ln_gamma(size - x + 1.0),
            Self::Poisson => x * size.ln() - ln_gamma(x + 1.0),
            Self::Normal => -0.5 * TAU.ln(),
        }
    }
}

#[cfg(test)]
mod tests {
    use autodiff::SumBuilder;

    use super::*;

    /// Of a normal count whose variance is its mean.
    fn bounded_kernel(x: f64, mean: f64) -> f64 {
        let (tape, mut builder) = (Tape::new(1), SumBuilder::default());
        let input = tape.input(|_| [0]);
        let comparison = Family::Normal.compare(&[input, input], &[Count { x, size: 1.0 }]);
        builder.add_terms(&tape, comparison.bounded_kernel(), &[]);
        let sum = builder.finish(usize::MAX);
        sum.value(&[mean], &mut sum.workspace())
    }

    #[test]
    fn the_density_of_a_count_of_zero_levels_off_at_one_and_is_otherwise_normal() {
        let density = |x: f64, mean: f64| bounded_kernel(x, mean).exp() / TAU.sqrt();
        assert!((density(0.0, 1e-12) - 1.0).abs() < 1e-9);
        assert!((1..100).all(|i| density(0.0, f64::from(i) / 100.0) < 1.0));
        for (x, mean, tolerance) in [(0.0, 1.0, 1e-4), (0.0, 9.0, 1e-12), (1.0, 0.1, 1e-12)] {
            let normal = (-0.5 * f64::powi(x - mean, 2) / mean).exp() / (TAU * mean).sqrt();
            assert!((density(x, mean) - normal).abs() < tolerance);
        }
    }
}
