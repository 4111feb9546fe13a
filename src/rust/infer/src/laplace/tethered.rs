//! A model with further Gaussian priors on sums of its latent values: f(x, θ) + ½ k Σ (a'x − c)².

use crate::model::{JointEvaluator, LatentModel};
use crate::sparse::{Factor, Hessian, Structure};
use crate::support::error::Result;
use crate::support::vector::dot;

/// One a and its c.
pub(crate) struct Tether {
    pub weights: Vec<(usize, f64)>,
    pub centre: f64,
}

impl Tether {
    /// One for each latent value.
    pub fn each(centres: &[f64]) -> Vec<Self> {
        let tether = |(i, &centre): (usize, &f64)| Self { weights: vec![(i, 1.0)], centre };
        centres.iter().enumerate().map(tether).collect()
    }
}

pub(crate) struct Tethered<'m> {
    pub model: &'m dyn LatentModel,
    pub tethers: Vec<Tether>,
    pub stiffness: f64,
}

impl LatentModel for Tethered<'_> {
    fn structure(&self) -> &Structure {
        self.model.structure()
    }

    fn latent_start(&self) -> Vec<f64> {
        self.model.latent_start()
    }

    fn evaluator(&self) -> Box<dyn JointEvaluator + '_> {
        Box::new(TetheredEvaluator { tie: self, free: self.model.evaluator(), stretch: Vec::new() })
    }
}

struct TetheredEvaluator<'m> {
    tie: &'m Tethered<'m>,
    free: Box<dyn JointEvaluator + 'm>,
    stretch: Vec<f64>,
}

impl TetheredEvaluator<'_> {
    fn stiffen(&self, hessian: &mut Hessian) {
        let Tethered { model, tethers, stiffness } = self.tie;
        for Tether { weights, .. } in tethers {
            if let [(i, weight)] = weights[..] {
                hessian.values[model.structure().slot(i, i)] += stiffness * weight * weight;
            } else {
                let row = hessian.wide.rows.len();
                hessian.wide.rows.push(weights.clone());
                hessian.wide.curvature.push((row, row, *stiffness));
            }
        }
    }
}

impl JointEvaluator for TetheredEvaluator<'_> {
    fn value(&mut self, point: &[f64]) -> Result<f64> {
        let stretch = |Tether { weights, centre }: &Tether| {
            weights.iter().map(|&(i, weight)| weight * point[i]).sum::<f64>() - centre
        };
        self.stretch = self.tie.tethers.iter().map(stretch).collect();
        Ok(self.free.value(point)? + 0.5 * self.tie.stiffness * dot(&self.stretch, &self.stretch))
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        let mut gradient = self.free.gradient()?;
        for (tether, stretch) in self.tie.tethers.iter().zip(&self.stretch) {
            let pull = self.tie.stiffness * stretch;
            tether.weights.iter().for_each(|&(i, weight)| gradient[i] += pull * weight);
        }
        Ok(gradient)
    }

    fn hessian(&mut self, hessian: &mut Hessian) -> Result<()> {
        self.free.hessian(hessian).map(|()| self.stiffen(hessian))
    }

    fn gauss_newton_hessian(&mut self, hessian: &mut Hessian) -> bool {
        self.free.gauss_newton_hessian(hessian).then(|| self.stiffen(hessian)).is_some()
    }

    fn half_log_det_gradient(&mut self, hessian: &Hessian, factor: &Factor) -> Result<Vec<f64>> {
        self.free.half_log_det_gradient(hessian, factor)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_all_near, assert_near, counts, seeded, slopes};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_tie_adds_to_each_derivative(counts in counts(), stiffness in 0.1..50.0) {
            let (model, n) = (counts.model(), counts.0.len() + 1);
            let tethered = Tethered { model: &model, tethers: Tether::each(&vec![0.5; n]), stiffness };
            let value = |point: &[f64]| {
                let squares: f64 = point[..n].iter().map(|x| (x - 0.5).powi(2)).sum();
                counts.value(point, point[n]) + 0.5 * stiffness * squares
            };
            let point: Vec<f64> = (0..=n).map(|i| (i as f64).cos()).collect();
            let mut evaluator = tethered.evaluator();
            assert_near(evaluator.value(&point).unwrap(), value(&point), 1e-9);
            assert_all_near(&evaluator.gradient().unwrap(), &slopes(value, &point), 1e-6);

            let mut hessian = Hessian::zeros(model.structure());
            evaluator.hessian(&mut hessian).unwrap();
            let free = counts.hessian(&point, point[n]);
            for (i, j, entry) in hessian.latent_triplets(model.structure()) {
                assert_near(entry, free[(i, j)] + stiffness * f64::from(i == j), 1e-9);
            }
        }
    }
}
