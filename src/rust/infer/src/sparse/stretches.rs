//! A symmetric matrix that stretches a few orthonormal directions, and leaves all others alone:
//! I + Σ (sₖ − 1) eₖeₖᵀ.

use autodiff::{Singles, vectorised};

use crate::support::vector::{add_roughly, add_scaled, dot, rough_dot, rounded};

#[derive(Default)]
pub(crate) struct Stretches(Vec<Stretch>);

struct Stretch {
    factor: f64,
    direction: Vec<f64>,
    rough_direction: Vec<f32>,
}

impl FromIterator<(Vec<f64>, f64)> for Stretches {
    fn from_iter<I: IntoIterator<Item = (Vec<f64>, f64)>>(stretches: I) -> Self {
        let stretch = |(direction, factor): (Vec<f64>, f64)| Stretch {
            factor,
            rough_direction: rounded(&direction),
            direction,
        };
        Self(stretches.into_iter().map(stretch).collect())
    }
}

/// Values beyond the length of the directions are left as they are.
impl Stretches {
    pub fn undo(&self, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for Stretch { factor, direction, .. } in &self.0 {
                    add_scaled(vector, (factor.recip() - 1.0) * dot(direction, vector), direction);
                }
            },
        );
    }

    #[inline(always)]
    pub fn apply_roughly(&self, vector: &mut [f32]) {
        for Stretch { factor, rough_direction: direction, .. } in &self.0 {
            let scale = (factor - 1.0) as f32 * rough_dot(direction, vector);
            add_roughly(vector, scale, direction);
        }
    }

    /// [`Self::apply_roughly`] for `N` vectors side by side.
    #[inline(always)]
    pub fn apply_to_lanes<const N: usize>(&self, vectors: &mut [Singles<N>]) {
        for Stretch { factor, rough_direction: direction, .. } in &self.0 {
            let mut scales = Singles::default();
            for (&values, &step) in vectors.iter().zip(direction) {
                scales += Singles::splat(step) * values;
            }
            scales = scales * Singles::splat((factor - 1.0) as f32);
            for (values, &step) in vectors.iter_mut().zip(direction) {
                *values += Singles::splat(step) * scales;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_all_near, seeded};
    use crate::support::vector::widened;
    use proptest::collection::vec;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_mean_alone_is_stretched(vector in vec(-1.0..1.0, 1..70), factor in 0.1..5.0) {
            let n = vector.len() as f64;
            let along_mean = vec![n.sqrt().recip(); vector.len()];
            let stretches: Stretches = [(along_mean, factor)].into_iter().collect();
            let shift = (factor - 1.0) * vector.iter().sum::<f64>() / n;
            let expected: Vec<f64> = vector.iter().map(|value| value + shift).collect();

            let (mut back, mut rough) = (expected.clone(), rounded(&vector));
            let mut lanes: Vec<Singles<2>> = rough.iter().map(|&value| Singles::splat(value)).collect();
            stretches.apply_roughly(&mut rough);
            stretches.apply_to_lanes(&mut lanes);
            assert_all_near(&widened(&rough), &expected, 1e-5);
            let second: Vec<f64> = lanes.iter().map(|lanes| lanes.0[1].into()).collect();
            assert_all_near(&second, &expected, 1e-5);
            stretches.undo(&mut back);
            assert_all_near(&back, &vector, 1e-12);
        }
    }
}
