//! The model as MCMC sees it.

use infer::Roles;
use infer::mcmc::{Blend, Blends, Plateau, Posterior, Scatter};

use crate::blocks::Prior;
use crate::layout::Block;
use crate::prior::{Units, smooth_precision, to_standard_units};
use crate::{Model, Result, likelihood};

/// Chains start with scales no larger than this, so that the effects which districts share settle
/// before each district's own bend to fit what is left.
const LARGEST_FIRST_SCALE: f64 = 0.4;
/// Longer reaches move the hyperparameters further, but need shorter steps.
const SCALE_REACH: f64 = 0.75;
const OTHER_REACH: f64 = 1.0;

/// A rate that can saturate, by the blocks that make up its [`Plateau`].
struct Saturating {
    /// A block of fixed effects, and the intercept's place in it.
    intercept: (&'static str, usize),
    effects: &'static str,
    log_scale: &'static str,
    counterweight: Option<&'static str>,
    side: f64,
}

const SATURATING: [Saturating; 3] = [
    Saturating {
        intercept: ("beta_alpha_t2", 0),
        effects: "u_alpha_xt",
        log_scale: "log_sigma_alpha_xt",
        counterweight: Some("beta_anc_alpha_t2"),
        side: 1.0,
    },
    Saturating {
        intercept: ("beta_alpha_t2", 1),
        effects: "u_alpha_xat",
        log_scale: "log_sigma_alpha_xat",
        counterweight: None,
        side: 1.0,
    },
    Saturating {
        intercept: ("beta_lambda", 0),
        effects: "ui_lambda_x",
        log_scale: "log_sigma_lambda_x",
        counterweight: None,
        side: -1.0,
    },
];

/// Takes a parameter's position to its place in a point, unless it is pinned.
fn free_places(roles: &Roles) -> impl Fn(usize) -> Option<usize> + use<> {
    let places = roles.places();
    move |position| Some(places[position]).filter(|&place| place != usize::MAX)
}

impl Model {
    fn plateaus(&self, roles: &Roles) -> Vec<Plateau> {
        let place = free_places(roles);
        let free = |block: &str| self.layout().block(block).unwrap_or_default().filter_map(&place);
        let plateau = |rate: &Saturating| {
            Some(Plateau {
                intercept: free(rate.intercept.0).nth(rate.intercept.1)?,
                effects: free(rate.effects).collect(),
                log_scale: free(rate.log_scale).next(),
                counterweight: rate.counterweight.and_then(|block| free(block).next()),
                side: rate.side,
            })
        };
        SATURATING.iter().filter_map(plateau).collect()
    }

    /// An effect of which any part is pinned is left out.
    fn blends(&self, roles: &Roles) -> Result<Blends> {
        let free = free_places(roles);
        let blend = |(term, whole, smooth): (&str, &Block, &Block)| {
            Some(Blend {
                whole: whole.range.clone().map(&free).collect::<Option<_>>()?,
                smooth: smooth.range.clone().map(&free).collect::<Option<_>>()?,
                logit_share: free(self.layout().hyper("logit_phi", term)?)?,
            })
        };
        let effects = self.layout().bym2_pairs().filter_map(blend).collect();
        Ok(Blends::new(effects, &smooth_precision(&self.definition)?)?)
    }

    /// An effect of which any part is pinned is left out.
    fn scatters(&self, roles: &Roles) -> Vec<Scatter> {
        let free = free_places(roles);
        let scatter = |(term, block): (&str, &Block)| {
            Some(Scatter {
                values: block.range.clone().map(&free).collect::<Option<_>>()?,
                log_scale: free(self.layout().hyper("log_sigma", term)?)?,
            })
        };
        self.layout().effects(Prior::Independent).into_iter().filter_map(scatter).collect()
    }

    /// The posterior of [`Self::density`], whose points [`Self::parameters`] reads.
    pub fn posterior(&self, pinned: &[(usize, f64)], widest: usize) -> Result<Posterior<'_>> {
        let mut start = self.layout().start.clone();
        let mut reaches = vec![0.0; start.len()];
        for block in self.layout().blocks.iter().filter(|block| !block.is_latent()) {
            let (position, is_scale) =
                (block.range.start, block.declared.name.starts_with("log_sigma_"));
            reaches[position] = if is_scale { SCALE_REACH } else { OTHER_REACH };
            if is_scale {
                start[position] = start[position].min(LARGEST_FIRST_SCALE.ln());
            }
        }
        let model = self.record(start, pinned, widest, Units::OfEffect)?;
        let information = move |shares: &[f64]| {
            let sum = likelihood::information(&self.definition, &self.datasets, shares);
            sum.expect("the likelihood was recorded from the same input").finish(widest)
        };
        Ok(Posterior {
            information: Box::new(information),
            sheet: self.sheet(&model)?,
            reaches: model.roles.hyper.iter().map(|&position| reaches[position]).collect(),
            scatters: self.scatters(&model.roles),
            plateaus: self.plateaus(&model.roles),
            blends: self.blends(&model.roles)?,
            model,
        })
    }

    /// The model's whole vector of parameters, at a point of its `posterior`.
    pub fn parameters(&self, posterior: &Posterior, point: &[f32]) -> Vec<f64> {
        let point: Vec<f64> = point.iter().copied().map(f64::from).collect();
        let mut parameters = posterior.model.roles.expand(&point);
        to_standard_units(self.layout(), &mut parameters);
        parameters
    }
}
