//! What the Naomi model declares of its parameters, data and indicators, so that R need not repeat it.

use extendr_api::prelude::*;
use naomi::{BLOCKS, DATASETS, Prior};

use crate::engine::Engine;
use crate::failure::respond;

/// A block without a design matrix or a term has an empty string there.
#[extendr]
fn native_blocks() -> List {
    list!(
        name = BLOCKS.iter().map(|block| block.name).collect_robj(),
        design = BLOCKS.iter().map(|block| block.design.unwrap_or_default()).collect_robj(),
        term = BLOCKS.iter().map(|block| block.prior.term().unwrap_or_default()).collect_robj(),
        start = BLOCKS.iter().map(|block| block.start).collect_robj()
    )
}

/// The priors that depend on no other parameter, by the names of their blocks.
#[extendr]
fn native_priors() -> List {
    let describe = |prior: Prior| match prior {
        Prior::Normal { mean, sd } => Some(list!(distribution = "normal", mean = mean, sd = sd)),
        Prior::LogHalfNormal(scale) => Some(list!(distribution = "half-normal", scale = scale)),
        Prior::LogitBeta(a, b) => Some(list!(distribution = "beta", shape1 = a, shape2 = b)),
        _ => None,
    };
    let priors = BLOCKS.iter().filter_map(|it| Some((it.name, Robj::from(describe(it.prior)?))));
    List::from_pairs(priors.collect::<Vec<_>>())
}

#[extendr]
fn native_datasets() -> List {
    let families = DATASETS.iter().map(|it| format!("{:?}", it.family()).to_lowercase());
    list!(
        name = DATASETS.iter().map(|it| it.name).collect_robj(),
        title = DATASETS.iter().map(|it| it.title).collect_robj(),
        family = families.collect_robj(),
        matrix = DATASETS.iter().map(|it| it.matrix()).collect_robj(),
        time = DATASETS.iter().map(|it| it.time as i32).collect_robj(),
        term = DATASETS.iter().map(|it| it.term()).collect_robj(),
        is_unreported = DATASETS.iter().map(|it| it.is_unreported()).collect_robj(),
        is_by_clinic = DATASETS.iter().map(|it| it.is_by_clinic()).collect_robj()
    )
}

#[extendr]
fn native_indicators() -> List {
    let all = naomi::outputs::definitions();
    list!(
        indicator = all.iter().map(|it| it.id).collect_robj(),
        output = all.iter().map(|it| it.output).collect_robj(),
        numerator = List::from_values(all.iter().map(|it| it.numerator.clone())),
        denominator = List::from_values(all.iter().map(|it| it.denominator.clone())),
        is_antenatal = all.iter().map(|it| it.is_antenatal).collect_robj(),
        needs_awareness = all.iter().map(|it| it.needs_awareness).collect_robj()
    )
}

#[extendr]
fn native_prior_variances(handle: Robj, on_graph: &[f64]) -> List {
    respond(|| {
        let engine = Engine::from_handle(&handle)?;
        Ok(engine.model.prior_variances(&engine.pinned, on_graph))
    })
}

extendr_module! {
    mod declarations;
    fn native_blocks;
    fn native_priors;
    fn native_datasets;
    fn native_indicators;
    fn native_prior_variances;
}
