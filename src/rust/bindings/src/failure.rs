//! Failures travel to R as values, where they become classed conditions.
//!
//! Raising them here would hand users' text to R as a C format string.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use extendr_api::prelude::*;

pub struct Failure {
    kind: &'static str,
    message: String,
    element: String,
}

pub type Outcome<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(kind: &'static str, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), element: String::new() }
    }

    pub fn internal(message: impl ToString) -> Self {
        Self::new("internal", message)
    }

    fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        Self::internal(text.unwrap_or("a panic"))
    }
}

impl From<infer::Error> for Failure {
    fn from(error: infer::Error) -> Self {
        let kind = match error {
            infer::Error::Rejected(_) => "inner_solve",
            infer::Error::Failed(_) => "inference",
            infer::Error::Interrupted => "interrupted",
        };
        Self::new(kind, error)
    }
}

impl From<naomi::Error> for Failure {
    fn from(error: naomi::Error) -> Self {
        match error {
            naomi::Error::Input(error) => {
                Self { element: error.element.clone(), ..Self::new("input", error) }
            }
            naomi::Error::Inference(error) => error.into(),
        }
    }
}

impl From<spectrum::Error> for Failure {
    fn from(error: spectrum::Error) -> Self {
        Self::new(if error.is_in_shiny90 { "shiny90" } else { "file" }, error)
    }
}

pub fn caught<T>(body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| Err(Failure::from_panic(panic)))
}

/// `list(value)` on success; else, panics included, `list(kind, message, element)`.
pub fn respond<T: Into<Robj>>(body: impl FnOnce() -> Outcome<T>) -> List {
    match caught(body) {
        Ok(value) => list!(value = value.into()),
        Err(Failure { kind, message, element }) => {
            list!(kind = kind, message = message, element = element)
        }
    }
}
