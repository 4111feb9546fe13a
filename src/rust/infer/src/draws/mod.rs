//! Draws of the latent values from Gaussian approximations.
//!
//! Each picks a node, and is x = m + F⁻ᵀz, where H = FFᵀ there and z is standard normal. The mean m is
//! the mode, or that less ½ H⁻¹∇ log det H.

pub(crate) mod sheet;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::hyper::curvature::Gaussian;
use crate::laplace::Laplace;
use crate::laplace::newton::mode_change;
use crate::support::error::{Result, unless_rejected};
use crate::support::random::{Purpose, latin_hypercube, normals, stream};
use crate::support::vector::{add_scaled, all_finite, cholesky, difference, dot, moved, times};
use sheet::{Sheet, Tangent};

/// Draws that share a node are split into tasks of this size, so that one node keeps all threads busy.
const DRAWS_PER_TASK: usize = 250;
/// So many of them share each pass over the factor.
const DRAWS_AT_ONCE: usize = 48;

/// Picks `count` nodes in proportion to their probabilities, in random order.
///
/// Systematic sampling gives each node its expected number of picks, rounded up or down.
pub fn choose_nodes(probabilities: &[f64], count: usize, seed: u64) -> Vec<usize> {
    let mut random = stream(seed, Purpose::NodeChoice, 0);
    let spacing = probabilities.iter().sum::<f64>() / count as f64;
    let offset: f64 = random.random();
    let last = probabilities.iter().rposition(|&p| p > 0.0).unwrap_or(0);
    let (mut node, mut covered) = (0, probabilities[0]);
    let mut chosen = Vec::with_capacity(count);
    for pick in 0..count {
        while covered <= (pick as f64 + offset) * spacing && node < last {
            node += 1;
            covered += probabilities[node];
        }
        chosen.push(node);
    }
    chosen.shuffle(&mut random);
    chosen
}

/// The Gaussians at some nodes of the hyperparameters.
pub struct Mixture<'a> {
    pub thetas: &'a [Vec<f64>],
    /// The latent modes that are known already.
    pub modes: &'a [&'a [f64]],
    pub correct_mean: bool,
    /// What to return the draws to, if anything.
    pub sheet: Option<&'a Sheet>,
}

/// A latent draw, with the log density of the Gaussian at the place that it was moved from.
pub struct Draw {
    pub latent: Vec<f64>,
    pub log_density: f64,
}

/// One draw for each entry of `chosen`, from the Gaussian at that node. Any `replacements` take the
/// places of the first draws on their way to the sheet. A node that cannot be solved gives `None`.
///
/// The underlying normals are stratified, which removes most of the Monte Carlo error of means.
pub fn draw_mixture(
    laplace: &Laplace,
    mixture: &Mixture,
    chosen: &[usize],
    replacements: &[Vec<f64>],
    seed: u64,
) -> Result<Vec<Option<Draw>>> {
    let mut order: Vec<usize> = (0..chosen.len()).collect();
    order.sort_by_key(|&draw| chosen[draw]);
    let by_node = order.chunk_by(|&a, &b| chosen[a] == chosen[b]);
    let tasks: Vec<&[usize]> = by_node.flat_map(|draws| draws.chunks(DRAWS_PER_TASK)).collect();
    let (n_latent, mut random) = (laplace.anchor.len(), stream(seed, Purpose::Draw, 0));
    let standards = latin_hypercube(&mut random, n_latent, chosen.len(), laplace.monitor)?;
    let made = laplace.monitor.run_stage(
        "Drawing",
        tasks.len(),
        || laplace.newton(),
        |newton, task| {
            let node = chosen[tasks[task][0]];
            let theta = &mixture.thetas[node];
            let solved = match mixture.modes.get(node).filter(|mode| mode.len() == n_latent) {
                Some(mode) => newton.solve(theta, mode),
                None => newton.solve_from_anchor(theta, laplace.anchor),
            };
            let mean = unless_rejected(solved.and_then(|()| newton.centre(mixture.correct_mean)))?;
            let Some(mean) = mean.filter(|mean| all_finite(mean)) else {
                return Ok(tasks[task].iter().map(|&draw| (draw, None)).collect());
            };
            let mode = newton.centre(false)?;
            let (factor, log_peak) = (&newton.factor, newton.log_peak());
            let mut tangent = mixture.sheet.map(|sheet| Tangent::new(sheet, factor, &mode, theta));
            let mut made = Vec::new();
            for batch in tasks[task].chunks(DRAWS_AT_ONCE) {
                laplace.monitor.check()?;
                let deviations =
                    factor.colour_each(batch.iter().map(|&i| standards[i].clone()).collect());
                let place = |(&draw, deviation): (&usize, &Vec<f64>)| {
                    replacements.get(draw).cloned().unwrap_or_else(|| moved(&mean, 1.0, deviation))
                };
                let mut latents = batch.iter().zip(&deviations).map(place).collect();
                if let Some(tangent) = &mut tangent {
                    latents = tangent.settle(latents, &deviations);
                }
                for (&draw, latent) in batch.iter().zip(latents) {
                    let squares: f64 = standards[draw].iter().map(|z| z * z).sum();
                    made.push((draw, Some(Draw { latent, log_density: log_peak - 0.5 * squares })));
                }
            }
            Ok(made)
        },
    )?;
    let mut draws: Vec<(usize, Option<Draw>)> = made.into_iter().flatten().collect();
    draws.sort_by_key(|&(index, _)| index);
    Ok(draws.into_iter().map(|(_, draw)| draw).collect())
}

