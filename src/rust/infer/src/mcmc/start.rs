//! Where the chains start: far apart, so that chains which agree have truly mixed.

use rand::RngExt;

use super::levels::Level;
use super::posterior::{Posterior, Settings};
use crate::laplace::newton::{Newton, Tolerance, tethered_start};
use crate::laplace::tethered::{Tether, Tethered};
use crate::support::error::{Error, Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::random::{Purpose, Stream, normals, stream};
use crate::support::vector::{moved, scaled};

/// A weak prior pulls each plateau's logit toward one of these. Where the data pin the rate down,
/// it hardly moves.
const ENDS: [f64; 2] = [-2.0, 8.0];
const PULL: f64 = 0.5;
/// The first two points have all plateaus at one end, and the other two have them by turns.
const POINTS: usize = 4;
/// A standardised θ starts within so many SDs of its mode.
const REACH: f64 = 2.0;

pub(super) struct Starts {
    /// Points from which to make a first adaptation.
    pub central: Vec<Vec<f64>>,
    /// For each chain, a point with a θ of its own, and the rest of its random numbers.
    pub chains: Vec<(Vec<f64>, Stream)>,
}

pub(super) fn starts(
    posterior: &Posterior,
    settings: Settings,
    monitor: &Monitor,
) -> Result<Starts> {
    let central = match posterior.is_standardised {
        true => {
            let density = posterior.density;
            vec![[density.joint().latent_start(), density.hyper_start()].concat()]
        }
        false => dispersed_points(posterior, monitor)?,
    };
    let start = |number: usize| {
        let mut random = stream(settings.seed, Purpose::Chain, number);
        if posterior.is_standardised {
            return Ok((gaussian_point(posterior, &mut random, monitor)?, random));
        }
        let mut point = central[number % central.len()].clone();
        for (theta, sd) in point.iter_mut().rev().zip(posterior.auxiliary_sds.iter().rev()) {
            *theta += sd * random.random_range(-1.0..1.0);
        }
        Ok((point, random))
    };
    Ok(Starts { chains: (0..settings.chains).map(start).collect::<Result<_>>()?, central })
}

/// A draw from the Gaussian approximation at a dispersed θ, or nearer the mode if that fails.
fn gaussian_point(
    posterior: &Posterior,
    random: &mut Stream,
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let model = posterior.density.joint();
    let theta: Vec<f64> =
        posterior.auxiliary_sds.iter().map(|_| random.random_range(-REACH..REACH)).collect();
    let scores = normals(random, model.structure().n_latent());
    for share in [1.0, 0.5, 0.2, 0.0] {
        let (mut newton, theta) =
            (Newton::new(model, monitor, Tolerance(1.0)), scaled(&theta, share));
        if unless_rejected(newton.solve(&theta, &model.latent_start()))?.is_some() {
            let point = moved(&newton.position.point, share, &newton.factor.colour(scores.clone()));
            if model.evaluator().value(&point)?.is_finite() {
                return Ok(point);
            }
        }
    }
    Err(Error::Rejected("the density is not finite at its start"))
}

/// Latent modes at the start values of θ, with the plateaus pulled to either end.
pub(super) fn dispersed_points(posterior: &Posterior, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
    let model = posterior.density.joint();
    let theta = posterior.density.hyper_start();
    let mut newton = Newton::new(model, monitor, Tolerance(1.0));
    let latent = match unless_rejected(newton.solve(&theta, &model.latent_start()))? {
        Some(()) => newton.mode().to_vec(),
        None => tethered_start(model, &theta, monitor)?,
    };
    drop(newton);
    let middle = [&latent[..], &theta].concat();
    // No chain could ever leave such a point.
    if !model.evaluator().value(&middle)?.is_finite() {
        return Err(Error::Rejected("the density is not finite at its start"));
    }
    let pulled = |(): &mut (), number: usize| {
        let tether = |(j, level): (usize, &Level)| Tether {
            weights: level.weights.clone(),
            centre: ENDS[(number + j * (number / 2)) % 2] - level.offset,
        };
        let plateaus = posterior.levels.iter().filter(|level| level.is_plateau);
        let tethers: Vec<_> = plateaus.enumerate().map(tether).collect();
        let tethered = Tethered { model, tethers, stiffness: PULL };
        let mut newton = Newton::new(&tethered, monitor, Tolerance(1.0));
        let found = unless_rejected(newton.solve_from(middle.clone(), None, None))?;
        Ok(found.map_or_else(|| middle.clone(), |()| [newton.mode(), &theta].concat()))
    };
    monitor.run_tasks(POINTS, || (), pulled)
}
