//! A [`Density`] from a model that cannot tell its prior from its likelihood, such as a TMB object.
//!
//! The [`Conditional`] at each anchor stands in for the prior, and no likelihood is left over.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::bym2::Bym2Effects;
use super::conditional::Conditional;
use super::density::{Density, ExactSlopes, NewTerms, Terms};
use super::posterior::Posterior;
use super::standardised::Standardised;
use super::trajectory::Potential;
use crate::model::{JointEvaluator, LatentModel};
use crate::sparse::{Factor, Hessian};
use crate::support::error::{Error, Result};
use crate::support::monitor::Monitor;
use crate::support::vector::{
    add_scaled, all_finite, difference, dot, largest_magnitude, rounded, widened,
};

/// One trajectory may change the log SD of a standardised value by about this.
const SPREAD_CHANGE: f64 = 0.75;
/// In SDs of θ. An auxiliary variable that is this loose holds nothing back.
const WIDEST_AUXILIARY: f64 = 8.0;
/// The conditionals that are remembered hold about so many numbers at most.
const MOST_REMEMBERED: usize = 20_000_000;

pub struct WholeDensity<'m> {
    model: &'m Standardised<'m>,
    monitor: &'m Monitor,
    central: Conditional,
    /// For each hyperparameter, the slope of the mode at the centre.
    mode_slopes: Vec<Vec<f64>>,
    remembered: Mutex<HashMap<Vec<u64>, Result<Arc<Conditional>>>>,
}

impl<'m> WholeDensity<'m> {
    pub fn new(model: &'m Standardised<'m>, monitor: &'m Monitor) -> Result<Self> {
        let theta = vec![0.0; model.structure().n_hyper()];
        let central = Conditional::at(model, &theta, &model.latent_start(), monitor)?;
        let mut factor = Factor::new(model.structure());
        factor.factorise(&central.hessian, 0.0);
        let mode_slopes = factor.solve_each(&central.slopes.pulls);
        Ok(Self { model, monitor, central, mode_slopes, remembered: Mutex::default() })
    }

    pub fn posterior(&self) -> Posterior<'_> {
        let sd =
            |spreads: &Vec<f64>| (SPREAD_CHANGE / largest_magnitude(spreads)).min(WIDEST_AUXILIARY);
        Posterior {
            density: self,
            is_standardised: true,
            auxiliary_sds: self.central.slopes.spreads.iter().map(sd).collect(),
            iid_effects: Vec::new(),
            levels: Vec::new(),
            bym2_effects: Bym2Effects::default(),
        }
    }

    /// A function of θ alone, whatever was asked before, as the chains' exactness needs.
    fn conditional(&self, theta: &[f64]) -> Result<Arc<Conditional>> {
        let mut remembered = self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        let size = self.central.hessian.values.len() + 2 * theta.len() * self.central.mode.len();
        if remembered.len() * size > MOST_REMEMBERED {
            remembered.clear();
        }
        let find = || {
            let mut start = self.central.mode.clone();
            for (slope, &change) in self.mode_slopes.iter().zip(theta) {
                add_scaled(&mut start, change, slope);
            }
            Conditional::at(self.model, theta, &start, self.monitor).map(Arc::new)
        };
        let key = theta.iter().map(|value| (value + 0.0).to_bits()).collect();
        remembered.entry(key).or_insert_with(find).clone()
    }
}

impl Density for WholeDensity<'_> {
    fn joint(&self) -> &dyn LatentModel {
        self.model
    }

    fn hyper_start(&self) -> Vec<f64> {
        vec![0.0; self.mode_slopes.len()]
    }

    fn prior(&self) -> Box<dyn Terms + '_> {
        Box::new(Quadratic { density: self, found: None, gradient: Vec::new() })
    }

    fn likelihood(&self) -> Box<dyn Terms + '_> {
        Box::new(NoTerms(0))
    }

    fn rough_joint(&self, _: usize) -> Box<dyn Potential + '_> {
        let dim = self.model.centre.len();
        Box::new(ExactPotential { evaluator: self.model.evaluator(), point: vec![0.0; dim] })
    }

    fn information(&self, _: Option<&[Vec<f64>]>, _: &Monitor) -> Result<NewTerms<'_>> {
        Ok(Box::new(|| Box::new(NoTerms(0))))
    }
}

/// The potential of a conditional, up to a function of θ.
struct Quadratic<'d> {
    density: &'d WholeDensity<'d>,
    found: Option<Arc<Conditional>>,
    gradient: Vec<f64>,
}

impl Terms for Quadratic<'_> {
    fn value(&mut self, point: &[f64]) -> Result<f64> {
        let structure = self.density.model.structure();
        let (latent, theta) = point.split_at(structure.n_latent());
        let conditional = self.density.conditional(theta)?;
        let offsets = difference(latent, &conditional.mode);
        self.gradient = vec![0.0; point.len()];
        for (i, j, entry) in conditional.hessian.latent_triplets(structure) {
            self.gradient[i] += entry * offsets[j];
            self.gradient[j] += f64::from(i != j) * entry * offsets[i];
        }
        self.found = Some(conditional);
        Ok(0.5 * dot(&offsets, &self.gradient[..offsets.len()]))
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        Ok(self.gradient.clone())
    }

    fn add_hessian(&mut self, hessian: &mut Hessian) {
        self.found.iter().for_each(|it| add_scaled(&mut hessian.values, 1.0, &it.hessian.values));
    }

    fn exact_slopes(&self) -> Option<&ExactSlopes> {
        self.found.as_ref().map(|conditional| &conditional.slopes)
    }
}

/// It holds the length of a point.
struct NoTerms(usize);

impl Terms for NoTerms {
    fn value(&mut self, point: &[f64]) -> Result<f64> {
        self.0 = point.len();
        Ok(0.0)
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        Ok(vec![0.0; self.0])
    }

    fn add_hessian(&mut self, _: &mut Hessian) {}
}

/// The model has no cheaper form. A failure gives NaN, and the monitor then tells of it.
struct ExactPotential<'m> {
    evaluator: Box<dyn JointEvaluator + 'm>,
    point: Vec<f64>,
}

impl ExactPotential<'_> {
    /// A diverging trajectory must not hand the model values that could hang it.
    fn checked(&self) -> Result<()> {
        all_finite(&self.point).then_some(()).ok_or(Error::Rejected("the point is not finite"))
    }
}

impl Potential for ExactPotential<'_> {
    fn rough_gradient(&mut self, position: &[f32], gradient: &mut [f32]) {
        self.point = widened(&position[..self.point.len()]);
        match self.checked().and_then(|()| self.evaluator.gradient_at(&self.point)) {
            Ok(found) => gradient[..found.len()].copy_from_slice(&rounded(&found)),
            Err(_) => gradient[..self.point.len()].fill(f32::NAN),
        }
    }

    fn rough_potential(&mut self) -> f64 {
        self.checked().and_then(|()| self.evaluator.value(&self.point)).unwrap_or(f64::NAN)
    }
}
