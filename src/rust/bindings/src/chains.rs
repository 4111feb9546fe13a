//! Exact MCMC, which runs until R is content with how the chains have mixed.

use extendr_api::prelude::*;
use infer::Monitor;
use infer::mcmc::{self, ChainStats, Mixing, Standardised, WholeDensity};
use naomi::Points;
use naomi::outputs::{Draws, Numbers};
use rayon::prelude::*;

use crate::convert::{from_columns, indices, number, numbers, sublist, to_mat};
use crate::engine::Engine;
use crate::failure::{Outcome, respond};
use crate::foreign::{ForeignLayout, ForeignModel};
use crate::session::{new_pool, run, run_here};

/// Published numbers are found from so many parameter values at a time, which bounds the memory.
const VALUES_AT_ONCE: usize = 4_000_000;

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

/// From the `published` outputs, and the `sampled` ones for pairs of `districts` and `strata`.
fn read_judged(engine: &Engine, judged: &List) -> Outcome<Vec<Numbers>> {
    let places = |name: &str| numbers(judged, name).map(|values| indices(&values));
    let sample = Numbers {
        outputs: engine.outputs(&places("sampled")?),
        groups: places("strata")?.into_iter().map(|rank| vec![rank]).collect(),
        cells: places("districts")?.into_iter().zip(0..).collect(),
    };
    let all = [engine.published_numbers(&places("published")?), sample];
    Ok(all.into_iter().filter(|numbers| !numbers.outputs.is_empty()).collect())
}

/// The `judged` numbers, or else the parameters, for one point after another.
fn judged_values(
    engine: &Engine,
    judged: &[Numbers],
    points: &Points,
    monitor: &Monitor,
) -> Outcome<Vec<f64>> {
    if judged.is_empty() {
        return Ok((0..points.count())
            .into_par_iter()
            .flat_map_iter(|i| points.free_parameters(i))
            .collect());
    }
    let (mut values, most) =
        (Vec::new(), (VALUES_AT_ONCE / engine.model.layout().start.len()).max(1));
    for first in (0..points.count()).step_by(most) {
        let count = most.min(points.count() - first);
        let draws = Draws::in_parallel(count, |draw| points.parameters(first + draw));
        let find = |numbers| engine.model.published(numbers, &draws, monitor);
        let tables = judged.iter().map(find).collect::<std::result::Result<Vec<_>, _>>()?;
        for draw in 0..count {
            for table in &tables {
                let height = table.len() / count;
                values.extend(&table[draw * height..][..height]);
            }
        }
    }
    Ok(values)
}

/// One column after another, for `mixing_table()`.
fn columns(found: &[Mixing]) -> Vec<f64> {
    let row = |it: &Mixing| [it.rhat, it.bulk_ess, it.tail_ess, f64::from(it.is_finite)];
    (0..4).flat_map(|column| found.iter().map(move |it| row(it)[column])).collect()
}

/// The session's `shortfall` gets the [`columns`] of the mixing of the numbers that are `judged`.
/// Its `meanwhile` runs once, in the place of one thread, while the others run the chains.
#[extendr]
fn native_chains(handle: Robj, judged: List, settings: List, context: List) -> List {
    respond(|| {
        let (engine, settings) = (Engine::from_handle(&handle)?, read_settings(&settings)?);
        let judged = read_judged(&engine, &judged)?;
        let sample = run(&context, |session| {
            let monitor = session.monitor;
            let shortfall = |points: Points| {
                let values = judged_values(&engine, &judged, &points, monitor)?;
                let dim = values.len() / points.count();
                let found = mcmc::mixing(&values, dim, settings.chains, monitor)?;
                Outcome::Ok(session.call("shortfall", &columns(&found))?[0])
            };
            let on_stall = || Ok(session.call("on_stall", &[]).map(drop)?);
            let Engine { model, pinned, widest, .. } = &*engine;
            let (sample, meanwhile) = rayon::join(
                || model.sample(pinned, *widest, settings, monitor, shortfall, on_stall),
                || session.call("meanwhile", &[]),
            );
            meanwhile?;
            sample
        })?;
        let (drawn, (iterations, step_size, stats)) = (sample.points(), sample.work());
        let height = drawn.free_parameters(0).len();
        let mut points = RMatrix::<f64>::new(height, drawn.count());
        let columns = points.data_mut().par_chunks_mut(height).enumerate();
        let fill =
            |(i, column): (usize, &mut [f64])| column.copy_from_slice(&drawn.free_parameters(i));
        new_pool(&context)?.install(|| columns.for_each(fill));
        Ok(write_chains(points.into(), iterations, step_size, stats))
    })
}

fn write_chains(points: Robj, iterations: usize, step_size: f64, stats: &[ChainStats]) -> List {
    let each = |statistic: fn(&ChainStats) -> f64| stats.iter().map(statistic).collect::<Vec<_>>();
    list!(
        points = points,
        iterations = iterations as f64,
        step_size = vec![step_size; stats.len()],
        divergences = each(|stats| stats.divergences as f64),
        retries = each(|stats| stats.retries as f64),
        mean_steps = each(|stats| stats.steps as f64 / stats.trajectories as f64),
        hyper_acceptance = each(|stats| stats.acceptance / stats.trajectories as f64)
    )
}

/// As [`native_chains`], for a model in R that has its mode at `centre`. The hyperparameters'
/// `axes` are a root of their covariance there. The parameters themselves are judged.
#[extendr]
fn native_foreign_chains(centre: &[f64], axes: Robj, settings: List, context: List) -> List {
    respond(|| {
        let layout = ForeignLayout::new(&sublist(&context, "latent")?)?;
        let (settings, axes) = (read_settings(&settings)?, to_mat(&axes)?);
        run_here(&context, |session| {
            let model = &ForeignModel { session, layout: &layout };
            let units = Standardised { model, centre: centre.to_vec(), axes };
            let restored = |point: &&[f32]| {
                units.restored(&point.iter().copied().map(f64::from).collect::<Vec<_>>())
            };
            let shortfall = |points: &[&[f32]]| {
                let values: Vec<f64> = points.iter().flat_map(restored).collect();
                let found = run(&context, |session| {
                    Ok(mcmc::mixing(&values, centre.len(), settings.chains, session.monitor)?)
                })?;
                Outcome::Ok(session.call("shortfall", &columns(&found))?[0])
            };
            let density = WholeDensity::new(&units, session.monitor)?;
            let chains = mcmc::sample(
                &density.posterior(),
                settings,
                session.monitor,
                shortfall,
                || Ok(()),
            )?;
            let points = from_columns(&chains.points().iter().map(restored).collect::<Vec<_>>());
            Ok(write_chains(points, chains.iterations, chains.step_size, &chains.stats))
        })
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
    fn native_foreign_chains;
    fn native_mixing;
}
