//! A square root F of nearly the Hessian, without the many entries that hardly matter.
//!
//! The entry Lᵢⱼ adds Lᵢⱼxᵢ to a standardised value, whose SD is 1. Most of a large map's factor
//! joins distant districts, and adds almost nothing. What remains still defines a change of
//! variables, which the solves make to about six digits.
//!
//! Here a standardised value has the place of its latent value, so no vector is ever reordered.

use std::ops::Range;

use autodiff::{Singles, WidePart, vectorised};
use pulp::{Arch, Simd, WithSimd};

use super::low_rank::{LowRank, props};
use super::panel::Panel;
use super::stretches::Stretches;
use super::supernode::Supernode;
use super::{Factor, Structure};
use crate::support::vector::{rounded, widened};

/// Narrower panels can drop more rows, but gather each row more often.
const WIDEST_PANEL: usize = 24;
/// The most that all dropped entries of a row may add to standardised values, in root mean square.
const LARGEST_LOSS: f64 = 0.3;
/// A factor with fewer entries is mostly dense blocks, and is left whole.
const SMALLEST_THINNED: usize = 150_000;

/// How widely latent values vary: for each step of the elimination, the variance and the pivot in a
/// typical factor. By default that is unknown, and nothing is dropped.
#[derive(Default)]
pub(crate) struct Spreads(Vec<(f64, f64)>);

impl Spreads {
    /// Nothing is dropped from the rows of the `unbounded` latent values.
    pub fn new(factor: &Factor, unbounded: &[usize]) -> Self {
        let structure = factor.structure();
        if structure.n_factor_entries() < SMALLEST_THINNED {
            return Self::default();
        }
        let mut variances = factor.variances();
        unbounded.iter().for_each(|&i| variances[i] = f64::INFINITY);
        let in_order = structure.order.iter().map(|&i| variances[i as usize]);
        Self(in_order.zip(factor.pivots()).collect())
    }

    #[cfg(test)]
    pub fn are_known(&self) -> bool {
        !self.0.is_empty()
    }

    /// The sum of squares from which a row of a panel matters. A smaller pivot than the typical one
    /// shows that a scale has grown.
    fn limits(&self, factor: &Factor, row_counts: &[f64]) -> Vec<f64> {
        let mut limits = vec![0.0; row_counts.len()];
        for (step, (&(variance, typical), pivot)) in self.0.iter().zip(factor.pivots()).enumerate()
        {
            let growth = (typical / pivot).powi(2).max(1.0);
            limits[step] = LARGEST_LOSS.powi(2) / (variance * growth * row_counts[step].max(1.0));
        }
        limits
    }
}

pub(crate) struct ThinFactor<'s> {
    structure: &'s Structure,
    panels: Vec<Panel>,
    /// For each step of the elimination, the number of panels that have its row.
    row_counts: Vec<f64>,
    /// The inverse square root of the low-rank part.
    shrinks: Stretches,
    local: Vec<f32>,
}

impl Supernode {
    /// The columns of each of its panels.
    fn panels(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let total = self.width();
        let width = total.div_ceil(total.div_ceil(WIDEST_PANEL)).next_multiple_of(4);
        (0..total).step_by(width).map(move |first| first..total.min(first + width))
    }

    /// The step of the elimination that a row of its block stands for.
    fn step_of(&self, row: usize) -> usize {
        row.checked_sub(self.width()).map_or(self.columns.start + row, |i| self.below[i] as usize)
    }
}

impl<'s> ThinFactor<'s> {
    pub fn new(structure: &'s Structure) -> Self {
        let (mut panels, mut row_counts) = (Vec::new(), vec![0.0; structure.n_latent()]);
        for node in &structure.supernodes {
            for columns in node.panels() {
                panels.push(Panel::default());
                (columns.end..node.height()).for_each(|row| row_counts[node.step_of(row)] += 1.0);
            }
        }
        let local = vec![0.0; Panel::longest_stride(structure.n_latent())];
        Self { structure, panels, row_counts, shrinks: Stretches::default(), local }
    }

    pub fn n_latent(&self) -> usize {
        self.structure.n_latent()
    }

    /// Copies what matters to latent values of these `spreads`, and leaves `factor` unusable.
    /// Returns whether that is still positive definite.
    pub fn take(&mut self, factor: &mut Factor, wide: &WidePart, spreads: &Spreads) -> bool {
        let Structure { supernodes, order, position, .. } = self.structure;
        let (mut panels, mut squares, mut kept, mut memory) =
            (self.panels.iter_mut(), Vec::new(), Vec::new(), Vec::new());
        let limits = spreads.limits(factor, &self.row_counts);
        for node in supernodes {
            let values = &mut factor.cholesky.values[node.values.clone()];
            for (columns, panel) in node.panels().zip(&mut panels) {
                let (first, height) = (columns.start, node.height());
                let block = &mut values[first * height..columns.end * height];
                row_squares(block, height, &mut squares);
                let matters =
                    |row: usize| row < columns.end || squares[row] >= limits[node.step_of(row)];
                kept.clear();
                for row in first..height {
                    match matters(row) {
                        true => kept.push(row - first),
                        false if wide.rows.is_empty() => {}
                        false => block[row..].iter_mut().step_by(height).for_each(|x| *x = 0.0),
                    }
                }
                let latent_of = |row: usize| order[node.step_of(first + row)];
                panel.fill(node.block(values).get(first.., columns), &kept, latent_of, &mut memory);
            }
        }
        // The low-rank part is stiff, so it must be found afresh for the entries that remain.
        let props = props(self.structure, wide);
        let Some(low_rank) = LowRank::new(&factor.cholesky, wide, &props) else { return false };
        let shrink = |(k, stretch): (usize, &f64)| {
            let direction = low_rank.directions.col_as_slice(k);
            (position.iter().map(|&step| direction[step as usize]).collect(), stretch.powf(-0.5))
        };
        self.shrinks = low_rank.stretches.iter().enumerate().map(shrink).collect();
        true
    }

