//! The dense blocks of a Cholesky factor, and how they overlap.

use std::ops::Range;

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::{MatMut, MatRef};

/// Wider blocks are cut up, so that nearly all arithmetic is in products that fit the cache.
const WIDEST: u32 = 64;

/// Neighbouring columns of the factor that share their rows, stored as one dense block.
pub(super) struct Supernode {
    pub columns: Range<usize>,
    /// The rows below its triangle.
    pub below: Vec<u32>,
    pub values: Range<usize>,
    pub overlaps: Vec<Overlap>,
}

/// The part of a supernode's `below` by `below` square that lies in one later supernode.
pub(super) struct Overlap {
    pub owner: usize,
    /// Its columns, as positions in `below`. Its rows run from the first of them to the end.
    pub columns: Range<usize>,
    pub height: usize,
    /// Where those rows lie in the owner's block, in stretches without gaps.
    pub runs: Vec<Range<usize>>,
}

impl Overlap {
    /// Where its columns lie in the owner's block.
    pub fn owner_columns(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().cloned().flatten().take(self.columns.len())
    }

    /// Its first row in the owner's block, if it has no gaps there.
    pub fn solid_start(&self) -> Option<usize> {
        (self.runs.len() == 1).then(|| self.runs[0].start)
    }
}

impl Supernode {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn height(&self) -> usize {
        self.columns.len() + self.below.len()
    }

    pub fn local_row(&self, row: usize) -> usize {
        if row < self.columns.end {
            return row - self.columns.start;
        }
        self.width() + self.below.partition_point(|&r| (r as usize) < row)
    }

    /// `values` start with this supernode's own.
    pub fn block<'v>(&self, values: &'v [f64]) -> MatRef<'v, f64> {
        MatRef::from_column_major_slice(&values[..self.values.len()], self.height(), self.width())
    }

    pub fn block_mut<'v>(&self, values: &'v mut [f64]) -> MatMut<'v, f64> {
        let values = &mut values[..self.values.len()];
        MatMut::from_column_major_slice_mut(values, self.height(), self.width())
    }
}

/// A matrix of unspecified values, in memory that is reused.
pub(super) fn scratch(memory: &mut Vec<f64>, rows: usize, columns: usize) -> MatMut<'_, f64> {
    memory.resize(memory.len().max(rows * columns), 0.0);
    MatMut::from_column_major_slice_mut(&mut memory[..rows * columns], rows, columns)
}

/// The supernodes, and the one that each column is in.
pub(super) fn supernodes(
    symbolic: &SymbolicSupernodalCholesky<u32>,
) -> (Vec<Supernode>, Vec<usize>) {
    let (mut nodes, mut owners) = (Vec::<Supernode>::new(), Vec::new());
    for s in 0..symbolic.n_supernodes() {
        let (first, end) = (symbolic.supernode_begin()[s], symbolic.supernode_end()[s]);
        let width = (end - first).div_ceil((end - first).div_ceil(WIDEST));
        for start in (first..end).step_by(width as usize) {
            let stop = end.min(start + width);
            let below: Vec<u32> =
                (stop..end).chain(symbolic.supernode(s).pattern().iter().copied()).collect();
            let columns = start as usize..stop as usize;
            let offset = nodes.last().map_or(0, |last| last.values.end);
            let values = offset..offset + columns.len() * (columns.len() + below.len());
            owners.resize(columns.end, nodes.len());
            nodes.push(Supernode { columns, below, values, overlaps: Vec::new() });
        }
    }
    for index in 0..nodes.len() {
        nodes[index].overlaps = overlaps(&nodes[index].below, &nodes, &owners);
    }
    (nodes, owners)
}

fn overlaps(below: &[u32], nodes: &[Supernode], owners: &[usize]) -> Vec<Overlap> {
    let mut first = 0;
    let overlap = |columns: &[u32]| {
        let owner = owners[columns[0] as usize];
        let rows: Vec<usize> =
            below[first..].iter().map(|&row| nodes[owner].local_row(row as usize)).collect();
        let runs = rows.chunk_by(|&a, &b| a + 1 == b).map(|run| run[0]..run[0] + run.len());
        let overlap = Overlap {
            owner,
            columns: first..first + columns.len(),
            height: rows.len(),
            runs: runs.collect(),
        };
        first += columns.len();
        overlap
    };
    below.chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]).map(overlap).collect()
}
