//! Counts by stratum for one area and every draw, which is all that is ever held in memory.

use std::collections::BTreeSet;

use autodiff::{Formula, Lanes, Runner, Tape, Var};
use infer::Monitor;

use super::Draws;
use super::areas::{Area, Home};
use super::calibration::{Calibration, Step, steps, wholes};
use super::indicators::{Measure, Output, People};
use crate::Definition;
use crate::district::District;
use crate::field::Field;
use crate::input::Checked;
use crate::process::State;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Count {
    pub is_moved: bool,
    pub time: usize,
    pub people: People,
}

/// The model, pruned to the counts that some outputs need.
pub(crate) struct Recipe {
    /// Resident counts first, then moved ones.
    pub(super) counts: Vec<Count>,
    pub(super) steps: Vec<Step>,
    pub n_strata: usize,
    n_times: usize,
    n_clinics: usize,
    has_flows: bool,
    /// Each gives, time by time, the attendance shares and the residents on ART; then the moved
    /// counts. The one for districts inside the area goes on to give the resident counts.
    inside: Formula,
    outside: Formula,
}

fn field<'t>(district: District<'t>, state: &State<'t>, count: Count) -> Checked<Field<'t>> {
    Ok(match count.people {
        People::All => state.population.clone(),
        People::Plhiv => state.plhiv.clone(),
        People::OnArt => state.on_art.clone(),
        People::Infected => state.infections.clone(),
        People::Unaware => {
            (&state.plhiv - &state.on_art)
                * district.amount(&format!("unaware_untreated_prop_t{}", count.time + 1))?
        }
        People::AncClients => state.anc_clients.clone(),
        People::AncPlhiv => state.anc_plhiv.clone(),
        People::AncAlreadyArt => state.anc_already_art.clone(),
    })
}

impl Recipe {
    pub fn new(model: &Definition, outputs: &[Output], is_calibrated: bool) -> Checked<Self> {
        let mut counts = BTreeSet::new();
        for &Output { measure, time } in outputs {
            if let Measure::Indicator(indicator) = measure {
                counts.extend(indicator.people().map(|people| Count {
                    is_moved: indicator.is_moved,
                    time,
                    people,
                }));
            }
        }
        if is_calibrated {
            let direct: Vec<Count> = counts.iter().flat_map(|&count| wholes(count)).collect();
            counts.extend(direct.iter().flat_map(|&count| wholes(count).chain([count])));
        }
        let counts: Vec<Count> = counts.into_iter().collect();
        let n_times = outputs.iter().map(|output| output.time + 1).max().unwrap_or(1);
        let tape = Tape::new(model.geography.n_districts());
        let district = District::new(&tape, model);
        let states = district.process(n_times)?;
        let mut values: Vec<Var> = Vec::new();
        for state in &states {
            values.extend(state.attendance.0.iter().chain(&state.on_art.total().0));
        }
        let mut formula_with = |is_moved: bool| {
            for &count in counts.iter().filter(|count| count.is_moved == is_moved) {
                values.extend(field(district, &states[count.time], count)?.0);
            }
            Ok(Formula::new(&tape, &values))
        };
        Ok(Self {
            outside: formula_with(true)?,
            inside: formula_with(false)?,
            steps: if is_calibrated { steps(&counts) } else { Vec::new() },
            counts,
            n_strata: model.geography.strata.width(),
            n_clinics: model.geography.pairs.width(),
            has_flows: outputs.iter().any(|output| matches!(output.measure, Measure::Flow(_))),
            n_times,
        })
    }
}

/// The people on ART of one pair at one time, and all of those of its home district.
#[derive(Clone, Default)]
pub(super) struct PairFlow {
    pub attending: Vec<Lanes>,
    pub residents: Vec<Lanes>,
}

pub(super) struct Tally<'r> {
    recipe: &'r Recipe,
    inside: Runner<'r>,
    outside: Runner<'r>,
    n_chunks: usize,
    /// One chunk of draws, by count and stratum.
    current: Vec<Lanes>,
    /// By count, stratum and chunk.
    totals: Vec<Lanes>,
    /// By time, then by pair in the order of the area's homes. Kept for single districts only.
    pub flows: Vec<Vec<PairFlow>>,
}

