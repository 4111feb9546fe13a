//! The likelihood. A row within one district is a term of that district; the rest are couplings.

use std::collections::BTreeMap;

use autodiff::{SumBuilder, Tape, Var};

use crate::Definition;
use crate::datasets::Dataset;
use crate::district::District;
use crate::family::{Comparison, Count, Family};
use crate::input::Checked;
use crate::process::State;
use crate::saturation::Saturation;
use crate::selection::Piece;

pub(crate) type Kernel = for<'t> fn(&Comparison<'t>) -> Var<'t>;

/// For each row, the (offer, district) pairs that add up to one total.
type Total = Vec<Vec<(usize, usize)>>;

/// Rows of a dataset that are evaluated outside the districts, from their offers.
pub(crate) struct Pooled<'s> {
    dataset: &'s Dataset,
    counts: Vec<Count>,
    totals: Vec<Total>,
    coefficients: Vec<Total>,
}

impl<'s> Pooled<'s> {
    /// Appends what the districts must give to `offers`. `None` if there are no rows.
    pub fn new<'t>(
        dataset: &'s Dataset,
        rows: &[usize],
        district: District<'t>,
        states: &[State<'t>],
        offers: &mut Vec<Var<'t>>,
    ) -> Checked<Option<Self>> {
        let coefficients = dataset.coefficients(district)?;
        if rows.is_empty() {
            return Ok(None);
        }
        let mut add_offers = |values: Vec<Var<'t>>| {
            offers.extend(&values);
            offers.len() - values.len()..offers.len()
        };
        let mut offered = BTreeMap::new();
        let mut totals: Vec<Total> = Vec::new();
        for (instance, &row) in rows.iter().enumerate() {
            for &piece in &dataset.aggregation.rows[row] {
                let range = offered
                    .entry((piece.clinic, piece.selection))
                    .or_insert_with(|| add_offers(dataset.totals(states, piece)));
                totals.resize_with(range.len(), || vec![Vec::new(); rows.len()]);
                for (total, offer) in totals.iter_mut().zip(range.clone()) {
                    total[instance].push((offer, piece.district));
                }
            }
        }
        let from_first_district = |offer: usize| {
            rows.iter()
                .map(|&row| vec![(offer, dataset.aggregation.rows[row][0].district)])
                .collect()
        };
        let coefficients = add_offers(coefficients).map(from_first_district).collect();
        let counts = rows.iter().map(|&row| dataset.counts[row]).collect();
        Ok(Some(Self { dataset, counts, totals, coefficients }))
    }

    pub fn tape(&self) -> Tape {
        Tape::new(self.counts.len())
    }

    /// `position(offer, district)` says where the tape finds an offer.
    pub fn compare<'t>(
        &self,
        tape: &'t Tape,
        position: impl Fn(usize, usize) -> usize,
    ) -> Comparison<'t> {
        let read = |totals: &[Total]| -> Vec<Var<'t>> {
            let input =
                |total: &Total| tape.input(|row| total[row].iter().map(|&(s, d)| position(s, d)));
            totals.iter().map(input).collect()
        };
        self.dataset.compare(&read(&self.totals), &read(&self.coefficients), &self.counts)
    }
}

impl Dataset {
    fn compare<'t>(
        &self,
        totals: &[Var<'t>],
        coefficients: &[Var<'t>],
        counts: &[Count],
    ) -> Comparison<'t> {
        self.kind.family().compare(&self.parameters(totals, coefficients, counts), counts)
    }

    /// The counts that lie within single districts, by selection and district, and the other rows.
    ///
    /// Binomial or Poisson counts of the same people add up, so two surveys cost no more than one.
    fn split(&self, n_districts: usize) -> (BTreeMap<usize, Vec<Count>>, Vec<usize>) {
        let (mut local, mut pooled) = (BTreeMap::new(), Vec::new());
        for (row, (pieces, count)) in self.aggregation.rows.iter().zip(&self.counts).enumerate() {
            match pieces[..] {
                [piece] if self.kind.family() != Family::Normal => {
                    let counts = local
                        .entry(piece.selection)
                        .or_insert_with(|| vec![Count::default(); n_districts]);
                    counts[piece.district].x += count.x;
                    counts[piece.district].size += count.size;
                }
                _ => pooled.push(row),
            }
        }
        (local, pooled)
    }
}

