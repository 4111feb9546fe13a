//! Importance sampling of the hyperparameters, from a proposal that adapts over rounds.

mod margin;
mod pareto;
mod proposal;

pub(crate) use proposal::{Copula, Margins};

use crate::curvature::Gaussian;
use crate::error::Result;
use crate::model::Marginal;
use crate::monitor::Monitor;
use crate::quadrature::{Nodes, log_densities};
use crate::random::{Purpose, latin_hypercube, stream};
use crate::vector::{dot, log_sum_exp, normalised};
use pareto::pareto_k;

/// Above this, estimates from the weights cannot be trusted.
pub const HIGHEST_PARETO_K: f64 = 0.7;
const FIRST_ROUNDS: usize = 3;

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
    pub effective_nodes: f64,
    pub pareto_k: f64,
    pub rounds: usize,
    pub(crate) margins: Margins,
    /// The best guess at the posterior of the scores.
    pub(crate) copula: Copula,
}

pub fn importance(
    marginal: &dyn Marginal,
    gaussian: &Gaussian,
    settings: Settings,
    monitor: &Monitor,
) -> Result<Importance> {
    let dim = gaussian.dim();
    let margins = Margins::from_profiles(marginal, gaussian, monitor)?;
    let mut copula = Copula::new(vec![0.0; dim], gaussian.correlation())?;
    // Widening costs about the same share of the effective nodes in any dimension.
    let widening = 1.0 + 0.2 / (dim as f64).sqrt();
    let mut nodes = Nodes::default();
    let (mut rounds, mut scores, mut log_jacobians) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        let count = settings
            .nodes
            .div_ceil(FIRST_ROUNDS)
            .max(scores.len() / 4)
            .min(settings.most_nodes - scores.len());
        let proposal = copula.widened(widening)?;
        for standard in latin_hypercube(
            &mut stream(settings.seed, Purpose::Scramble, rounds.len()),
            dim,
            count,
            monitor,
        )? {
            scores.push(proposal.scores(&standard));
            let (theta, log_jacobian) = margins.at(&scores[scores.len() - 1]);
            nodes.thetas.push(theta);
            log_jacobians.push(log_jacobian);
        }
        rounds.push((proposal, count as f64));
        nodes.log_densities.extend(log_densities(
            marginal,
            &nodes.thetas[scores.len() - count..],
            monitor,
        )?);

        // Every node counts as a draw from the mixture of all rounds, so that none is wasted.
        let log_volume = |(scores, log_jacobian): (&Vec<f64>, &f64)| {
            let terms: Vec<f64> = rounds
                .iter()
                .map(|(round, count)| count.ln() + round.log_density(scores))
                .collect();
            log_jacobian - log_sum_exp(&terms)
        };
        nodes.weights = scores.iter().zip(&log_jacobians).map(log_volume).map(f64::exp).collect();
        nodes.log_normconst()?;
        let weights = normalised(
            &nodes
                .weights
                .iter()
                .zip(&nodes.log_densities)
                .map(|(w, d)| w.ln() + d)
                .collect::<Vec<_>>(),
        );
        let (effective_nodes, pareto_k) = (dot(&weights, &weights).recip(), pareto_k(&weights));
        copula = copula.adapted(&scores, &weights)?;

        let is_good = effective_nodes >= settings.least_effective && pareto_k <= HIGHEST_PARETO_K;
        // More nodes cannot mend a density that often fails, and each failure is slow.
        let failed = nodes.log_densities.iter().filter(|density| !density.is_finite()).count();
        let is_hopeless = 4 * failed > scores.len();
        if is_hopeless || scores.len() >= if is_good { settings.nodes } else { settings.most_nodes }
        {
            return Ok(Importance {
                nodes,
                effective_nodes,
                pareto_k,
                rounds: rounds.len(),
                margins,
                copula,
            });
        }
    }
}
