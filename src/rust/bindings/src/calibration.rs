//! Finds the calibration of draws, and reads one that R holds.

use extendr_api::prelude::*;
use naomi::outputs::{Calibration, Infants, Targets};

use crate::convert::{columns, element, indices, numbers, reals, sublist, to_draws};
use crate::engine::Engine;
use crate::failure::{Failure, Outcome, respond};
use crate::session::run;

fn spectrum_se(list: &List) -> Outcome<[f64; 2]> {
    numbers(list, "spectrum_se")?.try_into().map_err(|_| Failure::internal("expected two errors"))
}

fn read_infants(infants: &List) -> Outcome<Infants> {
    let shares = numbers(infants, "shares")?;
    Ok(Infants {
        rows: indices(&numbers(infants, "rows")?),
        ranks: indices(&numbers(infants, "ranks")?),
        shares: shares.chunks_exact(4).map(|it| [it[0], it[1], it[2], it[3]]).collect(),
    })
}

/// From the `calibration` of some draws, which may be `NULL`.
pub fn read_calibration(given: &Robj) -> Outcome<Option<Calibration>> {
    let Some(given) = given.as_list().filter(|_| !given.is_null()) else { return Ok(None) };
    let odds_ratios = numbers(&given, "odds_ratios")?;
    if !odds_ratios.is_empty() {
        return Ok(Some(Calibration::Shifts { odds_ratios }));
    }
    let is_split = !element(&given, "infants").is_null();
    Ok(Some(Calibration::Scaling {
        factors: numbers(&given, "factors")?,
        spectrum_se: spectrum_se(&given)?,
        infants: is_split.then(|| read_infants(&sublist(&given, "infants")?)).transpose()?,
    }))
}

/// The mean of each count that calibration moves, in each stratum, by the name of its output.
#[extendr]
fn native_stratum_means(handle: Robj, parameters: Robj, context: List) -> List {
    respond(|| {
        let (engine, draws) = (Engine::from_handle(&handle)?, to_draws(&parameters)?);
        let means = run(&context, |it| Ok(engine.model.stratum_means(&draws, it.monitor)?))?;
        Ok(List::from_pairs(means.into_iter().map(|(name, means)| (name, Robj::from(means)))))
    })
}

/// `targets` has the fields of [`Targets`].
#[extendr]
fn native_calibrating_factors(
    handle: Robj,
    parameters: Robj,
    targets: List,
    context: List,
) -> List {
    respond(|| {
        let (engine, draws) = (Engine::from_handle(&handle)?, to_draws(&parameters)?);
        let means = sublist(&targets, "means")?;
        let means = means.iter().map(|(name, means)| Ok((name.into(), reals(&means)?.to_vec())));
        let targets = Targets {
            means: means.collect::<Outcome<_>>()?,
            plhiv_bands: numbers(&targets, "plhiv_bands")?,
            art_bands: columns(&element(&targets, "art_bands"))?,
            spectrum_se: spectrum_se(&targets)?,
        };
        run(&context, |it| Ok(engine.model.calibrating_factors(&draws, &targets, it.monitor)?))
    })
}

extendr_module! {
    mod calibration;
    fn native_stratum_means;
    fn native_calibrating_factors;
}
