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
        let places = share_places(sum);
        let term = |layer| sweep(layer, |parameter| parameter, &places);
        let coupling = |layer| sweep(layer, |share| places[share], &places);
        Self {
            terms: sum.terms.iter().map(term).collect(),
            couplings: sum.couplings.iter().map(coupling).collect(),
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

/// Where each share is kept here: beside the same share of the next instance, as in a vector.
fn share_places(sum: &Sum) -> Vec<usize> {
    let mut places = vec![0; sum.n_shares];
    let in_order = sum.terms.iter().flat_map(|layer| {
        let shares = 0..layer.first_order.program.outputs.len() - 1;
        shares
            .flat_map(move |share| (0..layer.instances).map(move |i| layer.numbering.at(share, i)))
    });
    in_order.enumerate().for_each(|(place, share)| places[share] = place);
    places
}

/// A layer, whatever the length of its vectors.
trait Sweep {
    fn forward(&mut self, source: &[f32], shares: &mut [f32]) -> f64;
    fn reverse(&mut self, share_weights: &[f32], gradient: &mut [f32]);
}

fn sweep<'s>(
    layer: &'s Layer,
    input_place: impl Fn(usize) -> usize,
    share_places: &[usize],
) -> Box<dyn Sweep + 's> {
    let is_small = layer.first_order.program.n_slots <= MOST_SLOTS_IN_LONG_VECTORS;
    match layer.instances {
        ..=8 => Box::new(RoughLayer::<8>::new(layer, &input_place, share_places)),
        17.. if is_small => Box::new(RoughLayer::<32>::new(layer, &input_place, share_places)),
        _ => Box::new(RoughLayer::<16>::new(layer, &input_place, share_places)),
    }
}

struct RoughLayer<'s, const N: usize> {
    program: &'s Program,
    chunks: Vec<Chunk<N>>,
    /// Zero between sweeps.
    adjoints: Vec<Singles<N>>,
}

/// Joins one lane of a slot to a place in an array outside.
struct Wire {
    slot: u32,
    lane: u32,
    place: u32,
}

/// Inputs are kept by how their lanes lie outside, since whole vectors move far faster than lanes.
#[derive(Default)]
struct Chunk<const N: usize> {
    instances: usize,
    values: Vec<Singles<N>>,
    /// Pairs of a slot and the place of its first lane.
    common_inputs: Vec<(usize, usize)>,
    consecutive_inputs: Vec<(usize, usize)>,
    shares: Vec<(usize, usize)>,
    /// The slots of the other inputs, and their lanes.
    scattered_inputs: Vec<usize>,
    wires: Vec<Wire>,
}

impl<const N: usize> Chunk<N> {
    /// Spare lanes repeat the data of the last instance, and their results are ignored.
    fn new(
        layer: &Layer,
        instances: Range<usize>,
        input_place: &dyn Fn(usize) -> usize,
        share_places: &[usize],
    ) -> Self {
        let (batch, program) = (&layer.first_order, &layer.first_order.program);
        let datum = |slot: usize| {
            Singles::from_data(|lane| {
                batch.datum(slot, (instances.start + lane).min(instances.end - 1))
            })
        };
        let mut chunk = Self { instances: instances.len(), ..Self::default() };
        chunk.values = (0..program.inputs.start).map(datum).collect();
        chunk.values.resize(program.n_slots, Singles::ZERO);
        for (slot, sources) in program.inputs.clone().zip(&layer.inputs) {
            let places = |sources: &Vec<usize>| sources.iter().map(|&s| input_place(s)).collect();
            chunk.connect(slot, &sources[instances.clone()].iter().map(places).collect::<Vec<_>>());
        }
        let place = |share: usize| share_places[layer.numbering.at(share, instances.start)];
        chunk.shares = program.outputs[1..].iter().copied().zip((0..).map(place)).collect();
        chunk
    }

