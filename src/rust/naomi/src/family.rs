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
}

impl<'t> Comparison<'t> {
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
                }
            }
            Self::Poisson => Comparison {
                kernel: successes() - scaled,
                mean: scaled,
                variance: scaled,
                weight: tape.constant(1.0),
            },
            Self::Normal => {
                let (variance, residual) = (parameters[1], tape.data(|i| counts[i].x) - first);
                let kernel = -0.5 * (residual.square() / variance + variance.ln());
                Comparison { kernel, mean: first, variance, weight: tape.data(|i| counts[i].size) }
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
