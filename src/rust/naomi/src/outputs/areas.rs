//! The rows of the output tables, grouped by the districts that they cover.

use std::collections::BTreeMap;

use super::calibration::Infants;
use crate::Definition;
use crate::geography::Geography;
use crate::input::{Checked, fault};
use crate::selection::{Aggregation, Selection};

/// For the general and then the antenatal table: the rows of each selection.
type Rows = [BTreeMap<usize, Vec<usize>>; 2];

/// A district that bears on an area.
#[derive(Clone)]
pub(super) struct Home {
    pub district: usize,
    pub is_inside: bool,
    /// Its pairs whose clinic lies in the area, as (rank, pair).
    pub pairs: Vec<(usize, usize)>,
    /// The clinic of each, by its place among the area's districts.
    pub clinics: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Area {
    pub homes: Vec<Home>,
    pub is_one_district: bool,
    pub rows: Rows,
}

impl Area {
    pub fn districts(&self) -> impl Iterator<Item = usize> {
        self.homes.iter().filter(|home| home.is_inside).map(|home| home.district)
    }
}

#[derive(Clone)]
pub(crate) struct Areas {
    /// The largest first, so that threads finish together.
    pub(super) areas: Vec<Area>,
    pub(super) selections: [Vec<Selection>; 2],
    pub(super) n_rows: [usize; 2],
}

impl Areas {
    pub fn new(model: &Definition) -> Checked<Self> {
        let geography = &model.geography;
        let mut by_districts: BTreeMap<Vec<usize>, Rows> = (0..geography.n_districts())
            .map(|district| (vec![district], Default::default()))
            .collect();
        let (mut selections, mut n_rows) = ([Vec::new(), Vec::new()], [0, 0]);
        for (table, name) in ["A_out", "A_anc_out"].into_iter().enumerate() {
            let aggregation = Aggregation::of_strata(&model.input, geography, name, None)?;
            for (row, pieces) in aggregation.rows.iter().enumerate() {
                if pieces.iter().any(|piece| piece.selection != pieces[0].selection) {
                    return fault(
                        name,
                        format!(
                            "must select the same sexes and ages in every district of row {}",
                            row + 1
                        ),
                    );
                }
                let districts = pieces.iter().map(|piece| piece.district).collect();
                by_districts.entry(districts).or_default()[table]
                    .entry(pieces[0].selection)
                    .or_default()
                    .push(row);
            }
            (selections[table], n_rows[table]) = (aggregation.selections, aggregation.rows.len());
        }
        Ok(Self::from_rows(geography, by_districts, selections, n_rows))
    }

    /// A general table with a row for each of the `cells`: a district and one of the `selections`.
    pub(super) fn of_cells(
        geography: &Geography,
        selections: Vec<Selection>,
        cells: &[(usize, usize)],
    ) -> Self {
        let mut by_districts: BTreeMap<Vec<usize>, Rows> = BTreeMap::new();
        for (row, &(district, selection)) in cells.iter().enumerate() {
            by_districts.entry(vec![district]).or_default()[0]
                .entry(selection)
                .or_default()
                .push(row);
        }
        Self::from_rows(geography, by_districts, [selections, Vec::new()], [cells.len(), 0])
    }

    /// In the order of the districts, and without rows.
    pub(super) fn each_district(geography: &Geography) -> Vec<Area> {
        let each = (0..geography.n_districts()).map(|district| (vec![district], Rows::default()));
        let mut areas =
            Self::from_rows(geography, each.collect(), Default::default(), [0, 0]).areas;
        areas.sort_by_key(|area| area.districts().next());
        areas
    }

    /// Without rows.
    pub(super) fn nation(geography: &Geography) -> Area {
        Self::of_districts(geography, (0..geography.n_districts()).collect())
    }

    /// Without rows. The `districts` are in order.
    pub(super) fn of_districts(geography: &Geography, districts: Vec<usize>) -> Area {
        let only = BTreeMap::from([(districts, Rows::default())]);
        Self::from_rows(geography, only, Default::default(), [0, 0]).areas.remove(0)
    }

    /// With rows for those under 1, and then for ages 1 to 4, which are numbered from `n_rows`.
    pub(super) fn with_infants(&self, infants: &Infants, width: usize) -> Checked<Self> {
        let mut split = self.clone();
        let n = self.selections[0].len();
        for age in 0..2 {
            let moved =
                |&(rank, weight): &(usize, f64)| Some((infants.rank(width, rank, age)?, weight));
            let selections = self.selections[0].iter().map(|it| it.iter().map(moved).collect());
            split.selections[0].extend(selections.map(Option::unwrap_or_default));
        }
        let places: BTreeMap<usize, usize> = infants.rows.iter().copied().zip(0..).collect();
        for (area, old) in split.areas.iter_mut().zip(&self.areas) {
            for (&selection, rows) in &old.rows[0] {
                for (place, age) in rows
                    .iter()
                    .filter_map(|row| places.get(row))
                    .flat_map(|place| [(place, 0), (place, 1)])
                {
                    let selection = (age + 1) * n + selection;
                    if split.selections[0][selection].is_empty() {
                        return fault("A_out", "must select only ages 0 to 4 in the rows of those");
                    }
                    let row = self.n_rows[0] + age * places.len() + place;
                    area.rows[0].entry(selection).or_default().push(row);
                }
            }
        }
        Ok(split)
    }

    fn from_rows(
        geography: &Geography,
        by_districts: BTreeMap<Vec<usize>, Rows>,
        selections: [Vec<Selection>; 2],
        n_rows: [usize; 2],
    ) -> Self {
        let mut arrivals = vec![Vec::new(); geography.n_districts()];
        geography
            .clinic_of_pair
            .iter()
            .enumerate()
            .for_each(|(pair, &clinic)| arrivals[clinic].push(pair));
        let area = |(districts, rows): (Vec<usize>, _)| {
            let mut homes: BTreeMap<usize, Vec<_>> =
                districts.iter().map(|&d| (d, Vec::new())).collect();
            for &pair in districts.iter().flat_map(|&clinic| &arrivals[clinic]) {
                let (home, rank) = geography.pairs.places[pair];
                homes.entry(home).or_default().push((rank, pair));
            }
            let clinic = |&(_, pair): &(usize, usize)| {
                districts.partition_point(|&district| district < geography.clinic_of_pair[pair])
            };
            let home = |(district, pairs): (usize, Vec<_>)| Home {
                district,
                clinics: pairs.iter().map(clinic).collect(),
                pairs,
                is_inside: districts.binary_search(&district).is_ok(),
            };
            Area {
                homes: homes.into_iter().map(home).collect(),
                is_one_district: districts.len() == 1,
                rows,
            }
        };
        let mut areas: Vec<Area> = by_districts.into_iter().map(area).collect();
        areas.sort_by_key(|area| std::cmp::Reverse(area.homes.len()));
        Self { areas, selections, n_rows }
    }
}
