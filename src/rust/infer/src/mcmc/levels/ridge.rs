//! The ridge of the posterior: where the latent values lie, given the levels.
//!
//! It is x = x̄ + B(φ(s) − φ̄), fitted to the conditional modes at the levels of some draws. The
//! draws themselves would serve, but warm-up has so few that their noise roughens the ridge.

use faer::Mat;
use statrs::statistics::Statistics;

use super::Level;
use super::regression::{Regression, combined, inverse};
use super::scores::Scores;
use crate::laplace::quasi_newton::{Position, descend};
use crate::mcmc::density::Density;
use crate::mcmc::precision::Precision;
use crate::sparse::{Factor, Hessian, ThinFactor};
use crate::support::error::{Result, unless_rejected};
use crate::support::monitor::Monitor;
use crate::support::vector::{cholesky, difference, dot, mean};

const MODES_PER_FEATURE: usize = 2;
const FEWEST_MODES: usize = 12;
/// Up to so many more lie beyond the draws, so far apart, until one has a logit on the plateau.
const MODES_BEYOND: usize = 3;
const SCORES_BETWEEN_MODES: f64 = 0.7;
const SATURATED: f64 = 5.0;
/// A search for a mode aims at the first squared distance, and counts if it ends within the second.
const TOLERANCES: (f64, f64) = (0.3, 5.0);
const MOST_STEPS: usize = 60;
/// A blend of features that varies less than this among the modes gets little weight.
const LEAST_VARIATION: f64 = 0.001;
/// The scores swing at this frequency, unless precise data would then make them tremble faster than
/// the second, which would need shorter steps.
const FREQUENCIES: (f64, f64) = (0.8, 4.0);
/// With a factor of more entries than this, a lone level gains less from a factorisation of its own
/// than that costs.
const LARGEST_FOR_ONE_LEVEL: usize = 300_000;

/// What warm-up has seen.
#[derive(Clone, Copy)]
pub(in crate::mcmc) struct Evidence<'d> {
    pub draws: &'d [Vec<f64>],
    pub centre: &'d [f64],
    /// The likelihood's, at each draw.
    pub gradients: &'d [Vec<f64>],
}

pub(in crate::mcmc) struct Ridge {
    pub(super) scores: Scores,
    pub(super) mean_scores: Vec<f64>,
    pub(super) mean_features: Vec<f64>,
    /// The change in the scores, for a unit of each of a transform's coordinates for them.
    pub(super) speeds: Mat<f64>,
    /// The SD of each peaked level given those before it, under the central Gaussian. A plateau has
    /// 0, since its fixed effect has no scale to hold it.
    pub(super) own_sds: Vec<f64>,
    /// The columns of B at the central θ.
    slopes: Vec<Vec<f64>>,
    /// The central Q times each of them.
    pulls: Vec<Vec<f64>>,
    /// The likelihood's mean curvature with no tempering, if B is worth a factorisation of its own.
    curvature: Option<Hessian>,
}

