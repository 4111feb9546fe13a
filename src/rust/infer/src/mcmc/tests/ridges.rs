//! Precise data on r + g(s), where the level s ~ N(0, 5²), r ~ N(0, σ²) and log σ ~ N(−1, 0.3²).
//!
//! With g = log logistic, s has a wall and a plateau. With a parabola it has two peaks.

use autodiff::{Sum, SumBuilder, Tape, Var};

use super::{assert_mean, plain, run};
use crate::mcmc::adaptation::{Adaptation, Update};
use crate::mcmc::start::dispersed_points;
use crate::mcmc::trajectory::Potential;
use crate::mcmc::transform::Transform;
use crate::mcmc::{Level, Posterior, RecordedDensity};
use crate::support::random::{Purpose, normals, stream};
use crate::support::testing::{assert_all_near, assert_near};
use crate::support::vector::{moved, rounded, widened};
use crate::{Monitor, RecordedModel, Roles};

const NOISE_SD: f64 = 0.05;
const OBSERVED: f64 = -0.6;

#[derive(Clone, Copy)]
enum Shape {
    Plateau,
    Peaks,
}

impl Shape {
    fn recorded(self, s: Var<'_>) -> Var<'_> {
        match self {
            Self::Plateau => s.logistic().ln(),
            Self::Peaks => -0.3 * s.square(),
        }
    }

    fn at(self, s: f64) -> f64 {
        match self {
            Self::Plateau => -(-s).exp().ln_1p(),
            Self::Peaks => -0.3 * s * s,
        }
    }

    fn density(self) -> RecordedDensity<'static> {
        let prior = sum(|[s, r, theta]| {
            let squares = s.square() / 25.0 + (-2.0 * theta).exp() * r.square();
            0.5 * (squares + (theta + 1.0).square() / 0.09) + theta
        });
        let likelihood =
            sum(|[s, r, _]| 0.5 * ((r + self.recorded(s) - OBSERVED) / NOISE_SD).square());
        let information = move |_: &[f64]| {
            sum(|[s, r, _]| {
                let mean = r + self.recorded(s);
                0.5 * ((mean - mean.frozen()) / NOISE_SD).square()
            })
        };
        let roles = Roles {
            start: vec![0.5, 0.0, -1.0],
            latent: vec![0, 1],
            hyper: vec![2],
            shared: vec![],
        };
        let model = RecordedModel::new(roles, prior, likelihood).unwrap();
        RecordedDensity { model, information: Box::new(information), sheet: None }
    }

    fn posterior<'d>(self, density: &'d RecordedDensity) -> Posterior<'d> {
        let is_plateau = matches!(self, Self::Plateau);
        Posterior {
            levels: vec![Level { weights: vec![(0, 1.0)], offset: 0.0, is_plateau }],
            ..plain(density)
        }
    }

    /// Of a function of s and log σ.
    fn expected(self, of: impl Fn(f64, f64) -> f64) -> f64 {
        let (mut total, mut mass) = (0.0, 0.0);
        for s in (-1000..2500).map(|step| (f64::from(step) + 0.5) / 100.0) {
            for theta in (-150..50).map(|step| f64::from(step) / 50.0) {
                let variance = (2.0 * theta).exp() + NOISE_SD.powi(2);
                let squares = s * s / 25.0
                    + (theta + 1.0).powi(2) / 0.09
                    + (self.at(s) - OBSERVED).powi(2) / variance;
                let density = (-0.5 * squares).exp() / variance.sqrt();
                (total, mass) = (total + density * of(s, theta), mass + density);
            }
        }
        total / mass
    }
}

fn sum(value: impl for<'t> Fn([Var<'t>; 3]) -> Var<'t>) -> Sum {
    let (tape, mut builder) = (Tape::new(1), SumBuilder::default());
    builder.add_terms(&tape, value([0, 1, 2].map(|place| tape.input(|_| [place]))), &[]);
    builder.finish(usize::MAX)
}

/// What warm-up would learn from these draws, which must show a ridge.
fn adapted<'p>(posterior: &'p Posterior, draws: &[Vec<f64>]) -> Adaptation<'p> {
    let (held, monitor): (Vec<_>, _) =
        (draws.iter().map(|it| rounded(it)).collect(), Monitor::default());
    let adaptation = Adaptation::at(posterior, &draws[..1], &monitor).unwrap();
    let (chain, gradients) = (held.iter().map(Vec::as_slice), [vec![(-1.0, 3.0)]]);
    let update = Update { hessians: 40, is_stationary: true };
    let adaptation =
        adaptation.updated([chain].into_iter(), [gradients.iter()].into_iter(), update, &monitor);
    adaptation.inspect(|adaptation| assert!(adaptation.ridge.is_some())).unwrap()
}

