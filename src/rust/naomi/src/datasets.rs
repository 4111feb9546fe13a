//! The datasets: what each observes of the process, and with what distribution.

use autodiff::Var;

use crate::Definition;
use crate::district::District;
use crate::family::{Count, Family};
use crate::field::Field;
use crate::input::{Checked, Domain, fault};
use crate::layout::Form;
use crate::process::State;
use crate::selection::{Aggregation, Piece};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Prevalence,
    ArtCoverage,
    Suppression,
    RecentInfection,
    AncPrevalence,
    AncArtCoverage,
    AncClients,
    ArtNumber,
}

/// One kind of observation at one time, and the least form of the model that has it.
#[derive(Clone, Copy)]
pub struct Listing {
    /// As in the names of its input elements: `x_{name}`.
    pub name: &'static str,
    pub title: &'static str,
    kind: Kind,
    time: usize,
    form: Form,
}

const fn listed(
    name: &'static str,
    title: &'static str,
    kind: Kind,
    time: usize,
    form: Form,
) -> Listing {
    Listing { name, title, kind, time, form }
}

pub const DATASETS: &[Listing] = &[
    listed("prev", "survey prevalence", Kind::Prevalence, 1, Form::Simple),
    listed("artcov", "survey ART coverage", Kind::ArtCoverage, 1, Form::Simple),
    listed("recent", "survey recent infection", Kind::RecentInfection, 1, Form::Simple),
    listed("vls", "survey viral suppression", Kind::Suppression, 1, Form::Full),
    listed("anc_prev_t1", "ANC prevalence, T1", Kind::AncPrevalence, 1, Form::Simple),
    listed("anc_prev_t2", "ANC prevalence, T2", Kind::AncPrevalence, 2, Form::Full),
    listed("anc_artcov_t1", "ANC ART coverage, T1", Kind::AncArtCoverage, 1, Form::Simple),
    listed("anc_artcov_t2", "ANC ART coverage, T2", Kind::AncArtCoverage, 2, Form::Full),
    listed("anc_clients_t2", "ANC clients, T2", Kind::AncClients, 2, Form::Full),
    listed("artnum_t1", "ART number, T1", Kind::ArtNumber, 1, Form::Simple),
    listed("artnum_t2", "ART number, T2", Kind::ArtNumber, 2, Form::Full),
];

impl Listing {
    pub fn family(self) -> Family {
        self.kind.family()
    }

    /// The input element that says what each observation covers.
    pub fn matrix(self) -> String {
        match self.kind {
            Kind::ArtNumber => format!("A_artattend_t{}", self.time),
            _ => format!("A_{}", self.name),
        }
    }
}

/// The observations of a [`Listing`].
#[derive(Clone)]
pub struct Dataset {
    pub name: &'static str,
    pub(crate) kind: Kind,
    time: usize,
    pub(crate) counts: Vec<Count>,
    pub(crate) aggregation: Aggregation,
}

pub(crate) fn read_datasets(model: &Definition) -> Checked<Vec<Dataset>> {
    let wanted = DATASETS.iter().filter(|it| model.form == Form::Full || it.form == Form::Simple);
    wanted.map(|&listing| Dataset::read(model, listing)).collect()
}

impl Kind {
    pub fn family(self) -> Family {
        match self {
            Self::AncClients => Family::Poisson,
            Self::ArtNumber => Family::Normal,
            _ => Family::Binomial,
        }
    }
}

