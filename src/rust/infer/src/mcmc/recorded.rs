//! A [`Density`] from recorded formulas.

use std::ops::Deref;
use std::sync::Arc;

use autodiff::{Curvature, Sum, Workspace};

use super::density::{Density, NewTerms, Terms};
use super::tempering::precision_shares;
use super::trajectory::Potential;
use crate::draws::sheet::Sheet;
use crate::model::{LatentModel, Part, RecordedModel, RoughEvaluator};
use crate::sparse::Hessian;
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use crate::support::vector::picked;

/// Records the sum of [`Density::information`], given the share of its precision that each
/// observation of the sheet is to have.
pub type Information<'m> = Box<dyn Fn(&[f64]) -> Sum + Send + Sync + 'm>;

pub struct RecordedDensity<'m> {
    pub model: RecordedModel,
    pub information: Information<'m>,
    pub sheet: Option<Sheet>,
}

impl Density for RecordedDensity<'_> {
    fn joint(&self) -> &dyn LatentModel {
        &self.model
    }

    fn hyper_start(&self) -> Vec<f64> {
        picked(&self.model.roles.start, &self.model.roles.hyper)
    }

    fn prior(&self) -> Box<dyn Terms + '_> {
        terms(&self.model, &self.model.prior)
    }

    fn likelihood(&self) -> Box<dyn Terms + '_> {
        terms(&self.model, &self.model.likelihood)
    }

    fn rough_joint(&self, length: usize) -> Box<dyn Potential + '_> {
        Box::new(RoughEvaluator::new(&self.model, length))
    }

    fn information(&self, draws: Option<&[Vec<f64>]>, monitor: &Monitor) -> Result<NewTerms<'_>> {
        let shares = match (&self.sheet, draws) {
            (Some(sheet), Some(draws)) => precision_shares(sheet, draws, monitor)?,
            (Some(sheet), None) => vec![1.0; sheet.observations.len()],
            (None, _) => Vec::new(),
        };
        let part = Arc::new(self.model.part((self.information)(&shares)));
        Ok(Box::new(move || terms(&self.model, Arc::clone(&part))))
    }
}

struct RecordedTerms<'m, P> {
    model: &'m RecordedModel,
    part: P,
    work: Workspace,
}

fn terms<'m>(
    model: &'m RecordedModel,
    part: impl Deref<Target = Part> + 'm,
) -> Box<dyn Terms + 'm> {
    Box::new(RecordedTerms { model, work: part.sum.workspace(), part })
}

impl<P: Deref<Target = Part>> Terms for RecordedTerms<'_, P> {
    fn value(&mut self, point: &[f64]) -> Result<f64> {
        Ok(self.part.sum.value(&self.model.roles.expand(point), &mut self.work))
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        let mut gradient = vec![0.0; self.model.places.len()];
        self.part.sum.add_gradient(&mut self.work, &mut gradient);
        Ok(self.model.roles.select(&gradient))
    }

    fn add_hessian(&mut self, hessian: &mut Hessian) {
        self.part.add_hessian(Curvature::Exact, &mut self.work, &self.model.places, hessian);
    }
}

impl Potential for RoughEvaluator {
    fn rough_gradient(&mut self, position: &[f32], gradient: &mut [f32]) {
        self.point[..position.len()].copy_from_slice(position);
        self.differentiate();
        gradient.copy_from_slice(&self.gradient[..position.len()]);
    }

    fn rough_potential(&mut self) -> f64 {
        self.value()
    }
}