impl Ridge {
    /// `None` if the draws or the modes are too poor to show one.
    pub fn fitted(
        density: &dyn Density,
        levels: &[Level],
        evidence: Evidence,
        curvature: Hessian,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let Evidence { draws, centre, gradients } = evidence;
        let (n, mut precision) = (density.joint().structure().n_latent(), Precision::new(density));
        let Some(scores) = Scores::fitted(levels, draws) else { return Ok(None) };
        let Some(()) = unless_rejected(precision.factorise(&curvature, centre))? else {
            return Ok(None);
        };
        let regression = Regression::new(levels.iter(), n, |row| precision.factor.solve(row));
        let drawn: Vec<_> = draws.iter().map(|draw| scores.of(draw)).collect();
        let features: Vec<_> = drawn.iter().map(|drawn| scores.features(drawn).values).collect();

        let spanned = spanning(&drawn, FEWEST_MODES.max(MODES_PER_FEATURE * features[0].len()));
        let mut chosen: Vec<_> = spanned.into_iter().map(|i| (i, features[i].clone())).collect();
        chosen.extend(unseen_plateaus(&scores, &drawn));
        let start = |(i, features): &(usize, Vec<f64>)| {
            let mut start = [&draws[*i][..n], &centre[n..]].concat();
            regression.set_levels(&mut start, |j| features[j] - levels[j].offset);
            start
        };
        let starts: Vec<_> = chosen.iter().map(start).collect();
        let modes = conditional_modes(density, &starts, &precision.factor, &regression, monitor)?;
        let found = |((_, features), mode): (_, Option<_>)| Some((features, mode?));
        let (inputs, modes): (Vec<_>, Vec<_>) =
            chosen.into_iter().zip(modes).filter_map(found).unzip();
        if 2 * modes.len() < starts.len() {
            return Ok(None);
        }
        let mut slopes = combined(&modes, least_squares(&inputs).as_ref());
        for (k, slopes) in slopes.iter_mut().enumerate() {
            regression.set_levels(slopes, |j| f64::from(j == k));
        }

        let force = |(drawn, gradient): (&Vec<f64>, &Vec<f64>)| {
            let mut force = slopes.iter().map(|slopes| dot(slopes, &gradient[..n])).collect();
            scores.pull_back(&scores.features(drawn), &mut force);
            force
        };
        let forces: Vec<_> = drawn.iter().zip(gradients).map(force).collect();
        let Some(speeds) = speeds(&drawn, &forces) else { return Ok(None) };
        let Ok(factor) = cholesky(regression.covariance.as_ref()) else { return Ok(None) };
        let own_sd = |j: usize| if levels[j].is_plateau { 0.0 } else { factor[(j, j)] };
        let own_sds = (0..levels.len()).map(own_sd).collect();
        let entries = precision.factor.structure().n_factor_entries();
        let pull = |slopes: &Vec<f64>| precision.prior_product(slopes, &centre[n..]);
        let pulls = slopes.iter().map(pull).collect::<Result<_>>()?;
        let curvature = (levels.len() > 1 || entries <= LARGEST_FOR_ONE_LEVEL).then_some(curvature);
        let (mean_scores, mean_features) = (mean(&drawn), mean(&features));
        Ok(Some(Self {
            scores,
            mean_scores,
            mean_features,
            speeds,
            own_sds,
            slopes,
            pulls,
            curvature,
        }))
    }

    /// B at the θ of `point`. A change in the prior moves the modes as it would under a Gaussian
    /// likelihood. The tempered `metric` serves less well, since it lets them drift off precise
    /// data.
    pub fn slopes_at(
        &self,
        point: &[f64],
        precision: &mut Precision,
        metric: &mut ThinFactor,
    ) -> Result<Vec<Vec<f64>>> {
        let n = self.slopes[0].len();
        let change = |(slopes, pull): (&Vec<f64>, &Vec<f64>)| {
            Ok(difference(&precision.prior_product(slopes, &point[n..])?, pull))
        };
        let changes: Vec<_> =
            self.slopes.iter().zip(&self.pulls).map(change).collect::<Result<_>>()?;
        let (regression, shifts) = if let Some(curvature) = &self.curvature {
            precision.factorise(curvature, point)?;
            let factor = &precision.factor;
            (
                Regression::new(self.scores.levels(), n, |row| factor.solve(row)),
                factor.solve_each(&changes),
            )
        } else {
            let shifts = changes.iter().map(|change| metric.solve(change)).collect();
            (Regression::new(self.scores.levels(), n, |row| metric.solve(row)), shifts)
        };
        let moved = |(slopes, mut shift): (&Vec<f64>, Vec<f64>)| {
            regression.set_levels(&mut shift, |_| 0.0);
            difference(slopes, &shift)
        };
        Ok(self.slopes.iter().zip(shifts).map(moved).collect())
    }
}

