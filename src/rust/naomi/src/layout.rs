//! Named parameter blocks, and their places in the flat vector.

use std::ops::Range;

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

    pub fn n_times_with_data(self) -> usize {
        self.n_times().min(2)
    }
}

/// The blocks in their flat order. A star marks those of the full form alone.
const BLOCKS: &str = "
    beta_rho beta_alpha beta_alpha_t2* beta_lambda beta_asfr* beta_anc_rho beta_anc_alpha
    beta_anc_rho_t2* beta_anc_alpha_t2*
    logit_phi_rho_x log_sigma_rho_x logit_phi_rho_xs log_sigma_rho_xs
    logit_phi_rho_a log_sigma_rho_a logit_phi_rho_as log_sigma_rho_as log_sigma_rho_xa
    u_rho_x us_rho_x u_rho_xs us_rho_xs u_rho_a u_rho_as u_rho_xa
    logit_phi_alpha_x log_sigma_alpha_x logit_phi_alpha_xs log_sigma_alpha_xs
    logit_phi_alpha_a log_sigma_alpha_a logit_phi_alpha_as log_sigma_alpha_as
    log_sigma_alpha_xt* log_sigma_alpha_xa log_sigma_alpha_xat* log_sigma_alpha_xst*
    u_alpha_x us_alpha_x u_alpha_xs us_alpha_xs u_alpha_a u_alpha_as
    u_alpha_xt* u_alpha_xa u_alpha_xat* u_alpha_xst*
    OmegaT_raw log_betaT logit_nu_raw* log_sigma_lambda_x ui_lambda_x log_sigma_asfr_x* ui_asfr_x*
    log_sigma_ancrho_x log_sigma_ancalpha_x ui_anc_rho_x ui_anc_alpha_x
    log_sigma_ancrho_xt* log_sigma_ancalpha_xt* ui_anc_rho_xt* ui_anc_alpha_xt*
    log_sigma_or_gamma log_or_gamma log_sigma_or_gamma_t1t2* log_or_gamma_t1t2*";

const LATENT_PREFIXES: [&str; 6] = ["beta_", "u_", "us_", "ui_", "log_or_gamma", "logit_nu_raw"];

pub struct Block {
    pub name: &'static str,
    pub range: Range<usize>,
}

impl Block {
    pub fn is_latent(&self) -> bool {
        LATENT_PREFIXES.iter().any(|prefix| self.name.starts_with(prefix))
    }

    /// Fixed effects and age effects, which are the same in every district.
    fn is_shared(&self) -> bool {
        let is_by_age = self.name.ends_with("_a") || self.name.ends_with("_as");
        self.name.starts_with("beta_") || (self.is_latent() && is_by_age)
    }
}

pub struct Layout {
    pub blocks: Vec<Block>,
    pub start: Vec<f64>,
}

impl Layout {
    pub(crate) fn new(input: &Input, form: Form) -> Checked<Self> {
        let mut layout = Self { blocks: Vec::new(), start: Vec::new() };
        for marked in
            BLOCKS.split_whitespace().filter(|name| form == Form::Full || !name.ends_with('*'))
        {
            let name = marked.trim_end_matches('*');
            let values = input.start_values(name)?;
            let block =
                Block { name, range: layout.start.len()..layout.start.len() + values.len() };
            if (!block.is_latent() || name == "logit_nu_raw") && values.len() != 1 {
                return fault(name, format!("has length {}, but must have length 1", values.len()));
            }
            layout.start.extend(values);
            layout.blocks.push(block);
        }
        Ok(layout)
    }

    /// `None` if this form of the model has no such block.
    pub fn block(&self, name: &str) -> Option<Range<usize>> {
        self.blocks.iter().find(|block| block.name == name).map(|block| block.range.clone())
    }

    /// The positions of the latent values, or of the hyperparameters.
    pub fn positions(&self, latent: bool) -> Vec<usize> {
        self.positions_of(|block| block.is_latent() == latent)
    }

    pub(crate) fn shared_positions(&self) -> Vec<usize> {
        self.positions_of(Block::is_shared)
    }

    fn positions_of(&self, is_chosen: impl Fn(&Block) -> bool) -> Vec<usize> {
        let chosen = self.blocks.iter().filter(|block| is_chosen(block));
        chosen.flat_map(|block| block.range.clone()).collect()
    }
}
