//! How each observation compares with the model, draw by draw.

use autodiff::{Formula, LANES, Lanes, Tape};
use infer::Monitor;

use crate::district::District;
use crate::likelihood::Pooled;
use crate::outputs::Draws;
use crate::{Model, Result};

/// Matrices of a dataset's observations by draws, stored column by column.
#[derive(Clone, Default)]
pub struct Fitted {
    pub mean: Vec<f64>,
    pub variance: Vec<f64>,
    pub log_likelihood: Vec<f64>,
}

impl Model {
    /// One result for each of [`Self::datasets`].
    pub fn fitted(&self, draws: &Draws, monitor: &Monitor) -> Result<Vec<Fitted>> {
        let model = &self.definition;
        let tape = Tape::new(model.geography.n_districts());
        let district = District::new(&tape, model);
        let states = district.process(model.form.n_times_with_data())?;
        let (mut offered, mut pools) = (Vec::new(), Vec::new());
        for dataset in &self.datasets {
            let rows: Vec<usize> = (0..dataset.n_rows()).collect();
            pools.push(Pooled::new(dataset, &rows, district, &states, &mut offered)?);
        }
        let (districts, width) = (Formula::new(&tape, &offered), offered.len());
        let formula = |pooled: &Pooled| {
            let tape = pooled.tape();
            let comparison = pooled.compare(&tape, |offer, district| district * width + offer);
            Formula::new(&tape, &[comparison.mean, comparison.variance, comparison.kernel])
        };
        let formulas: Vec<Option<Formula>> =
            pools.iter().map(|pooled| pooled.as_ref().map(formula)).collect();

        let mut fitted = vec![Fitted::default(); self.datasets.len()];
        let mut runner = districts.runner();
        for (chunk, points) in draws.chunks().enumerate() {
            monitor.check()?;
            let mut offers = Vec::with_capacity(districts.instances() * width);
            for district in 0..districts.instances() {
                runner.run(district, points);
                offers.extend((0..width).map(|offer| runner.output(offer)));
            }
            let used = LANES.min(draws.len() - chunk * LANES);
            for ((formula, dataset), fitted) in formulas.iter().zip(&self.datasets).zip(&mut fitted)
            {
                let Some(formula) = formula else { continue };
                let mut runner = formula.runner();
                let evaluate = |(row, &count)| {
                    runner.run(row, &offers);
                    let constant = Lanes::splat(dataset.kind.family().constant(count));
                    [runner.output(0), runner.output(1), runner.output(2) + constant]
                };
                fitted.append(
                    &dataset.counts.iter().enumerate().map(evaluate).collect::<Vec<_>>(),
                    used,
                );
            }
        }
        Ok(fitted)
    }
}

impl Fitted {
    fn append(&mut self, rows: &[[Lanes; 3]], n_draws: usize) {
        for (which, matrix) in
            [&mut self.mean, &mut self.variance, &mut self.log_likelihood].into_iter().enumerate()
        {
            (0..n_draws).for_each(|draw| matrix.extend(rows.iter().map(|row| row[which].0[draw])));
        }
    }
}
