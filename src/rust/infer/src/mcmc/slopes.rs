//! A matrix with a row for each latent value and a column for each hyperparameter.
//!
//! A hyperparameter moves few blocks of latent values, so a column keeps only the short runs of
//! rows that hold something.

use autodiff::Singles;

/// The length of a run. Vectors that meet the matrix are padded to whole runs.
pub(super) const RUN: usize = 8;
/// Smaller entries are dropped: probed ones are mostly noise, and exact ones hardly matter.
pub(super) const LEAST_PROBED: f32 = 0.05;
pub(super) const LEAST_EXACT: f32 = 1e-3;

#[derive(Default)]
pub(super) struct Slopes(Vec<Vec<(usize, Singles<RUN>)>>);

impl Slopes {
    /// Appends the first `count` lanes as columns, without entries below the `least`.
    pub fn extend<const N: usize>(&mut self, rows: &[Singles<N>], count: usize, least: f32) {
        let first = self.0.len();
        self.0.resize(first + count, Vec::new());
        for (index, rows) in rows.chunks(RUN).enumerate() {
            for (lane, column) in self.0[first..].iter_mut().enumerate() {
                if rows.iter().any(|row| row.0[lane].abs() > least) {
                    let slope = |i: usize| rows.get(i).map_or(0.0, |row| row.0[lane]);
                    let large = |i| if slope(i).abs() > least { slope(i) } else { 0.0 };
                    column.push((index, Singles(std::array::from_fn(large))));
                }
            }
        }
    }

    pub fn column_sums(&self) -> Vec<f64> {
        let entries = |run: &(usize, Singles<RUN>)| run.1.0.map(f64::from);
        self.0.iter().map(|column| column.iter().flat_map(entries).sum()).collect()
    }

    pub fn product(&self, change: &[f64], n_rows: usize) -> Vec<f64> {
        let mut sums = vec![[0.0; RUN]; n_rows.div_ceil(RUN)];
        for (column, change) in self.0.iter().zip(change) {
            for (index, slopes) in column {
                for (sum, slope) in sums[*index].iter_mut().zip(slopes.0) {
                    *sum += f64::from(slope) * change;
                }
            }
        }
        let mut sums = sums.into_flattened();
        sums.truncate(n_rows);
        sums
    }

    #[inline(always)]
    pub fn add_rough_product(&self, change: &[f32], sums: &mut [f32]) {
        let (sums, _) = pulp::as_arrays_mut(sums);
        for (column, &change) in self.0.iter().zip(change) {
            for &(index, slopes) in column {
                sums[index] = (Singles(sums[index]) + slopes * Singles::splat(change)).0;
            }
        }
    }

    #[inline(always)]
    pub fn rough_dot(&self, hyper: usize, weights: &[f32]) -> f32 {
        let (weights, mut total) = (pulp::as_arrays(weights).0, Singles::default());
        for &(index, slopes) in &self.0[hyper] {
            total += slopes * Singles(weights[index]);
        }
        total.total_of_first(RUN)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_all_near, assert_near, seeded};
    use crate::support::vector::widened;
    use proptest::collection::vec;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn products_are_those_of_the_large_entries(rows in vec([-0.2f32..0.2, -0.06..0.06], 1..30)) {
            let mut slopes = Slopes::default();
            let lanes: Vec<Singles<2>> = rows.iter().map(|&row| Singles(row)).collect();
            slopes.extend(&lanes, 2, LEAST_PROBED);
            let large = |entry: f32| f64::from(entry) * f64::from(entry.abs() > LEAST_PROBED);
            let expected: Vec<f64> = rows.iter().map(|&[a, b]| 2.0 * large(a) - large(b)).collect();
            assert_all_near(&slopes.product(&[2.0, -1.0], rows.len()), &expected, 1e-12);

            let mut sums = vec![0.0; rows.len().next_multiple_of(RUN)];
            slopes.add_rough_product(&[2.0, -1.0], &mut sums);
            assert_all_near(&widened(&sums[..rows.len()]), &expected, 1e-6);
            let dot = rows.iter().zip(&expected).map(|(row, weight)| large(row[1]) * weight).sum();
            assert_near(slopes.rough_dot(1, &sums).into(), dot, 1e-6);
            assert_near(slopes.column_sums()[0], rows.iter().map(|row| large(row[0])).sum(), 1e-12);
        }
    }
}
