//! The whole sampler, on posteriors that integration gives.

mod grid;
mod ridges;

use super::adaptation::Adaptation;
use crate::mcmc::{
    Bym2Effect, Bym2Effects, IidEffect, Posterior, RecordedDensity, Settings, Standardised,
    WholeDensity, sample,
};
use crate::support::vector::widened;
use crate::{Error, Monitor, RecordedModel, Roles};
use autodiff::{Sum, SumBuilder, Tape, Var};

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

/// A funnel: x ~ N(0, exp(θ)²) and θ ~ N(0, 1.5²). The data are Poisson counts
/// with rates exp(x), raised to `power`.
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

fn with_curvature(model: RecordedModel, curvature: f64) -> RecordedDensity<'static> {
    let information = Box::new(move |_: &[f64]| terms(|_, x| 0.5 * curvature * x.square()));
    RecordedDensity { model, information, sheet: None }
}

/// With no steps between trajectories but jumps.
fn plain<'d>(density: &'d RecordedDensity) -> Posterior<'d> {
    Posterior {
        density,
        is_standardised: false,
        auxiliary_sds: vec![0.6],
        iid_effects: vec![],
        levels: vec![],
        bym2_effects: Bym2Effects::default(),
    }
}

fn draws(power: f64, acceptance: f64) -> Vec<Vec<f64>> {
    let density = with_curvature(model(power), power);
    let iid_effects = vec![IidEffect { values: (0..N).collect(), log_scale: N }];
    run(&Posterior { iid_effects, ..plain(&density) }, acceptance)
}

fn settings(acceptance: f64) -> Settings {
    Settings {
        jumps: 5,
        chains: 2,
        warmup: 200,
        draws: 15_000,
        least_iterations: 96_000,
        most_iterations: 96_000,
        acceptance,
        seed: 1,
    }
}

fn run(posterior: &Posterior, acceptance: f64) -> Vec<Vec<f64>> {
    let chains = sample(
        posterior,
        settings(acceptance),
        &Monitor::default(),
        |_| Ok::<_, Error>(1.0),
        || Ok(()),
    )
    .unwrap();
    assert!(acceptance > 0.5 || chains.stats.iter().all(|stats| stats.retries > 1000));
    assert!(chains.stats.iter().all(|stats| stats.divergences < stats.trajectories / 100));
    chains.points().into_iter().map(widened).collect()
}

fn assert_mean(draws: &[Vec<f64>], of: impl Fn(&[f64]) -> f64, expected: f64, tolerance: f64) {
    let mean = draws.iter().map(|point| of(point)).sum::<f64>() / draws.len() as f64;
    assert!((mean - expected).abs() < tolerance, "{mean} is not {expected}");
}

#[test]
fn mcmc_reaches_the_neck_and_the_mouth_of_a_funnel() {
    let draws = draws(0.0, 0.85);
    assert_mean(&draws, |point| point[N], 0.0, 0.04);
    assert_mean(&draws, |point| (point[N] / PRIOR_SD).powi(2), 1.0, 0.04);
    assert_mean(&draws, |point| f64::from(point[N] < -1.96 * PRIOR_SD), 0.025, 0.004);
    assert_mean(&draws, |point| (point[0] / point[N].exp()).powi(2), 1.0, 0.04);
}

#[test]
fn so_does_a_model_that_gives_only_its_whole_density() {
    let (model, monitor) = (model(0.0), Monitor::default());
    let axes = faer::Mat::from_fn(1, 1, |_, _| PRIOR_SD);
    let standardised = Standardised { model: &model, centre: vec![0.0; N + 1], axes };
    let density = WholeDensity::new(&standardised, &monitor).unwrap();
    let settings = Settings { jumps: 0, most_iterations: 45_000, ..settings(0.85) };
    let settings = Settings { least_iterations: settings.most_iterations, ..settings };
    let chains =
        sample(&density.posterior(), settings, &monitor, |_| Ok::<_, Error>(1.0), || Ok(()));
    let restored = |point: &[f32]| standardised.restored(&widened(point));
    let draws: Vec<_> = chains.unwrap().points().into_iter().map(restored).collect();
    assert_mean(&draws, |point| point[N], 0.0, 0.04);
    assert_mean(&draws, |point| (point[N] / PRIOR_SD).powi(2), 1.0, 0.04);
    assert_mean(&draws, |point| f64::from(point[N] < -1.96 * PRIOR_SD), 0.025, 0.004);
    assert_mean(&draws, |point| (point[0] / point[N].exp()).powi(2), 1.0, 0.04);
}

