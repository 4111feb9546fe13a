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
    pub time: usize,
    form: Form,
    /// If the `naomi` package has it: the name of its reported log-likelihood, or else empty.
    term_in_naomi: Option<&'static str>,
}

const fn listed(
    name: &'static str,
    title: &'static str,
    kind: Kind,
    time: usize,
    form: Form,
) -> Listing {
    Listing { name, title, kind, time, form, term_in_naomi: None }
}

pub const DATASETS: &[Listing] = {
    use {Form::*, Kind::*};
    &[
        listed("prev", "survey prevalence", Prevalence, 1, Simple).in_naomi("hhs_prev_ll"),
        listed("artcov", "survey ART coverage", ArtCoverage, 1, Simple).in_naomi("hhs_artcov_ll"),
        listed("recent", "survey recent infection", RecentInfection, 1, Simple).in_naomi(""),
        listed("vls", "survey viral suppression", Suppression, 1, Full).in_naomi(""),
        listed("anc_prev_t1", "ANC prevalence, T1", AncPrevalence, 1, Simple)
            .in_naomi("anc_rho_obs_t1_ll"),
        listed("anc_prev_t2", "ANC prevalence, T2", AncPrevalence, 2, Full)
            .in_naomi("anc_rho_obs_t2_ll"),
        listed("anc_artcov_t1", "ANC ART coverage, T1", AncArtCoverage, 1, Simple).in_naomi(""),
        listed("anc_artcov_t2", "ANC ART coverage, T2", AncArtCoverage, 2, Full)
            .in_naomi("anc_alpha_obs_t2_ll"),
        listed("anc_clients_t2", "ANC clients, T2", AncClients, 2, Full)
            .in_naomi("anc_clients_obs_t2_ll"),
        listed("artnum_t1", "ART number, T1", ArtNumber, 1, Simple).in_naomi("artnum_t1_ll"),
        listed("artnum_t2", "ART number, T2", ArtNumber, 2, Full).in_naomi("artnum_t2_ll"),
    ]
};

impl Listing {
    const fn in_naomi(self, term: &'static str) -> Self {
        Self { term_in_naomi: Some(term), ..self }
    }

    pub fn family(self) -> Family {
        self.kind.family()
    }

    /// The name under which its log-likelihood is reported.
    pub fn term(self) -> String {
        let in_naomi = self.term_in_naomi.filter(|term| !term.is_empty());
        in_naomi.map_or_else(|| format!("{}_ll", self.name), String::from)
    }

    /// Whether `naomi` fits it, but reports no log-likelihood.
    pub fn is_unreported(self) -> bool {
        self.term_in_naomi == Some("")
    }

    /// Whether it counts people where they attend, rather than where they live.
    pub fn is_by_clinic(self) -> bool {
        self.kind == Kind::ArtNumber
    }

    /// The input element that says what each observation covers.
    pub fn matrix(self) -> String {
        match self.is_by_clinic() {
            true => format!("A_artattend_t{}", self.time),
            false => format!("A_{}", self.name),
        }
    }

    /// Inputs from `naomi`, and saved ones, lack any dataset that was added since.
    fn is_in(self, model: &Definition) -> bool {
        let is_given = model.input.vectors.contains_key(&format!("x_{}", self.name));
        (model.form == Form::Full || self.form == Form::Simple)
            && (is_given || self.term_in_naomi.is_some())
    }
}

/// The observations of a [`Listing`].
#[derive(Clone)]
pub struct Dataset {
    pub name: &'static str,
    pub term: String,
    pub(crate) kind: Kind,
    time: usize,
    pub(crate) counts: Vec<Count>,
    pub(crate) aggregation: Aggregation,
}

pub(crate) fn read_datasets(model: &Definition) -> Checked<Vec<Dataset>> {
    let wanted = DATASETS.iter().filter(|listing| listing.is_in(model));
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
        let aggregate =
            if listing.is_by_clinic() { Aggregation::of_cells } else { Aggregation::of_strata };
        let aggregation = aggregate(input, &model.geography, &listing.matrix(), n_rows)?;
        Ok(Self { name, term: listing.term(), kind, time, counts, aggregation })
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