impl<'r> Tally<'r> {
    pub fn new(recipe: &'r Recipe, draws: &Draws) -> Self {
        let (n_rows, n_chunks) = (recipe.counts.len() * recipe.n_strata, draws.chunks().len());
        Self {
            recipe,
            inside: recipe.inside.runner(),
            outside: recipe.outside.runner(),
            n_chunks,
            current: vec![Lanes::ZERO; n_rows],
            totals: vec![Lanes::ZERO; n_rows * n_chunks],
            flows: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn stratum(&self, count: usize, rank: usize) -> &[Lanes] {
        &self.totals[(count * self.recipe.n_strata + rank) * self.n_chunks..][..self.n_chunks]
    }

    #[inline(always)]
    pub fn fill(
        &mut self,
        area: &Area,
        draws: &Draws,
        calibration: Option<&Calibration>,
        monitor: &Monitor,
    ) -> infer::Result<()> {
        let has_flows = self.recipe.has_flows && area.is_one_district;
        let n_pairs = area.homes.iter().map(|home| home.pairs.len()).sum();
        self.flows = vec![
            vec![PairFlow::default(); n_pairs];
            if has_flows { self.recipe.n_times } else { 0 }
        ];
        for (chunk, points) in draws.chunks().enumerate() {
            monitor.check()?;
            match calibration {
                Some(calibration) => self.count_calibrated(area, points, calibration),
                None => self.count(area, points),
            }
            for (total, &value) in
                self.totals.iter_mut().skip(chunk).step_by(self.n_chunks).zip(&self.current)
            {
                *total = value;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn count(&mut self, area: &Area, points: &[Lanes]) {
        let needs_neighbours =
            !self.flows.is_empty() || self.recipe.counts.iter().any(|count| count.is_moved);
        self.current.fill(Lanes::ZERO);
        let mut first_pair = 0;
        for home in area.homes.iter().filter(|home| home.is_inside || needs_neighbours) {
            self.add(home, first_pair, points);
            first_pair += home.pairs.len();
        }
    }

    /// Calibration is not linear, so it must come before districts are added up.
    #[inline(always)]
    fn count_calibrated(&mut self, area: &Area, points: &[Lanes], calibration: &Calibration) {
        let [mut moved, mut total] = [(); 2].map(|()| vec![Lanes::ZERO; self.current.len()]);
        for district in area.districts() {
            let (own, strata) = &calibration.districts[district];
            self.count(own, points);
            calibration.apply(&self.recipe.steps, strata, &self.current, &mut moved);
            Lanes::add_scaled(&mut total, 1.0, &moved);
        }
        self.current = total;
    }

    #[inline(always)]
    fn add(&mut self, home: &Home, first_pair: usize, points: &[Lanes]) {
        let &Recipe { ref counts, n_strata, n_times, n_clinics, .. } = self.recipe;
        let runner = if home.is_inside { &mut self.inside } else { &mut self.outside };
        runner.run(home.district, points);
        let share = |time: usize, rank: usize| runner.output(time * (n_clinics + 1) + rank);

        let n_resident = counts.partition_point(|count| !count.is_moved);
        let (resident, moved) = self.current.split_at_mut(n_resident * n_strata);
        let mut output = n_times * (n_clinics + 1);
        for (count, totals) in counts[n_resident..].iter().zip(moved.chunks_exact_mut(n_strata)) {
            let mut arriving = Lanes::ZERO;
            for &(rank, _) in &home.pairs {
                arriving += share(count.time, rank);
            }
            for total in totals {
                *total += arriving * runner.output(output);
                output += 1;
            }
        }
        if home.is_inside {
            for (total, output) in resident.iter_mut().zip(output..) {
                *total += runner.output(output);
            }
        }
        for (time, flows) in self.flows.iter_mut().enumerate() {
            for (flow, &(rank, _)) in flows[first_pair..].iter_mut().zip(&home.pairs) {
                let residents = share(time, n_clinics);
                flow.attending.push(share(time, rank) * residents);
                flow.residents.push(residents);
            }
        }
    }
}
