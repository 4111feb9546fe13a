//! The shape k of the tail of importance weights (Vehtari and others 2024).

use crate::support::vector::normalised;

/// Fits a generalised Pareto distribution to the largest weights, as Zhang and Stephens (2009) do.
pub(crate) fn pareto_k(weights: &[f64]) -> f64 {
    let mut sorted = weights.to_vec();
    sorted.sort_by(f64::total_cmp);
    let total = sorted.len() as f64;
    let n = (0.2 * total).min(3.0 * total.sqrt()).ceil() as usize;
    let (body, tail) = sorted.split_at(sorted.len() - n);
    let excesses: Vec<f64> = tail.iter().map(|weight| weight - body[body.len() - 1]).collect();
    let quartile = excesses[((n as f64 / 4.0 + 0.5) as usize).max(1) - 1];
    if quartile <= 0.0 {
        // Equal weights have no tail; a few weights among zeros have nothing else.
        return if excesses[n - 1] > 0.0 { f64::INFINITY } else { f64::NEG_INFINITY };
    }

    let shape = |rate: f64| excesses.iter().map(|x| (-rate * x).ln_1p()).sum::<f64>() / n as f64;
    let grid = 30 + n.isqrt();
    let rate_at = |j: usize| {
        excesses[n - 1].recip() + (1.0 - (grid as f64 / (j as f64 + 0.5)).sqrt()) / (3.0 * quartile)
    };
    let rates: Vec<f64> = (0..grid).map(rate_at).collect();
    let fits: Vec<f64> = rates
        .iter()
        .map(|&rate| n as f64 * ((-rate / shape(rate)).ln() - shape(rate) - 1.0))
        .collect();
    let rate = rates.iter().zip(normalised(&fits)).map(|(rate, weight)| rate * weight).sum();
    // A weak prior, worth ten points at 0.5.
    (n as f64 * shape(rate) + 5.0) / (n as f64 + 10.0)
}

/// Above this, estimates from so many weights cannot be trusted (Vehtari and others 2024).
pub(super) fn highest_pareto_k(count: usize) -> f64 {
    (1.0 - (count as f64).log10().recip()).min(0.7)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_the_shape_of_a_pareto_tail() {
        for k in [-0.3, 0.2, 0.5, 0.9] {
            let weights: Vec<f64> = (0..40_000)
                .map(|i| (((f64::from(i) + 0.5) / 40_000.0).powf(-k) - 1.0) / k)
                .collect();
            assert!((pareto_k(&weights) - k).abs() < 0.03, "{k}: {}", pareto_k(&weights));
        }
    }
}
