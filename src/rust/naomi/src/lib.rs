//! The Naomi model and its outputs.
//!
//! The model is written once, for one district, in `blocks`, `process` and `datasets`.

mod blocks;
mod chains;
mod datasets;
mod district;
mod family;
mod field;
mod geography;
mod input;
mod layout;
mod levels;
mod likelihood;
mod observations;
pub mod outputs;
mod prior;
mod process;
mod saturation;
mod selection;

pub use blocks::{BLOCKS, Prior};
pub use chains::{Points, Sample};
pub use datasets::{DATASETS, Dataset};
pub use input::{Input, InputError, Matrix};
pub use layout::{Block, Form, Layout};
pub use observations::Fitted;

use infer::{RecordedModel, Roles, Sheet};

use geography::Geography;
use input::Checked;
use outputs::{Areas, Output, Recipe};
use prior::Units;

/// A sum over more districts than this is kept out of the sparse Hessian, which it would fill.
pub const WIDEST_COUPLING: usize = 64;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Inference(#[from] infer::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

/// What the model's formulas are recorded from.
struct Definition {
    input: Input,
    form: Form,
    layout: Layout,
    geography: Geography,
}

/// A checked input, ready to give outputs and densities.
pub struct Model {
    definition: Definition,
    datasets: Vec<Dataset>,
    areas: Areas,
}

impl Model {
    pub fn new(input: Input, form: Form) -> Result<Self> {
        let (layout, geography) = (Layout::new(&input, form)?, Geography::new(&input)?);
        let definition = Definition { input, form, layout, geography };
        let (datasets, areas) = (datasets::read_datasets(&definition)?, Areas::new(&definition)?);
        Ok(Self { definition, datasets, areas })
    }

    pub fn n_districts(&self) -> usize {
        self.definition.geography.n_districts()
    }

    pub fn layout(&self) -> &Layout {
        &self.definition.layout
    }

    pub fn datasets(&self) -> &[Dataset] {
        &self.datasets
    }

    pub fn outputs(&self) -> Vec<(String, Output)> {
        Output::all(self.definition.form)
    }

    /// The joint density, with the hyperparameters at the `pinned` positions held at given values.
    pub fn density(&self, pinned: &[(usize, f64)], widest: usize) -> Result<RecordedModel> {
        self.record(self.layout().roles(pinned), widest, Units::Standard, None, |it| it.kernel)
    }

    fn record(
        &self,
        roles: Roles,
        widest: usize,
        units: Units,
        saturation: Option<&saturation::Saturation>,
        kernel: likelihood::Kernel,
    ) -> Result<RecordedModel> {
        let (likelihood, prior) = rayon::join(
            || {
                likelihood::likelihood(&self.definition, &self.datasets, saturation, kernel)
                    .map(|l| l.finish(widest))
            },
            || self.check_projections().and_then(|()| prior::prior(&self.definition, units)),
        );
        Ok(RecordedModel::new(roles, prior?.finish(widest), likelihood?)?)
    }

    /// Where the ART counts confine the latent values of a `density`. `None` without any counts.
    pub fn sheet(&self, density: &RecordedModel) -> Result<Option<Sheet>> {
        self.sheet_in(density, None)
    }

    fn sheet_in(
        &self,
        density: &RecordedModel,
        saturation: Option<&saturation::Saturation>,
    ) -> Result<Option<Sheet>> {
        let (sum, observations) =
            likelihood::precise_counts(&self.definition, &self.datasets, saturation)?;
        let sheet = Sheet { roles: density.roles.clone(), sum: sum.finish(0), observations };
        Ok((!sheet.observations.is_empty()).then_some(sheet))
    }

    /// The projections are not in the density, but a fault there should not wait for a fit to end.
    fn check_projections(&self) -> Checked<()> {
        let outputs: Vec<Output> = self.outputs().into_iter().map(|(_, output)| output).collect();
        Recipe::new(&self.definition, &outputs).map(drop)
    }
}