#[test]
fn chains_that_fall_short_warm_up_again_only_if_few_trajectories_are_accepted() {
    let iterations = |acceptance: f64| {
        let density = with_curvature(model(1.0), 1.0);
        let settings = Settings {
            jumps: 0,
            chains: 2,
            warmup: 20,
            draws: 120,
            least_iterations: 120,
            most_iterations: 1200,
            acceptance,
            seed: 1,
        };
        let (mut verdicts, monitor) = ([9.0, 1.0].into_iter(), Monitor::default());
        let shortfall = |_: &[&[f32]]| Ok::<_, Error>(verdicts.next().unwrap());
        let chains = sample(&plain(&density), settings, &monitor, shortfall, || Ok(())).unwrap();
        assert_eq!(chains.points().len(), 240);
        chains.iterations
    };
    // No chain can come near an acceptance of 1.4, so it starts its draws afresh.
    assert_eq!((iterations(0.85), iterations(1.4)), (240, 120));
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
    // The long steps of a low acceptance often diverge, which puts the retries to the test.
    for acceptance in [0.85, 0.4] {
        let draws = draws(1.0, acceptance);
        assert_mean(&draws, |point| point[N], totals[1] / totals[0], 0.03);
        assert_mean(&draws, |point| point[3], totals[2] / totals[0], 0.012);
    }
}

/// The parameters are u, its smooth part w, and logit φ ~ N(0, 1). There are no data.
#[test]
fn steps_on_the_smooth_share_keep_its_prior() {
    const PRECISION: f64 = 4.0;
    let prior = terms(|tape, u| {
        let (w, logit) = (tape.input(|i| [N + i]), tape.input(|_| [2 * N]));
        let (share, rest) = (logit.logistic(), (-logit).logistic());
        let squares = PRECISION * w.square() / share + (u - w).square() / rest;
        0.5 * (squares + (share * rest).ln() + logit.square() / N as f64)
    });
    let (latent, hyper) = ((0..2 * N).collect(), vec![2 * N]);
    let roles = Roles { start: vec![0.0; 2 * N + 1], latent, hyper, shared: vec![] };
    let model = RecordedModel::new(roles, prior, terms(|_, u| 0.0 * u)).unwrap();
    let effect =
        Bym2Effect { whole: (0..N).collect(), smooth: (N..2 * N).collect(), logit_share: 2 * N };
    let row = |i: usize| (0..N).map(|j| PRECISION * f64::from(i == j)).collect();
    let bym2_effects =
        Bym2Effects::new(vec![effect], &(0..N).map(row).collect::<Vec<_>>()).unwrap();
    let density = with_curvature(model, 0.0);
    let posterior = Posterior { bym2_effects, ..plain(&density) };
    let draws = run(&posterior, 0.85);
    assert_mean(&draws, |point| point[2 * N], 0.0, 0.04);
    assert_mean(&draws, |point| point[2 * N].powi(2), 1.0, 0.05);
}

/// The data see only u + v + w, with the SD 0.1. u has the scale exp(θ), and v and w have 1.
#[test]
fn effects_that_explain_the_same_data_share_them_as_they_should() {
    fn others(tape: &Tape) -> [Var<'_>; 2] {
        [1, 2].map(|block| tape.input(|i| [block * N + i]))
    }
    let prior = terms(|tape, u| {
        let (theta, [v, w]) = (tape.input(|_| [3 * N]), others(tape));
        let squares = (-2.0 * theta).exp() * u.square() + v.square() + w.square();
        0.5 * (squares + theta.square() / N as f64) + theta
    });
    let likelihood =
        move || terms(|tape, u| 50.0 * (u + tape.sum(others(tape)) - tape.data(count)).square());
    let (latent, hyper) = ((0..3 * N).collect(), vec![3 * N]);
    let roles = Roles { start: vec![0.0; 3 * N + 1], latent, hyper, shared: vec![] };
    let model = RecordedModel::new(roles, prior, likelihood()).unwrap();
    let recorded =
        RecordedDensity { model, information: Box::new(move |_| likelihood()), sheet: None };
    let iid_effects = vec![IidEffect { values: (0..N).collect(), log_scale: 3 * N }];
    let posterior = Posterior { iid_effects, ..plain(&recorded) };
    let monitor = Monitor::default();
    let adaptation = Adaptation::at(&posterior, &[vec![0.0; 3 * N + 1]], &monitor).unwrap();
    assert_eq!(adaptation.patterns[0].len(), N);

    let squares: f64 = (0..N).map(|i| count(i).powi(2)).sum();
    let variance = |theta: f64| (2.0 * theta).exp() + 2.01;
    let density = |theta: f64| {
        (-0.5 * (theta * theta + squares / variance(theta) + N as f64 * variance(theta).ln())).exp()
    };
    let integral = |of: &dyn Fn(f64) -> f64| -> f64 {
        (-400..=400).map(|step| f64::from(step) / 50.0).map(|t| of(t) * density(t)).sum()
    };
    let expected = |of: &dyn Fn(f64) -> f64| integral(of) / integral(&|_| 1.0);
    let draws = run(&posterior, 0.85);
    assert_mean(&draws, |point| point[3 * N], expected(&|theta| theta), 0.02);
    assert_mean(&draws, |point| point[3 * N].powi(2), expected(&|theta| theta * theta), 0.03);
    let own_part = |theta: f64| count(3) * (2.0 * theta).exp() / variance(theta);
    assert_mean(&draws, |point| point[3], expected(&own_part), 0.02);
}
