//! The model, pruned to the counts that some outputs need.

use std::collections::BTreeSet;

use autodiff::{Formula, Tape, Var};

use super::Draws;
use super::calibration::{Group, Infants};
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

pub(crate) struct Recipe {
    /// The `n_resident` resident counts first, then moved ones.
    pub(super) counts: Vec<Count>,
    pub(super) n_resident: usize,
    /// Those that are calibrated.
    pub(super) groups: Vec<Group>,
    /// A district's strata; and those with any that calibration adds.
    pub(super) n_strata: usize,
    pub(super) width: usize,
    pub(super) n_times: usize,
    pub(super) n_clinics: usize,
    pub(super) has_flows: bool,
    /// Each gives, time by time, the attendance shares and the residents on ART; then the moved
    /// counts. The one for districts inside the area goes on to give the resident counts.
    pub(super) inside: Formula,
    pub(super) outside: Formula,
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
    pub fn new(model: &Definition, outputs: &[Output]) -> Checked<Self> {
        Self::with_counts(model, outputs, BTreeSet::new())
    }

    /// Calibrated if the `draws` are.
    pub fn for_draws(model: &Definition, outputs: &[Output], draws: &Draws) -> Checked<Self> {
        match &draws.calibration {
            Some(it) => Self::calibrated(model, outputs, it.infants().map_or(0, Infants::n_strata)),
            None => Self::new(model, outputs),
        }
    }

    /// With all that calibrating those outputs needs, and room for `added` strata.
    pub fn calibrated(model: &Definition, outputs: &[Output], added: usize) -> Checked<Self> {
        let calibrated = outputs.iter().filter(|output| output.is_calibrated());
        let counts = calibrated.flat_map(|output| Group::counts_at(output.time, model.form));
        let mut recipe = Self::with_counts(model, outputs, counts.collect())?;
        recipe.width += added;
        recipe.groups = Group::all(&recipe.counts, model.form, recipe.width);
        Ok(recipe)
    }

    fn with_counts(
        model: &Definition,
        outputs: &[Output],
        mut counts: BTreeSet<Count>,
    ) -> Checked<Self> {
        for &Output { measure, time } in outputs {
            if let Measure::Indicator(indicator) = measure {
                let is_moved = indicator.is_moved;
                counts.extend(indicator.people().map(|people| Count { is_moved, time, people }));
            }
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
            groups: Vec::new(),
            n_resident: counts.partition_point(|count| !count.is_moved),
            counts,
            n_strata: model.geography.strata.width(),
            width: model.geography.strata.width(),
            n_clinics: model.geography.pairs.width(),
            has_flows: outputs.iter().any(|output| matches!(output.measure, Measure::Flow(_))),
            n_times,
        })
    }
}