/// The places of so many `points`. By turns, one is the next of an even series, and one is the
/// furthest from those before.
fn spanning(points: &[Vec<f64>], count: usize) -> Vec<usize> {
    let mut distances = vec![f64::INFINITY; points.len()];
    let choose = |turn: usize| {
        let furthest = (0..points.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let chosen = furthest.filter(|_| turn % 2 == 1).unwrap_or(turn * points.len() / count);
        for (distance, point) in distances.iter_mut().zip(points) {
            let gap = difference(point, &points[chosen]);
            *distance = distance.min(dot(&gap, &gap));
        }
        chosen
    };
    (0..count).map(choose).collect()
}

/// Features beyond the highest of the `drawn` scores, each with the place of that draw. Without
/// them a ridge would go astray on a plateau that warm-up did not reach.
fn unseen_plateaus(scores: &Scores, drawn: &[Vec<f64>]) -> Vec<(usize, Vec<f64>)> {
    let mut beyond = Vec::new();
    for (j, _) in scores.levels().enumerate().filter(|(_, level)| level.is_plateau) {
        let highest = (0..drawn.len()).max_by(|&a, &b| drawn[a][j].total_cmp(&drawn[b][j]));
        let Some(highest) = highest else { continue };
        let mut further = drawn[highest].clone();
        for _ in 0..MODES_BEYOND {
            if scores.features(&further).values[j] < SATURATED {
                further[j] += SCORES_BETWEEN_MODES;
                beyond.push((highest, scores.features(&further).values));
            }
        }
    }
    beyond
}

/// The latent mode given the levels and the θ of each of the `starts`, where it is found.
fn conditional_modes(
    density: &dyn Density,
    starts: &[Vec<f64>],
    factor: &Factor,
    regression: &Regression,
    monitor: &Monitor,
) -> Result<Vec<Option<Vec<f64>>>> {
    let solve = |gradient: &[f64]| {
        let mut step = factor.solve(gradient);
        regression.set_levels(&mut step, |_| 0.0);
        step
    };
    monitor.run_tasks(
        starts.len(),
        || density.joint().evaluator(),
        |joint, i| {
            let start = Position::below(&mut **joint, starts[i].clone(), f64::INFINITY)?;
            let Some(mut position) = start else { return Ok(None) };
            let ending = descend(&mut **joint, solve, &mut position, TOLERANCES.0, MOST_STEPS)?;
            position.point.truncate(factor.structure().n_latent());
            Ok((ending.decrement < TOLERANCES.1).then_some(position.point))
        },
    )
}

/// For each input, a column with the weight of each outcome in its coefficient.
fn least_squares(inputs: &[Vec<f64>]) -> Mat<f64> {
    let centre = mean(inputs);
    let design = Mat::from_fn(inputs.len(), centre.len(), |i, k| inputs[i][k] - centre[k]);
    let mut squares = design.transpose() * &design;
    let penalty = inputs.len() as f64 * LEAST_VARIATION.powi(2);
    (0..centre.len()).for_each(|k| squares[(k, k)] += penalty);
    design * inverse(squares.as_ref())
}

fn covariance(rows: &[Vec<f64>]) -> Mat<f64> {
    let column = |j: usize| rows.iter().map(move |row| row[j]);
    Mat::from_fn(rows[0].len(), rows[0].len(), |j, k| column(j).covariance(column(k)))
}

/// From the `scores` of the draws, and the `forces` of the likelihood on them.
fn speeds(scores: &[Vec<f64>], forces: &[Vec<f64>]) -> Option<Mat<f64>> {
    let (swing, tremble) = FREQUENCIES;
    let metric =
        inverse(covariance(scores).as_ref()) / swing.powi(2) + covariance(forces) / tremble.powi(2);
    cholesky(inverse(metric.as_ref()).as_ref()).ok()
}
