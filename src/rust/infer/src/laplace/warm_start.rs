//! The Laplace marginal along a path of nearby points. Each solve starts from the mode that an
//! earlier one predicts, by the implicit function theorem: x̂ − H⁻¹Hₓθ Δθ.

use super::newton::{Newton, mode_change};
use super::quasi_newton::Metric;
use crate::model::MarginalEvaluator;
use crate::sparse::{Factor, Hessian};
use crate::support::error::{Result, unless_rejected};
use crate::support::vector::{difference, largest_magnitude, moved};

/// Up to this change in a hyperparameter, a linear prediction of the mode is the better start.
const LONGEST_PREDICTED: f64 = 1.0;
/// Up to this change, the extra steps that an old factor needs cost less than a new one.
const LONGEST_GUIDED: f64 = 0.2;

/// The last point whose gradient was taken. An optimiser steps from there.
struct Base<'m> {
    theta: Vec<f64>,
    hessian: Hessian,
    factor: Factor<'m>,
}

pub(crate) struct PathEvaluator<'m> {
    newton: Newton<'m>,
    base: Option<Base<'m>>,
    start: Vec<f64>,
    /// Whether the solver stands at the next base.
    is_at_base: bool,
}

impl<'m> PathEvaluator<'m> {
    pub fn new(newton: Newton<'m>, anchor: &[f64]) -> Self {
        Self { newton, base: None, start: anchor.to_vec(), is_at_base: false }
    }

    /// Takes the solver's Hessian and factor, which its next solve would overwrite.
    fn move_base(&mut self) {
        let Newton { position, hessian, factor, .. } = &mut self.newton;
        let (mode, theta) = position.point.split_at(self.start.len());
        self.start.copy_from_slice(mode);
        let base = self.base.get_or_insert_with(|| Base {
            theta: theta.to_vec(),
            hessian: hessian.clone(),
            factor: factor.clone(),
        });
        base.theta.copy_from_slice(theta);
        std::mem::swap(&mut base.hessian, hessian);
        std::mem::swap(&mut base.factor, factor);
    }

    /// Returns whether the base was near enough to help.
    fn solve_from_base(&mut self, theta: &[f64]) -> Result<bool> {
        let Some(Base { theta: from, hessian, factor }) = &self.base else { return Ok(false) };
        let change = difference(theta, from);
        let size = largest_magnitude(&change);
        if size > LONGEST_PREDICTED {
            return Ok(false);
        }
        let shift = mode_change(hessian, factor, &change);
        let point = [&moved(&self.start, 1.0, &shift), theta].concat();
        let guide = Metric::new(factor, None);
        let solved = self.newton.solve_from(point, None, (size < LONGEST_GUIDED).then_some(&guide));
        Ok(unless_rejected(solved)?.is_some())
    }
}

impl MarginalEvaluator for PathEvaluator<'_> {
    fn value(&mut self, theta: &[f64]) -> Result<f64> {
        if std::mem::take(&mut self.is_at_base) {
            self.move_base();
        }
        if !self.solve_from_base(theta)? {
            self.newton.solve(theta, &self.start)?;
        }
        Ok(self.newton.laplace())
    }

    fn gradient(&mut self) -> Result<Vec<f64>> {
        self.is_at_base = true;
        self.newton.laplace_gradient()
    }

    fn latent_mode(&self) -> &[f64] {
        self.newton.mode()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Monitor;
    use crate::model::LatentModel;
    use crate::support::testing::{assert_near, counts, laplace, seeded};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_path_gives_the_values_of_separate_solves(counts in counts(), side in -1.0..1.0) {
            let (model, monitor) = (counts.model(), Monitor::default());
            let start = model.latent_start();
            let mut path = PathEvaluator::new(laplace(&model, &monitor, &start).newton(), &start);
            for distance in [0.0, 0.01, 0.15, 0.9, -1.5, -1.49] {
                let theta = side * distance;
                assert_near(path.value(&[theta]).unwrap(), counts.solve(theta, None).1, 1e-7);
                path.gradient().unwrap();
            }
        }
    }
}
