//! The values of one matrix of `$sample`, which `src/lazy.c` asks for.
//!
//! That happens in the middle of any of R's own routines, so nothing here may run R code. Nor can
//! it ask R's cache for an engine, so it reads the model afresh.

use extendr_api::prelude::*;
use infer::{Monitor, Roles};
use naomi::outputs::{Draws, Keep};

use crate::calibration::read_calibration;
use crate::convert::{element, number, reals, sublist};
use crate::failure::{Failure, Outcome, respond};
use crate::session::new_pool;
use crate::specification::read_model;

/// `held` has the latent values as the matrix `samps`, and the hyperparameters as the table `theta`.
fn read_draws(held: &List, roles: &Roles) -> Outcome<Draws> {
    let (samps, theta) = (element(held, "samps"), sublist(held, "theta")?);
    let thetas: Vec<Robj> = theta.values().collect();
    let thetas = thetas.iter().map(reals).collect::<Outcome<Vec<_>>>()?;
    let (latent, height, places) = (reals(&samps)?, samps.nrows(), roles.places());
    Ok(Draws::new(places.len(), samps.ncols(), |parameter, draw| match places[parameter] {
        usize::MAX => roles.start[parameter],
        place if place < height => latent[draw * height + place],
        place => thetas[place - height][draw],
    }))
}

/// `recipe` has the `name` of an output or a likelihood term, and the draws in `origin`.
#[extendr]
fn native_sample_values(recipe: List, result: Robj) -> List {
    respond(|| {
        let origin =
            Environment::try_from(element(&recipe, "origin")).map_err(Failure::internal)?;
        let read = |name| (name, origin.local(Symbol::from_string(name)).unwrap_or_default());
        let names = ["source", "samps", "theta", "calibration", "threads", "most_values"];
        let held = List::from_pairs(names.map(read));
        if result.len() as f64 > number(&held, "most_values")? {
            return Err(Failure::new("limit", result.len()));
        }
        let (model, pinned) = read_model(&sublist(&held, "source")?)?;
        let mut draws = read_draws(&held, &model.layout().roles(&pinned))?;
        draws.calibration = read_calibration(&element(&held, "calibration"))?;
        let (name, mut result) = (element(&recipe, "name"), result);
        let (name, monitor) = (name.as_str().unwrap_or_default(), Monitor::default());
        let values = result.as_real_slice_mut().unwrap_or_default();
        new_pool(&held)?.install(|| {
            if let Some(&(_, output)) = model.outputs().iter().find(|output| output.0 == name) {
                let mut columns: Vec<_> = values.chunks_exact_mut(model.n_rows(output)).collect();
                return Ok(model.reduce(&[output], &draws, &Keep, &mut columns, &monitor)?);
            }
            let dataset = model.datasets().iter().position(|it| it.term == name);
            let dataset = dataset.ok_or_else(|| Failure::internal("no such output"))?;
            values.copy_from_slice(&model.fitted(&draws, &monitor)?[dataset].log_likelihood);
            Ok(())
        })
    })
}

extendr_module! {
    mod sample;
    fn native_sample_values;
}
