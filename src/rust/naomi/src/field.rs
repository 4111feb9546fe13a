//! A district's values over its strata, with element-wise arithmetic.

use std::borrow::Borrow;
use std::ops::{Add, Div, Mul, Sub};

use autodiff::Var;

/// A field of length 1 belongs to the district as a whole, and is recycled.
#[derive(Clone)]
pub(crate) struct Field<'t>(pub Vec<Var<'t>>);

impl<'t> Field<'t> {
    pub fn at(&self, rank: usize) -> Var<'t> {
        self.0[if self.0.len() == 1 { 0 } else { rank }]
    }

    pub fn map(&self, function: impl Fn(Var<'t>) -> Var<'t>) -> Self {
        Self(self.0.iter().copied().map(function).collect())
    }

    pub fn zip(&self, other: &Self, function: impl Fn(Var<'t>, Var<'t>) -> Var<'t>) -> Self {
        let len = self.0.len().max(other.0.len());
        Self((0..len).map(|rank| function(self.at(rank), other.at(rank))).collect())
    }

    pub fn exp(&self) -> Self {
        self.map(Var::exp)
    }

    pub fn logistic(&self) -> Self {
        self.map(Var::logistic)
    }

    pub fn total(&self) -> Self {
        Self(vec![self.0[0].tape().sum(self.0.iter().copied())])
    }
}

macro_rules! field_operator {
    ($name:ident, $method:ident) => {
        impl<'t, F: Borrow<Field<'t>>> $name<F> for &Field<'t> {
            type Output = Field<'t>;

            fn $method(self, other: F) -> Field<'t> {
                self.zip(other.borrow(), $name::$method)
            }
        }

        impl<'t, F: Borrow<Field<'t>>> $name<F> for Field<'t> {
            type Output = Field<'t>;

            fn $method(self, other: F) -> Field<'t> {
                (&self).$method(other)
            }
        }
    };
}
field_operator!(Add, add);
field_operator!(Sub, sub);
field_operator!(Mul, mul);
field_operator!(Div, div);
