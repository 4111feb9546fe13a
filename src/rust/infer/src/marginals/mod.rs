//! The densities of single parameters.

pub mod hyper;
pub mod latent;
mod ridge;
mod slice;