    /// Undoes [`Self::colour_roughly`].
    pub fn standardise(&self, values: &mut [f64]) {
        let mut local = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for panel in &self.panels {
                    panel.multiply_upper(values, &mut local);
                }
            },
        );
        self.shrinks.undo(values);
    }

    /// F⁻ᵀz, in place. Here and elsewhere, values after the latent ones are left as they are.
    pub fn colour_roughly(&mut self, values: &mut [f32]) {
        Arch::new().dispatch(Colour(self, values));
    }

    /// F⁻¹v, which takes a gradient to standardised coordinates.
    pub fn whiten_roughly(&mut self, values: &mut [f32]) {
        Arch::new().dispatch(Whiten(self, values));
    }

    /// (FF')⁻¹v, to about six digits.
    pub fn solve(&mut self, vector: &[f64]) -> Vec<f64> {
        let mut values = rounded(vector);
        self.whiten_roughly(&mut values);
        self.colour_roughly(&mut values);
        widened(&values)
    }

    /// [`Self::whiten_roughly`] for `N` vectors side by side.
    pub fn whiten_lanes<const N: usize>(&self, vectors: &mut [Singles<N>]) {
        Arch::new().dispatch(WhitenLanes(self, vectors));
    }
}

/// The sum of squares along each row of a block that is stored by columns.
fn row_squares(block: &[f64], height: usize, squares: &mut Vec<f64>) {
    squares.clear();
    squares.resize(height, 0.0);
    vectorised(
        #[inline(always)]
        || {
            for column in block.chunks_exact(height) {
                squares.iter_mut().zip(column).for_each(|(sum, value)| *sum += value * value);
            }
        },
    );
}

struct Whiten<'a, 's>(&'a mut ThinFactor<'s>, &'a mut [f32]);

impl WithSimd for Whiten<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(ThinFactor { panels, shrinks, local, .. }, values) = self;
        for panel in &*panels {
            panel.solve_lower(simd, values, local);
        }
        shrinks.apply_roughly(values);
    }
}

struct WhitenLanes<'a, 's, const N: usize>(&'a ThinFactor<'s>, &'a mut [Singles<N>]);

impl<const N: usize> WithSimd for WhitenLanes<'_, '_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Self(ThinFactor { panels, shrinks, .. }, vectors), mut own) = (self, Vec::new());
        for panel in panels {
            panel.solve_lower_lanes(simd, vectors, &mut own);
        }
        shrinks.apply_to_lanes(vectors);
    }
}

struct Colour<'a, 's>(&'a mut ThinFactor<'s>, &'a mut [f32]);

impl WithSimd for Colour<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(ThinFactor { panels, shrinks, local, .. }, values) = self;
        shrinks.apply_roughly(values);
        for panel in panels.iter().rev() {
            panel.solve_upper(simd, values, local);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sparse::{Hessian, Pattern};
    use crate::support::random::{Purpose, normals, stream};
    use crate::support::vector::{difference, dot, largest_magnitude};

    /// Entries fade with distance, and the sum of all values is stiff.
    fn banded(n: usize) -> (Structure, Hessian) {
        let pairs = || (0..n).flat_map(|i| (i.saturating_sub(90)..=i).map(move |j| (i, j)));
        let mut pattern = Pattern::new(n);
        pairs().for_each(|(i, j)| pattern.insert(i, j));
        let structure = Structure::new(pattern, 0).unwrap();
        let mut hessian = Hessian::zeros(&structure);
        for (i, j) in pairs() {
            hessian.values[structure.slot(i, j)] = 0.6f64.powi((i - j) as i32);
        }
        hessian.wide.rows.push((0..n).map(|i| (i, 1.0)).collect());
        hessian.wide.curvature.push((0, 0, 5.0));
        (structure, hessian)
    }

    #[test]
    fn a_thin_factor_is_a_change_of_variables_that_nearly_standardises() {
        for n in [1, 7, 150, 2000] {
            let (structure, hessian) = banded(n);
            let (mut whole, mut thin) = (Factor::new(&structure), ThinFactor::new(&structure));
            assert!(whole.factorise(&hessian, 0.0));
            assert!(thin.take(&mut whole.clone(), &hessian.wide, &Spreads::new(&whole, &[])));
            let mut random = stream(1, Purpose::Draw, n);
            let (standard, slope) = (normals(&mut random, n), normals(&mut random, n));
            let mut draw = rounded(&standard);
            thin.colour_roughly(&mut draw);
            let draw = widened(&draw);

            let mut back = draw.clone();
            thin.standardise(&mut back);
            assert!(largest_magnitude(&difference(&back, &standard)) < 1e-4);
            let truly = whole.standardise(&draw);
            let error = (dot(&truly, &truly) / dot(&standard, &standard) - 1.0).abs();
            assert!(if n < 2000 { error < 1e-5 } else { (1e-5..0.02).contains(&error) }, "{error}");

            let mut whitened = rounded(&slope);
            let mut lanes: Vec<_> = whitened.iter().map(|&x| Singles([-x; 16])).collect();
            thin.whiten_roughly(&mut whitened);
            thin.whiten_lanes(&mut lanes);
            assert!((dot(&widened(&whitened), &standard) - dot(&slope, &draw)).abs() < 1e-3);
            assert!(lanes.iter().zip(whitened).all(|(lanes, x)| (lanes.0[1] + x).abs() < 1e-4));
        }
    }
}
