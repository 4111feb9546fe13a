//! Tempering of the metric: the share of each precise observation's precision that it has.
//!
//! Such an observation leaves a thin curved sheet. To follow it a trajectory must also move across
//! it, which the whole precision would make slow. A smaller share needs shorter steps, so only the
//! most curved sheets get one. A sheet's *sag* is how far off it the midpoint of two draws lies, in
//! SDs.

use statrs::statistics::Statistics;

use crate::draws::sheet::Sheet;
use crate::support::error::Result;
use crate::support::monitor::Monitor;

const MOST_PAIRS: usize = 48;
/// A share is this over the sag, within bounds.
const SHARE_AT_UNIT_SAG: f64 = 0.08;
const LEAST_SHARE: f64 = 0.01;
/// The most curved sheets set the step size anyway, so the others lose nothing by a small share.
const MOST_SHARE: f64 = 0.15;
/// Before there are draws to pair, or where they give no sag.
const USUAL_SHARE: f64 = 0.15;

/// One share for each observation of the sheet.
pub(super) fn precision_shares(
    sheet: &Sheet,
    draws: &[Vec<f64>],
    monitor: &Monitor,
) -> Result<Vec<f64>> {
    let half = draws.len() / 2;
    let count = half.min(MOST_PAIRS);
    let sags = monitor.run_tasks(
        count,
        || sheet.sum.workspace(),
        |work, pair| {
            let first = pair * half / count;
            Ok(sheet.sags(&draws[first], &draws[first + half], work))
        },
    )?;
    let share =
        |observation: usize| match sags.iter().map(|of_pair| of_pair[observation]).quadratic_mean()
        {
            sag if sag.is_nan() => USUAL_SHARE,
            sag => (SHARE_AT_UNIT_SAG / sag).clamp(LEAST_SHARE, MOST_SHARE),
        };
    Ok((0..sheet.observations.len()).map(share).collect())
}

#[cfg(test)]
mod tests {
    use autodiff::{SumBuilder, Tape};

    use super::*;
    use crate::Roles;
    use crate::support::testing::assert_all_near;

    /// Three counts with the variance 1, whose means are exp(x₀) and multiples of exp(x₀) +
    /// exp(x₁).
    fn sheet() -> Sheet {
        let (tape, mut builder) = (Tape::new(3), SumBuilder::default());
        let [first, second] = [0, 1].map(|place| tape.input(|_| [place]).exp());
        let mean =
            tape.data(|i| [1.0, 10.0, 1e4][i]) * (first + tape.data(|i| f64::from(i > 0)) * second);
        let offers = builder.add_terms(&tape, tape.constant(0.0), &[mean, tape.constant(1.0)]);
        let roles =
            Roles { start: vec![0.0; 2], latent: vec![0, 1], hyper: vec![], shared: vec![] };
        let observations =
            (0..3).map(|i| vec![[0, 1].map(|moment| offers.at(moment, i))]).collect();
        Sheet { roles, sum: builder.finish(usize::MAX), observations }
    }

    #[test]
    fn the_more_a_sheet_sags_the_less_of_its_precision_the_metric_has() {
        let (draws, monitor) = ([vec![0.5, -0.5], vec![-0.5, 0.5]], Monitor::default());
        let sag = 10.0 * 2.0 * (f64::cosh(0.5) - 1.0);
        let expected = [MOST_SHARE, SHARE_AT_UNIT_SAG / sag, LEAST_SHARE];
        assert_all_near(&precision_shares(&sheet(), &draws, &monitor).unwrap(), &expected, 1e-12);
        assert_eq!(precision_shares(&sheet(), &draws[..1], &monitor).unwrap(), [USUAL_SHARE; 3]);
    }
}
