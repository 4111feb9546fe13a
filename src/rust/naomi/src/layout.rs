//! The places of a model's blocks in the flat vector of parameters.

use std::ops::Range;

use infer::Roles;

use crate::blocks::{BLOCKS, Declaration, Prior, Role};
use crate::input::{Checked, Input, fault};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// The survey date alone.
    Simple,
    /// A second time with data, and two projections.
    Full,
}

impl Form {
    pub fn n_times(self) -> usize {
        if self == Self::Full { 4 } else { 1 }
    }

    /// At a `time` counted from 0.
    pub(crate) fn has_awareness(self, time: usize) -> bool {
        self == Self::Full && time < 3
    }

    pub fn n_times_with_data(self) -> usize {
        self.n_times().min(2)
    }
}

pub struct Block {
    pub declared: &'static Declaration,
    pub range: Range<usize>,
}

impl Block {
    pub fn is_latent(&self) -> bool {
        self.declared.role != Role::Hyper
    }
}

pub struct Layout {
    pub blocks: Vec<Block>,
    pub start: Vec<f64>,
    /// That of each parameter.
    pub(crate) priors: Vec<Prior>,
}

impl Layout {
    pub(crate) fn new(input: &Input, form: Form) -> Checked<Self> {
        let mut layout = Self { blocks: Vec::new(), start: Vec::new(), priors: Vec::new() };
        for declared in BLOCKS.iter().filter(|block| form == Form::Full || block.is_in_simple_form)
        {
            let (first, values) = (layout.start.len(), input.start_values(declared.name)?);
            if declared.design.is_none() && values.len() != 1 {
                let found = values.len();
                return fault(declared.name, format!("has length {found}, but must have length 1"));
            }
            layout.start.extend(values);
            let given = input.priors.get(declared.name).map_or(&[][..], Vec::as_slice);
            let prior = |i: usize| *given.get(i).or(given.last()).unwrap_or(&declared.prior);
            layout.priors.extend((0..values.len()).map(prior));
            layout.blocks.push(Block { declared, range: first..first + values.len() });
        }
        Ok(layout)
    }

    /// `None` if this form of the model has no such block.
    pub(crate) fn find(&self, name: &str) -> Option<&Block> {
        self.blocks.iter().find(|block| block.declared.name == name)
    }

    pub fn block(&self, name: &str) -> Option<Range<usize>> {
        self.find(name).map(|block| block.range.clone())
    }

    /// The position of a term's `"log_sigma"` or `"logit_phi"`.
    pub(crate) fn hyper(&self, kind: &str, term: &str) -> Option<usize> {
        self.block(&format!("{kind}_{term}")).map(|range| range.start)
    }

    /// The blocks that have values, among those whose prior is of this `kind`, with their terms.
    pub(crate) fn effects(&self, kind: fn(&'static str) -> Prior) -> Vec<(&'static str, &Block)> {
        let used = self.blocks.iter().filter(|block| !block.range.is_empty());
        let with_terms = used.filter_map(|block| Some((block.declared.prior.term()?, block)));
        with_terms.filter(|(term, block)| block.declared.prior == kind(term)).collect()
    }

    /// For each BYM2 term that has any values: its name, its whole effect and its smooth part.
    pub(crate) fn bym2_pairs(&self) -> impl Iterator<Item = (&'static str, &Block, &Block)> {
        let pairs = self.blocks.iter().filter_map(|whole| {
            let Prior::Bym2(term) = whole.declared.prior else { return None };
            let smooth = self.blocks.iter().find(|b| b.declared.prior == Prior::Smooth(term))?;
            Some((term, whole, smooth))
        });
        pairs.filter(|(_, whole, smooth)| !(whole.range.is_empty() && smooth.range.is_empty()))
    }

    /// The positions of the latent values, or of the hyperparameters.
    pub fn positions(&self, latent: bool) -> Vec<usize> {
        self.positions_of(|block| block.is_latent() == latent)
    }

    /// With the hyperparameters at the `pinned` positions held at given values.
    pub fn roles(&self, pinned: &[(usize, f64)]) -> Roles {
        let mut roles = Roles {
            start: self.start.clone(),
            latent: self.positions(true),
            hyper: self.positions(false),
            shared: self.positions_of(|block| block.declared.role == Role::Shared),
        };
        for &(position, value) in pinned {
            roles.start[position] = value;
            roles.hyper.retain(|&free| free != position);
        }
        roles
    }

    fn positions_of(&self, is_chosen: impl Fn(&Block) -> bool) -> Vec<usize> {
        let chosen = self.blocks.iter().filter(|block| is_chosen(block));
        chosen.flat_map(|block| block.range.clone()).collect()
    }
}
