//! Adapters for a model that lives in R, such as a TMB object.

use extendr_api::prelude::*;
use infer::sparse::{Factor, Hessian, Pattern, Structure};
use infer::{JointEvaluator, LatentModel, Marginal, MarginalEvaluator};

use crate::convert::{indices, number, numbers};
use crate::failure::Outcome;
use crate::session::Session;

/// The latent Hessian's pattern, in the order in which R gives its values.
pub struct ForeignLayout {
    structure: Structure,
    slots: Vec<usize>,
    start: Vec<f64>,
}

impl ForeignLayout {
    /// From `list(i, j, start, n_hyper)`.
    pub fn new(description: &List) -> Outcome<Self> {
        let start = numbers(description, "start")?;
        let pairs: Vec<_> = indices(&numbers(description, "i")?)
            .into_iter()
            .zip(indices(&numbers(description, "j")?))
            .collect();
        let mut pattern = Pattern::new(start.len());
        pairs.iter().for_each(|&(i, j)| pattern.insert(i, j));
        let structure = Structure::new(pattern, number(description, "n_hyper")? as usize)?;
        Ok(Self {
            slots: pairs.iter().map(|&(i, j)| structure.slot(i, j)).collect(),
            structure,
            start,
        })
    }
}

pub struct ForeignModel<'s> {
    pub session: &'s Session<'s>,
    pub layout: &'s ForeignLayout,
}

impl LatentModel for ForeignModel<'_> {
    fn structure(&self) -> &Structure {
        &self.layout.structure
    }

    fn latent_start(&self) -> Vec<f64> {
        self.layout.start.clone()
    }

    fn evaluator(&self) -> Box<dyn JointEvaluator + '_> {
        Box::new(ForeignJoint { model: self, point: Vec::new() })
    }
}

struct ForeignJoint<'m> {
    model: &'m ForeignModel<'m>,
    point: Vec<f64>,
}

impl JointEvaluator for ForeignJoint<'_> {
    fn value(&mut self, point: &[f64]) -> infer::Result<f64> {
        point.clone_into(&mut self.point);
        Ok(self.model.session.call("joint_value", point)?[0])
    }

    fn gradient(&mut self) -> infer::Result<Vec<f64>> {
        self.model.session.call("joint_gradient", &self.point)
    }

    fn gradient_at(&mut self, point: &[f64]) -> infer::Result<Vec<f64>> {
        point.clone_into(&mut self.point);
        self.gradient()
    }

    fn hessian(&mut self, hessian: &mut Hessian) -> infer::Result<()> {
        let values = self.model.session.call("joint_hessian", &self.point)?;
        hessian.clear();
        self.model
            .layout
            .slots
            .iter()
            .zip(values)
            .for_each(|(&slot, value)| hessian.values[slot] = value);
        Ok(())
    }

    fn half_log_det_gradient(&mut self, _: &Hessian, _: &Factor) -> infer::Result<Vec<f64>> {
        self.model.session.call("half_log_det_gradient", &self.point)
    }
}

pub struct ForeignMarginal<'s>(pub &'s Session<'s>);

impl Marginal for ForeignMarginal<'_> {
    fn evaluator(&self) -> Box<dyn MarginalEvaluator + '_> {
        Box::new(ForeignDensity { session: self.0, theta: Vec::new() })
    }
}

struct ForeignDensity<'s> {
    session: &'s Session<'s>,
    theta: Vec<f64>,
}

impl MarginalEvaluator for ForeignDensity<'_> {
    fn value(&mut self, theta: &[f64]) -> infer::Result<f64> {
        theta.clone_into(&mut self.theta);
        let value = self.session.call("marginal_value", theta)?[0];
        if value.is_finite() {
            Ok(value)
        } else {
            Err(infer::Error::Rejected("the density is not finite"))
        }
    }

    fn gradient(&mut self) -> infer::Result<Vec<f64>> {
        self.session.call("marginal_gradient", &self.theta)
    }
}
