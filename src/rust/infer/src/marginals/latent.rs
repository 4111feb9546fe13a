//! Laplace approximations to the marginals of latent values (Tierney and Kadane 1986):
//!
//! ```text
//! p(xᵢ, y) ≈ Σ w(θ) exp(−f(x̂, θ)) / √det(H₋ᵢ / 2π),
//! ```
//!
//! over nodes θ with weights w, where x̂ is the mode given xᵢ, and H₋ᵢ lacks that row and column.

use std::f64::consts::TAU;

use crate::hyper::quadrature::gauss_hermite;
use crate::laplace::Laplace;
use crate::laplace::newton::Newton;
use crate::laplace::quasi_newton::{Metric, Position, descend};
use crate::model::JointEvaluator;
use crate::sparse::Factor;
use crate::support::error::{Error, Result, unless_rejected};
use crate::support::vector::{difference, dot, log_sum_exp, moved};

const VALUES_PER_TASK: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    /// Factorises the Hessian at every point.
    Full,
    /// Reuses the factor at the mode throughout (Wood 2020).
    Simplified,
}

/// Each has a row for every latent value asked for.
pub struct LatentMarginals {
    pub points: Vec<Vec<f64>>,
    /// The negative log of the Laplace approximation to p(xᵢ, y). With one hyperparameter node,
    /// to p(xᵢ, θ, y). Infinite if no node could be solved.
    pub values: Vec<Vec<f64>>,
    /// The nodes at which the latent mode was found. The others are left out.
    pub solved_nodes: Vec<usize>,
    /// The Gaussian approximation at each of those.
    pub means: Vec<Vec<f64>>,
    pub sds: Vec<Vec<f64>>,
    /// How many inner solves failed. Those count as a density of zero.
    pub failures: usize,
}

/// A hyperparameter node, with its posterior probability and its weight in a plain integral.
pub struct Node {
    pub theta: Vec<f64>,
    pub probability: f64,
    pub weight: f64,
    /// The negative log marginal, if it is not just the model's Laplace approximation: a prior on θ
    /// may have been added to that.
    pub value: Option<f64>,
}

/// The Gaussian approximation at one node.
struct Base<'m> {
    node: usize,
    position: Position,
    factor: Factor<'m>,
    /// The gradient of ½ log det H, which only the simplified variant needs.
    skew: Vec<f64>,
    /// A surrogate's changes stand for those of ½ log det H, but its value here does not count.
    surrogate: f64,
}

struct SolvedNode<'n> {
    theta: &'n [f64],
    probability: f64,
    log_weight: f64,
    /// The mean and SD of each latent value asked for.
    gaussians: Vec<(f64, f64)>,
}

/// The nodes that can be solved, after their positions among all.
fn solve_nodes<'n>(
    laplace: &Laplace,
    nodes: &'n [Node],
    which: &[usize],
) -> Result<(Vec<usize>, Vec<SolvedNode<'n>>)> {
    let outcomes = laplace.monitor.run_stage(
        "Solving nodes",
        nodes.len(),
        || laplace.newton(),
        |newton, index| {
            let Node { theta, probability, weight, value } = &nodes[index];
            Ok(unless_rejected(newton.solve(theta, laplace.anchor))?.map(|()| {
                let variances = newton.factor.variances();
                let gaussian = |&i: &usize| (newton.mode()[i], variances[i].sqrt());
                let log_weight = weight.ln() + value.map_or(0.0, |value| newton.laplace() - value);
                let gaussians = which.iter().map(gaussian).collect();
                (index, SolvedNode { theta, probability: *probability, log_weight, gaussians })
            }))
        },
    )?;
    let (positions, mut solved): (Vec<_>, Vec<SolvedNode>) = outcomes.into_iter().flatten().unzip();
    if solved.is_empty() {
        return Err(Error::Rejected("it did so at every node"));
    }
    let total: f64 = solved.iter().map(|node| node.probability).sum();
    solved.iter_mut().for_each(|node| node.probability /= total);
    Ok((positions, solved))
}

