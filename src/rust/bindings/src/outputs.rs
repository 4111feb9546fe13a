//! Naomi's outputs and fitted values, for a matrix with a parameter vector in each column.

use extendr_api::prelude::*;
use naomi::outputs::{Draws, Exceedance, Keep, Reducer, Summary};

use crate::calibration::read_calibration;
use crate::convert::{from_columns, indices, reals, to_draws};
use crate::engine::Engine;
use crate::failure::{Failure, Outcome, respond};
use crate::session::run;

/// Any calibration is the attribute of that name.
fn read_draws(parameters: &Robj) -> Outcome<Draws> {
    let mut draws = to_draws(parameters)?;
    let calibration = parameters.get_attrib(Symbol::from_string("calibration"));
    draws.calibration = read_calibration(&calibration.unwrap_or_default())?;
    Ok(draws)
}

fn columns_of(matrix: &mut Robj) -> Outcome<Vec<&mut [f64]>> {
    let height = matrix.nrows().max(1);
    let values =
        matrix.as_real_slice_mut().ok_or_else(|| Failure::internal("expected a double matrix"))?;
    Ok(values.chunks_exact_mut(height).collect())
}

/// Fills `result`, a fresh matrix that R made for the purpose, so that R is the one to report a
/// lack of memory and the values are never copied.
fn reduce(
    handle: &Robj,
    parameters: &Robj,
    which: &[f64],
    reducer: &impl Reducer,
    mut result: Robj,
    context: &List,
) -> Outcome<Robj> {
    let (engine, draws) = (Engine::from_handle(handle)?, read_draws(parameters)?);
    let outputs = engine.outputs(&indices(which));
    let mut columns = columns_of(&mut result)?;
    run(context, |session| {
        Ok(engine.model.reduce(&outputs, &draws, reducer, &mut columns, session.monitor)?)
    })?;
    Ok(result)
}

#[extendr]
fn native_output_draws(
    handle: Robj,
    parameters: Robj,
    which: &[f64],
    result: Robj,
    context: List,
) -> List {
    respond(|| reduce(&handle, &parameters, which, &Keep, result, &context))
}

#[extendr]
fn native_output_summaries(
    handle: Robj,
    parameters: Robj,
    which: &[f64],
    result: Robj,
    drop_non_finite: bool,
    context: List,
) -> List {
    respond(|| {
        reduce(
            &handle,
            &parameters,
            which,
            &Summary::new(parameters.ncols(), drop_non_finite),
            result,
            &context,
        )
    })
}

#[extendr]
fn native_output_exceedance(
    handle: Robj,
    parameters: Robj,
    which: &[f64],
    result: Robj,
    thresholds: &[f64],
    context: List,
) -> List {
    respond(|| {
        reduce(&handle, &parameters, which, &Exceedance(thresholds.to_vec()), result, &context)
    })
}

#[extendr]
fn native_published(handle: Robj, parameters: Robj, which: &[f64], context: List) -> List {
    respond(|| {
        let (engine, draws) = (Engine::from_handle(&handle)?, read_draws(&parameters)?);
        let numbers = engine.published_numbers(&indices(which));
        run(&context, |session| Ok(engine.model.published(&numbers, &draws, session.monitor)?))
    })
}

/// As `native_output_draws()`, for lists of the `districts` and of the strata's `ranks` in groups.
#[extendr]
fn native_grouped(
    handle: Robj,
    parameters: Robj,
    which: &[f64],
    districts: List,
    ranks: List,
    result: Robj,
    context: List,
) -> List {
    respond(|| {
        let (engine, draws) = (Engine::from_handle(&handle)?, read_draws(&parameters)?);
        let groups = |list: &List| {
            list.values().map(|group| Ok(indices(reals(&group)?))).collect::<Outcome<Vec<_>>>()
        };
        let (districts, ranks, mut result) = (groups(&districts)?, groups(&ranks)?, result);
        let (outputs, mut columns) = (engine.outputs(&indices(which)), columns_of(&mut result)?);
        run(&context, |session| {
            let monitor = session.monitor;
            Ok(engine.model.grouped(&outputs, &districts, &ranks, &draws, &mut columns, monitor)?)
        })?;
        Ok(result)
    })
}

/// The summaries of each row of a matrix, as the columns of the result.
#[extendr]
fn native_row_summaries(matrix: Robj, drop_non_finite: bool) -> List {
    respond(|| {
        let (values, height) = (reals(&matrix)?, matrix.nrows());
        let summary = Summary::new(matrix.ncols(), drop_non_finite);
        let summarise = |row: usize| {
            let (mut draws, mut results): (Vec<f64>, _) =
                (values[row..].iter().step_by(height).copied().collect(), Vec::new());
            summary.reduce(&mut draws, &mut results);
            results
        };
        Ok(from_columns(&(0..height).map(summarise).collect::<Vec<_>>()))
    })
}

#[extendr]
fn native_fitted(handle: Robj, parameters: Robj, context: List) -> List {
    respond(|| {
        let (engine, draws) = (Engine::from_handle(&handle)?, read_draws(&parameters)?);
        let fitted = run(&context, |session| Ok(engine.model.fitted(&draws, session.monitor)?))?;
        let as_list = |f: naomi::Fitted| {
            list!(mean = f.mean, variance = f.variance, log_likelihood = f.log_likelihood)
        };
        Ok(List::from_values(fitted.into_iter().map(as_list)))
    })
}

extendr_module! {
    mod outputs;
    fn native_output_draws;
    fn native_output_summaries;
    fn native_output_exceedance;
    fn native_published;
    fn native_grouped;
    fn native_row_summaries;
    fn native_fitted;
}
