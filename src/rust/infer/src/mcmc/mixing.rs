//! How well chains have mixed: the R-hat and effective sample sizes of Vehtari, Gelman, Simpson,
//! Carpenter and Bürkner (2021), which use ranks and the two halves of each chain.

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::statistics::{Data, Median, Statistics};

use crate::support::error::Result;
use crate::support::monitor::Monitor;
use crate::support::vector::{all_finite, dot};

/// The tail ESS is the lesser of those of these quantiles.
const TAILS: [f64; 2] = [0.05, 0.95];

#[derive(Clone, Copy)]
pub struct Mixing {
    pub rhat: f64,
    pub bulk_ess: f64,
    pub tail_ess: f64,
    /// Whether every draw is finite. If not, or if none differs, the sizes are 0.
    pub is_finite: bool,
}

const UNMIXED: Mixing =
    Mixing { rhat: f64::INFINITY, bulk_ess: 0.0, tail_ess: 0.0, is_finite: true };

/// For each of the `dim` parameters. `points` has one chain after another, of 8 or more points.
pub fn mixing(points: &[f64], dim: usize, chains: usize, monitor: &Monitor) -> Result<Vec<Mixing>> {
    let splitter = Splitter::new(chains, points.len() / dim / chains);
    let of_parameter = |(): &mut (), parameter: usize| {
        let draws: Vec<f64> = points[parameter..].iter().step_by(dim).copied().collect();
        if !all_finite(&draws) {
            return Ok(Mixing { is_finite: false, ..UNMIXED });
        }
        let mut data = draws.clone();
        let bounds = TAILS.map(|share| {
            let rank = (share * (draws.len() - 1) as f64) as usize;
            *data.select_nth_unstable_by(rank, f64::total_cmp).1
        });
        let median = Data::new(data).median();
        let mut order = splitter.ordered(&draws);
        let Some(bulk) = splitter.halves(&order) else { return Ok(UNMIXED) };
        let bulk_ess = bulk.effective_size();
        let tails = bounds.iter().filter_map(|&bound| splitter.at_most(&order, bound));
        let tail_ess = tails.map(|tail| tail.effective_size()).reduce(f64::min).unwrap_or(bulk_ess);
        // Distances from the median reveal chains that agree in location but not in spread. They
        // fall and then rise, and a stable sort merely merges such runs.
        order.iter_mut().for_each(|(_, draw)| *draw = (*draw - median).abs());
        let turn = order.windows(2).position(|pair| pair[0].1 < pair[1].1).unwrap_or(0);
        order[..turn].reverse();
        order.sort_by(|a, b| a.1.total_cmp(&b.1));
        let spread = splitter.halves(&order).map_or(1.0, |halves| halves.rhat());
        Ok(Mixing { rhat: bulk.rhat().max(spread), bulk_ess, tail_ess, is_finite: true })
    };
    monitor.run_stage("Checking the chains", dim, || (), of_parameter)
}

struct Splitter {
    chain_length: usize,
    /// The normal score of each rank, in steps of ½ since ties share their mean rank.
    scores: Vec<f64>,
}

impl Splitter {
    fn new(chains: usize, chain_length: usize) -> Self {
        let count = 2 * chains * (chain_length / 2);
        let score = |step: usize| {
            let rank = 1.0 + step as f64 / 2.0;
            Normal::standard().inverse_cdf((rank - 0.375) / (count as f64 + 0.25))
        };
        Self { chain_length, scores: (0..2 * count - 1).map(score).collect() }
    }

    /// The draws in order, each with its place. A chain of odd length loses its middle one.
    fn ordered(&self, draws: &[f64]) -> Vec<(usize, f64)> {
        let length = self.chain_length / 2;
        let mut order: Vec<(usize, f64)> = draws
            .chunks(self.chain_length)
            .flat_map(|chain| chain[..length].iter().chain(&chain[chain.len() - length..]))
            .copied()
            .enumerate()
            .collect();
        order.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        order
    }

    /// Whether each draw is at most `bound`. `None` if all are, as where a rate rounds to 1.
    fn at_most(&self, order: &[(usize, f64)], bound: f64) -> Option<Halves> {
        let count = order.partition_point(|&(_, draw)| draw <= bound);
        let mut indicators = vec![0.0; order.len()];
        order[..count].iter().for_each(|&(place, _)| indicators[place] = 1.0);
        (1..order.len()).contains(&count).then(|| Halves::new(indicators, self.chain_length / 2))
    }

