//! The value and gradient of a sum in single precision, for methods that need very many.

use std::ops::Range;

use super::Sum;
use super::layer::Layer;
use crate::lanes::Vector;
use crate::program::Program;
use crate::singles::Singles;

/// A program with more slots than this would leave the cache if it ran on the longest vectors.
const MOST_SLOTS_IN_LONG_VECTORS: usize = 200;

/// One thread's means of evaluating a [`Sum`] to about six digits.
pub struct RoughSum<'s> {
    terms: Vec<Box<dyn Sweep + 's>>,
    couplings: Vec<Box<dyn Sweep + 's>>,
    shares: Vec<f32>,
    share_weights: Vec<f32>,
}

impl<'s> RoughSum<'s> {
    pub fn new(sum: &'s Sum) -> Self {
        let mut is_read = vec![false; sum.n_shares];
        let totals = sum.couplings.iter().flat_map(|layer| layer.inputs.iter().flatten());
        totals.flatten().for_each(|&share| is_read[share] = true);
        let sweep = |layer: &'s Layer| -> Box<dyn Sweep + 's> {
            let is_small = layer.first_order.program.n_slots <= MOST_SLOTS_IN_LONG_VECTORS;
            match layer.instances {
                ..=8 => Box::new(RoughLayer::<8>::new(layer, &is_read)),
                17.. if is_small => Box::new(RoughLayer::<32>::new(layer, &is_read)),
                _ => Box::new(RoughLayer::<16>::new(layer, &is_read)),
            }
        };
        Self {
            terms: sum.terms.iter().map(sweep).collect(),
            couplings: sum.couplings.iter().map(sweep).collect(),
            shares: vec![0.0; sum.n_shares],
            share_weights: vec![0.0; sum.n_shares],
        }
    }

    /// Adds the gradient at `parameters`, and returns the value.
    pub fn add_gradient(&mut self, parameters: &[f32], gradient: &mut [f32]) -> f64 {
        let mut value = 0.0;
        for layer in &mut self.terms {
            value += layer.forward(parameters, &mut self.shares);
        }
        self.share_weights.fill(0.0);
        for layer in &mut self.couplings {
            value += layer.forward(&self.shares, &mut []);
            layer.reverse(&[], &mut self.share_weights);
        }
        for layer in self.terms.iter_mut().rev() {
            layer.reverse(&self.share_weights, gradient);
        }
        value
    }
}

/// A layer, whatever the length of its vectors.
trait Sweep {
    fn forward(&mut self, source: &[f32], shares: &mut [f32]) -> f64;
    fn reverse(&mut self, share_weights: &[f32], gradient: &mut [f32]);
}

struct RoughLayer<'s, const N: usize> {
    program: &'s Program,
    chunks: Vec<Chunk<N>>,
    adjoints: Vec<Singles<N>>,
}

/// Joins one lane of a slot to a place in an array outside.
struct Wire {
    slot: u32,
    lane: u32,
    place: u32,
}

struct Chunk<const N: usize> {
    instances: usize,
    values: Vec<Singles<N>>,
    /// The slots and places of inputs that are the same in every lane.
    common_inputs: Vec<(usize, usize)>,
    inputs: Vec<Wire>,
    shares: Vec<Wire>,
}

impl<const N: usize> Chunk<N> {
    /// Spare lanes repeat the data of the last instance, and their results are ignored.
    fn new(layer: &Layer, instances: Range<usize>, is_read: &[bool]) -> Self {
        let (batch, program) = (&layer.first_order, &layer.first_order.program);
        let datum = |slot: usize| {
            Singles::from_data(|lane| {
                batch.datum(slot, (instances.start + lane).min(instances.end - 1))
            })
        };
        let mut values: Vec<_> = (0..program.inputs.start).map(datum).collect();
        values.resize(program.n_slots, Singles::ZERO);
        let wire = |slot: usize, lane: usize, place: usize| Wire {
            slot: slot as u32,
            lane: lane as u32,
            place: place as u32,
        };
        let (mut common_inputs, mut inputs, mut shares) = (Vec::new(), Vec::new(), Vec::new());
        for (slot, sources) in program.inputs.clone().zip(&layer.inputs) {
            let sources = &sources[instances.clone()];
            if sources[0].len() == 1 && sources.iter().all(|places| *places == sources[0]) {
                common_inputs.push((slot, sources[0][0]));
                continue;
            }
            for (lane, places) in sources.iter().enumerate() {
                inputs.extend(places.iter().map(|&place| wire(slot, lane, place)));
            }
        }
        for (share, &slot) in program.outputs[1..].iter().enumerate() {
            let places = instances.clone().map(|i| layer.numbering.at(share, i)).enumerate();
            shares.extend(places.filter(|&(_, p)| is_read[p]).map(|(lane, p)| wire(slot, lane, p)));
        }
        Self { instances: instances.len(), values, common_inputs, inputs, shares }
    }
}

impl<'s, const N: usize> RoughLayer<'s, N> {
    fn new(layer: &'s Layer, is_read: &[bool]) -> Self {
        let program = &layer.first_order.program;
        let chunk =
            |first: usize| Chunk::new(layer, first..layer.instances.min(first + N), is_read);
        let chunks = (0..layer.instances).step_by(N).map(chunk).collect();
        Self { program, chunks, adjoints: vec![Singles::ZERO; program.n_slots] }
    }
}

impl<const N: usize> Sweep for RoughLayer<'_, N> {
    fn forward(&mut self, source: &[f32], shares: &mut [f32]) -> f64 {
        let mut total = 0.0;
        for chunk in &mut self.chunks {
            let values = &mut chunk.values[..];
            values[self.program.inputs.clone()].fill(Singles::ZERO);
            for &(slot, place) in &chunk.common_inputs {
                values[slot] = Singles::splat(source[place]);
            }
            for &Wire { slot, lane, place } in &chunk.inputs {
                values[slot as usize].0[lane as usize % N] += source[place as usize];
            }
            self.program.forward(values);
            for &Wire { slot, lane, place } in &chunk.shares {
                shares[place as usize] = values[slot as usize].0[lane as usize % N];
            }
            let found = &values[self.program.outputs[0]].0[..chunk.instances];
            total += found.iter().copied().map(f64::from).sum::<f64>();
        }
        total
    }

    fn reverse(&mut self, share_weights: &[f32], gradient: &mut [f32]) {
        let adjoints = &mut self.adjoints[..];
        for chunk in self.chunks.iter().rev() {
            adjoints[self.program.inputs.start..].fill(Singles::ZERO);
            adjoints[self.program.outputs[0]] = Singles::ONE;
            for &Wire { slot, lane, place } in &chunk.shares {
                adjoints[slot as usize].0[lane as usize % N] += share_weights[place as usize];
            }
            self.program.reverse(&chunk.values, adjoints);
            for &(slot, place) in &chunk.common_inputs {
                gradient[place] += adjoints[slot].0[..chunk.instances].iter().sum::<f32>();
            }
            for &Wire { slot, lane, place } in &chunk.inputs {
                gradient[place as usize] += adjoints[slot as usize].0[lane as usize % N];
            }
        }
    }
}
