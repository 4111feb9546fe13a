//! One NUTS transition in z, by `nuts-rs`.
//!
//! Its samplers adapt to a fixed density, and ours changes whenever θ does. So each transition is
//! a fresh chain with a given step size, on the one kind of sampler that leaves coordinates alone:
//! a normalising flow, here the identity.

use std::collections::HashMap;

use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, FlowNutsSettings, HasDims, LogpError, Settings,
    StepSizeAdaptMethod, Storable, Value,
};

use super::transform::Transform;
use crate::error::{Error, Result};
use crate::model::JointEvaluator;
use crate::monitor::Monitor;
use crate::random::Stream;

const MOST_DOUBLINGS: u64 = 8;

pub(super) struct Transition {
    pub acceptance: f64,
    pub steps: usize,
    pub is_divergent: bool,
}

pub(super) struct Density<'a> {
    pub transform: &'a Transform<'a>,
    pub joint: &'a mut dyn JointEvaluator,
    pub monitor: &'a Monitor,
}

impl Density<'_> {
    pub fn transition(
        self,
        z: &mut [f64],
        step_size: f64,
        random: &mut Stream,
    ) -> Result<Transition> {
        let monitor = self.monitor;
        let mut settings =
            FlowNutsSettings { num_tune: 0, maxdepth: MOST_DOUBLINGS, ..Default::default() };
        settings.adapt_options.step_size_settings.adapt_options.method =
            StepSizeAdaptMethod::Fixed(step_size);
        let drawn = settings.new_chain(0, CpuMath::new(self), random).and_then(|mut chain| {
            chain.set_position(z)?;
            let (next, _, mut statistics, progress) = chain.expanded_draw()?;
            z.copy_from_slice(&next);
            let math = chain.math();
            let acceptance =
                statistics.get_all(&(&*math).into()).into_iter().find_map(|statistic| {
                    match statistic {
                        ("mean_tree_accept", Some(Value::ScalarF64(acceptance))) => {
                            Some(acceptance)
                        }
                        _ => None,
                    }
                });
            let acceptance = acceptance.expect("nuts-rs reports the acceptance of every tree");
            Ok(Transition {
                acceptance,
                steps: progress.num_steps as usize,
                is_divergent: progress.diverging,
            })
        });
        monitor.check()?;
        drawn.map_err(|error| Error::Failed(format!("NUTS failed: {error}")))
    }
}

impl LogpError for Error {
    fn is_recoverable(&self) -> bool {
        matches!(self, Self::Rejected(_))
    }
}

impl HasDims for Density<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".into(), self.dim() as u64)])
    }
}

impl CpuLogpFunc for Density<'_> {
    type LogpError = Error;
    type FlowParameters = ();
    type ExpandedVector = ();

    fn dim(&self) -> usize {
        self.transform.dim()
    }

    fn logp(&mut self, z: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.monitor.check()?;
        let log_density = self.transform.log_density(self.joint, z)?;
        self.transform.gradient(self.joint, gradient)?;
        Ok(log_density)
    }

    fn expand_vector<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        _: &[f64],
    ) -> std::result::Result<(), CpuMathError> {
        Ok(())
    }

    fn inv_transform_normalize(
        &mut self,
        _: &(),
        z: &[f64],
        gradient: &[f64],
        same_z: &mut [f64],
        same_gradient: &mut [f64],
    ) -> Result<f64> {
        same_z.copy_from_slice(z);
        same_gradient.copy_from_slice(gradient);
        Ok(0.0)
    }

    fn init_from_untransformed_position(
        &mut self,
        _: &(),
        z: &[f64],
        gradient: &mut [f64],
        same_z: &mut [f64],
        same_gradient: &mut [f64],
        _: Option<f64>,
    ) -> Result<(f64, f64)> {
        Ok((
            self.logp(z, gradient)?,
            self.inv_transform_normalize(&(), z, gradient, same_z, same_gradient)?,
        ))
    }

    fn init_from_transformed_position(
        &mut self,
        _: &(),
        same_z: &mut [f64],
        same_gradient: &mut [f64],
        z: &[f64],
        gradient: &mut [f64],
        _: Option<f64>,
    ) -> Result<(f64, f64)> {
        self.init_from_untransformed_position(&(), z, gradient, same_z, same_gradient, None)
    }

    fn init_transformation<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        _: &[f64],
        _: &[f64],
        _: u64,
    ) -> Result<()> {
        Ok(())
    }

    fn new_transformation<R: rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        _: usize,
        _: u64,
    ) -> Result<()> {
        Ok(())
    }

    fn transformation_id(&self, _: &()) -> Result<i64> {
        Ok(0)
    }
}
