//! Exact MCMC, which runs until R is content with how the chains have mixed.

use extendr_api::prelude::*;
use infer::Monitor;
use infer::mcmc::{self, Mixing, Posterior, Tally};
use naomi::Model;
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
        leaps: count("leaps")?,
        seed: number(settings, "seed")? as u64,
    })
}

fn free_parameters(model: &Model, posterior: &Posterior, point: &[f32]) -> Vec<f64> {
    posterior.model.roles.select(&model.parameters(posterior, point))
}

/// The published numbers of `outputs`, or else the parameters, for one point after another.
fn judged_values(
    model: &Model,
    posterior: &Posterior,
    outputs: &[Output],
    points: &[&[f32]],
    monitor: &Monitor,
) -> Outcome<Vec<f64>> {
    if outputs.is_empty() {
        return Ok(points.iter().flat_map(|p| free_parameters(model, posterior, p)).collect());
    }
    let mut values = Vec::new();
    for points in points.chunks(DRAWS_AT_ONCE) {
        let full: Vec<_> = points.iter().map(|point| model.parameters(posterior, point)).collect();
        let draws = Draws::new(full[0].len(), full.len(), |p, draw| full[draw][p]);
        drop(full);
        values.extend(model.published(outputs, &draws, monitor)?);
    }
    Ok(values)
}

/// The chains are judged on the published numbers of the outputs `judged`, or on all parameters if
/// there are none. The session's `shortfall` gets the R-hat and effective size of each in turn.
#[extendr]
fn native_chains(handle: Robj, judged: &[f64], settings: List, context: List) -> List {
    respond(|| {
        let (engine, settings) = (Engine::from_handle(&handle)?, read_settings(&settings)?);
        let (model, outputs) = (&engine.model, engine.outputs(&indices(judged)));
        let (chains, posterior) = run(&context, |session| {
            let (posterior, monitor) = (engine.posterior()?, session.monitor);
            let shortfall = |points: &[&[f32]]| -> Outcome<f64> {
                let values = judged_values(model, &posterior, &outputs, points, monitor)?;
                let dim = values.len() / points.len();
                let found = mcmc::mixing(&values, dim, settings.chains, monitor)?;
                let pairs: Vec<f64> = found.iter().flat_map(|m| [m.rhat, m.bulk_ess]).collect();
                Ok(session.call("shortfall", &pairs)?[0])
            };
            Ok((mcmc::sample(&posterior, settings, monitor, shortfall)?, posterior))
        })?;
        let drawn = chains.points();
        let mut points = RMatrix::<f64>::new(drawn[0].len(), drawn.len());
        for (column, point) in points.data_mut().chunks_exact_mut(drawn[0].len()).zip(drawn) {
            column.copy_from_slice(&free_parameters(model, &posterior, point));
        }
        let each = |statistic: fn(&Tally) -> f64| -> Vec<f64> {
            chains.tallies.iter().map(statistic).collect()
        };
        Ok(list!(
            points = points,
            iterations = chains.iterations as f64,
            step_size = vec![chains.step_size; settings.chains],
            divergences = each(|tally| tally.divergences as f64),
            retries = each(|tally| tally.retries as f64),
            mean_steps = each(|tally| tally.steps as f64 / tally.trajectories as f64),
            hyper_acceptance = each(|tally| tally.acceptance / tally.trajectories as f64)
        ))
    })
}

#[extendr]
fn native_mixing(points: &[f64], dim: f64, chains: f64, context: List) -> List {
    respond(|| {
        let found = run(&context, |session| {
            Ok(mcmc::mixing(points, dim as usize, chains as usize, session.monitor)?)
        })?;
        let (rhat, ess_bulk): (Vec<_>, Vec<_>) =
            found.iter().map(|&Mixing { rhat, bulk_ess }| (rhat, bulk_ess)).unzip();
        Ok(list!(rhat = rhat, ess_bulk = ess_bulk))
    })
}

extendr_module! {
    mod chains;
    fn native_chains;
    fn native_mixing;
}
