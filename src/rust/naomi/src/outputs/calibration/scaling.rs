//! Moves one district's counts of one draw.
//!
//! A *band* is a set of strata whose total is better known than its parts: adults on ART, say,
//! whom clinics count without their ages. Scaling each stratum by a factor of its own would pass
//! the uncertainty of the ages on to that total. So with x the counts of a band,
//!
//! ```text
//! x′ = scale · Σx · weight x / Σ(weight x),
//! ```
//!
//! whose total is exactly `scale` times what it was. Those on ART and those with HIV are both moved
//! in this way. The untreated are their difference, held above a floor and then scaled to its mean.
//! Where there is too little room, it is thus PLHIV that gives way, and not the observed count.

use autodiff::{LANES, Lanes};
use bytemuck::{Pod, Zeroable};
use statrs::distribution::{ContinuousCDF, Normal};

use super::counts::{Counts, ratio};
use crate::geography::Geography;
use crate::outputs::Draws;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct BandFactors {
    /// The rank of the band's first stratum.
    pub band: f64,
    pub weight: f64,
    pub scale: f64,
}

/// Those of one stratum. Saved draws hold them in this order, by group and then by stratum.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Factors {
    pub on_art: BandFactors,
    pub plhiv: BandFactors,
    /// As a share of the draw's own untreated.
    pub floor: f64,
    pub untreated: f64,
    /// As a share of the untreated.
    pub unaware: f64,
    pub infections: f64,
}

/// A district has two sexes and 17 ages.
const MOST_STRATA: usize = 34;

impl Factors {
    pub const LEN: usize = size_of::<Self>() / size_of::<f64>();

    pub fn read(values: &[f64]) -> &[Self] {
        bytemuck::cast_slice(values)
    }

    pub fn fits(&self, geography: &Geography) -> bool {
        let width = geography.strata.width();
        width <= MOST_STRATA && self.on_art.band.max(self.plhiv.band) < width as f64
    }
}

/// The factors by which Spectrum's totals are taken to be wrong, in one chunk of draws.
pub(super) struct SpectrumErrors {
    plhiv: Lanes,
    infections: Lanes,
}

impl SpectrumErrors {
    /// Lognormal with mean 1. They need no seed, since a low-discrepancy sequence gives the
    /// quantile of each draw from its number (Roberts's R2).
    pub fn by_chunk([plhiv, infections]: [f64; 2], draws: &Draws) -> Vec<Self> {
        const STRIDES: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
        let errors = |chunk: usize, se: f64, stride: f64| {
            let variance = (se * se).ln_1p();
            Lanes::from_fn(|lane| {
                let share = ((chunk * LANES + lane + 1) as f64 * stride).fract();
                (variance.sqrt() * Normal::standard().inverse_cdf(share) - variance / 2.0).exp()
            })
        };
        let chunk = |chunk| Self {
            plhiv: errors(chunk, plhiv, STRIDES[0]),
            infections: errors(chunk, infections, STRIDES[1]),
        };
        (0..draws.chunks().len()).map(chunk).collect()
    }
}

/// A NaN in `x` stays one.
#[inline(always)]
pub(super) fn at_least(x: Lanes, least: Lanes) -> Lanes {
    x.zip(least, |x, least| if x < least { least } else { x })
}

#[inline(always)]
fn scale_bands<'f>(factors: impl Iterator<Item = &'f BandFactors> + Clone, counts: &mut [Lanes]) {
    let mut sums = [[Lanes::ZERO; 2]; MOST_STRATA];
    for (factors, count) in factors.clone().zip(counts.iter_mut()) {
        let [plain, weighted] = &mut sums[factors.band as usize];
        *count = at_least(*count, Lanes::ZERO);
        *plain += *count;
        *count = *count * Lanes::splat(factors.weight);
        *weighted += *count;
    }
    for (rank, (factors, count)) in factors.zip(counts).enumerate() {
        let [factor, weighted] = &mut sums[factors.band as usize];
        if factors.band as usize == rank {
            *factor = factor.zip(*weighted, |plain, all| factors.scale * ratio(plain, all, 0.0));
        }
        *count = *count * *factor;
    }
}

/// Takes the model's counts to calibrated parts.
#[inline(always)]
pub(super) fn apply<'f>(
    factors: impl Iterator<Item = &'f Factors> + Clone,
    errors: &SpectrumErrors,
    counts: &mut Counts,
) {
    let mut floors = [Lanes::ZERO; MOST_STRATA];
    for (rank, factors) in factors.clone().enumerate() {
        let untreated = at_least(counts.plhiv[rank] - counts.on_art[rank], Lanes::ZERO);
        floors[rank] = untreated * Lanes::splat(factors.floor);
    }
    scale_bands(factors.clone().map(|it| &it.on_art), counts.on_art);
    scale_bands(factors.clone().map(|it| &it.plhiv), counts.plhiv);
    for (rank, factors) in factors.enumerate() {
        let room = counts.plhiv[rank] * errors.plhiv - counts.on_art[rank];
        let untreated = at_least(room, floors[rank]) * Lanes::splat(factors.untreated);
        counts.plhiv[rank] = untreated * Lanes::splat(1.0 - factors.unaware);
        if let Some(unaware) = counts.unaware.get_mut(rank) {
            *unaware = untreated * Lanes::splat(factors.unaware);
        }
        if let Some(infections) = counts.infections.get_mut(rank) {
            let factor = errors.infections * Lanes::splat(factors.infections);
            *infections = at_least(*infections, Lanes::ZERO) * factor;
        }
        counts.bound_parts(rank);
    }
}
