//! Normal scores v for some levels s = h(v), and the *features* φ(s) that make up a ridge.
//!
//! The features are the levels, each one's rate, the log of that and a lagging rate, and the
//! products of rates that the data may see only in a sum.

use statrs::statistics::Statistics;

use super::quantile_map::{Mapped, QuantileMap};
use super::{Level, logistic};

/// A level that stays this near an earlier one, as a share of its own SD, is scored by the gap.
const NEAR_SHARE: f64 = 0.4;
/// Parts of a population lag its average, and so saturate at about this much higher a logit.
const LAG: f64 = 1.5;

struct Scored {
    level: Level,
    /// The earlier level from which it is measured.
    base: Option<usize>,
    map: QuantileMap,
}

#[derive(Default)]
pub(super) struct Scores {
    scored: Vec<Scored>,
    /// Of the levels whose rates are multiplied.
    pairs: Vec<(usize, usize)>,
}

/// φ at some scores, with what a gradient needs.
#[derive(Default)]
pub(super) struct Features {
    /// The levels come first.
    pub values: Vec<f64>,
    mapped: Vec<Mapped>,
}

impl Features {
    /// Of the levels, by the scores.
    pub fn log_jacobian(&self) -> f64 {
        self.mapped.iter().map(|mapped| mapped.slope).product::<f64>().ln()
    }
}

impl Scores {
    /// `None` if a level hardly varies in the `draws`.
    pub fn fitted(levels: &[Level], draws: &[Vec<f64>]) -> Option<Self> {
        let scored = |(j, level): (usize, &Level)| {
            let gaps = |base: Option<usize>| {
                let gap = move |draw: &Vec<f64>| {
                    level.at(draw) - base.map_or(0.0, |k| levels[k].at(draw))
                };
                draws.iter().map(gap)
            };
            let base =
                (0..j).find(|&k| gaps(Some(k)).std_dev() < NEAR_SHARE * gaps(None).std_dev());
            let map =
                QuantileMap::through(gaps(base).collect(), level.is_plateau && base.is_none())?;
            Some(Scored { level: level.clone(), base, map })
        };
        let pairs = (0..levels.len()).flat_map(|j| (0..j).map(move |k| (j, k)));
        Some(Self {
            scored: levels.iter().enumerate().map(scored).collect::<Option<_>>()?,
            pairs: pairs.filter(|&(j, k)| levels[j].is_plateau == levels[k].is_plateau).collect(),
        })
    }

    pub fn levels(&self) -> impl Iterator<Item = &Level> {
        self.scored.iter().map(|scored| &scored.level)
    }

    pub fn of(&self, point: &[f64]) -> Vec<f64> {
        let score = |Scored { level, base, map }: &Scored| {
            map.score(level.at(point) - base.map_or(0.0, |k| self.scored[k].level.at(point)))
        };
        self.scored.iter().map(score).collect()
    }

    pub fn features(&self, scores: &[f64]) -> Features {
        let mut features = Features::default();
        self.overwrite(&mut features, scores);
        features
    }

    /// [`Self::features`], in memory that is at hand.
    pub fn overwrite(&self, Features { values, mapped }: &mut Features, scores: &[f64]) {
        values.clear();
        mapped.clear();
        for (Scored { base, map, .. }, &score) in self.scored.iter().zip(scores) {
            let here = map.at(score);
            values.push(here.value + base.map_or(0.0, |k| values[k]));
            mapped.push(here);
        }
        for j in 0..self.scored.len() {
            let rate = logistic(values[j]);
            values.extend([rate, rate.ln(), logistic(values[j] - LAG)]);
        }
        for &(j, k) in &self.pairs {
            values.push(values[self.rate_place(j)] * values[self.rate_place(k)]);
        }
    }

    fn rate_place(&self, level: usize) -> usize {
        self.scored.len() + 3 * level
    }

    /// Takes a potential's `slopes` in the features to those in the scores, less the log
    /// Jacobian's.
    pub fn pull_back(&self, Features { values, mapped }: &Features, slopes: &mut Vec<f64>) {
        for (&(j, k), place) in self.pairs.iter().zip(self.rate_place(self.scored.len())..) {
            let (j, k) = (self.rate_place(j), self.rate_place(k));
            slopes[j] += slopes[place] * values[k];
            slopes[k] += slopes[place] * values[j];
        }
        for (j, Scored { base, .. }) in self.scored.iter().enumerate().rev() {
            let place = self.rate_place(j);
            let (rate, lagging) = (values[place], values[place + 2]);
            slopes[j] += (1.0 - rate) * (slopes[place] * rate + slopes[place + 1])
                + slopes[place + 2] * lagging * (1.0 - lagging);
            if let &Some(k) = base {
                slopes[k] += slopes[j];
            }
            slopes[j] = slopes[j] * mapped[j].slope - mapped[j].bend;
        }
        slopes.truncate(self.scored.len());
    }
}
