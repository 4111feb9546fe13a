//! The model as MCMC sees it.

use infer::mcmc::{
    self, Bym2Effect, Bym2Effects, ChainStats, Chains, IidEffect, Plateau, Posterior, Settings,
};
use infer::{Monitor, Roles};

use crate::blocks::Prior;
use crate::layout::{Block, Layout};
use crate::prior::{Units, smooth_precision, to_standard_units};
use crate::{Model, Result, likelihood};

/// Chains start with scales no larger than this, so that the effects which districts share settle
/// before each district's own bend to fit what is left.
const LARGEST_FIRST_SCALE: f64 = 0.4;
/// Wider auxiliary variables move the hyperparameters further, but need shorter steps.
const SCALE_AUXILIARY_SD: f64 = 0.75;
const OTHER_AUXILIARY_SD: f64 = 1.0;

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
    fn bym2_effects(&self, roles: &Roles) -> Result<Bym2Effects> {
        let free = free_places(roles);
        let effect = |(term, whole, smooth): (&str, &Block, &Block)| {
            Some(Bym2Effect {
                whole: whole.range.clone().map(&free).collect::<Option<_>>()?,
                smooth: smooth.range.clone().map(&free).collect::<Option<_>>()?,
                logit_share: free(self.layout().hyper("logit_phi", term)?)?,
            })
        };
        let effects = self.layout().bym2_pairs().filter_map(effect).collect();
        Ok(Bym2Effects::new(effects, &smooth_precision(&self.definition)?)?)
    }

    /// An effect of which any part is pinned is left out.
    fn iid_effects(&self, roles: &Roles) -> Vec<IidEffect> {
        let free = free_places(roles);
        let effect = |(term, block): (&str, &Block)| {
            Some(IidEffect {
                values: block.range.clone().map(&free).collect::<Option<_>>()?,
                log_scale: free(self.layout().hyper("log_sigma", term)?)?,
            })
        };
        self.layout().effects(Prior::Independent).into_iter().filter_map(effect).collect()
    }

    fn posterior(&self, pinned: &[(usize, f64)], widest: usize) -> Result<Posterior<'_>> {
        let (mut roles, mut auxiliary_sds) = (self.layout().roles(pinned), Vec::new());
        let hypers = self.layout().blocks.iter().filter(|it| !it.is_latent());
        for block in hypers.filter(|it| roles.hyper.contains(&it.range.start)) {
            let is_scale = block.declared.name.starts_with("log_sigma_");
            auxiliary_sds.push(if is_scale { SCALE_AUXILIARY_SD } else { OTHER_AUXILIARY_SD });
            if is_scale {
                let start = &mut roles.start[block.range.start];
                *start = start.min(LARGEST_FIRST_SCALE.ln());
            }
        }
        let model = self.record(roles, widest, Units::OfEffect, |it| it.bounded_kernel())?;
        let information = move |shares: &[f64]| {
            let sum = likelihood::information(&self.definition, &self.datasets, shares);
            sum.expect("the likelihood was recorded from the same input").finish(widest)
        };
        Ok(Posterior {
            information: Box::new(information),
            sheet: self.sheet(&model)?,
            auxiliary_sds,
            iid_effects: self.iid_effects(&model.roles),
            plateaus: self.plateaus(&model.roles),
            bym2_effects: self.bym2_effects(&model.roles)?,
            model,
        })
    }

    /// Exact MCMC on [`Self::density`] with bounded kernels. See [`mcmc::sample`].
    pub fn sample<E: From<infer::Error> + From<crate::Error>>(
        &self,
        pinned: &[(usize, f64)],
        widest: usize,
        settings: Settings,
        monitor: &Monitor,
        mut shortfall: impl FnMut(Points) -> std::result::Result<f64, E>,
        on_stall: impl FnMut() -> std::result::Result<(), E>,
    ) -> std::result::Result<Sample<'_>, E> {
        let (posterior, layout) = (self.posterior(pinned, widest)?, self.layout());
        let roles = layout.roles(pinned);
        let judge =
            |held: &[&[f32]]| shortfall(Points { layout, roles: &roles, held: held.into() });
        let chains = mcmc::sample(&posterior, settings, monitor, judge, on_stall)?;
        Ok(Sample { layout, roles, chains })
    }
}

pub struct Sample<'m> {
    layout: &'m Layout,
    roles: Roles,
    chains: Chains,
}

impl Sample<'_> {
    pub fn points(&self) -> Points<'_> {
        Points { layout: self.layout, roles: &self.roles, held: self.chains.points() }
    }

    /// The iterations of each chain, the step size, and what each chain met.
    pub fn work(&self) -> (usize, f64, &[ChainStats]) {
        (self.chains.iterations, self.chains.step_size, &self.chains.stats)
    }
}

/// Draws, one chain after another. The chains hold them in [`Units::OfEffect`], so nothing outside
/// this module can read them but through these methods.
pub struct Points<'s> {
    layout: &'s Layout,
    roles: &'s Roles,
    held: Vec<&'s [f32]>,
}

impl Points<'_> {
    /// The whole vector of parameters of each draw.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = Vec<f64>> {
        self.held.iter().map(|point| {
            let point: Vec<f64> = point.iter().copied().map(f64::from).collect();
            let mut parameters = self.roles.expand(&point);
            to_standard_units(self.layout, &mut parameters);
            parameters
        })
    }

    /// The latent values and free hyperparameters of each draw.
    pub fn free_parameters(&self) -> impl ExactSizeIterator<Item = Vec<f64>> {
        self.parameters().map(|parameters| self.roles.select(&parameters))
    }
}
