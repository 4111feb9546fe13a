//! Single ages, and the groups that Spectrum puts them in.

use std::array::from_fn;
use std::ops::Range;

pub(crate) const MALE: usize = 0;
pub(crate) const FEMALE: usize = 1;

/// The last age stands for 80 and over.
pub(crate) const AGES: usize = 81;
pub(crate) const CHILDREN: Range<usize> = 0..15;
pub(crate) const ADULTS: Range<usize> = 15..AGES;
pub(crate) const FERTILE: Range<usize> = 15..50;
pub(crate) type ByAge = [f64; AGES];

/// The groups in which adults with HIV are followed. All but the last are fertile.
pub(crate) const GROUPS: [Range<usize>; 9] =
    [15..17, 17..20, 20..25, 25..30, 30..35, 35..40, 40..45, 45..50, 50..AGES];
pub(crate) const FERTILE_GROUPS: usize = 8;
pub(crate) type ByGroup<T> = [T; GROUPS.len()];

/// Which of 15-19, 20-24, ..., 45-49 and 50 and over a group is in.
pub(crate) fn five_year_group(group: usize) -> usize {
    group.saturating_sub(1)
}

/// Which of 15-24, 25-34, 35-44 and 45 and over a group is in.
pub(crate) fn ten_year_group(group: usize) -> usize {
    five_year_group(group) / 2
}

pub(crate) fn total(values: &ByAge, ages: &Range<usize>) -> f64 {
    values[ages.clone()].iter().sum()
}

/// The ordinary weights of Beers (1944), for the first two groups and for one in the middle.
const BEERS: [[[f64; 5]; 5]; 3] = [
    [
        [0.3333, -0.1636, -0.0210, 0.0796, -0.0283],
        [0.2595, -0.0780, 0.0130, 0.0100, -0.0045],
        [0.1924, 0.0064, 0.0184, -0.0256, 0.0084],
        [0.1329, 0.0844, 0.0054, -0.0356, 0.0129],
        [0.0819, 0.1508, -0.0158, -0.0284, 0.0115],
    ],
    [
        [0.0404, 0.2000, -0.0344, -0.0128, 0.0068],
        [0.0093, 0.2268, -0.0402, 0.0028, 0.0013],
        [-0.0108, 0.2272, -0.0248, 0.0112, -0.0028],
        [-0.0198, 0.1992, 0.0172, 0.0072, -0.0038],
        [-0.0191, 0.1468, 0.0822, -0.0084, -0.0015],
    ],
    [
        [-0.0117, 0.0804, 0.1570, -0.0284, 0.0027],
        [-0.0020, 0.0160, 0.2200, -0.0400, 0.0060],
        [0.0050, -0.0280, 0.2460, -0.0280, 0.0050],
        [0.0060, -0.0400, 0.2200, 0.0160, -0.0020],
        [0.0027, -0.0284, 0.1570, 0.0804, -0.0117],
    ],
];

/// Splits five-year groups, the last of which is open, into single ages.
pub(crate) fn split(groups: &[f64; 17]) -> ByAge {
    from_fn(|age| {
        let (group, within) = (age / 5, age % 5);
        match group {
            16 => groups[16],
            14 | 15 => (0..5).map(|i| BEERS[15 - group][4 - within][4 - i] * groups[11 + i]).sum(),
            _ => (0..5)
                .map(|i| BEERS[group.min(2)][within][i] * groups[group.saturating_sub(2) + i])
                .sum(),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splitting_recovers_a_cubic_from_its_group_totals() {
        let cubic = |age: usize| (age as f64 / 20.0 - 1.0).powi(3) + 4.0;
        let found = split(&from_fn(|group| (5 * group..5 * group + 5).map(cubic).sum()));
        assert!((0..80).all(|age| (found[age] - cubic(age)).abs() < 1e-9));
    }
}
