//! The native side of a Naomi input: a cache that R can always rebuild.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use extendr_api::prelude::*;
use infer::sparse::Hessian;
use infer::{JointMemory, LatentModel, RecordedModel};
use naomi::Model;
use naomi::outputs::{Numbers, Output};

use crate::convert::{indices, number, r_indices, reals, sublist};
use crate::failure::{Failure, Outcome, respond};
use crate::session::run;
use crate::specification::read_model;

pub struct Engine {
    pub model: Model,
    /// For each age group of the published numbers, the ranks of its strata in a district.
    published_ages: Vec<Vec<usize>>,
    pub widest: usize,
    pub pinned: Vec<(usize, f64)>,
    density: OnceLock<RecordedModel>,
    /// For the calls that R's own thread answers.
    memory: Mutex<JointMemory>,
}

/// Empty once released. A call holds its own reference, so a callback cannot free what it uses.
type Handle = ExternalPtr<Option<Arc<Engine>>>;

impl Engine {
    pub fn from_handle(handle: &Robj) -> Outcome<Arc<Self>> {
        let handle = Handle::try_from(handle.clone()).map_err(Failure::internal)?;
        handle
            .try_addr()
            .ok()
            .and_then(Clone::clone)
            .ok_or_else(|| Failure::internal("the handle was released"))
    }

    /// Built on first use, since outputs do not need it.
    pub fn density(&self) -> Outcome<&RecordedModel> {
        if let Some(density) = self.density.get() {
            return Ok(density);
        }
        let density = self.model.density(&self.pinned, self.widest)?;
        Ok(self.density.get_or_init(|| density))
    }

    /// By their places among the description's `output_names`.
    pub fn outputs(&self, which: &[usize]) -> Vec<Output> {
        let all = self.model.outputs();
        which.iter().map(|&index| all[index].1).collect()
    }

    /// Those outputs by age group, and within that by district.
    pub fn published_numbers(&self, which: &[usize]) -> Numbers {
        let districts =
            |group| (0..self.model.n_districts()).map(move |district| (district, group));
        Numbers {
            outputs: self.outputs(which),
            groups: self.published_ages.clone(),
            cells: (0..self.published_ages.len()).flat_map(districts).collect(),
        }
    }
}

#[extendr]
fn native_engine(specification: List) -> List {
    respond(|| {
        let (model, pinned) = read_model(&specification)?;
        let (layout, outputs, datasets) = (model.layout(), model.outputs(), model.datasets());
        let names: Vec<&str> =
            layout.blocks.iter().flat_map(|b| b.range.clone().map(|_| b.declared.name)).collect();
        let description = list!(
            names = names,
            start = &layout.start,
            latent = r_indices(layout.positions(true)),
            output_names = outputs.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>(),
            output_rows =
                outputs.iter().map(|&(_, output)| model.n_rows(output) as f64).collect::<Vec<_>>(),
            dataset_names = datasets.iter().map(|dataset| dataset.name).collect::<Vec<_>>()
        );
        let widest =
            number(&specification, "widest").map_or(naomi::WIDEST_COUPLING, |n| n as usize);
        let ages = sublist(&specification, "published_ages")?;
        let published_ages =
            ages.values().map(|strata| Ok(indices(reals(&strata)?))).collect::<Outcome<_>>()?;
        let (density, memory) = Default::default();
        let engine = Engine { model, published_ages, widest, pinned, density, memory };
        Ok(list!(handle = Handle::new(Some(Arc::new(engine))), description = description))
    })
}

/// R's collector cannot see native memory, so R says when an engine is no longer wanted.
#[extendr]
fn native_release(handle: Robj) -> List {
    respond(|| {
        let mut handle = Handle::try_from(handle).map_err(Failure::internal)?;
        Ok(handle.try_addr_mut().is_ok_and(|engine| engine.take().is_some()))
    })
}

/// The value, the gradient or the latent Hessian at a point, by `order`.
#[extendr]
fn native_joint(handle: Robj, point: &[f64], order: f64, context: List) -> List {
    respond(|| {
        let engine = Engine::from_handle(&handle)?;
        let (values, triplets) = run(&context, |_| {
            let density = engine.density()?;
            let mut evaluator = density.evaluator();
            let value = evaluator.value(point)?;
            Ok(match order as usize {
                0 => (vec![value], Vec::new()),
                1 => (evaluator.gradient()?, Vec::new()),
                _ => {
                    let mut hessian = Hessian::zeros(density.structure());
                    evaluator.hessian(&mut hessian)?;
                    let triplets = hessian.latent_triplets(density.structure());
                    (triplets.iter().map(|triplet| triplet.2).collect(), triplets)
                }
            })
        })?;
        Ok(list!(
            x = values,
            i = r_indices(triplets.iter().map(|t| t.0)),
            j = r_indices(triplets.iter().map(|t| t.1))
        ))
    })
}

/// The value (`order` 0) or the gradient (1) at all parameters, or at the free ones. Starting a
/// thread would take longer. `NULL` for any other arguments, or while the density is not built.
#[extendr]
fn native_joint_at_once(handle: Robj, given: Robj, order: Robj) -> List {
    respond(|| {
        let engine = Engine::from_handle(&handle)?;
        let order = order.as_real().or(order.as_integer().map(f64::from));
        let given = given.as_real_slice().filter(|x| x.iter().all(|value| value.is_finite()));
        let (Some(density), Some(given), Some(0.0 | 1.0)) = (engine.density.get(), given, order)
        else {
            return Ok(Robj::from(()));
        };
        let mut parameters = density.roles.start.clone();
        let is_free = |position: &usize| engine.pinned.iter().all(|pin| pin.0 != *position);
        let free: Vec<usize> = (0..parameters.len()).filter(is_free).collect();
        let is_whole = given.len() == parameters.len();
        if !is_whole && given.len() != free.len() {
            return Ok(Robj::from(()));
        }
        let place = |rank: usize| if is_whole { free[rank] } else { rank };
        (0..free.len()).for_each(|rank| parameters[free[rank]] = given[place(rank)]);
        let memory = &mut *engine.memory.lock().unwrap_or_else(PoisonError::into_inner);
        let value = density.value_in(&parameters, memory);
        if order == Some(0.0) {
            return Ok(value.into());
        }
        let (gradient, mut slopes) = (density.gradient_in(memory), vec![0.0; given.len()]);
        (0..free.len()).for_each(|rank| slopes[place(rank)] = gradient[free[rank]]);
        Ok(slopes.into())
    })
}

extendr_module! {
    mod engine;
    fn native_engine;
    fn native_release;
    fn native_joint;
    fn native_joint_at_once;
}
