//! Marginal densities of single parameters.

use extendr_api::prelude::*;
use infer::Tolerance;
use infer::marginals::hyper::{Ending, hyper_marginals};
use infer::marginals::latent::{Node, Variant, latent_marginals};

use crate::convert::{columns, element, from_columns, indices, numbers, r_indices};
use crate::failure::respond;
use crate::fitting::read_gaussian;
use crate::target::with_target;

#[extendr]
fn native_hyper_marginals(target: List, mode: &[f64], hessian: Robj, has_gradient: bool) -> List {
    respond(|| {
        let gaussian = read_gaussian(mode, &hessian)?;
        let all: Vec<usize> = (0..mode.len()).collect();
        let traces = with_target(&target, Tolerance::DIFFERENCES, |target| {
            Ok(hyper_marginals(target.marginal, &gaussian, &all, has_gradient, target.monitor)?)
        })?;
        Ok(List::from_values(traces.into_iter().map(|trace| {
            list!(
                x = trace.points,
                log_density = trace.log_densities,
                is_settled = trace.are_settled,
                is_flat = trace.endings.map(|ending| ending == Ending::Flat),
                is_blocked = trace.endings.map(|ending| ending == Ending::Blocked)
            )
        })))
    })
}

/// `nodes` has `thetas`, `probabilities` and `weights`, and for a model in R its `values`.
#[extendr]
fn native_latent_marginals(
    target: List,
    nodes: List,
    which: &[f64],
    l: f64,
    is_simplified: bool,
) -> List {
    respond(|| {
        let masses = numbers(&nodes, "probabilities")?.into_iter().zip(numbers(&nodes, "weights")?);
        let mut values = numbers(&nodes, "values")?.into_iter();
        let node = |(theta, (probability, weight))| Node {
            theta,
            probability,
            weight,
            value: values.next(),
        };
        let nodes: Vec<Node> =
            columns(&element(&nodes, "thetas"))?.into_iter().zip(masses).map(node).collect();
        let variant = if is_simplified { Variant::Simplified } else { Variant::Full };
        let marginals = with_target(&target, Tolerance::QUADRATURE, |target| {
            Ok(latent_marginals(&target.laplace()?, &nodes, &indices(which), l as usize, variant)?)
        })?;
        Ok(list!(
            points = from_columns(&marginals.points),
            values = from_columns(&marginals.values),
            means = from_columns(&marginals.means),
            sds = from_columns(&marginals.sds),
            solved_nodes = r_indices(marginals.solved_nodes),
            failures = marginals.failures as f64
        ))
    })
}

extendr_module! {
    mod marginals;
    fn native_hyper_marginals;
    fn native_latent_marginals;
}
