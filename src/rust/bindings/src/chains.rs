//! Exact MCMC, which runs until R is content with how the chains have mixed.

use extendr_api::prelude::*;
use infer::mcmc::{self, Mixing, Tally};
use naomi::outputs::Draws;

use crate::convert::{from_columns, indices, number};
use crate::engine::Engine;
use crate::failure::{Outcome, respond};
use crate::session::run;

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

/// The chains are judged on the published numbers of the outputs `judged`, or on all parameters if
/// there are none. The session's `shortfall` gets the R-hat and effective size of each in turn.
#[extendr]
fn native_chains(handle: Robj, judged: &[f64], settings: List, session: List) -> List {
    respond(|| {
        let (engine, settings) = (Engine::from_handle(&handle)?, read_settings(&settings)?);
        let (model, outputs) = (&engine.model, engine.outputs(&indices(judged)));
        let (chains, points) = run(&session, |session| {
            let (posterior, monitor) = (engine.posterior()?, session.monitor);
            let parameters = |point: &Vec<f64>| model.parameters(&posterior, point);
            let standard = |point: &Vec<f64>| posterior.model.roles.select(&parameters(point));
            let shortfall = |points: &[&Vec<f64>]| -> Outcome<f64> {
                let values = if outputs.is_empty() {
                    points.iter().copied().flat_map(standard).collect()
                } else {
                    let full: Vec<_> = points.iter().copied().map(parameters).collect();
                    let draws = Draws::new(full[0].len(), full.len(), |p, draw| full[draw][p]);
                    drop(full);
                    model.published(&outputs, &draws, monitor)?
                };
                let dim = values.len() / points.len();
                let found = mcmc::mixing(&values, dim, settings.chains, monitor)?;
                let pairs: Vec<f64> = found.iter().flat_map(|m| [m.rhat, m.bulk_ess]).collect();
                Ok(session.call("shortfall", &pairs)?[0])
            };
            let mut chains = mcmc::sample(&posterior, settings, monitor, shortfall)?;
            let points: Vec<_> = chains.points.drain(..).map(|point| standard(&point)).collect();
            Ok((chains, points))
        })?;
        let each = |statistic: fn(&Tally) -> f64| -> Vec<f64> {
            chains.tallies.iter().map(statistic).collect()
        };
        Ok(list!(
            points = from_columns(&points),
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
fn native_mixing(points: &[f64], dim: f64, chains: f64, settings: List) -> List {
    respond(|| {
        let found = run(&settings, |session| {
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
