//! The sparsity of a latent Hessian and of its Cholesky factor, analysed once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};
use faer::sparse::linalg::{SymbolicSupernodalParams, amd};
use faer::sparse::{FaerError, SymbolicSparseColMat};

use super::supernode::{Supernode, supernodes};
use crate::error::{Error, Result};

/// Supernodes merge up to each width while at most that share of their entries is zero.
const RELAXATION: [(usize, f64); 4] = [(8, 0.6), (32, 0.3), (64, 0.15), (usize::MAX, 0.05)];

/// Collects the pairs of latent values that share a second derivative.
pub struct Pattern {
    /// For each value, those before it, with repeats.
    earlier: Vec<Vec<u32>>,
}

impl Pattern {
    pub fn new(n_latent: usize) -> Self {
        Self { earlier: (0..n_latent as u32).map(|i| vec![i]).collect() }
    }

    pub fn insert(&mut self, i: usize, j: usize) {
        self.earlier[i.max(j)].push(i.min(j) as u32);
    }

    fn into_upper(mut self) -> SymbolicSparseColMat<u32> {
        let mut seen = vec![usize::MAX; self.earlier.len()];
        for (column, rows) in self.earlier.iter_mut().enumerate() {
            rows.retain(|&row| std::mem::replace(&mut seen[row as usize], column) != column);
        }
        compress(self.earlier)
    }
}

fn compress(mut columns: Vec<Vec<u32>>) -> SymbolicSparseColMat<u32> {
    let mut starts = vec![0];
    for rows in &mut columns {
        rows.sort_unstable();
        starts.push(starts[starts.len() - 1] + rows.len() as u32);
    }
    SymbolicSparseColMat::new_checked(columns.len(), columns.len(), starts, None, columns.concat())
}

fn entries(matrix: &SymbolicSparseColMat<u32>) -> impl Iterator<Item = (usize, usize)> + '_ {
    (0..matrix.ncols()).flat_map(|j| matrix.row_idx_of_col(j).map(move |i| (i, j)))
}

pub struct Structure {
    n_hyper: usize,
    /// The latent value at each step of the elimination, and its inverse.
    pub(super) order: Vec<u32>,
    pub(super) position: Vec<u32>,
    pub(super) degree: Vec<u32>,
    /// The lower triangle, in elimination order.
    pub(super) lower: SymbolicSparseColMat<u32>,
    pub(super) supernodes: Vec<Supernode>,
    /// Where each entry of `lower` lies among the values of the factor.
    pub(super) factor_slots: Vec<u32>,
}

impl From<FaerError> for Error {
    fn from(error: FaerError) -> Self {
        Self::Failed(format!("the latent Hessian is too large to factorise ({error})"))
    }
}

fn analyse(upper: &SymbolicSparseColMat<u32>) -> Result<SymbolicSupernodalCholesky<u32>> {
    let n = upper.ncols();
    let mut memory =
        MemBuffer::new(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(n));
    let stack = MemStack::new(&mut memory);
    let (mut parents, mut counts) = (vec![0; n], vec![0; n]);
    let tree = simplicial::prefactorize_symbolic_cholesky(
        &mut parents,
        &mut counts,
        upper.as_ref(),
        stack,
    );
    let params = SymbolicSupernodalParams { relax: Some(&RELAXATION) };
    Ok(supernodal::factorize_supernodal_symbolic_cholesky(
        upper.as_ref(),
        tree,
        &counts,
        stack,
        params,
    )?)
}

impl Structure {
    pub fn new(pattern: Pattern, n_hyper: usize) -> Result<Self> {
        let given = pattern.into_upper();
        let n = given.ncols();
        let (mut order, mut position) = (vec![0; n], vec![0; n]);
        let mut memory = MemBuffer::new(amd::order_scratch::<u32>(n, given.compute_nnz()));
        let stack = MemStack::new(&mut memory);
        amd::order(&mut order, &mut position, given.as_ref(), amd::Control::default(), stack)?;

        let (mut upper, mut lower) = (vec![Vec::new(); n], vec![Vec::new(); n]);
        let mut degree = vec![0; n];
        for (i, j) in entries(&given) {
            let (first, last) = (position[i].min(position[j]), position[i].max(position[j]));
            upper[last as usize].push(first);
            lower[first as usize].push(last);
            degree[i] += 1;
            degree[j] += 1;
        }
        let ((supernodes, owners), lower) = (supernodes(&analyse(&compress(upper))?), compress(lower));
        let factor_slot = |(i, j): (usize, usize)| {
            let node = &supernodes[owners[j]];
            (node.values.start + (j - node.columns.start) * node.height() + node.local_row(i))
                as u32
        };
        let factor_slots = entries(&lower).map(factor_slot).collect();
        Ok(Self {
            n_hyper,
            order,
            position,
            degree,
            lower,
            supernodes,
            factor_slots,
        })
    }

    pub fn n_latent(&self) -> usize {
        self.order.len()
    }

    pub fn n_hyper(&self) -> usize {
        self.n_hyper
    }

    pub fn n_entries(&self) -> usize {
        self.factor_slots.len()
    }

    pub fn n_factor_entries(&self) -> usize {
        self.supernodes.last().map_or(0, |last| last.values.end)
    }

    /// The pairs of latent values, in the order of their slots.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        entries(&self.lower).map(|(i, j)| (self.order[i] as usize, self.order[j] as usize))
    }

    /// Where a [`super::Hessian`] keeps a pair of variables. Two latent values must be in the pattern.
    pub fn slot(&self, i: usize, j: usize) -> usize {
        let (n, first, last) = (self.n_latent(), i.min(j), i.max(j));
        if first >= n || last >= n + self.n_hyper {
            return self.discard_slot();
        }
        if last >= n {
            return self.n_entries() + (last - n) * n + first;
        }
        let (a, b) = (self.position[i], self.position[j]);
        let column = self.lower.col_range(a.min(b) as usize);
        let found = self.lower.row_idx()[column.clone()].binary_search(&a.max(b));
        column.start + found.expect("the pair is in the pattern")
    }

    /// The slot for derivatives that nothing reads.
    pub fn discard_slot(&self) -> usize {
        self.n_entries() + self.n_hyper * self.n_latent()
    }

    pub(super) fn diagonal_slot(&self, i: usize) -> usize {
        self.lower.col_ptr()[self.position[i] as usize] as usize
    }
}
