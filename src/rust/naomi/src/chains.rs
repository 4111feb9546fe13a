//! The model as MCMC sees it.

use infer::mcmc::{
    self, Bym2Effect, Bym2Effects, ChainStats, Chains, IidEffect, Posterior, RecordedDensity,
    Settings,
};
use infer::{Monitor, Roles};

use crate::blocks::Prior;
use crate::layout::{Block, Layout};
use crate::prior::{Units, smooth_precision, to_standard_units};
use crate::saturation::Saturation;
use crate::{Model, Result, likelihood};

/// Chains start with scales no larger than this, so that the effects which districts share settle
/// before each district's own bend to fit what is left.
const LARGEST_FIRST_SCALE: f64 = 0.4;
/// Wider auxiliary variables move the hyperparameters further, but need shorter steps.
const SCALE_AUXILIARY_SD: f64 = 0.75;
const OTHER_AUXILIARY_SD: f64 = 1.0;

fn is_scale(block: &Block) -> bool {
    block.declared.name.starts_with("log_sigma_")
}

/// Takes a parameter's position to its place in a point, unless it is pinned.
fn free_places(roles: &Roles) -> impl Fn(usize) -> Option<usize> + use<> {
    let places = roles.places();
    move |position| Some(places[position]).filter(|&place| place != usize::MAX)
}

impl Model {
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

    fn chain_density<'m>(
        &'m self,
        mut roles: Roles,
        saturation: Option<&'m Saturation>,
        widest: usize,
    ) -> Result<RecordedDensity<'m>> {
        for block in self.free_hypers(&roles).into_iter().filter(|block| is_scale(block)) {
            let start = &mut roles.start[block.range.start];
            *start = start.min(LARGEST_FIRST_SCALE.ln());
        }
        let model =
            self.record(roles, widest, Units::OfEffect, saturation, |it| it.bounded_kernel())?;
        let information = move |shares: &[f64]| {
            let sum = likelihood::information(&self.definition, &self.datasets, saturation, shares);
            sum.expect("the likelihood was recorded from the same input").finish(widest)
        };
        let sheet = self.sheet_in(&model, saturation)?;
        Ok(RecordedDensity { model, information: Box::new(information), sheet })
    }

    fn free_hypers(&self, roles: &Roles) -> Vec<&Block> {
        let hypers = self.layout().blocks.iter().filter(|block| !block.is_latent());
        hypers.filter(|block| roles.hyper.contains(&block.range.start)).collect()
    }

    fn posterior<'d>(&self, density: &'d RecordedDensity) -> Result<Posterior<'d>> {
        let roles = &density.model.roles;
        let sd = |block| if is_scale(block) { SCALE_AUXILIARY_SD } else { OTHER_AUXILIARY_SD };
        Ok(Posterior {
            density,
            is_standardised: false,
            auxiliary_sds: self.free_hypers(roles).into_iter().map(sd).collect(),
            iid_effects: self.iid_effects(roles),
            levels: self.definition.levels(roles),
            bym2_effects: self.bym2_effects(roles)?,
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
        let (layout, roles) = (self.layout(), self.layout().roles(pinned));
        let saturation = Saturation::new(&self.definition, &roles);
        let density = self.chain_density(roles.clone(), saturation.as_ref(), widest)?;
        let posterior = self.posterior(&density)?;
        let judge = |held: &[&[f32]]| {
            shortfall(Points {
                layout,
                roles: &roles,
                saturation: saturation.as_ref(),
                held: held.into(),
            })
        };
        let chains = mcmc::sample(&posterior, settings, monitor, judge, on_stall)?;
        drop(density);
        Ok(Sample { layout, roles, saturation, chains })
    }
}

pub struct Sample<'m> {
    layout: &'m Layout,
    roles: Roles,
    saturation: Option<Saturation>,
    chains: Chains,
}

impl Sample<'_> {
    pub fn points(&self) -> Points<'_> {
        Points {
            layout: self.layout,
            roles: &self.roles,
            saturation: self.saturation.as_ref(),
            held: self.chains.points(),
        }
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
    saturation: Option<&'s Saturation>,
    held: Vec<&'s [f32]>,
}

impl Points<'_> {
    pub fn count(&self) -> usize {
        self.held.len()
    }

    /// The whole vector of parameters of a draw.
    pub fn parameters(&self, draw: usize) -> Vec<f64> {
        let point: Vec<f64> = self.held[draw].iter().copied().map(f64::from).collect();
        let mut parameters = self.roles.expand(&point);
        self.saturation.iter().for_each(|it| it.to_model_units(&mut parameters));
        to_standard_units(self.layout, &mut parameters);
        parameters
    }

    /// Its latent values and free hyperparameters.
    pub fn free_parameters(&self, draw: usize) -> Vec<f64> {
        self.roles.select(&self.parameters(draw))
    }
}
