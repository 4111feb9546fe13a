//! The sparsity pattern of each m of [`super::stretch`], so that one pass can find them all.
//!
//! Warm-up solves for each m apart, in a typical transform. Those whose large entries share no row
//! can then share a solve, and a random sign keeps their small entries from adding up.

use autodiff::Singles;
use rand::RngExt;

use super::iid::IidEffect;
use crate::sparse::ThinFactor;
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use crate::support::random::{Purpose, stream};

/// So many solves run side by side.
pub(super) const LANES: usize = 32;
/// An entry mᵢ is large if s·mᵢ² is above this. The scale would gain about that curvature without
/// it.
const LEAST_WEIGHT: f32 = 0.002;

pub(super) struct Pattern {
    /// The value's place, and the rows of its large entries.
    pub place: usize,
    pub rows: Vec<u32>,
    pub lane: usize,
    pub sign: f32,
}

/// The rows of the large entries, for up to [`LANES`] values whose log SD is `log_sd`.
fn large_rows(places: &[usize], log_sd: f64, factor: &ThinFactor) -> Vec<Vec<u32>> {
    let mut vectors = vec![Singles::<LANES>::default(); factor.n_latent()];
    for (lane, &place) in places.iter().enumerate() {
        vectors[place].0[lane] = (-log_sd).exp() as f32;
    }
    factor.whiten_lanes(&mut vectors);
    let shares = vectors.iter().fold(Singles::default(), |total, &row| total + row * row);
    let mut rows = vec![Vec::new(); places.len()];
    for (row, &entries) in (0..).zip(&vectors) {
        let weights = (shares * entries * entries).0;
        let large = rows.iter_mut().zip(weights).filter(|&(_, weight)| weight > LEAST_WEIGHT);
        large.for_each(|(rows, _)| rows.push(row));
    }
    rows
}

/// For each effect, the patterns of the values whose m lies along no axis in the transform at
/// `centre`. They leave out the `shared` rows, to which every m adds a little.
pub(super) fn patterns(
    iid_effects: &[IidEffect],
    factor: &ThinFactor,
    centre: &[f64],
    shared: &[usize],
    monitor: &Monitor,
) -> Result<Vec<Vec<Pattern>>> {
    let mut is_taken = vec![[false; LANES]; factor.n_latent()];
    shared.iter().for_each(|&row| is_taken[row] = [true; LANES]);
    let (mut random, mut lane) = (stream(0, Purpose::Chain, 0), 0);
    let mut pattern = |(&place, mut rows): (&usize, Vec<u32>)| {
        let clashes =
            |&lane: &usize| rows.iter().filter(|&&row| is_taken[row as usize][lane]).count();
        lane = (1..=LANES).map(|ahead| (lane + ahead) % LANES).min_by_key(clashes)?;
        rows.retain(|&row| !std::mem::replace(&mut is_taken[row as usize][lane], true));
        let sign = if random.random() { 1.0 } else { -1.0 };
        (rows.len() > 1).then_some(Pattern { place, rows, lane, sign })
    };
    let of_effect = |IidEffect { values, log_scale }: &IidEffect| {
        let batches: Vec<_> = values.chunks(LANES).collect();
        let solve = |(): &mut (), i: usize| Ok(large_rows(batches[i], centre[*log_scale], factor));
        let rows = monitor.run_tasks(batches.len(), || (), solve)?.into_iter().flatten();
        Ok(values
            .iter()
            .zip(rows)
            .filter(|(_, rows)| rows.len() > 1)
            .filter_map(&mut pattern)
            .collect())
    };
    iid_effects.iter().map(of_effect).collect()
}
