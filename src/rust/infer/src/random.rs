//! Random streams that depend on the seed and the task, never on the thread.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub(crate) type Stream = ChaCha8Rng;

#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    NodeChoice,
    Draw,
    Scramble,
    Chain,
}

pub(crate) fn stream(seed: u64, purpose: Purpose, index: usize) -> Stream {
    let mut stream = Stream::seed_from_u64(seed);
    stream.set_stream((purpose as u64) << 48 | index as u64);
    stream
}

pub(crate) fn normals(stream: &mut Stream, count: usize) -> Vec<f64> {
    (0..count).map(|_| stream.sample(StandardNormal)).collect()
}
