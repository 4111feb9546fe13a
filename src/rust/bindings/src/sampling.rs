//! Draws, and the methods that rest on them.

use extendr_api::prelude::*;
use infer::draws::{choose_nodes, draw_joint, draw_mixture};
use infer::{Tolerance, importance, nuts};

use crate::convert::{columns, from_columns, indices, number, r_indices, reals};
use crate::failure::{Outcome, respond};
use crate::fitting::{read_gaussian, write_nodes};
use crate::session::run;
use crate::target::with_target;

#[extendr]
fn native_choose_nodes(probabilities: &[f64], count: f64, seed: f64) -> List {
    respond(|| Ok(r_indices(choose_nodes(probabilities, count as usize, seed as u64))))
}

#[extendr]
fn native_draw_mixture(
    target: List,
    thetas: Robj,
    modes: List,
    chosen: &[f64],
    correct_mean: bool,
    seed: f64,
) -> List {
    respond(|| {
        let (thetas, modes) = (columns(&thetas)?, modes.values().collect::<Vec<_>>());
        let modes = modes.iter().map(reals).collect::<Outcome<Vec<_>>>()?;
        let draws = with_target(&target, Tolerance::SAMPLING, |target| {
            Ok(draw_mixture(
                &target.laplace()?,
                &thetas,
                &modes,
                &indices(chosen),
                correct_mean,
                seed as u64,
            )?)
        })?;
        Ok(list!(
            latent = from_columns(&draws.iter().map(|draw| &draw.latent).collect::<Vec<_>>()),
            log_density = draws.iter().map(|draw| draw.log_density).collect::<Vec<_>>()
        ))
    })
}

#[extendr]
fn native_draw_joint(target: List, mode: &[f64], hessian: Robj, count: f64, seed: f64) -> List {
    respond(|| {
        let hyper = read_gaussian(mode, &hessian)?;
        let points = with_target(&target, Tolerance::TIGHT, |target| {
            Ok(draw_joint(&target.laplace()?, &hyper, count as usize, seed as u64)?)
        })?;
        Ok(from_columns(&points))
    })
}

/// The negative log joint density at each column.
#[extendr]
fn native_joint_values(target: List, points: Robj) -> List {
    respond(|| {
        let points = columns(&points)?;
        with_target(&target, Tolerance::SAMPLING, |target| {
            let model = target.laplace()?.model;
            let label = "Evaluating the joint density";
            Ok(target.monitor.run_stage(
                label,
                points.len(),
                || model.evaluator(),
                |joint, i| joint.value(&points[i]),
            )?)
        })
    })
}

fn importance_settings(settings: &List) -> Outcome<importance::Settings> {
    Ok(importance::Settings {
        nodes: number(settings, "nodes")? as usize,
        most_nodes: number(settings, "max_nodes")? as usize,
        least_effective: number(settings, "min_ess")?,
        seed: number(settings, "seed")? as u64,
    })
}

#[extendr]
fn native_importance(target: List, mode: &[f64], hessian: Robj, settings: List) -> List {
    respond(|| {
        let (gaussian, settings) =
            (read_gaussian(mode, &hessian)?, importance_settings(&settings)?);
        let result = with_target(&target, Tolerance::SAMPLING, |target| {
            Ok(importance::importance(target.marginal, &gaussian, settings, target.monitor)?)
        })?;
        Ok(list!(
            nodes = write_nodes(result.nodes)?,
            modes = List::from_values(result.modes),
            effective_nodes = result.effective_nodes,
            pareto_k = result.pareto_k,
            rounds = result.rounds as i32
        ))
    })
}

#[extendr]
fn native_nuts(target: List, mode: &[f64], hessian: Robj, proposal: List, settings: List) -> List {
    respond(|| {
        let (gaussian, proposal) =
            (read_gaussian(mode, &hessian)?, importance_settings(&proposal)?);
        let count = |name: &str| number(&settings, name).map(|value| value as usize);
        let settings = nuts::Settings {
            chains: count("chains")?,
            warmup: count("warmup")?,
            draws: count("draws")?,
            thin: count("thin")?,
            acceptance: number(&settings, "adapt_delta")?,
            seed: proposal.seed,
        };
        let chains = with_target(&target, Tolerance::SAMPLING, |target| {
            let (engine, laplace) = (target.engine()?, target.laplace()?);
            let guide = nuts::Guide {
                information: &engine.model.information(engine.density()?, engine.widest)?,
                proposal: &importance::importance(
                    target.marginal,
                    &gaussian,
                    proposal,
                    target.monitor,
                )?,
                latent: laplace.solved_at(mode)?.centre(true)?,
                theta: mode,
            };
            Ok(nuts::nuts(engine.density()?, guide, settings, target.monitor)?)
        })?;
        let each = |statistic: fn(&nuts::ChainDraws) -> f64| {
            chains.iter().map(statistic).collect::<Vec<_>>()
        };
        Ok(list!(
            points =
                from_columns(&chains.iter().flat_map(|chain| &chain.points).collect::<Vec<_>>()),
            divergences = each(|chain| chain.divergences as f64),
            step_size = each(|chain| chain.step_size),
            mean_steps = each(|chain| chain.mean_steps),
            hyper_acceptance = each(|chain| chain.hyper_acceptance)
        ))
    })
}

#[extendr]
fn native_mixing(points: &[f64], dim: f64, chains: f64, settings: List) -> List {
    respond(|| {
        let found = run(&settings, |session| {
            Ok(nuts::mixing(points, dim as usize, chains as usize, session.monitor)?)
        })?;
        let (rhat, ess_bulk): (Vec<_>, Vec<_>) =
            found.iter().map(|mixing| (mixing.rhat, mixing.bulk_ess)).unzip();
        Ok(list!(rhat = rhat, ess_bulk = ess_bulk))
    })
}

extendr_module! {
    mod sampling;
    fn native_choose_nodes;
    fn native_draw_mixture;
    fn native_draw_joint;
    fn native_joint_values;
    fn native_importance;
    fn native_nuts;
    fn native_mixing;
}