/// How far the mean of the latent values lies from their mode at θ, in SDs: for each of them, and
/// for the linear combination that is furthest out.
pub fn mean_shift(laplace: &Laplace, theta: &[f64]) -> Result<(Vec<f64>, f64)> {
    let mut newton = laplace.solved_at(theta)?;
    let shift = difference(&newton.centre(true)?, &newton.centre(false)?);
    let (standard, variances) = (newton.factor.standardise(&shift), newton.factor.variances());
    let each = shift.iter().zip(variances).map(|(shift, variance)| shift / variance.sqrt());
    Ok((each.collect(), dot(&standard, &standard).sqrt()))
}

/// Whole points from the joint Gaussian approximation, in which the mode is linear in θ.
pub fn draw_joint(
    laplace: &Laplace,
    hyper: &Gaussian,
    count: usize,
    seed: u64,
) -> Result<Vec<Vec<f64>>> {
    let newton = laplace.solved_at(&hyper.mean)?;
    let root = cholesky(hyper.covariance.as_ref())?;
    let draw = |index: usize| {
        laplace.monitor.check()?;
        let mut random = stream(seed, Purpose::Draw, index);
        let change = times(root.as_ref(), &normals(&mut random, hyper.dim()));
        let mut latent =
            moved(newton.mode(), 1.0, &mode_change(&newton.hessian, &newton.factor, &change));
        add_scaled(
            &mut latent,
            1.0,
            &newton.factor.colour(normals(&mut random, newton.mode().len())),
        );
        Ok([latent, moved(&hyper.mean, 1.0, &change)].concat())
    };
    (0..count).map(draw).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Monitor;
    use crate::support::testing::{Bell, Counts, assert_near, laplace, seeded};
    use faer::linalg::solvers::DenseSolveCore;
    use proptest::collection::vec;

    #[test]
    fn draws_have_the_moments_and_density_of_their_own_node() {
        let counts = Counts(vec![2.0, 30.0]);
        let (model, monitor, thetas) =
            (counts.model(), Monitor::default(), [vec![-1.0], vec![0.5]]);
        let mixture = Mixture { thetas: &thetas, modes: &[], correct_mean: false, sheet: None };
        let chosen: Vec<usize> = (0..8000).map(|draw| draw % 2).collect();
        let draws =
            draw_mixture(&laplace(&model, &monitor, &[0.0; 3]), &mixture, &chosen, &[], 1).unwrap();
        for (node, theta) in thetas.iter().enumerate() {
            let mode = counts.solve(theta[0], None).0;
            let covariance = counts.hessian(&mode, theta[0]).partial_piv_lu().inverse();
            let first = draws[node].as_ref().unwrap();
            let bell = Bell { mean: mode.clone(), precision: counts.hessian(&mode, theta[0]) };
            assert_near(first.log_density, -bell.value(&first.latent) - bell.log_integral(), 1e-6);
            let mean_of = |value: &dyn Fn(&[f64]) -> f64| {
                let own = draws.iter().flatten().skip(node).step_by(2);
                own.map(|draw| value(&moved(&draw.latent, -1.0, &mode))).sum::<f64>() / 4000.0
            };
            for (i, j) in [(0, 0), (1, 2), (2, 2)] {
                let scale = (covariance[(i, i)] * covariance[(j, j)]).sqrt();
                assert_near(mean_of(&|x| x[i]), 0.0, 0.05 * scale.sqrt());
                assert_near(mean_of(&|x| x[i] * x[j]), covariance[(i, j)], 0.07 * scale);
            }
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn each_node_gets_its_share_to_within_one(weights in vec(0.0..1.0, 1..20), seed: u64) {
            let (chosen, total) = (choose_nodes(&weights, 100, seed), weights.iter().sum::<f64>());
            for (node, weight) in weights.iter().enumerate() {
                let picks = chosen.iter().filter(|&&pick| pick == node).count();
                assert_near(picks as f64, 100.0 * weight / total, 1.0);
            }
        }
    }
}
