//! A chain's draws. Single precision halves a large country's memory, and one block of it goes back
//! to the system when it is dropped, as thousands of small ones would not.

use std::slice::ChunksExact;

pub(super) struct Trace {
    values: Vec<f32>,
    dim: usize,
}

impl Trace {
    pub fn new(dim: usize) -> Self {
        Self { values: Vec::new(), dim }
    }

    pub fn push(&mut self, point: &[f64]) {
        self.values.extend(point.iter().map(|&value| value as f32));
    }

    pub fn iter(&self) -> ChunksExact<'_, f32> {
        self.values.chunks_exact(self.dim)
    }

    /// Keeps the second draw, the fourth, and so on.
    pub fn halve(&mut self) {
        let (dim, count) = (self.dim, self.iter().len() / 2);
        for i in 0..count {
            self.values.copy_within((2 * i + 1) * dim..(2 * i + 2) * dim, i * dim);
        }
        self.values.truncate(count * dim);
    }

    /// So many draws, which end with the last.
    pub fn spaced(&self, count: usize) -> impl Iterator<Item = &[f32]> {
        let held = self.iter().len();
        (1..=count).map(move |i| &self.values[(i * held / count - 1) * self.dim..][..self.dim])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_and_spacing_keep_whole_draws_in_order() {
        let mut trace = Trace::new(2);
        (1..=9).map(f64::from).for_each(|x| trace.push(&[x, -x]));
        assert!(trace.spaced(3).eq([[3.0, -3.0], [6.0, -6.0], [9.0, -9.0]]));
        trace.halve();
        assert!(trace.iter().eq([[2.0, -2.0], [4.0, -4.0], [6.0, -6.0], [8.0, -8.0]]));
    }
}
