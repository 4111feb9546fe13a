//! Importance sampling of the hyperparameters, from a proposal that adapts over rounds.
//!
//! The proposal draws normal scores z from a tilted copula, and takes each through a margin to θ.
//! `sample` has the weights.

mod margin;
mod pareto;
mod profile;
mod proposal;
mod round;
mod sample;
mod tilt;

pub(crate) use proposal::{Copula, Margins};

use crate::hyper::curvature::Gaussian;
use crate::hyper::quadrature::Nodes;
use crate::model::Marginal;
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use crate::support::random::{Purpose, stream};
use crate::support::vector::dot;
use pareto::{highest_pareto_k, pareto_k};
use round::{Round, matched};
use sample::Sample;
use tilt::Tilt;

/// The first rounds take gradients, from which the proposal learns.
const LEARNING_ROUNDS: usize = 2;
const NODES_PER_LEARNING_ROUND: usize = 100;
/// With this share of effective nodes, stratifying gains more than a tilt would.
const GOOD_SHARE: f64 = 0.65;

#[derive(Clone, Copy)]
pub struct Settings {
    /// How many nodes to place at least.
    pub nodes: usize,
    /// Rounds are added until the weights are good, or there are so many nodes.
    pub most_nodes: usize,
    pub least_effective: f64,
    pub seed: u64,
}

pub struct Importance {
    pub nodes: Nodes,
    /// The latent mode at each node, or nothing. It spares draws the search.
    pub modes: Vec<Vec<f64>>,
    pub effective_nodes: f64,
    pub pareto_k: f64,
    pub rounds: usize,
}

/// Any `draws` from near the posterior spare the search for its margins.
pub fn importance(
    marginal: &dyn Marginal,
    gaussian: &Gaussian,
    draws: &[Vec<f64>],
    settings: Settings,
    monitor: &Monitor,
) -> Result<Importance> {
    let margins = match draws {
        [] => Margins::from_profiles(marginal, gaussian, monitor)?,
        _ => Margins::from_draws(draws),
    };
    let mut random = stream(settings.seed, Purpose::Scramble, 0);
    let mut copula = Copula::new(vec![0.0; gaussian.dim()], gaussian.correlation())?;
    let mut rounds = vec![Round::plain(copula.loosened()?.widened()?)];
    let (mut sample, mut n_rounds, mut is_learning) = (Sample::default(), 0, true);
    loop {
        let placed = sample.scores.len();
        let count = match is_learning {
            true => NODES_PER_LEARNING_ROUND.min(settings.nodes / 3),
            false if placed < settings.nodes => settings.nodes - placed,
            false => (placed / 4).min(settings.most_nodes - placed),
        };
        let latest = rounds.len() - 1;
        let drawn = rounds[latest].draw(count, &mut random, monitor)?;
        sample.extend(drawn, is_learning, &margins, marginal, monitor)?;
        n_rounds += 1;

        let raw = sample.weigh(&rounds, &margins)?;
        let weights = sample.truncate(&raw);
        let (effective_nodes, pareto_k) = (dot(&weights, &weights).recip(), pareto_k(&raw));
        let is_good = effective_nodes >= settings.least_effective
            && pareto_k <= highest_pareto_k(weights.len());
        let enough = if is_good { settings.nodes } else { settings.most_nodes };
        if weights.len() >= enough || sample.is_hopeless() {
            return Ok(Importance {
                nodes: sample.nodes,
                modes: sample.modes,
                effective_nodes,
                pareto_k,
                rounds: n_rounds,
            });
        }

        is_learning &= effective_nodes < GOOD_SHARE * weights.len() as f64;
        if is_learning {
            let last = &rounds[latest].copula;
            copula =
                matched(last, &Tilt::fit(&sample.slopes, last, monitor)?, &mut random, monitor)?;
            let next = copula.widened()?;
            let tilt = Tilt::fit(&sample.slopes, &next, monitor)?;
            rounds.push(Round::tilted(next, tilt, &mut random, monitor)?);
        }
        is_learning &= n_rounds < LEARNING_ROUNDS;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::testing::{Formula, assert_near};
    use statrs::function::gamma::{digamma, ln_gamma};

    fn assert_integrals(
        marginal: &dyn Marginal,
        gaussian: Gaussian,
        log_mass: f64,
        last_mean: f64,
    ) {
        let settings = Settings { nodes: 3000, most_nodes: 3000, least_effective: 100.0, seed: 1 };
        let found = importance(marginal, &gaussian, &[], settings, &Monitor::default()).unwrap();
        let Nodes { thetas, weights, log_densities } = &found.nodes;
        let total = found.nodes.log_normconst().unwrap();
        assert_near(total, log_mass, 0.04);
        let term = |i: usize| weights[i] * (log_densities[i] - total).exp() * thetas[i][1];
        assert_near((0..thetas.len()).map(term).sum(), last_mean, 0.05);
    }

    #[test]
    fn skewed_margins_are_integrated() {
        let gammas = Formula(|x: &[f64]| x[0].exp() - 3.0 * x[0] + x[1].exp() - x[1]);
        let hessian = faer::mat![[3.0, 0.0], [0.0, 1.0]];
        let gaussian = Gaussian::from_hessian(vec![f64::ln(3.0), 0.0], &hessian).unwrap();
        assert_integrals(&gammas, gaussian, ln_gamma(3.0), digamma(1.0));
    }

    #[test]
    fn a_curved_ridge_is_integrated() {
        let ridge = Formula(|x: &[f64]| 0.5 * (x[0] * x[0] + (x[1] - 0.5 * x[0] * x[0]).powi(2)));
        let gaussian = Gaussian::from_hessian(vec![0.0; 2], &faer::Mat::identity(2, 2)).unwrap();
        assert_integrals(&ridge, gaussian, std::f64::consts::TAU.ln(), 0.5);
    }
}
