//! Exact MCMC, which runs until R is content with how the chains have mixed.

use extendr_api::prelude::*;
use infer::Monitor;
use infer::mcmc::{self, ChainStats, Mixing};
use naomi::Points;
use naomi::outputs::{Draws, Output};

use crate::convert::{indices, number};
use crate::engine::Engine;
use crate::failure::{Outcome, respond};
use crate::session::run;

/// Published numbers are found for so many draws at a time, which bounds the memory.
const DRAWS_AT_ONCE: usize = 400;

fn read_settings(settings: &List) -> Outcome<mcmc::Settings> {
    let count = |name: &str| number(settings, name).map(|value| value as usize);
    Ok(mcmc::Settings {
        chains: count("chains")?,
        warmup: count("warmup")?,
        draws: count("draws")?,
        least_iterations: count("draws")? * count("thin")?,
        most_iterations: count("max_iterations")?,
        acceptance: number(settings, "adapt_delta")?,
        jumps: count("jumps")?,
        seed: number(settings, "seed")? as u64,
    })
}

/// The published numbers of `outputs`, or else the parameters, for one point after another.
fn judged_values(
    engine: &Engine,
    outputs: &[Output],
    points: &Points,
    monitor: &Monitor,
) -> Outcome<Vec<f64>> {
    if outputs.is_empty() {
        return Ok(points.free_parameters().flatten().collect());
    }
    let (mut values, mut parameters) = (Vec::new(), points.parameters());
    while parameters.len() > 0 {
        let full: Vec<_> = parameters.by_ref().take(DRAWS_AT_ONCE).collect();
        let draws = Draws::new(full[0].len(), full.len(), |p, draw| full[draw][p]);
        drop(full);
        values.extend(engine.model.published(outputs, &engine.published_ages, &draws, monitor)?);
    }
    Ok(values)
}

/// One column after another, for `mixing_table()`.
fn columns(found: &[Mixing]) -> Vec<f64> {
    let row = |it: &Mixing| [it.rhat, it.bulk_ess, it.tail_ess, f64::from(it.is_finite)];
    (0..4).flat_map(|column| found.iter().map(move |it| row(it)[column])).collect()
}

/// The chains are judged on the published numbers of the outputs `judged`, or on all parameters if
/// there are none. The session's `shortfall` gets the [`columns`] of their mixing.
#[extendr]
fn native_chains(handle: Robj, judged: &[f64], settings: List, context: List) -> List {
    respond(|| {
        let (engine, settings) = (Engine::from_handle(&handle)?, read_settings(&settings)?);
        let outputs = engine.outputs(&indices(judged));
        let sample = run(&context, |session| {
            let monitor = session.monitor;
            let shortfall = |points: Points| {
                let values = judged_values(&engine, &outputs, &points, monitor)?;
                let dim = values.len() / points.parameters().len();
                let found = mcmc::mixing(&values, dim, settings.chains, monitor)?;
                Outcome::Ok(session.call("shortfall", &columns(&found))?[0])
            };
            let on_stall = || Ok(session.call("on_stall", &[]).map(drop)?);
            engine.model.sample(
                &engine.pinned,
                engine.widest,
                settings,
                monitor,
                shortfall,
                on_stall,
            )
        })?;
        let (drawn, (iterations, step_size, stats)) = (sample.points(), sample.work());
        let height = drawn.free_parameters().next().map_or(0, |point| point.len());
        let mut points = RMatrix::<f64>::new(height, drawn.parameters().len());
        for (column, point) in points.data_mut().chunks_mut(height).zip(drawn.free_parameters()) {
            column.copy_from_slice(&point);
        }
        let each =
            |statistic: fn(&ChainStats) -> f64| stats.iter().map(statistic).collect::<Vec<_>>();
        Ok(list!(
            points = points,
            iterations = iterations as f64,
            step_size = vec![step_size; settings.chains],
            divergences = each(|stats| stats.divergences as f64),
            retries = each(|stats| stats.retries as f64),
            mean_steps = each(|stats| stats.steps as f64 / stats.trajectories as f64),
            hyper_acceptance = each(|stats| stats.acceptance / stats.trajectories as f64)
        ))
    })
}

#[extendr]
fn native_mixing(points: &[f64], dim: f64, chains: f64, context: List) -> List {
    respond(|| {
        let found = run(&context, |session| {
            Ok(mcmc::mixing(points, dim as usize, chains as usize, session.monitor)?)
        })?;
        Ok(columns(&found))
    })
}

extendr_module! {
    mod chains;
    fn native_chains;
    fn native_mixing;
}
