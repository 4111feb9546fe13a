//! Reads a `naomi_specification` as it stands, without running any R code.

use std::collections::HashMap;

use extendr_api::prelude::*;
use naomi::{Form, Input, Matrix, Model, Prior};

use crate::convert::{element, numbers, reals, sublist};
use crate::failure::Outcome;

/// `None` unless the value holds numbers or logical values.
fn doubles(value: &Robj) -> Option<Vec<f64>> {
    let widen = |whole: i32| if whole.is_na() { f64::NAN } else { whole.into() };
    match value.rtype() {
        Rtype::Doubles => Some(reals(value).ok()?.to_vec()),
        Rtype::Integers if !value.is_factor() => {
            Some(value.as_integer_slice()?.iter().copied().map(widen).collect())
        }
        Rtype::Logicals => {
            let flags = value.as_logical_slice()?.iter();
            Some(
                flags.map(|flag| Option::<bool>::from(*flag).map_or(f64::NAN, f64::from)).collect(),
            )
        }
        _ => None,
    }
}

/// A `dgCMatrix`, a `dgTMatrix` or an ordinary matrix. R makes any other one of those.
fn read_matrix(value: &Robj) -> Option<Matrix> {
    let slot = |name: &str| value.get_attrib(Symbol::from_string(name));
    let indices = |name: &str| -> Option<Vec<usize>> {
        Some(slot(name)?.as_integer_slice()?.iter().map(|&index| index as usize).collect())
    };
    let [height, width] = indices("Dim").or_else(|| indices("dim"))?[..] else { return None };
    let Some(entries) = slot("x") else {
        let cells = doubles(value)?;
        let cells = cells.iter().enumerate().map(|(k, &x)| (k % height, k / height, x));
        return Some(Matrix::new(height, width, cells));
    };
    let rows = indices("i")?;
    let columns = indices("j").or_else(|| {
        let starts = indices("p")?;
        Some((0..width).flat_map(|j| (starts[j]..starts[j + 1]).map(move |_| j)).collect())
    })?;
    let cells = rows.iter().zip(&columns).zip(reals(&entries).ok()?);
    Some(Matrix::new(height, width, cells.map(|((&i, &j), &x)| (i, j, x))))
}

/// An element that is not numeric is left out, and the model says so if it needs it.
fn read_input(given: &List) -> Outcome<Input> {
    let mut input = Input::default();
    for (name, value) in sublist(given, "data")?.iter() {
        if let Some(matrix) = read_matrix(&value) {
            input.matrices.insert(name.into(), matrix);
        } else if let Some(values) = doubles(&value) {
            input.vectors.insert(name.into(), values);
        }
    }
    for (name, value) in sublist(given, "par_init")?.iter() {
        input.start.extend(doubles(&value).map(|values| (name.into(), values)));
    }
    Ok(input)
}

/// From a `naomi_priors`, or from `NULL` for the declared ones.
fn read_priors(priors: &Robj) -> Outcome<HashMap<String, Vec<Prior>>> {
    let read = |(name, _): (&str, Robj), priors: &List| {
        let prior = sublist(priors, name)?;
        let pairs = |first: &str, second: &str, new: fn(f64, f64) -> Prior| {
            let (first, second) = (numbers(&prior, first)?, numbers(&prior, second)?);
            Outcome::Ok(first.into_iter().zip(second).map(|(a, b)| new(a, b)).collect())
        };
        let by_value = match element(&prior, "distribution").as_str() {
            Some("normal") => pairs("mean", "sd", |mean, sd| Prior::Normal { mean, sd }),
            Some("beta") => pairs("shape1", "shape2", Prior::LogitBeta),
            _ => pairs("scale", "scale", |scale, _| Prior::LogHalfNormal(scale)),
        };
        Ok((name.into(), by_value?))
    };
    let priors = priors.as_list().unwrap_or_default();
    priors.iter().map(|entry| read(entry, &priors)).collect()
}

/// The model, and the positions and values of its pinned hyperparameters.
pub fn read_model(specification: &List) -> Outcome<(Model, Vec<(usize, f64)>)> {
    let is_simple = element(specification, "model").as_str() == Some("simple");
    let form = if is_simple { Form::Simple } else { Form::Full };
    let mut input = read_input(&sublist(specification, "input")?)?;
    input.priors = read_priors(&element(specification, "priors"))?;
    let model = Model::new(input, form)?;
    let pin =
        |(name, value): (&str, Robj)| Some((model.layout().block(name)?.start, value.as_real()?));
    let pinned = sublist(specification, "fixed")?.iter().filter_map(pin).collect();
    Ok((model, pinned))
}
