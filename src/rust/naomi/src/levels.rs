//! The [`Level`]s along which Naomi's posterior can be far from normal.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use infer::Roles;
use infer::mcmc::Level;

use crate::Definition;
use crate::layout::Form;
use crate::process::{COVERAGE_CHANGE_EFFECTS, COVERAGE_EFFECTS, INCIDENCE_EFFECTS};

/// Strata are in one group if they have the same rows in these. That parts men, women and children.
const GROUPING_DESIGNS: [&str; 3] = ["X_alpha", "X_alpha_t2", "Z_alpha_xa"];
/// At about this log odds ratio, a clinic has as many patients from next door as from home.
const TELLING_APPEAL: f64 = 2.5;

/// Clinics count as levels with so many districts. With fewer, their scale is so loose that none
/// keeps one shape. A larger country has many with two peaks, and gains nothing from mending one.
const DISTRICTS_WITH_APPEALS: RangeInclusive<usize> = 20..=80;
/// Where Spectrum has none or all on ART, an offset is extreme, and would swamp a mean.
const LARGEST_OFFSET: f64 = 3.0;

/// The weights of parameters, by their positions, and an offset.
type Logit = (Vec<(usize, f64)>, f64);

impl Definition {
    /// The mean of some effects and offsets over `strata`, weighted by their people.
    fn mean_logit(&self, strata: &[usize], blocks: &[&str], offsets: &[&str]) -> Logit {
        let population = &self.input.vectors["population_t1"];
        let total: f64 = strata.iter().map(|&stratum| population[stratum]).sum();
        let (mut weights, mut offset) = (BTreeMap::new(), 0.0);
        let blocks: Vec<_> = blocks.iter().filter_map(|name| self.layout.find(name)).collect();
        for &stratum in strata.iter().filter(|&&stratum| population[stratum] > 0.0) {
            let share = population[stratum] / total;
            for block in &blocks {
                let design = block.declared.design.map(|name| &self.input.matrices[name]);
                for &(column, value) in design.into_iter().flat_map(|design| design.row(stratum)) {
                    *weights.entry(block.range.start + column).or_default() += share * value;
                }
            }
            let own: f64 = offsets.iter().map(|&name| self.input.vectors[name][stratum]).sum();
            offset += share * own.clamp(-LARGEST_OFFSET, LARGEST_OFFSET);
        }
        (weights.into_iter().collect(), offset)
    }

    /// At the last time with data.
    pub(crate) fn mean_logit_coverage(&self, strata: &[usize]) -> Logit {
        let blocks = [&COVERAGE_EFFECTS[..], &COVERAGE_CHANGE_EFFECTS].concat();
        let offsets = ["logit_alpha_offset", "logit_alpha_t1t2_offset"];
        self.mean_logit(strata, &blocks, &offsets[..self.form.n_times_with_data()])
    }

    fn coverage_groups(&self) -> Vec<Vec<usize>> {
        let strata = &self.geography.strata;
        let rows = |rank: usize| {
            let row = |name| Some(self.input.matrices.get(name)?.row(strata.members[0][rank]));
            GROUPING_DESIGNS
                .map(|name| row(name).filter(|_| name != "X_alpha_t2" || self.form == Form::Full))
        };
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for rank in 0..strata.width() {
            let first = (0..rank).find(|&other| rows(other) == rows(rank)).unwrap_or(rank);
            groups.entry(first).or_default().extend(strata.members.iter().map(|all| all[rank]));
        }
        groups.into_values().collect()
    }

    /// Each group's coverage at the last time with data, incidence, and each clinic's appeal.
    pub(crate) fn levels(&self, roles: &Roles) -> Vec<Level> {
        let places = roles.places();
        let level = |(weights, offset): Logit, is_plateau: bool| Level {
            weights: weights.iter().map(|&(position, weight)| (places[position], weight)).collect(),
            offset,
            is_plateau,
        };
        let coverage = |strata: &Vec<usize>| level(self.mean_logit_coverage(strata), true);
        let mut levels: Vec<Level> = self.coverage_groups().iter().map(coverage).collect();
        let block = |name: &str| self.layout.block(name).unwrap_or_default();
        if !block("beta_lambda").is_empty() {
            // Incidence fades as coverage saturates, but toward the other end.
            let all: Vec<usize> = (0..self.geography.strata.len()).collect();
            let (mut weights, _) = self.mean_logit(&all, &INCIDENCE_EFFECTS, &[]);
            weights.iter_mut().for_each(|(_, weight)| *weight = -*weight);
            levels.push(level((weights, 0.0), true));
        }
        levels.retain(|level| !level.weights.is_empty());
        if !DISTRICTS_WITH_APPEALS.contains(&self.geography.n_districts()) {
            return levels;
        }
        let mut changes = block("log_or_gamma_t1t2");
        for first in block("log_or_gamma") {
            levels.push(level((vec![(first, 1.0)], -TELLING_APPEAL), false));
            let later = changes.next().map(|change| vec![(first, 1.0), (change, 1.0)]);
            levels.extend(later.map(|weights| level((weights, -TELLING_APPEAL), false)));
        }
        levels
    }
}
