//! Where the chains start: far apart, so that chains which agree have truly mixed.

use super::levels::Level;
use super::posterior::Posterior;
use crate::laplace::newton::{Newton, Tolerance, tethered_start};
use crate::laplace::tethered::{Tether, Tethered};
use crate::support::error::{Error, Result, unless_rejected};
use crate::support::monitor::Monitor;

/// A weak prior pulls each plateau's logit toward one of these. Where the data pin the rate down,
/// it hardly moves.
const ENDS: [f64; 2] = [-2.0, 8.0];
const PULL: f64 = 0.5;
/// The first two points have all plateaus at one end, and the other two have them by turns.
const POINTS: usize = 4;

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