#[test]
fn chains_match_integration_on_a_plateau_and_on_two_peaks() {
    for shape in [Shape::Plateau, Shape::Peaks] {
        let density = shape.density();
        let draws = run(&shape.posterior(&density), 0.85);
        for edge in [-1.0, 0.0, 1.0, 4.0, 8.0] {
            let expected = shape.expected(|s, _| f64::from(s > edge));
            assert_mean(&draws, |point| f64::from(point[0] > edge), expected, 0.012);
        }
        assert_mean(&draws, |point| point[2], shape.expected(|_, theta| theta), 0.01);
    }
}

#[test]
fn jumps_alone_pass_between_two_peaks_and_keep_the_posterior() {
    let (shape, density) = (Shape::Peaks, Shape::Peaks.density());
    let posterior = shape.posterior(&density);
    let draws = run(&posterior, 0.85);
    let adaptation = adapted(&posterior, &draws);
    let (mut transform, mut random) = (Transform::new(&adaptation), stream(2, Purpose::Chain, 0));
    transform.anchor_at(&[-1.0], &mut random).unwrap();
    let mut jumped = draws.clone();
    for point in &mut jumped {
        (0..4).for_each(|_| transform.jump_levels(point, &mut random).unwrap());
    }
    let crossings = draws.iter().zip(&jumped).filter(|(from, to)| from[0] * to[0] < 0.0);
    assert!(crossings.count() > draws.len() / 4);
    assert_mean(&jumped, |point| point[0].abs(), shape.expected(|s, _| s.abs()), 0.012);
}

#[test]
fn a_transform_with_a_shear_has_its_inverse_and_its_gradient() {
    let density = Shape::Plateau.density();
    let posterior = Shape::Plateau.posterior(&density);
    let adaptation = adapted(&posterior, &run(&posterior, 0.85));
    let (mut transform, mut random) = (Transform::new(&adaptation), stream(2, Purpose::Chain, 0));
    transform.anchor_at(&[-0.7], &mut random).unwrap();
    for _ in 0..50 {
        let (position, mut gradient) = (normals(&mut random, 3), [0.0; 3]);
        let point = transform.point(&rounded(&position));
        assert_all_near(&widened(&transform.coordinates(&point)), &position, 1e-4);
        transform.rough_gradient(&rounded(&position), &mut gradient);
        assert_near(transform.rough_potential(), transform.potential(&point).unwrap(), 1e-3);
        for (axis, slope) in widened(&gradient).into_iter().enumerate() {
            let mut at = |step: f64| {
                let unit = [0, 1, 2].map(|i| f64::from(i == axis));
                let point = transform.point(&rounded(&moved(&position, step, &unit)));
                transform.potential(&point).unwrap()
            };
            assert_near((at(0.002) - at(-0.002)) / 0.004, slope, 0.02 * (1.0 + slope.abs()));
        }
    }
}

#[test]
fn a_ridge_holds_on_a_plateau_that_warm_up_did_not_reach() {
    let (shape, density) = (Shape::Plateau, Shape::Plateau.density());
    let posterior = shape.posterior(&density);
    let mut draws = run(&posterior, 0.85);
    draws.retain(|point| point[0] < 1.0);
    let adaptation = adapted(&posterior, &draws);
    let (mut transform, mut random) = (Transform::new(&adaptation), stream(2, Purpose::Chain, 0));
    transform.anchor_at(&[-1.0], &mut random).unwrap();
    for point in &mut draws {
        (0..30).for_each(|_| transform.jump_levels(point, &mut random).unwrap());
    }
    let expected = shape.expected(|s, _| f64::from(s > 4.0));
    assert_mean(&draws, |point| f64::from(point[0] > 4.0), expected, 0.04);
}

#[test]
fn chains_start_at_both_ends_of_a_plateau() {
    let density = Shape::Plateau.density();
    let starts =
        dispersed_points(&Shape::Plateau.posterior(&density), &Monitor::default()).unwrap();
    let share_below = |start: &Vec<f64>| Shape::Plateau.expected(|s, _| f64::from(s < start[0]));
    assert!(share_below(&starts[0]) < 0.2 && share_below(&starts[1]) > 0.85);
}