    /// `None` if the draws never change.
    fn halves(&self, order: &[(usize, f64)]) -> Option<Halves> {
        let (mut scores, mut below) = (vec![0.0; order.len()], 0);
        for ties in order.chunk_by(|a, b| a.1 == b.1) {
            for &(place, _) in ties {
                scores[place] = self.scores[2 * below + ties.len() - 1];
            }
            below += ties.len();
        }
        (order[0].1 < order[order.len() - 1].1).then(|| Halves::new(scores, self.chain_length / 2))
    }
}

/// The scores of half-chains, each less its own mean.
struct Halves {
    deviations: Vec<f64>,
    length: usize,
    /// Estimates of the variance: within halves, and with the differences among them too.
    within: f64,
    pooled: f64,
}

impl Halves {
    fn new(mut scores: Vec<f64>, length: usize) -> Self {
        let means: Vec<f64> = scores.chunks(length).map(Statistics::mean).collect();
        for (half, mean) in scores.chunks_mut(length).zip(&means) {
            half.iter_mut().for_each(|score| *score -= mean);
        }
        let squares = dot(&scores, &scores);
        let within = squares / (scores.len() - means.len()) as f64;
        let pooled = squares / scores.len() as f64 + means.variance();
        Self { deviations: scores, length, within, pooled }
    }

    fn rhat(&self) -> f64 {
        (self.pooled / self.within).sqrt()
    }

    fn autocorrelation(&self, lag: usize) -> f64 {
        if lag == 0 {
            return 1.0;
        }
        let halves = self.deviations.chunks(self.length);
        let products: f64 = halves.map(|half| dot(&half[..self.length - lag], &half[lag..])).sum();
        1.0 - (self.within - products / self.deviations.len() as f64) / self.pooled
    }

    /// Sums of neighbouring autocorrelations are positive and fall, until noise takes over.
    fn effective_size(&self) -> f64 {
        let (mut total, mut least_pair, mut lag) = (0.0, f64::INFINITY, 0);
        let last_term = loop {
            let even = self.autocorrelation(lag);
            let pair = even + self.autocorrelation(lag + 1);
            if pair <= 0.0 {
                break even.max(0.0);
            } else if lag > 0 && lag + 5 >= self.length {
                break even;
            }
            least_pair = least_pair.min(pair);
            total += least_pair;
            lag += 2;
        };
        let count = self.deviations.len() as f64;
        // The cap keeps chains that alternate from claiming an unbounded size.
        count / (2.0 * total - 1.0 + last_term).max(1.0 / count.log10())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::{Purpose, normals, stream};

    fn autoregression(correlation: f64, count: usize) -> Vec<f64> {
        let mut draws = normals(&mut stream(1, Purpose::Chain, 0), count);
        for i in 1..count {
            draws[i] += correlation * draws[i - 1];
        }
        draws
    }

    fn of_four_chains(draws: &[f64]) -> Mixing {
        mixing(draws, 1, 4, &Monitor::default()).unwrap()[0]
    }

    #[test]
    fn an_autoregression_has_its_known_effective_size() {
        for correlation in [-0.3, 0.0, 0.8] {
            let found = of_four_chains(&autoregression(correlation, 100_000));
            let expected = 100_000.0 * (1.0 - correlation) / (1.0 + correlation);
            assert!((found.bulk_ess / expected - 1.0).abs() < 0.1);
            assert!(found.rhat < 1.002);
        }
    }

    #[test]
    fn a_long_stay_in_one_tail_lowers_the_tail_size_far_more_than_the_bulk() {
        let mut draws = autoregression(0.0, 4000);
        assert!(of_four_chains(&draws).tail_ess > 3000.0);
        for start in (0..4000).step_by(500) {
            draws[start..start + 25].iter_mut().for_each(|draw| *draw += 10.0);
        }
        let found = of_four_chains(&draws);
        assert!(found.tail_ess < 300.0 && found.bulk_ess > 2.0 * found.tail_ess);
    }

    #[test]
    fn one_draw_that_is_not_finite_is_told_from_a_constant() {
        for bad in [f64::NAN, -f64::NAN, f64::INFINITY] {
            let mut draws = autoregression(0.0, 400);
            draws[7] = bad;
            let found = of_four_chains(&draws);
            assert!(!found.is_finite && found.bulk_ess == 0.0);
        }
        assert!(of_four_chains(&[1.0; 400]).is_finite);
    }

    #[test]
    fn a_chain_that_is_shifted_or_wider_raises_rhat() {
        for (shift, scale) in [(1.0, 1.0), (0.0, 3.0)] {
            let mut draws = autoregression(0.0, 4000);
            draws[..1000].iter_mut().for_each(|draw| *draw = shift + scale * *draw);
            assert!(of_four_chains(&draws).rhat > 1.05);
        }
    }
}