/// The sum of `term_of` over all observations, plus `constant`.
fn record(
    model: &Definition,
    datasets: &[Dataset],
    saturation: Option<&Saturation>,
    term_of: impl for<'t> Fn(Comparison<'t>) -> Var<'t>,
    constant: f64,
) -> Checked<SumBuilder> {
    let n = model.geography.n_districts();
    let tape = Tape::new(n);
    let district = District { tape: &tape, model, saturation };
    let states = district.process(model.form.n_times_with_data())?;
    let mut terms = vec![tape.constant(constant / n as f64)];
    let (mut offers, mut pools) = (Vec::new(), Vec::new());
    for dataset in datasets {
        let (local, rows) = dataset.split(n);
        let coefficients = dataset.coefficients(district)?;
        for (selection, counts) in local {
            let totals = dataset.totals(&states, Piece { district: 0, clinic: 0, selection });
            terms.push(term_of(dataset.compare(&totals, &coefficients, &counts)));
        }
        pools.extend(Pooled::new(dataset, &rows, district, &states, &mut offers)?);
    }
    let mut sum = SumBuilder::default();
    let offers = sum.add_terms(&tape, tape.sum(terms), &offers);
    for pooled in pools {
        let tape = pooled.tape();
        sum.add_couplings(
            &tape,
            term_of(pooled.compare(&tape, |offer, district| offers.at(offer, district))),
        );
    }
    Ok(sum)
}

/// The negative log-likelihood, with this `kernel` of each observation.
pub(crate) fn likelihood(
    model: &Definition,
    datasets: &[Dataset],
    saturation: Option<&Saturation>,
    kernel: Kernel,
) -> Checked<SumBuilder> {
    let constants =
        datasets.iter().flat_map(|s| s.counts.iter().map(|&count| s.kind.family().constant(count)));
    let constant = -constants.sum::<f64>();
    let mut sum = record(model, datasets, saturation, |comparison| -kernel(&comparison), constant)?;
    let tape = Tape::new(1);
    if let Some(change) = saturation.and_then(|saturation| saturation.prior_change(&tape)) {
        sum.add_terms(&tape, change, &[]);
    }
    Ok(sum)
}

/// The offers behind the mean and the variance of each normal observation: the ART counts.
pub(crate) fn precise_counts(
    model: &Definition,
    datasets: &[Dataset],
    saturation: Option<&Saturation>,
) -> Checked<(SumBuilder, Vec<Vec<[usize; 2]>>)> {
    let tape = Tape::new(model.geography.n_districts());
    let district = District { tape: &tape, model, saturation };
    let states = district.process(model.form.n_times_with_data())?;
    let (mut offered, mut pools) = (Vec::new(), Vec::new());
    for dataset in datasets.iter().filter(|dataset| dataset.kind.family() == Family::Normal) {
        let rows: Vec<usize> = (0..dataset.n_rows()).collect();
        pools.extend(Pooled::new(dataset, &rows, district, &states, &mut offered)?);
    }
    let mut sum = SumBuilder::default();
    let offers = sum.add_terms(&tape, tape.constant(0.0), &offered);
    let mut observations = Vec::new();
    for pooled in &pools {
        for (means, variances) in pooled.totals[0].iter().zip(&pooled.totals[1]) {
            let pairs = means.iter().zip(variances).map(|(&mean, &variance)| [mean, variance]);
            observations.push(pairs.map(|pair| pair.map(|(s, d)| offers.at(s, d))).collect());
        }
    }
    Ok((sum, observations))
}

/// A sum whose Hessian stands for the likelihood's in MCMC. Each of the [`precise_counts`] has one
/// of the `shares` of its precision.
pub(crate) fn information(
    model: &Definition,
    datasets: &[Dataset],
    saturation: Option<&Saturation>,
    shares: &[f64],
) -> Checked<SumBuilder> {
    let mut datasets = datasets.to_vec();
    let precise = datasets.iter_mut().filter(|dataset| dataset.kind.family() == Family::Normal);
    for (count, &share) in precise.flat_map(|dataset| &mut dataset.counts).zip(shares) {
        count.size = share;
    }
    record(model, &datasets, saturation, |comparison| comparison.information(), 0.0)
}
