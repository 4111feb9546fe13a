//! A latent Gaussian model whose derivatives come from `autodiff`.

use autodiff::{Curvature, HessianPlan, Sum, Workspace};

use crate::model::{JointEvaluator, LatentModel};
use crate::sparse::{Factor, Hessian, Inverse, Pattern, Structure};
use crate::support::error::Result;

/// Which of a model's parameters make up a point. The others stay at their start values.
#[derive(Clone)]
pub struct Roles {
    pub start: Vec<f64>,
    pub latent: Vec<usize>,
    pub hyper: Vec<usize>,
    /// Those of the latent parameters that all groups of the data share.
    pub shared: Vec<usize>,
}

impl Roles {
    fn parameters(&self) -> impl Iterator<Item = usize> + '_ {
        self.latent.iter().chain(&self.hyper).copied()
    }

    /// Each parameter's place in a point, which is `usize::MAX` if it has none.
    pub fn places(&self) -> Vec<usize> {
        let mut places = vec![usize::MAX; self.start.len()];
        self.parameters().enumerate().for_each(|(place, parameter)| places[parameter] = place);
        places
    }

    pub fn expand(&self, point: &[f64]) -> Vec<f64> {
        let mut parameters = self.start.clone();
        self.parameters().zip(point).for_each(|(parameter, &value)| parameters[parameter] = value);
        parameters
    }

    pub fn select(&self, parameters: &[f64]) -> Vec<f64> {
        self.parameters().map(|parameter| parameters[parameter]).collect()
    }
}

/// A sum with its Hessian mapped onto a model's structure.
pub struct Part {
    pub(crate) sum: Sum,
    plan: HessianPlan,
}

/// The prior of x and θ, which must be Gaussian in x, and the likelihood.
pub struct RecordedModel {
    pub roles: Roles,
    pub(crate) places: Vec<usize>,
    shared: Vec<usize>,
    structure: Structure,
    pub(crate) prior: Part,
    pub(crate) likelihood: Part,
}

impl Part {
    fn new(sum: Sum, structure: &Structure, places: &[usize]) -> Self {
        let plan = sum.plan(|a, b| structure.slot(places[a], places[b]), structure.discard_slot());
        Self { sum, plan }
    }
}

impl RecordedModel {
    pub fn new(roles: Roles, prior: Sum, likelihood: Sum) -> Result<Self> {
        let (places, n) = (roles.places(), roles.latent.len());
        let mut pattern = Pattern::new(n);
        for sum in [&prior, &likelihood] {
            sum.for_each_pair(|a, b| {
                if places[a] < n && places[b] < n {
                    pattern.insert(places[a], places[b]);
                }
            });
        }
        let shared: Vec<usize> = roles.shared.iter().map(|&parameter| places[parameter]).collect();
        shared.iter().for_each(|&i| shared.iter().for_each(|&j| pattern.insert(i, j)));
        let structure = Structure::new(pattern, roles.hyper.len())?;
        let prior = Part::new(prior, &structure, &places);
        let likelihood = Part::new(likelihood, &structure, &places);
        Ok(Self { roles, places, shared, structure, prior, likelihood })
    }

    /// Maps another sum, whose Hessian must lie within the model's pattern.
    pub fn part(&self, sum: Sum) -> Part {
        Part::new(sum, &self.structure, &self.places)
    }
}

/// Workspaces that can outlast a borrow of their model. They serve no other.
#[derive(Default)]
pub struct JointMemory(Vec<Workspace>);

impl RecordedModel {
    pub(super) fn sums(&self) -> [&Sum; 2] {
        [&self.prior.sum, &self.likelihood.sum]
    }

    /// The joint density at a whole vector of parameters.
    pub fn value_in(&self, parameters: &[f64], JointMemory(memory): &mut JointMemory) -> f64 {
        if memory.is_empty() {
            memory.extend(self.sums().map(Sum::workspace));
        }
        self.sums().iter().zip(memory).map(|(sum, work)| sum.value(parameters, work)).sum()
    }

    /// Its gradient, where [`Self::value_in`] last left the memory.
    pub fn gradient_in(&self, JointMemory(memory): &mut JointMemory) -> Vec<f64> {
        let mut gradient = vec![0.0; self.places.len()];
        self.sums()
            .iter()
            .zip(memory)
            .for_each(|(sum, work)| sum.add_gradient(work, &mut gradient));
        gradient
    }
}

impl LatentModel for RecordedModel {
    fn structure(&self) -> &Structure {
        &self.structure
    }

