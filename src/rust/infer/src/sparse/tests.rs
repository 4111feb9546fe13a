//! The sparse factor, against dense algebra on random patterns.

use crate::sparse::{Factor, Hessian, Inverse, Pattern, Structure};
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// A band with a few distant entries, a dense last row, and `rank` dense rows outside the pattern.
fn check_against_dense(n: usize, width: usize, rank: usize, random: &mut ChaCha8Rng) {
    let mut pattern = Pattern::new(n);
    for i in 0..n {
        let reach = if i % 20 == 0 { n } else { width };
        (0..4).for_each(|_| pattern.insert(i, (i + random.random_range(0..reach)) % n));
        pattern.insert(i, n - 1);
    }
    let structure = Structure::new(pattern, 0).unwrap();
    let mut hessian = Hessian::zeros(&structure);
    for (i, j) in structure.entries() {
        let value: f64 = random.random_range(-1.0..1.0);
        hessian.values[structure.slot(i, j)] += value;
        for end in [i, j] {
            hessian.values[structure.slot(end, end)] += 0.6 * value.abs() + 0.5;
        }
    }
    for row in 0..rank {
        hessian.wide.rows.push((0..n).map(|i| (i, random.random_range(0.0..1.0))).collect());
        hessian
            .wide
            .curvature
            .extend([(row, row, 2.0)].into_iter().chain((0..row).map(|other| (row, other, 0.3))));
    }
    let mut dense = Mat::<f64>::zeros(n, n);
    hessian
        .latent_triplets(&structure)
        .into_iter()
        .for_each(|(i, j, value)| dense[(i, j)] += value);
    let dense = dense.llt(Side::Lower).unwrap();
    let inverse = dense.inverse();

    let mut factor = Factor::new(&structure);
    assert!(factor.factorise(&hessian, 0.0));
    let mut selected = Inverse::default();
    factor.invert(&mut selected);
    let check = |found: f64, expected: f64| {
        assert!((found - expected).abs() < 1e-8, "{n}, {rank}: {found} {expected}")
    };
    check(factor.log_det(), (0..n).map(|i| 2.0 * dense.L()[(i, i)].ln()).sum());
    structure
        .entries()
        .zip(selected.values)
        .for_each(|(entry, value)| check(value, inverse[entry]));
    factor
        .covariances(n / 2)
        .into_iter()
        .enumerate()
        .for_each(|(i, value)| check(value, inverse[(i, n / 2)]));
    let which = [n - 1, 0, n / 2];
    let block = factor.covariance_among(&which);
    (0..9).for_each(|k| check(block[(k / 3, k % 3)], inverse[(which[k / 3], which[k % 3])]));
    let z: Vec<f64> = (0..n).map(|_| random.random()).collect();
    factor
        .standardise(&factor.colour(z.clone()))
        .into_iter()
        .zip(z)
        .for_each(|(back, z)| check(back, z));

    let many: Vec<Vec<f64>> = (0..5).map(|_| (0..n).map(|_| random.random()).collect()).collect();
    let (solved, coloured) = (factor.solve_each(&many), factor.colour_each(many.clone()));
    for ((vector, solved), coloured) in many.into_iter().zip(solved).zip(coloured) {
        solved.into_iter().zip(factor.solve(&vector)).for_each(|(a, b)| check(a, b));
        coloured.into_iter().zip(factor.colour(vector)).for_each(|(a, b)| check(a, b));
    }

    let on_threads = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (mut factor, mut inverse) = (Factor::new(&structure), Inverse::default());
        pool.install(|| factor.factorise(&hessian, 0.0).then(|| factor.invert(&mut inverse)));
        (factor.log_det(), inverse.values)
    };
    assert!(on_threads(1) == on_threads(3));

    hessian.values[structure.slot(n / 2, n / 2)] = -1e6;
    assert!(!factor.factorise(&hessian, 0.0));
}

#[test]
fn determinants_solves_and_inverses_match_dense_ones() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    // The last has a factor large enough for threads to share.
    for (n, width) in [(1, 12), (2, 12), (7, 12), (40, 12), (300, 12), (1600, 12), (1600, 1600)] {
        for rank in [0, 3] {
            check_against_dense(n, width, rank, &mut random);
        }
    }
}