    fn connect(&mut self, slot: usize, lanes: &[Vec<usize>]) {
        let first = lanes[0].first().copied().unwrap_or(0);
        let steps_by = |step: usize| (0..lanes.len()).all(|i| lanes[i] == [first + step * i]);
        if steps_by(0) {
            self.common_inputs.push((slot, first));
        } else if steps_by(1) {
            self.consecutive_inputs.push((slot, first));
        } else {
            self.scattered_inputs.push(slot);
            for (lane, places) in (0..).zip(lanes) {
                let wire = |&place: &usize| Wire { slot: slot as u32, lane, place: place as u32 };
                self.wires.extend(places.iter().map(wire));
            }
        }
    }

    #[inline(always)]
    fn gather(&mut self, source: &[f32]) {
        let values = &mut self.values[..];
        for &(slot, place) in &self.common_inputs {
            values[slot] = Singles::splat(source[place]);
        }
        for &(slot, place) in &self.consecutive_inputs {
            let lanes = &source[place..][..self.instances];
            for_lanes::<N>(&mut values[slot].0, lanes, |value, given| *value = given);
        }
        self.scattered_inputs.iter().for_each(|&slot| values[slot] = Singles::ZERO);
        for &Wire { slot, lane, place } in &self.wires {
            values[slot as usize].0[lane as usize % N] += source[place as usize];
        }
    }

    #[inline(always)]
    fn scatter(&self, adjoints: &[Singles<N>], gradient: &mut [f32]) {
        for &(slot, place) in &self.common_inputs {
            gradient[place] += adjoints[slot].total_of_first(self.instances);
        }
        for &(slot, place) in &self.consecutive_inputs {
            let lanes = &adjoints[slot].0[..self.instances];
            for_lanes::<N>(&mut gradient[place..], lanes, |sum, slope| *sum += slope);
        }
        for &Wire { slot, lane, place } in &self.wires {
            gradient[place as usize] += adjoints[slot as usize].0[lane as usize % N];
        }
    }
}

/// A loop over `source`, which the compiler can unroll when that is a whole vector.
#[inline(always)]
fn for_lanes<const N: usize>(target: &mut [f32], source: &[f32], update: impl Fn(&mut f32, f32)) {
    match (target.first_chunk_mut::<N>(), source.first_chunk::<N>()) {
        (Some(target), Some(&source)) => (0..N).for_each(|i| update(&mut target[i], source[i])),
        _ => target.iter_mut().zip(source).for_each(|(slot, &value)| update(slot, value)),
    }
}

impl<'s, const N: usize> RoughLayer<'s, N> {
    fn new(layer: &'s Layer, input_place: &dyn Fn(usize) -> usize, share_places: &[usize]) -> Self {
        let program = &layer.first_order.program;
        let chunk = |first: usize| {
            Chunk::new(layer, first..layer.instances.min(first + N), input_place, share_places)
        };
        let chunks = (0..layer.instances).step_by(N).map(chunk).collect();
        Self { program, chunks, adjoints: vec![Singles::ZERO; program.n_slots] }
    }
}

impl<const N: usize> Sweep for RoughLayer<'_, N> {
    fn forward(&mut self, source: &[f32], shares: &mut [f32]) -> f64 {
        let mut total = 0.0;
        for chunk in &mut self.chunks {
            chunk.gather(source);
            self.program.forward(&mut chunk.values);
            let lanes = |slot: usize| &chunk.values[slot].0[..chunk.instances];
            for &(slot, place) in &chunk.shares {
                for_lanes::<N>(&mut shares[place..], lanes(slot), |share, value| *share = value);
            }
            total += lanes(self.program.outputs[0]).iter().copied().map(f64::from).sum::<f64>();
        }
        total
    }

    fn reverse(&mut self, share_weights: &[f32], gradient: &mut [f32]) {
        let adjoints = &mut self.adjoints[..];
        for chunk in self.chunks.iter().rev() {
            adjoints[self.program.outputs[0]] = Singles::ONE;
            for &(slot, place) in &chunk.shares {
                let weights = &share_weights[place..][..chunk.instances];
                for_lanes::<N>(&mut adjoints[slot].0, weights, |sum, weight| *sum += weight);
            }
            self.program.reverse(&chunk.values, adjoints);
            chunk.scatter(adjoints, gradient);
            adjoints[self.program.inputs.clone()].fill(Singles::ZERO);
        }
    }
}
