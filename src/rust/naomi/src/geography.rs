//! How strata fall into districts, and how districts meet in ART attendance.

use crate::input::{Checked, Domain, Input, Matrix, fault};

/// Assigns the indices along one side of a matrix to districts.
#[derive(Default)]
pub(crate) struct Axis {
    /// For each index, its district and its rank there.
    pub places: Vec<(usize, usize)>,
    /// For each district, its indices.
    pub members: Vec<Vec<usize>>,
}

impl Axis {
    fn new(districts: impl Iterator<Item = usize>, n_districts: usize) -> Self {
        let mut axis = Self { places: Vec::new(), members: vec![Vec::new(); n_districts] };
        for (index, district) in districts.enumerate() {
            axis.places.push((district, axis.members[district].len()));
            axis.members[district].push(index);
        }
        axis
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// The most indices that any district has.
    pub fn width(&self) -> usize {
        self.members.iter().map(Vec::len).max().unwrap_or(0)
    }
}

pub(crate) struct Geography {
    pub districts: Axis,
    pub strata: Axis,
    /// The (home, clinic) pairs, by home district.
    pub pairs: Axis,
    pub clinic_of_pair: Vec<usize>,
    /// The stratum and the pair of each attendance cell.
    pub cells: Vec<(usize, usize)>,
}

/// The column of the single 1 in each row.
fn indicated(name: &str, matrix: &Matrix) -> Checked<Vec<usize>> {
    let column = |(row, entries): (usize, &[(usize, f64)])| match *entries {
        [(column, 1.0)] => Ok(column),
        _ => fault(name, format!("must have a single 1 in each row, but row {} does not", row + 1)),
    };
    matrix.rows().enumerate().map(column).collect()
}

impl Geography {
    pub fn new(input: &Input) -> Checked<Self> {
        let membership = input.matrix("Z_x", None, None)?;
        let n = membership.n_columns;
        let strata = Axis::new(indicated("Z_x", membership)?.into_iter(), n);
        if strata.len() == 0 || strata.members.iter().any(|members| members.len() != strata.width())
        {
            return fault(
                "Z_x",
                "must give every district the same number of strata, at least one",
            );
        }
        let stratum_of_cell =
            indicated("Xart_idx", input.matrix("Xart_idx", None, Some(strata.len()))?)?;
        let pair_matrix = input.matrix("Xart_gamma", Some(stratum_of_cell.len()), None)?;
        let cells: Vec<_> =
            stratum_of_cell.into_iter().zip(indicated("Xart_gamma", pair_matrix)?).collect();
        let pairs = Axis::new(homes(&cells, &strata, pair_matrix.n_columns)?.into_iter(), n);
        check_groups(input, &pairs)?;
        let districts = Axis::new(0..n, n);
        let mut geography = Self { districts, strata, pairs, clinic_of_pair: Vec::new(), cells };
        geography.clinic_of_pair = geography.clinics(input)?;
        geography.check_flows(input)?;
        Ok(geography)
    }

    pub fn n_districts(&self) -> usize {
        self.districts.len()
    }

    fn clinics(&self, input: &Input) -> Checked<Vec<usize>> {
        let name = "A_artattend_mf";
        let matrix = input.matrix(name, Some(self.strata.len()), Some(self.cells.len()))?;
        let (mut clinics, mut uses) = (vec![None; self.pairs.len()], vec![0; self.cells.len()]);
        for (entries, &(clinic, rank)) in matrix.rows().zip(&self.strata.places) {
            for &(cell, weight) in entries {
                let (stratum, pair) = self.cells[cell];
                let fits = weight == 1.0
                    && self.strata.places[stratum].1 == rank
                    && *clinics[pair].get_or_insert(clinic) == clinic;
                uses[cell] += if fits { 1 } else { 2 };
            }
        }
        if uses.iter().any(|&count| count != 1) {
            return fault(
                name,
                "must move each cell to the same sex and age in its pair's clinic district",
            );
        }
        Ok(clinics.into_iter().flatten().collect())
    }

    fn check_flows(&self, input: &Input) -> Checked<()> {
        let name = "A_art_reside_attend";
        let matrix = input.matrix(name, Some(self.pairs.len()), Some(self.cells.len()))?;
        let is_whole = |(pair, entries): (usize, &[(usize, f64)])| {
            entries.len() == self.strata.width()
                && entries.iter().all(|&(cell, weight)| weight == 1.0 && self.cells[cell].1 == pair)
        };
        match matrix.rows().enumerate().all(is_whole) {
            true => Ok(()),
            false => fault(name, "must sum the cells of one pair in each row, in the pairs' order"),
        }
    }
}

/// The home district of each pair, which must have one cell for each stratum of that district.
fn homes(cells: &[(usize, usize)], strata: &Axis, n_pairs: usize) -> Checked<Vec<usize>> {
    let mut by_pair = vec![Vec::new(); n_pairs];
    cells.iter().for_each(|&(stratum, pair)| by_pair[pair].push(stratum));
    let home = |mut found: Vec<usize>| {
        found.sort_unstable();
        match found.first().map(|&stratum| strata.places[stratum].0) {
            Some(district) if strata.members[district] == found => Ok(district),
            _ => fault(
                "Xart_gamma",
                "must give each pair one cell for every stratum of one district",
            ),
        }
    };
    by_pair.into_iter().map(home).collect()
}

fn check_groups(input: &Input, pairs: &Axis) -> Checked<()> {
    let neighbours = input.vector("n_nb", Some(pairs.members.len()), Domain::NonNegative)?;
    let sizes = pairs.places.chunk_by(|a, b| a.0 == b.0).map(|group| group.len() as f64 - 1.0);
    if !sizes.eq(neighbours.iter().copied()) || pairs.members.iter().any(Vec::is_empty) {
        return fault("n_nb", "must be one less than the number of pairs of each home district");
    }
    Ok(())
}
