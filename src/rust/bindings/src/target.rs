//! What an inference method is applied to: a Naomi model, or a model in R.

use std::sync::Arc;

use extendr_api::prelude::*;
use infer::hyper::recentre::{Recentred, Surrogate};
use infer::{Laplace, LatentModel, Marginal, Monitor, Tolerance};

use crate::convert::{element, numbers, to_mat};
use crate::engine::Engine;
use crate::failure::{Failure, Outcome};
use crate::foreign::{ForeignLayout, ForeignMarginal, ForeignModel};
use crate::session::{run, run_here};

pub struct Target<'a> {
    pub marginal: &'a dyn Marginal,
    pub monitor: &'a Monitor,
    laplace: Option<Laplace<'a>>,
    engine: Option<&'a Engine>,
}

impl<'a> Target<'a> {
    pub fn laplace(&self) -> Outcome<Laplace<'a>> {
        self.laplace.ok_or_else(|| Failure::internal("the model has no latent values"))
    }

    /// Without the surrogate that recentring adds to the model of [`Self::laplace`].
    pub fn own_model(&self) -> Outcome<&'a dyn LatentModel> {
        match self.engine {
            Some(engine) => Ok(engine.density()?),
            None => Ok(self.laplace()?.model),
        }
    }

    pub fn engine(&self) -> Outcome<&'a Engine> {
        self.engine.ok_or_else(|| Failure::internal("the model is not Naomi"))
    }
}

enum Origin {
    Naomi(Arc<Engine>, Option<Surrogate>),
    Foreign(Option<Box<ForeignLayout>>),
}

fn read_surrogate(target: &List) -> Outcome<Option<Surrogate>> {
    let parts = element(target, "surrogate");
    if parts.is_null() {
        return Ok(None);
    }
    let parts = List::try_from(parts).map_err(Failure::internal)?;
    Ok(Some(Surrogate {
        centre: numbers(&parts, "centre")?,
        slope: numbers(&parts, "slope")?,
        curvature: to_mat(&element(&parts, "curvature"))?,
    }))
}

/// Besides a session's context, `target` has an `anchor`. Then it has a Naomi `handle` and maybe a
/// `surrogate`; or else callbacks, with `latent` if those describe a latent field.
pub fn with_target<T: Send>(
    target: &List,
    tolerance: Tolerance,
    work: impl FnOnce(Target) -> Outcome<T> + Send,
) -> Outcome<T> {
    let (handle, anchor) = (element(target, "handle"), numbers(target, "anchor")?);
    let origin = match List::try_from(element(target, "latent")) {
        _ if !handle.is_null() => {
            Origin::Naomi(Engine::from_handle(&handle)?, read_surrogate(target)?)
        }
        Ok(latent) if !latent.is_empty() => {
            Origin::Foreign(Some(Box::new(ForeignLayout::new(&latent)?)))
        }
        _ => Origin::Foreign(None),
    };
    let anchor = &anchor[..];
    match &origin {
        Origin::Naomi(engine, surrogate) => run(target, |session| {
            let (model, monitor) = (engine.density()?, session.monitor);
            let recentred = surrogate.as_ref().map(|surrogate| Recentred { model, surrogate });
            let model = recentred.as_ref().map_or(model as &dyn LatentModel, |moved| moved);
            let laplace = Laplace { model, monitor, anchor, tolerance };
            work(Target {
                marginal: &laplace,
                monitor,
                laplace: Some(laplace),
                engine: Some(engine),
            })
        }),
        Origin::Foreign(layout) => run_here(target, |session| {
            let model = layout.as_deref().map(|layout| ForeignModel { session, layout });
            let monitor = session.monitor;
            let laplace = model.as_ref().map(|model| Laplace { model, monitor, anchor, tolerance });
            work(Target { marginal: &ForeignMarginal(session), monitor, laplace, engine: None })
        }),
    }
}
