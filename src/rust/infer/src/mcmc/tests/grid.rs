//! A field on a torus, whose factor is large enough to be thinned.
//!
//! Its precision is (1 + L)/σ² for the Laplacian L, and each value is seen with the variance 1. The
//! data are 0 but for one spike, so each Fourier coefficient of them has the same square.

use std::f64::consts::TAU;

use autodiff::{SumBuilder, Tape};

use super::{assert_mean, plain};
use crate::mcmc::adaptation::Adaptation;
use crate::mcmc::{RecordedDensity, Settings, sample};
use crate::support::vector::widened;
use crate::{Error, Monitor, RecordedModel, Roles};

const SIDE: usize = 72;
const CELLS: usize = SIDE * SIDE;
const MEAN_SQUARE: f64 = 3.0;

fn spike() -> f64 {
    (MEAN_SQUARE * CELLS as f64).sqrt()
}

fn density() -> RecordedDensity<'static> {
    let (tape, mut prior) = (Tape::new(CELLS), SumBuilder::default());
    let (x, theta) = (tape.input(|i| [i]), tape.input(|_| [CELLS]));
    let across = x - tape.input(|i| [i / SIDE * SIDE + (i + 1) % SIDE]);
    let down = x - tape.input(|i| [(i + SIDE) % CELLS]);
    let squares = x.square() + across.square() + down.square();
    prior.add_terms(&tape, 0.5 * (-2.0 * theta).exp() * squares + theta, &[]);
    let likelihood = || {
        let (tape, mut sum) = (Tape::new(CELLS), SumBuilder::default());
        let residual = tape.input(|i| [i]) - tape.data(|i| spike() * f64::from(i == 0));
        sum.add_terms(&tape, 0.5 * residual.square(), &[]);
        sum.finish(usize::MAX)
    };
    let (latent, hyper) = ((0..CELLS).collect(), vec![CELLS]);
    let roles = Roles { start: vec![1.0; CELLS + 1], latent, hyper, shared: vec![] };
    let model = RecordedModel::new(roles, prior.finish(usize::MAX), likelihood()).unwrap();
    RecordedDensity { model, information: Box::new(move |_| likelihood()), sheet: None }
}

/// The prior variance of each Fourier coefficient.
fn variances(theta: f64) -> impl Iterator<Item = f64> {
    let wave = |k: usize| 2.0 - 2.0 * (TAU * k as f64 / SIDE as f64).cos();
    (0..CELLS).map(move |k| (2.0 * theta).exp() / (1.0 + wave(k / SIDE) + wave(k % SIDE)))
}

fn expected(of: impl Fn(f64) -> f64) -> f64 {
    let energy = |theta: f64| -> f64 {
        variances(theta).map(|v| 0.5 * ((1.0 + v).ln() + MEAN_SQUARE / (1.0 + v))).sum()
    };
    let thetas = || (0..400).map(|step| 0.6 + f64::from(step) / 400.0);
    let least = thetas().map(energy).fold(f64::INFINITY, f64::min);
    let weight = |theta: f64| (least - energy(theta)).exp();
    thetas().map(|theta| of(theta) * weight(theta)).sum::<f64>() / thetas().map(weight).sum::<f64>()
}

#[test]
fn chains_on_a_thinned_factor_match_integration() {
    let (density, monitor) = (density(), Monitor::default());
    let posterior = plain(&density);
    let adaptation = Adaptation::at(&posterior, &[vec![1.0; CELLS + 1]], &monitor).unwrap();
    assert!(adaptation.spreads.are_known());

    let settings = Settings {
        jumps: 0,
        chains: 2,
        warmup: 50,
        draws: 2000,
        least_iterations: 2000,
        most_iterations: 2000,
        acceptance: 0.85,
        seed: 1,
    };
    let chains =
        sample(&posterior, settings, &monitor, |_| Ok::<_, Error>(1.0), || Ok(())).unwrap();
    let draws: Vec<_> = chains.points().into_iter().map(widened).collect();
    let mean = expected(|theta| theta);
    let variance = expected(|theta| (theta - mean).powi(2));
    assert_mean(&draws, |point| point[CELLS], mean, 0.15 * variance.sqrt());
    assert_mean(&draws, |point| (point[CELLS] - mean).powi(2) / variance, 1.0, 0.15);
    // Far from the spike, each value has the mean 0 and this variance.
    let shrinkage =
        expected(|theta| variances(theta).map(|v| v / (1.0 + v)).sum::<f64>() / CELLS as f64);
    let far = CELLS / 4..3 * CELLS / 4;
    let mean_square =
        |point: &[f64]| point[far.clone()].iter().map(|x| x * x).sum::<f64>() / far.len() as f64;
    assert_mean(&draws, mean_square, shrinkage, 0.003);
}