pub fn latent_marginals(
    laplace: &Laplace,
    nodes: &[Node],
    which: &[usize],
    l: usize,
    variant: Variant,
) -> Result<LatentMarginals> {
    let monitor = laplace.monitor;
    let (solved_nodes, nodes) = solve_nodes(laplace, nodes, which)?;
    let (means, sds): (Vec<Vec<f64>>, Vec<Vec<f64>>) =
        (0..which.len()).map(|row| nodes.iter().map(|node| node.gaussians[row]).unzip()).unzip();
    let rule = gauss_hermite(l)?;
    let place = |(means, sds): (&Vec<f64>, &Vec<f64>)| {
        let mean: f64 = nodes.iter().zip(means).map(|(node, mean)| node.probability * mean).sum();
        let spread = |((node, m), s): ((&SolvedNode, &f64), &f64)| {
            node.probability * (s * s + (m - mean).powi(2))
        };
        let sd = nodes.iter().zip(means).zip(sds).map(spread).sum::<f64>().sqrt();
        rule.iter().map(|&(z, _)| mean + sd * z).collect()
    };
    let points: Vec<Vec<f64>> = means.iter().zip(&sds).map(place).collect();

    let blocks = which.len().div_ceil(VALUES_PER_TASK);
    let workspace = || (laplace.newton(), None::<Base>);
    let solved = monitor.run_stage(
        "Laplace marginals",
        nodes.len() * blocks,
        workspace,
        |(newton, base), task| {
            let node = task / blocks;
            let known = base.take().filter(|base| base.node == node);
            let base = base.insert(known.map_or_else(
                || Base::new(newton, node, nodes[node].theta, laplace.anchor, variant),
                Ok,
            )?);
            let rows = which
                .iter()
                .zip(&points)
                .skip(task % blocks * VALUES_PER_TASK)
                .take(VALUES_PER_TASK);
            rows.map(|(&i, points)| {
                monitor.check()?;
                match variant {
                    Variant::Full => base.full(newton, i, points),
                    Variant::Simplified => base.simplified(&mut *newton.evaluator, i, points),
                }
            })
            .collect::<Result<Vec<_>>>()
        },
    )?;

    let solved: Vec<Vec<f64>> = solved.into_iter().flatten().collect();
    let over_nodes = |row: usize, point: usize| {
        let terms = nodes
            .iter()
            .enumerate()
            .map(|(j, node)| node.log_weight - solved[j * which.len() + row][point]);
        -log_sum_exp(&terms.collect::<Vec<_>>())
    };
    Ok(LatentMarginals {
        values: (0..which.len())
            .map(|row| (0..l).map(|point| over_nodes(row, point)).collect())
            .collect(),
        failures: solved.iter().flatten().filter(|value| !value.is_finite()).count(),
        points,
        solved_nodes,
        means,
        sds,
    })
}

/// The decrement at which the simplified variant stops. Its estimate of the remaining fall is used.
const SIMPLIFIED_TOLERANCE: f64 = 0.03;
const SIMPLIFIED_STEPS: usize = 100;
/// The length, in SDs, of the steps that measure curvature.
const PROBE: f64 = 0.01;

impl<'m> Base<'m> {
    fn new(
        newton: &mut Newton<'m>,
        node: usize,
        theta: &[f64],
        anchor: &[f64],
        variant: Variant,
    ) -> Result<Self> {
        newton.solve(theta, anchor)?;
        let skew = if variant == Variant::Simplified {
            newton.half_log_det_gradient()?
        } else {
            Vec::new()
        };
        let (position, factor) = (newton.position.clone(), newton.factor.clone());
        Ok(Self { node, position, factor, skew, surrogate: newton.evaluator.surrogate() })
    }

    fn laplace(&self, value: f64, log_det: f64) -> f64 {
        value + 0.5 * (log_det - (self.factor.structure().n_latent() - 1) as f64 * TAU.ln())
    }

    /// Where the Gaussian approximation puts the mode, given that value `i` is `x`.
    fn start(&self, metric: &Metric, i: usize, x: f64) -> Vec<f64> {
        let column = metric.held_column();
        moved(&self.position.point, (x - self.position.point[i]) / column[i], column)
    }

