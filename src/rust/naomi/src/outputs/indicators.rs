//! What each output is, in terms of counts that can be summed over strata.
//!
//! The names and definitions are those of the `naomi` package, version 2.10.22.

use crate::layout::Form;

/// A number of people in each stratum of a district.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum People {
    All,
    Plhiv,
    OnArt,
    Infected,
    Unaware,
    AncClients,
    AncPlhiv,
    AncAlreadyArt,
}

/// The first count, less the second if there is one.
pub(super) type Difference = (People, Option<People>);

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Indicator {
    pub numerator: Difference,
    pub denominator: Option<Difference>,
    /// Whether people count where they would attend for ART, rather than where they live.
    pub is_moved: bool,
}

/// A measure of the people on ART who live in one district and attend in another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    Number,
    ShareOfResidents,
    ShareOfAttendees,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    /// With the rows of `A_out`, or of `A_anc_out` if it counts ANC clients.
    Indicator(Indicator),
    /// With a row for each pair.
    Flow(Flow),
}

/// One measure at one time.
#[derive(Clone, Copy, PartialEq)]
pub struct Output {
    pub(super) measure: Measure,
    /// Counting from 0.
    pub(super) time: usize,
}

const fn count(numerator: Difference) -> Measure {
    Measure::Indicator(Indicator { numerator, denominator: None, is_moved: false })
}

const fn moved(numerator: Difference) -> Measure {
    Measure::Indicator(Indicator { numerator, denominator: None, is_moved: true })
}

const fn ratio(numerator: Difference, denominator: Difference) -> Measure {
    Measure::Indicator(Indicator { numerator, denominator: Some(denominator), is_moved: false })
}

/// By id. R derives its own sums, rates and calibration from this table.
const MEASURES: &[(&str, Measure)] = {
    use People::*;
    &[
        ("population", count((All, None))),
        ("prevalence", ratio((Plhiv, None), (All, None))),
        ("plhiv", count((Plhiv, None))),
        ("art_coverage", ratio((OnArt, None), (Plhiv, None))),
        ("art_current_residents", count((OnArt, None))),
        ("art_current", moved((OnArt, None))),
        ("untreated_plhiv_num", count((Plhiv, Some(OnArt)))),
        ("plhiv_attend", moved((Plhiv, None))),
        ("untreated_plhiv_attend", moved((Plhiv, Some(OnArt)))),
        ("incidence", ratio((Infected, None), (All, Some(Plhiv)))),
        ("infections", count((Infected, None))),
        ("aware_plhiv_prop", ratio((Plhiv, Some(Unaware)), (Plhiv, None))),
        ("aware_plhiv_num", count((Plhiv, Some(Unaware)))),
        ("unaware_plhiv_num", count((Unaware, None))),
        ("aware_plhiv_attend", moved((Plhiv, Some(Unaware)))),
        ("unaware_plhiv_attend", moved((Unaware, None))),
        ("anc_clients", count((AncClients, None))),
        ("anc_plhiv", count((AncPlhiv, None))),
        ("anc_already_art", count((AncAlreadyArt, None))),
        ("anc_art_new", count((AncPlhiv, Some(AncAlreadyArt)))),
        ("anc_known_pos", count((AncAlreadyArt, None))),
        ("anc_tested_pos", count((AncPlhiv, Some(AncAlreadyArt)))),
        ("anc_tested_neg", count((AncClients, Some(AncPlhiv)))),
        ("anc_prevalence", ratio((AncPlhiv, None), (AncClients, None))),
        ("anc_art_coverage", ratio((AncAlreadyArt, None), (AncPlhiv, None))),
        ("artattend_ij", Measure::Flow(Flow::Number)),
        ("prop_residents", Measure::Flow(Flow::ShareOfResidents)),
        ("prop_attendees", Measure::Flow(Flow::ShareOfAttendees)),
    ]
};

/// The outputs that `naomi`'s template names otherwise than by their ids.
const TEMPLATE_NAMES: [(&str, &str); 7] = [
    ("prevalence", "rho"),
    ("art_coverage", "alpha"),
    ("art_current_residents", "artnum"),
    ("art_current", "artattend"),
    ("anc_prevalence", "anc_rho"),
    ("anc_art_coverage", "anc_alpha"),
    ("incidence", "lambda"),
];

fn output_stem(id: &'static str) -> &'static str {
    TEMPLATE_NAMES.iter().find(|names| names.0 == id).map_or(id, |names| names.1)
}

/// An indicator in terms of others. Each side is one count, or one less another.
pub struct Definition {
    pub id: &'static str,
    pub output: &'static str,
    pub numerator: Vec<&'static str>,
    /// Empty for a count.
    pub denominator: Vec<&'static str>,
    pub is_antenatal: bool,
    pub needs_awareness: bool,
}

pub fn definitions() -> Vec<Definition> {
    let define = |&(id, measure): &(&'static str, Measure)| {
        let Measure::Indicator(indicator) = measure else { return None };
        let Indicator { numerator, denominator, .. } = indicator;
        // A rate is made of whole counts where they exist, since those may be split by age apart.
        let side = |it| indicator.id_of(it).map_or_else(|| indicator.terms(it), |id| vec![id]);
        Some(Definition {
            id,
            output: output_stem(id),
            numerator: denominator.map_or_else(|| indicator.terms(numerator), |_| side(numerator)),
            denominator: denominator.map(side).unwrap_or_default(),
            is_antenatal: indicator.is_antenatal(),
            needs_awareness: indicator.needs_awareness(),
        })
    };
    MEASURES.iter().filter_map(define).collect()
}

impl Indicator {
    /// The count of these people, in the same place as this indicator counts them.
    fn id_of(self, numerator: Difference) -> Option<&'static str> {
        let count = Measure::Indicator(Self { numerator, denominator: None, ..self });
        MEASURES.iter().find(|entry| entry.1 == count).map(|entry| entry.0)
    }

    fn terms(self, (first, second): Difference) -> Vec<&'static str> {
        let id = |people| self.id_of((people, None)).expect("every count is an indicator too");
        [first].into_iter().chain(second).map(id).collect()
    }

    fn needs_awareness(self) -> bool {
        self.people().any(|people| people == People::Unaware)
    }

    pub fn people(self) -> impl Iterator<Item = People> {
        let differences = [self.numerator].into_iter().chain(self.denominator);
        differences.flat_map(|(first, second)| [first].into_iter().chain(second))
    }

    pub fn is_antenatal(self) -> bool {
        self.numerator.0 >= People::AncClients
    }
}

impl Output {
    pub(super) fn count(people: People, is_moved: bool, time: usize) -> Self {
        let measure = if is_moved { moved((people, None)) } else { count((people, None)) };
        Self { measure, time }
    }

    pub(super) fn is_calibrated(&self) -> bool {
        matches!(self.measure, Measure::Indicator(indicator) if !indicator.is_antenatal())
    }

    /// Every output of this form of the model, with its name.
    pub fn all(form: Form) -> Vec<(String, Self)> {
        let mut outputs = Vec::new();
        for time in 0..form.n_times() {
            for &(id, measure) in MEASURES {
                if form.has_awareness(time)
                    || !matches!(measure, Measure::Indicator(it) if it.needs_awareness())
                {
                    let name = format!("{}_t{}_out", output_stem(id), time + 1);
                    outputs.push((name, Self { measure, time }));
                }
            }
        }
        outputs
    }
}
