//! Every block of parameters, with its design matrix, start value and prior.
//!
//! The model is that of Eaton and others (2021, doi:10.1002/jia2.25788). The names, order, priors
//! and start values are those of the `naomi` package, version 2.10.22.

use std::f64::consts::LN_2;

use Prior::*;

/// A random effect names its *term*, whose hyperparameters are `log_sigma_{term}` and, if it has
/// one, `logit_phi_{term}`.
#[derive(Clone, Copy, PartialEq)]
pub enum Prior {
    Normal {
        mean: f64,
        sd: f64,
    },
    /// The log of a half-normal value of this scale.
    LogHalfNormal(f64),
    /// The logit of a beta value with these shapes.
    LogitBeta(f64, f64),
    Independent(&'static str),
    Ar1(&'static str),
    /// A whole BYM2 effect, and its smooth part.
    Bym2(&'static str),
    Smooth(&'static str),
    Icar(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Hyper,
    /// Latent, and the same in every district.
    Shared,
    /// Latent, and not recentred.
    Local,
}

#[derive(Clone, Copy)]
pub struct Declaration {
    pub name: &'static str,
    pub role: Role,
    /// The matrix that has a column for each value. A block without one has a single value.
    pub design: Option<&'static str>,
    /// The default. An input may have other numbers in one that has no term.
    pub prior: Prior,
    pub start: f64,
    pub is_in_simple_form: bool,
}

impl Prior {
    pub fn term(self) -> Option<&'static str> {
        match self {
            Independent(term) | Ar1(term) | Bym2(term) | Smooth(term) | Icar(term) => Some(term),
            Normal { .. } | LogHalfNormal(_) | LogitBeta(..) => None,
        }
    }
}

const fn normal(sd: f64) -> Prior {
    Normal { mean: 0.0, sd }
}

const fn hyper(name: &'static str, prior: Prior) -> Declaration {
    Declaration {
        name,
        role: Role::Hyper,
        design: None,
        prior,
        start: 0.0,
        is_in_simple_form: true,
    }
}

const fn effect(name: &'static str, design: &'static str, prior: Prior) -> Declaration {
    let role = if matches!(prior, Normal { .. } | Ar1(_)) { Role::Shared } else { Role::Local };
    Declaration { role, design: Some(design), ..hyper(name, prior) }
}

const fn fixed(name: &'static str, design: &'static str) -> Declaration {
    effect(name, design, normal(5.0))
}

const fn scale(name: &'static str) -> Declaration {
    hyper(name, LogHalfNormal(2.5)).starting_at(LOG_OF_2_5)
}

const fn smooth_share(name: &'static str) -> Declaration {
    hyper(name, LogitBeta(0.5, 0.5))
}

const fn correlation(name: &'static str) -> Declaration {
    hyper(name, normal(2.582))
}

impl Declaration {
    const fn full_form(self) -> Self {
        Self { is_in_simple_form: false, ..self }
    }

    const fn starting_at(self, start: f64) -> Self {
        Self { start, ..self }
    }
}

const LOG_OF_2_5: f64 = 0.916_290_731_874_155_1;

/// In the order of the flat vector.
pub const BLOCKS: &[Declaration] = &[
    fixed("beta_rho", "X_rho"),
    fixed("beta_alpha", "X_alpha"),
    fixed("beta_alpha_t2", "X_alpha_t2").full_form(),
    fixed("beta_lambda", "X_lambda"),
    fixed("beta_asfr", "X_asfr").full_form(),
    fixed("beta_anc_rho", "X_ancrho"),
    fixed("beta_anc_alpha", "X_ancalpha"),
    fixed("beta_anc_rho_t2", "X_ancrho").full_form(),
    fixed("beta_anc_alpha_t2", "X_ancalpha").full_form(),
    // Prevalence.
    smooth_share("logit_phi_rho_x"),
    scale("log_sigma_rho_x"),
    smooth_share("logit_phi_rho_xs"),
    scale("log_sigma_rho_xs"),
    correlation("logit_phi_rho_a"),
    scale("log_sigma_rho_a"),
    correlation("logit_phi_rho_as").starting_at(2.582),
    scale("log_sigma_rho_as"),
    hyper("log_sigma_rho_xa", LogHalfNormal(0.5)).starting_at(-LN_2),
    effect("u_rho_x", "Z_rho_x", Bym2("rho_x")),
    effect("us_rho_x", "Z_rho_x", Smooth("rho_x")),
    effect("u_rho_xs", "Z_rho_xs", Bym2("rho_xs")),
    effect("us_rho_xs", "Z_rho_xs", Smooth("rho_xs")),
    effect("u_rho_a", "Z_rho_a", Ar1("rho_a")),
    effect("u_rho_as", "Z_rho_as", Ar1("rho_as")),
    effect("u_rho_xa", "Z_rho_xa", Icar("rho_xa")),
    // ART coverage.
    smooth_share("logit_phi_alpha_x"),
    scale("log_sigma_alpha_x"),
    smooth_share("logit_phi_alpha_xs"),
    scale("log_sigma_alpha_xs"),
    correlation("logit_phi_alpha_a"),
    scale("log_sigma_alpha_a"),
    correlation("logit_phi_alpha_as").starting_at(2.582),
    scale("log_sigma_alpha_as"),
    scale("log_sigma_alpha_xt").full_form(),
    scale("log_sigma_alpha_xa"),
    scale("log_sigma_alpha_xat").full_form(),
    scale("log_sigma_alpha_xst").full_form(),
    effect("u_alpha_x", "Z_alpha_x", Bym2("alpha_x")),
    effect("us_alpha_x", "Z_alpha_x", Smooth("alpha_x")),
    effect("u_alpha_xs", "Z_alpha_xs", Bym2("alpha_xs")),
    effect("us_alpha_xs", "Z_alpha_xs", Smooth("alpha_xs")),
    effect("u_alpha_a", "Z_alpha_a", Ar1("alpha_a")),
    effect("u_alpha_as", "Z_alpha_as", Ar1("alpha_as")),
    effect("u_alpha_xt", "Z_alpha_xt", Independent("alpha_xt")).full_form(),
    effect("u_alpha_xa", "Z_alpha_xa", Independent("alpha_xa")),
    effect("u_alpha_xat", "Z_alpha_xat", Independent("alpha_xat")).full_form(),
    effect("u_alpha_xst", "Z_alpha_xst", Independent("alpha_xst")).full_form(),
    // The test of recent infection, viral suppression and incidence.
    hyper("OmegaT_raw", normal(1.0)),
    hyper("log_betaT", LogHalfNormal(1.0)),
    Declaration { role: Role::Local, ..hyper("logit_nu_raw", normal(1.0)) }.full_form(),
    hyper("log_sigma_lambda_x", LogHalfNormal(1.0)),
    effect("ui_lambda_x", "Z_lambda_x", Independent("lambda_x")),
    // Antenatal care.
    scale("log_sigma_asfr_x").starting_at(-LN_2).full_form(),
    effect("ui_asfr_x", "Z_asfr_x", Independent("asfr_x")).full_form(),
    scale("log_sigma_ancrho_x"),
    scale("log_sigma_ancalpha_x"),
    effect("ui_anc_rho_x", "Z_ancrho_x", Independent("ancrho_x")),
    effect("ui_anc_alpha_x", "Z_ancalpha_x", Independent("ancalpha_x")),
    scale("log_sigma_ancrho_xt").full_form(),
    scale("log_sigma_ancalpha_xt").full_form(),
    effect("ui_anc_rho_xt", "Z_ancrho_x", Independent("ancrho_xt")).full_form(),
    effect("ui_anc_alpha_xt", "Z_ancalpha_x", Independent("ancalpha_xt")).full_form(),
    // Attendance for ART.
    scale("log_sigma_or_gamma"),
    effect("log_or_gamma", "Xgamma", Independent("or_gamma")),
    scale("log_sigma_or_gamma_t1t2").full_form(),
    effect("log_or_gamma_t1t2", "Xgamma_t2", Independent("or_gamma_t1t2")).full_form(),
];
