//! Counts by stratum for one area and every draw, which is all that is ever held in memory.

use autodiff::{Lanes, Runner};
use infer::Monitor;

use super::Draws;
use super::areas::{Area, Home};
use super::calibration::Calibrator;
use super::recipe::Recipe;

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
    /// The same for one district's residents, and for each clinic district of an area. They are
    /// all 0 between uses.
    residents: Vec<Lanes>,
    clinics: Vec<Lanes>,
    /// The same as `current`, for each district of an area.
    districts: Vec<Lanes>,
    /// By count, stratum and chunk.
    totals: Vec<Lanes>,
    /// By time, then by pair in the order of the area's homes. Kept for single districts only.
    pub flows: Vec<Vec<PairFlow>>,
}

/// The outputs of a recipe's formula, for one home district.
struct Evaluated<'a, 'r> {
    recipe: &'r Recipe,
    runner: &'a Runner<'r>,
}

impl Evaluated<'_, '_> {
    #[inline(always)]
    fn share(&self, time: usize, rank: usize) -> Lanes {
        self.runner.output(time * (self.recipe.n_clinics + 1) + rank)
    }

    /// Adds those who would attend the clinics of some `pairs`.
    #[inline(always)]
    fn add_moved(&self, pairs: &[(usize, usize)], moved: &mut [Lanes]) {
        let &Recipe { ref counts, n_resident, n_strata, width, .. } = self.recipe;
        let mut output = self.recipe.n_times * (self.recipe.n_clinics + 1);
        for (count, totals) in counts[n_resident..].iter().zip(moved.chunks_exact_mut(width)) {
            let mut arriving = Lanes::ZERO;
            for &(rank, _) in pairs {
                arriving += self.share(count.time, rank);
            }
            for total in &mut totals[..n_strata] {
                *total += arriving * self.runner.output(output);
                output += 1;
            }
        }
    }

    #[inline(always)]
    fn add_residents(&self, residents: &mut [Lanes]) {
        let &Recipe { ref counts, n_resident, n_strata, n_times, width, .. } = self.recipe;
        let mut output =
            n_times * (self.recipe.n_clinics + 1) + (counts.len() - n_resident) * n_strata;
        for totals in residents.chunks_exact_mut(width) {
            for total in &mut totals[..n_strata] {
                *total += self.runner.output(output);
                output += 1;
            }
        }
    }

    #[inline(always)]
    fn push_flows(&self, home: &Home, first_pair: usize, flows: &mut [Vec<PairFlow>]) {
        for (time, flows) in flows.iter_mut().enumerate() {
            for (flow, &(rank, _)) in flows[first_pair..].iter_mut().zip(&home.pairs) {
                let residents = self.share(time, self.recipe.n_clinics);
                flow.attending.push(self.share(time, rank) * residents);
                flow.residents.push(residents);
            }
        }
    }
}

impl<'r> Tally<'r> {
    pub fn new(recipe: &'r Recipe, n_chunks: usize) -> Self {
        let n_rows = recipe.counts.len() * recipe.width;
        Self {
            recipe,
            inside: recipe.inside.runner(),
            outside: recipe.outside.runner(),
            n_chunks,
            current: vec![Lanes::ZERO; n_rows],
            residents: vec![Lanes::ZERO; recipe.n_resident * recipe.width],
            clinics: Vec::new(),
            districts: Vec::new(),
            totals: vec![Lanes::ZERO; n_rows * n_chunks],
            flows: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn stratum(&self, count: usize, rank: usize) -> &[Lanes] {
        &self.totals[(count * self.recipe.width + rank) * self.n_chunks..][..self.n_chunks]
    }

    #[inline(always)]
    pub fn fill(
        &mut self,
        area: &Area,
        draws: &Draws,
        calibrator: Option<&Calibrator>,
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
            if let Some(calibrator) = calibrator {
                self.count_by_district(area, points, calibrator, chunk);
                calibrator.finish(&mut self.current);
            } else {
                self.count(area, points);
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
        let recipe = self.recipe;
        let needs_neighbours = !self.flows.is_empty() || recipe.n_resident < recipe.counts.len();
        self.current.fill(Lanes::ZERO);
        let (resident, moved) = self.current.split_at_mut(self.residents.len());
        let mut first_pair = 0;
        for home in area.homes.iter().filter(|home| home.is_inside || needs_neighbours) {
            let runner = if home.is_inside { &mut self.inside } else { &mut self.outside };
            runner.run(home.district, points);
            let evaluated = Evaluated { recipe, runner };
            evaluated.add_moved(&home.pairs, moved);
            if home.is_inside {
                evaluated.add_residents(resident);
            }
            evaluated.push_flows(home, first_pair, &mut self.flows);
            first_pair += home.pairs.len();
        }
    }

    /// As the model has them, by district of the area, count and stratum.
    #[inline(always)]
    pub fn count_each_district(&mut self, area: &Area, points: &[Lanes]) -> &mut [Lanes] {
        let (size, of_residents) = (self.current.len(), self.residents.len());
        self.districts.clear();
        self.districts.resize(area.districts().count() * size, Lanes::ZERO);
        let mut place = 0;
        for home in area.homes.iter().filter(|home| home.is_inside || of_residents < size) {
            let runner = if home.is_inside { &mut self.inside } else { &mut self.outside };
            runner.run(home.district, points);
            let evaluated = Evaluated { recipe: self.recipe, runner };
            for (&pair, clinic) in home.pairs.iter().zip(&home.clinics) {
                evaluated
                    .add_moved(&[pair], &mut self.districts[clinic * size..][of_residents..size]);
            }
            if home.is_inside {
                evaluated.add_residents(&mut self.districts[place * size..][..of_residents]);
                place += 1;
            }
        }
        &mut self.districts
    }

    /// Calibration is not linear, so it must come before districts are added up.
    #[inline(always)]
    pub fn count_by_district(
        &mut self,
        area: &Area,
        points: &[Lanes],
        calibrator: &Calibrator,
        chunk: usize,
    ) -> &[Lanes] {
        self.current.fill(Lanes::ZERO);
        let (resident, moved) = self.current.split_at_mut(self.residents.len());
        let size = moved.len();
        self.clinics.resize(area.districts().count() * size, Lanes::ZERO);
        let mut first_pair = 0;
        for home in &area.homes {
            let runner = if home.is_inside { &mut self.inside } else { &mut self.outside };
            runner.run(home.district, points);
            let evaluated = Evaluated { recipe: self.recipe, runner };
            for (&pair, clinic) in home.pairs.iter().zip(&home.clinics) {
                evaluated.add_moved(&[pair], &mut self.clinics[clinic * size..][..size]);
            }
            if home.is_inside {
                evaluated.add_residents(&mut self.residents);
                calibrator.adjust(chunk, home.district, false, &mut self.residents);
                Lanes::add_scaled(resident, 1.0, &self.residents);
                self.residents.fill(Lanes::ZERO);
            }
            evaluated.push_flows(home, first_pair, &mut self.flows);
            first_pair += home.pairs.len();
        }
        for (district, counts) in area.districts().zip(self.clinics.chunks_exact_mut(size)) {
            calibrator.adjust(chunk, district, true, counts);
            Lanes::add_scaled(moved, 1.0, counts);
            counts.fill(Lanes::ZERO);
        }
        &self.current
    }
}
