//! Draws, and the methods that rest on them.

use extendr_api::prelude::*;
use infer::Tolerance;
use infer::draws::{Mixture, choose_nodes, draw_joint, draw_mixture, mean_shift};
use infer::hyper::importance;

use crate::convert::{columns, element, from_columns, indices, number, r_indices, reals, sublist};
use crate::failure::{Outcome, respond};
use crate::fitting::{read_gaussian, write_nodes};
use crate::target::with_target;

#[extendr]
fn native_choose_nodes(probabilities: &[f64], count: f64, seed: f64) -> List {
    respond(|| Ok(r_indices(choose_nodes(probabilities, count as usize, seed as u64))))
}

/// `gaussians` has `thetas`, a list of `modes`, `correct_mean` and `on_sheet`.
#[extendr]
fn native_draw_mixture(
    target: List,
    gaussians: List,
    chosen: &[f64],
    replacements: Robj,
    seed: f64,
) -> List {
    respond(|| {
        let (thetas, replacements) =
            (columns(&element(&gaussians, "thetas"))?, columns(&replacements)?);
        let modes: Vec<Robj> = sublist(&gaussians, "modes")?.values().collect();
        let modes = modes.iter().map(reals).collect::<Outcome<Vec<_>>>()?;
        let [correct_mean, on_sheet] = ["correct_mean", "on_sheet"]
            .map(|flag| element(&gaussians, flag).as_bool() == Some(true));
        let draws = with_target(&target, Tolerance::SAMPLING, |target| {
            let sheet = match on_sheet {
                true => target.engine()?.model.sheet(target.engine()?.density()?)?,
                false => None,
            };
            let mixture =
                Mixture { thetas: &thetas, modes: &modes, correct_mean, sheet: sheet.as_ref() };
            let (laplace, chosen) = (target.laplace()?, indices(chosen));
            Ok(draw_mixture(&laplace, &mixture, &chosen, &replacements, seed as u64)?)
        })?;
        let failed = r_indices((0..draws.len()).filter(|&draw| draws[draw].is_none()));
        let draws: Vec<_> = draws.into_iter().flatten().collect();
        Ok(list!(
            failed = failed,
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

#[extendr]
fn native_mean_shift(target: List, theta: &[f64]) -> List {
    respond(|| {
        let (each, largest) = with_target(&target, Tolerance::MARGINAL, |target| {
            Ok(mean_shift(&target.laplace()?, theta)?)
        })?;
        Ok(list!(each = each, largest = largest))
    })
}

/// The model's own negative log joint density at each column.
#[extendr]
fn native_joint_values(target: List, points: Robj) -> List {
    respond(|| {
        let points = columns(&points)?;
        with_target(&target, Tolerance::SAMPLING, |target| {
            let model = target.own_model()?;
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
fn native_importance(
    target: List,
    mode: &[f64],
    hessian: Robj,
    draws: Robj,
    settings: List,
) -> List {
    respond(|| {
        let draws = columns(&draws)?;
        let (gaussian, settings) =
            (read_gaussian(mode, &hessian)?, importance_settings(&settings)?);
        let result = with_target(&target, Tolerance::SAMPLING, |target| {
            Ok(importance::importance(
                target.marginal,
                &gaussian,
                &draws,
                settings,
                target.monitor,
            )?)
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

extendr_module! {
    mod sampling;
    fn native_choose_nodes;
    fn native_draw_mixture;
    fn native_draw_joint;
    fn native_mean_shift;
    fn native_joint_values;
    fn native_importance;
}
