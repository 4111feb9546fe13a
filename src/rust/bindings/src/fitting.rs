//! The Laplace marginal, its optimum, and quadrature around that.

use extendr_api::prelude::*;
use infer::Tolerance;
use infer::hyper::curvature::{Decomposition, Gaussian, marginal_hessian};
use infer::hyper::optimise::{Stop, optimise};
use infer::hyper::quadrature::{Nodes, Rule, gauss_hermite, integrate};
use infer::hyper::recentre::{Recentring, Surrogate, recentre};

use crate::convert::{columns, from_columns, from_mat, to_mat};
use crate::failure::{Outcome, respond};
use crate::target::with_target;

pub fn read_gaussian(mode: &[f64], hessian: &Robj) -> Outcome<Gaussian> {
    Ok(Gaussian::from_hessian(mode.to_vec(), &to_mat(hessian)?)?)
}

pub fn write_nodes(nodes: Nodes) -> Outcome<List> {
    Ok(list!(
        log_normconst = nodes.log_normconst()?,
        thetas = from_columns(&nodes.thetas),
        weights = nodes.weights,
        log_densities = nodes.log_densities
    ))
}

#[extendr]
fn native_laplace(target: List, theta: &[f64], with_gradient: bool) -> List {
    respond(|| {
        let (value, mode, gradient) = with_target(&target, Tolerance::TIGHT, |target| {
            let mut newton = target.laplace()?.solved_at(theta)?;
            let value = newton.laplace();
            let gradient = if with_gradient { newton.laplace_gradient()? } else { Vec::new() };
            Ok((value, newton.mode().to_vec(), gradient))
        })?;
        Ok(list!(value = value, latent_mode = mode, gradient = gradient))
    })
}

#[extendr]
fn native_optimise(
    target: List,
    start: &[f64],
    path: Robj,
    path_gradients: Robj,
    tolerance: f64,
    max_iter: f64,
) -> List {
    respond(|| {
        let path: Vec<_> = columns(&path)?.into_iter().zip(columns(&path_gradients)?).collect();
        let optimum = with_target(&target, Tolerance::TIGHT, |target| {
            Ok(optimise(
                target.marginal,
                start,
                &path,
                tolerance,
                max_iter as usize,
                target.monitor,
            )?)
        })?;
        Ok(list!(
            theta = optimum.at.theta,
            value = optimum.at.value,
            gradient = optimum.at.gradient,
            latent_mode = optimum.at.latent_mode,
            is_at_limit = optimum.stop == Stop::IterationLimit,
            iterations = optimum.iterations as i32,
            evaluations = optimum.evaluations.map(|count| count as i32)
        ))
    })
}

#[extendr]
fn native_marginal_hessian(target: List, theta: &[f64]) -> List {
    respond(|| {
        let hessian = with_target(&target, Tolerance::TIGHT, |target| {
            Ok(marginal_hessian(target.marginal, theta, target.monitor)?)
        })?;
        Ok(from_mat(&hessian))
    })
}

/// `NULL` if the target is well centred already.
#[extendr]
fn native_recentre(target: List, mode: &[f64], hessian: Robj) -> List {
    respond(|| {
        let gaussian = read_gaussian(mode, &hessian)?;
        let found = with_target(&target, Tolerance::MARGINAL, |target| {
            Ok(recentre(&target.laplace()?, &gaussian)?)
        })?;
        Ok(Nullable::from(found.map(|Recentring { surrogate, theta, latent }| {
            let Surrogate { centre, slope, curvature } = surrogate;
            list!(
                surrogate = list!(centre = centre, slope = slope, curvature = from_mat(&curvature)),
                theta = theta,
                latent = latent
            )
        })))
    })
}

#[extendr]
fn native_frame(mode: &[f64], hessian: Robj, decomposition: &str) -> List {
    respond(|| {
        let gaussian = read_gaussian(mode, &hessian)?;
        let frame = gaussian.frame(match decomposition {
            "cholesky" => Decomposition::Cholesky,
            "correlation" => Decomposition::Correlation,
            _ => Decomposition::Spectral,
        })?;
        Ok(list!(
            axes = from_mat(&frame.axes),
            variances = frame.variances,
            covariance = from_mat(&gaussian.covariance),
            repaired = gaussian.repaired as i32
        ))
    })
}

/// The rule of `k` nodes, for expectations under the standard normal.
#[extendr]
fn native_hermite(k: f64) -> List {
    respond(|| {
        let (nodes, weights): (Vec<_>, Vec<_>) = gauss_hermite(k as usize)?.into_iter().unzip();
        Ok(list!(nodes = nodes, weights = weights))
    })
}

/// A sparse rule takes its level from the first of `levels`.
#[extendr]
fn native_integrate(
    target: List,
    mode: &[f64],
    axes: Robj,
    levels: &[f64],
    is_sparse: bool,
) -> List {
    respond(|| {
        let axes = to_mat(&axes)?;
        let levels: Vec<usize> = levels.iter().map(|&level| level as usize).collect();
        write_nodes(with_target(&target, Tolerance::QUADRATURE, |target| {
            let rule = if is_sparse {
                Rule::sparse(mode.len(), levels.first().copied().unwrap_or(1))
            } else {
                Rule::product(&levels)
            }?;
            Ok(integrate(target.marginal, mode, &axes, &rule, target.monitor)?)
        })?)
    })
}

extendr_module! {
    mod fitting;
    fn native_laplace;
    fn native_optimise;
    fn native_marginal_hessian;
    fn native_recentre;
    fn native_frame;
    fn native_hermite;
    fn native_integrate;
}