impl Dataset {
    fn read(model: &Definition, listing: Listing) -> Checked<Self> {
        let (input, Listing { name, kind, time, .. }) = (&model.input, listing);
        let observed = input.vector(&format!("x_{name}"), None, Domain::NonNegative)?;
        let n_rows = Some(observed.len());
        let sizes = match kind.family() {
            Family::Binomial => {
                input.vector(&format!("n_{name}"), n_rows, Domain::NonNegative)?.to_vec()
            }
            Family::Poisson => input
                .vector(&format!("offset_{name}"), n_rows, Domain::Finite)?
                .iter()
                .map(|o| o.exp())
                .collect(),
            Family::Normal => vec![1.0; observed.len()],
        };
        let counts: Vec<Count> =
            observed.iter().zip(sizes).map(|(&x, size)| Count { x, size }).collect();
        let excess = counts.iter().position(|count| count.x > count.size * (1.0 + 1e-9));
        if let Some(row) = excess.filter(|_| kind.family() == Family::Binomial) {
            return fault(
                &format!("x_{name}"),
                format!("exceeds `n_{name}` at position {}", row + 1),
            );
        }
        let aggregate = match kind {
            Kind::ArtNumber => Aggregation::of_cells,
            _ => Aggregation::of_strata,
        };
        let aggregation = aggregate(input, &model.geography, &listing.matrix(), n_rows)?;
        Ok(Self { name, kind, time, counts, aggregation })
    }

    pub fn n_rows(&self) -> usize {
        self.counts.len()
    }

    /// What a piece adds to each of the totals that an observation depends on.
    pub(crate) fn totals<'t>(&self, states: &[State<'t>], piece: Piece) -> Vec<Var<'t>> {
        let state = &states[self.time - 1];
        let tape = state.plhiv.at(0).tape();
        let selection = &self.aggregation.selections[piece.selection];
        let sum = |field: &Field<'t>| {
            tape.dot(selection.iter().map(|&(rank, w)| (tape.constant(w), field.at(rank))))
        };
        match self.kind {
            Kind::Prevalence => vec![sum(&state.plhiv), sum(&state.population)],
            Kind::ArtCoverage | Kind::Suppression => vec![sum(&state.on_art), sum(&state.plhiv)],
            Kind::RecentInfection => vec![sum(&state.infections), sum(&state.plhiv)],
            Kind::AncPrevalence => vec![sum(&state.anc_plhiv), sum(&state.anc_clients)],
            Kind::AncArtCoverage => vec![sum(&state.anc_already_art), sum(&state.anc_plhiv)],
            Kind::AncClients => vec![sum(&state.anc_clients)],
            Kind::ArtNumber => {
                // Each resident attends with probability share * on_art / population.
                let share = state.attendance.at(piece.clinic);
                let squares = state.on_art.zip(&state.population, |r, n| r.square() / (n + 1e-100));
                let mean = share * sum(&state.on_art);
                vec![mean, mean - share.square() * sum(&squares)]
            }
        }
    }

    /// The coefficients of [`Self::parameters`], which are the same in every district.
    pub(crate) fn coefficients<'t>(&self, district: District<'t>) -> Checked<Vec<Var<'t>>> {
        let scalar = |name: &str| district.model.input.scalar(name);
        Ok(match self.kind {
            Kind::Suppression => {
                vec![
                    (scalar("logit_nu_mean")?
                        + scalar("logit_nu_sd")? * district.parameter("logit_nu_raw"))
                    .logistic(),
                ]
            }
            Kind::RecentInfection => {
                let duration =
                    scalar("OmegaT0")? + scalar("sigma_OmegaT")? * district.parameter("OmegaT_raw");
                let false_recent = scalar("betaT0")?
                    + scalar("sigma_betaT")? * district.parameter("log_betaT").exp();
                vec![duration - false_recent * scalar("ritaT")?, false_recent]
            }
            _ => Vec::new(),
        })
    }

    /// The parameters of the distribution, from an observation's totals.
    pub(crate) fn parameters<'t>(
        &self,
        totals: &[Var<'t>],
        coefficients: &[Var<'t>],
        counts: &[Count],
    ) -> Vec<Var<'t>> {
        if self.kind.family() != Family::Binomial {
            return totals.to_vec();
        }
        // An instance with no observation may have nobody in its denominator.
        let ratio =
            totals[0] / (totals[1] + totals[0].tape().data(|i| f64::from(counts[i].size == 0.0)));
        vec![match self.kind {
            Kind::Suppression => coefficients[0] * ratio,
            Kind::RecentInfection => 1.0 - (-(ratio * coefficients[0] + coefficients[1])).exp(),
            _ => ratio,
        }]
    }
}
