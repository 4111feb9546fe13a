//! The methods on a funnel: x ~ N(0, exp(θ)²) and θ ~ N(0, 1.5²), with or without data on x.

use autodiff::{Sum, SumBuilder, Tape, Var};
use infer::curvature::{Gaussian, marginal_hessian};
use infer::importance::{self, importance};
use infer::nuts::{self, Guide, nuts};
use infer::optimise::optimise;
use infer::{Laplace, Monitor, RecordedModel, Roles, Tolerance};

const N: usize = 9;
const PRIOR_SD: f64 = 1.5;

fn terms(value: impl for<'t> Fn(&'t Tape, Var<'t>) -> Var<'t>) -> Sum {
    let (tape, mut builder) = (Tape::new(N), SumBuilder::default());
    builder.add_terms(&tape, value(&tape, tape.input(|i| [i])), &[]);
    builder.finish(usize::MAX)
}

fn count(i: usize) -> f64 {
    (i % 4) as f64
}

/// Poisson counts with rates exp(x), raised to `power`.
fn model(power: f64) -> RecordedModel {
    let prior = terms(|tape, x| {
        let theta = tape.input(|_| [N]);
        0.5 * (-2.0 * theta).exp() * x.square()
            + theta
            + theta.square() / (2.0 * PRIOR_SD.powi(2) * N as f64)
    });
    let likelihood = terms(|tape, x| power * (x.exp() - tape.data(count) * x));
    let roles =
        Roles { start: vec![0.0; N + 1], latent: (0..N).collect(), hyper: vec![N], shared: vec![] };
    RecordedModel::new(roles, prior, likelihood).unwrap()
}

fn draws(power: f64) -> Vec<Vec<f64>> {
    let (model, monitor) = (model(power), Monitor::default());
    let laplace = Laplace {
        model: &model,
        monitor: &monitor,
        anchor: &[0.0; N],
        tolerance: Tolerance::TIGHT,
    };
    let mode = optimise(&laplace, &[0.3], &[], 1e-6, 100, &monitor).unwrap().at;
    let hessian = marginal_hessian(&laplace, &mode.theta, &monitor).unwrap();
    let gaussian = Gaussian::from_hessian(mode.theta.clone(), &hessian).unwrap();
    let settings =
        importance::Settings { nodes: 300, most_nodes: 300, least_effective: 1.0, seed: 1 };
    let guide = Guide {
        information: &model.part(terms(|_, x| 0.5 * power * x.square())),
        proposal: &importance(&laplace, &gaussian, settings, &monitor).unwrap(),
        latent: mode.latent_mode,
        theta: &mode.theta,
    };
    let settings =
        nuts::Settings { chains: 2, warmup: 200, draws: 15_000, thin: 1, acceptance: 0.9, seed: 1 };
    nuts(&model, guide, settings, &monitor)
        .unwrap()
        .into_iter()
        .flat_map(|chain| chain.points)
        .collect()
}

fn assert_mean(draws: &[Vec<f64>], of: impl Fn(&[f64]) -> f64, expected: f64, tolerance: f64) {
    let mean = draws.iter().map(|point| of(point)).sum::<f64>() / draws.len() as f64;
    assert!((mean - expected).abs() < tolerance, "{mean} is not {expected}");
}

#[test]
fn mcmc_reaches_the_neck_and_the_mouth_of_a_funnel() {
    let draws = draws(0.0);
    assert_mean(&draws, |point| point[N], 0.0, 0.04);
    assert_mean(&draws, |point| (point[N] / PRIOR_SD).powi(2), 1.0, 0.04);
    assert_mean(&draws, |point| f64::from(point[N] < -1.96 * PRIOR_SD), 0.025, 0.004);
    assert_mean(&draws, |point| (point[0] / point[N].exp()).powi(2), 1.0, 0.04);
}

#[test]
fn mcmc_matches_numerical_integration_where_the_data_are_not_gaussian() {
    let grid = || (-400..=400).map(|step| f64::from(step) / 50.0);
    let mut totals = [0.0; 3];
    for theta in grid() {
        let integral = |i: usize, power: i32| {
            let at = |z: f64, x: f64| x.powi(power) * (count(i) * x - x.exp() - 0.5 * z * z).exp();
            grid().map(|z| at(z, z * theta.exp())).sum::<f64>()
        };
        let density = (-0.5 * (theta / PRIOR_SD).powi(2)).exp()
            * (0..N).map(|i| integral(i, 0)).product::<f64>();
        for (total, value) in totals.iter_mut().zip([1.0, theta, integral(3, 1) / integral(3, 0)]) {
            *total += density * value;
        }
    }
    let draws = draws(1.0);
    assert_mean(&draws, |point| point[N], totals[1] / totals[0], 0.03);
    assert_mean(&draws, |point| point[3], totals[2] / totals[0], 0.012);
}