    fn full(&self, newton: &mut Newton, i: usize, points: &[f64]) -> Result<Vec<f64>> {
        let metric = Metric::new(&self.factor, Some(i));
        let at = |&x: &f64| {
            let solved = unless_rejected(newton.solve_from(
                self.start(&metric, i, x),
                Some(i),
                Some(&metric),
            ))?;
            Ok(solved.map_or(f64::INFINITY, |()| {
                self.laplace(newton.joint_value(), Metric::new(&newton.factor, Some(i)).log_det())
            }))
        };
        points.iter().map(at).collect()
    }

    /// Wood corrects the determinant by quasi-Newton updates. Here its slope is exact at the mode,
    /// which is closer to the full variant: updates see too few directions.
    fn simplified(
        &self,
        joint: &mut dyn JointEvaluator,
        i: usize,
        points: &[f64],
    ) -> Result<Vec<f64>> {
        let metric = Metric::new(&self.factor, Some(i));
        let (mode, sd) = (self.position.point[i], metric.held_column()[i].sqrt());
        let slope = self.log_det_slope(joint, &metric, i)?;
        let at = |&x: &f64| {
            let least = unless_rejected(least_value(joint, &metric, self.start(&metric, i, x)))?;
            Ok(self.laplace(
                least.unwrap_or(f64::INFINITY) - self.surrogate,
                metric.log_det() + slope * (x - mode) / sd,
            ))
        };
        points.iter().map(at).collect()
    }

    /// The change in the log determinant without row and column `i`, for each SD that `i` moves.
    fn log_det_slope(
        &self,
        joint: &mut dyn JointEvaluator,
        metric: &Metric,
        i: usize,
    ) -> Result<f64> {
        let column = metric.held_column();
        let path: Vec<f64> =
            column.iter().map(|covariance| covariance / column[i].sqrt()).collect();
        // That determinant is the whole one times the variance of i, whose logarithm falls by the
        // third derivative along the path.
        let ahead =
            Position::below(joint, moved(&self.position.point, PROBE, &path), f64::INFINITY)?;
        let third = ahead.map_or(0.0, |ahead| {
            2.0 * (dot(&path, &difference(&ahead.gradient, &self.position.gradient)) - PROBE)
                / (PROBE * PROBE)
        });
        Ok(2.0 * dot(&path, &self.skew) - third)
    }
}

fn least_value(joint: &mut dyn JointEvaluator, metric: &Metric, start: Vec<f64>) -> Result<f64> {
    let mut position = Position::below(joint, start, f64::INFINITY)?
        .ok_or(Error::Rejected("the density is not finite at its start"))?;
    let ending = descend(
        joint,
        |it| metric.solve(it),
        &mut position,
        SIMPLIFIED_TOLERANCE,
        SIMPLIFIED_STEPS,
    )?;
    if ending.decrement > 1.0 {
        return Err(Error::Rejected("it did not converge"));
    }
    Ok(position.value - 0.5 * ending.decrement)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Monitor;
    use crate::support::testing::{assert_near, counts, laplace, seeded};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn each_variant_is_near_the_dense_formula(counts in counts(), theta in -1.0..0.0) {
            let (model, monitor) = (counts.model(), Monitor::default());
            let (mode, which) = (counts.solve(theta, None).0, [0, counts.0.len()]);
            let laplace = laplace(&model, &monitor, &mode);
            let nodes = [Node { theta: vec![theta], probability: 1.0, weight: 2.0, value: None }];
            for (variant, tolerance) in [(Variant::Full, 1e-6), (Variant::Simplified, 0.05)] {
                let found = latent_marginals(&laplace, &nodes, &which, 3, variant).unwrap();
                for (row, i) in which.into_iter().enumerate() {
                    for (&x, &value) in found.points[row].iter().zip(&found.values[row]) {
                        let expected = counts.solve(theta, Some((i, x))).1 - f64::ln(2.0);
                        assert_near(value, expected, tolerance);
                    }
                }
            }
        }
    }
}