    fn latent_start(&self) -> Vec<f64> {
        self.roles.latent.iter().map(|&parameter| self.roles.start[parameter]).collect()
    }

    fn shared(&self) -> &[usize] {
        &self.shared
    }

    fn evaluator(&self) -> Box<dyn JointEvaluator + '_> {
        let parts = [&self.prior, &self.likelihood].map(|part| (part, part.sum.workspace()));
        Box::new(RecordedEvaluator {
            model: self,
            parts,
            remembered: None,
            inverse: Inverse::default(),
        })
    }
}

struct RecordedEvaluator<'m> {
    model: &'m RecordedModel,
    parts: [(&'m Part, Workspace); 2],
    /// Latent values, and the Hessian there of all parts but the first, at the start values of θ.
    remembered: Option<(Vec<f64>, Hessian)>,
    inverse: Inverse,
}

impl Part {
    pub(crate) fn add_hessian(
        &self,
        curvature: Curvature,
        work: &mut Workspace,
        places: &[usize],
        hessian: &mut Hessian,
    ) {
        let first_row = hessian.wide.rows.len();
        self.sum.add_hessian(&self.plan, curvature, work, &mut hessian.values, &mut hessian.wide);
        for row in &mut hessian.wide.rows[first_row..] {
            row.iter_mut().for_each(|entry| entry.0 = places[entry.0]);
            row.retain(|entry| entry.0 != usize::MAX);
        }
    }
}

impl RecordedEvaluator<'_> {
    fn add_hessian(&mut self, curvature: Curvature, hessian: &mut Hessian) {
        for (part, work) in &mut self.parts {
            part.add_hessian(curvature, work, &self.model.places, hessian);
        }
    }
}

impl JointEvaluator for RecordedEvaluator<'_> {
    fn value(&mut self, point: &[f64]) -> Result<f64> {
        let parameters = self.model.roles.expand(point);
        Ok(self.parts.iter_mut().map(|(part, work)| part.sum.value(&parameters, work)).sum())
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        let mut gradient = vec![0.0; self.model.places.len()];
        self.parts.iter_mut().for_each(|(part, work)| part.sum.add_gradient(work, &mut gradient));
        Ok(self.model.roles.select(&gradient))
    }

    fn hessian(&mut self, hessian: &mut Hessian) -> Result<()> {
        hessian.clear();
        self.add_hessian(Curvature::Exact, hessian);
        Ok(())
    }

    fn gauss_newton_hessian(&mut self, hessian: &mut Hessian) -> bool {
        hessian.clear();
        self.add_hessian(Curvature::GaussNewton, hessian);
        true
    }

    /// The likelihood hardly depends on θ, so only the prior's part is computed afresh.
    fn rough_hessian(&mut self, point: &[f64], hessian: &mut Hessian) -> Result<bool> {
        let RecordedModel { roles, places, structure, .. } = self.model;
        let (prior, others) = self.parts.split_at_mut(1);
        let add = |parts: &mut [(&Part, Workspace)], point: &[f64], hessian: &mut Hessian| {
            for (part, work) in parts {
                part.sum.value(&roles.expand(point), work);
                part.add_hessian(Curvature::Exact, work, places, hessian);
            }
        };
        let latent = &point[..structure.n_latent()];
        self.remembered.take_if(|(known, _)| known != latent);
        let (_, fixed) = self.remembered.get_or_insert_with(|| {
            let mut fixed = Hessian::zeros(structure);
            add(others, latent, &mut fixed);
            (latent.to_vec(), fixed)
        });
        hessian.copy_from(fixed);
        add(prior, point, hessian);
        Ok(true)
    }

    fn half_log_det_gradient(&mut self, hessian: &Hessian, factor: &Factor) -> Result<Vec<f64>> {
        let RecordedModel { roles, places, .. } = self.model;
        let solved = factor.solve_wide(&hessian.wide);
        factor.invert(&mut self.inverse);
        let (inverse, mut first_row) = (&self.inverse, 0);
        let mut gradient = vec![0.0; places.len()];
        for (part, work) in &mut self.parts {
            let wide = |row: usize, parameter: usize| match places[parameter] {
                place if place < solved.ncols() => solved[(first_row + row, place)],
                _ => 0.0,
            };
            part.sum.add_trace_gradient(&part.plan, &inverse.values, wide, work, &mut gradient);
            first_row += part.sum.wide_rank();
        }
        Ok(roles.select(&gradient).iter().map(|value| 0.5 * value).collect())
    }
}
