//! R's format for saved objects, as far as lists and plain vectors ("R Internals", section 1.8).
//!
//! R's own reader is not used, since a hostile file can make it run code.

use super::archive::{USUAL_LIMIT, gunzip};
use super::decode;
use crate::{Error, Result, refuse};

const DEEPEST: usize = 32;
/// A bound on the memory that a hostile file can take, with a few bytes that stand for many values.
const MOST_VALUES: usize = 5_000_000;

// R's codes for the types of object.
const SYMBOL: u8 = 1;
const PAIRS: u8 = 2;
const TEXT: u8 = 9;
const LOGICAL: u8 = 10;
const INTEGER: u8 = 13;
const DOUBLE: u8 = 14;
const TEXTS: u8 = 16;
const LIST: u8 = 19;
const COMPACT: u8 = 238;
const NULL: u8 = 254;
const REFERENCE: u8 = 255;
const HAS_ATTRIBUTES: i32 = 1 << 9;
const HAS_TAG: i32 = 1 << 10;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Missing values are NaN.
    Numbers(Vec<f64>),
    Texts(Vec<String>),
    /// With names, which may be empty.
    List(Vec<(String, Value)>),
}

impl Value {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let is_gzip = bytes.starts_with(&[0x1f, 0x8b]);
        let bytes = if is_gzip { gunzip(bytes, USUAL_LIMIT)? } else { bytes.to_vec() };
        let Some(rest) = bytes.strip_prefix(b"X\n") else {
            return refuse("it is not an .rds file as `saveRDS()` writes them by default");
        };
        let mut reader = Reader { rest, symbols: Vec::new(), allowance: MOST_VALUES };
        let format = reader.integer()?;
        reader.take(8)?;
        if format == 3 {
            reader.text()?;
        }
        reader.value(0)
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        self.items().iter().find(|item| item.0 == name).map(|item| &item.1)
    }

    fn items(&self) -> &[(String, Self)] {
        if let Self::List(items) = self { items } else { &[] }
    }

    pub fn numbers(&self) -> &[f64] {
        if let Self::Numbers(numbers) = self { numbers } else { &[] }
    }

    pub fn texts(&self) -> Vec<String> {
        match self {
            Self::Texts(texts) => texts.clone(),
            other => other.numbers().iter().map(f64::to_string).collect(),
        }
    }

    fn named_by(mut self, attributes: &Self) -> Self {
        if let (Self::List(items), Some(names)) = (&mut self, attributes.get("names")) {
            items.iter_mut().zip(names.texts()).for_each(|(item, name)| item.0 = name);
        }
        self
    }
}

struct Reader<'b> {
    rest: &'b [u8],
    symbols: Vec<String>,
    allowance: usize,
}

fn foreign() -> Error {
    Error::new("it holds something other than lists and plain vectors")
}

impl<'b> Reader<'b> {
    fn take(&mut self, count: usize) -> Result<&'b [u8]> {
        let parts = self.rest.split_at_checked(count);
        let (taken, rest) = parts.ok_or_else(|| Error::new("it is cut short"))?;
        self.rest = rest;
        Ok(taken)
    }

    fn integer(&mut self) -> Result<i32> {
        Ok(i32::from_be_bytes(self.take(4)?.try_into().unwrap_or_default()))
    }

    fn spend(&mut self, count: usize) -> Result<usize> {
        let left = self.allowance.checked_sub(count);
        self.allowance = left.ok_or_else(|| Error::new("it holds too many values"))?;
        Ok(count)
    }

    /// A missing text has the length -1, and is read as empty.
    fn length(&mut self) -> Result<usize> {
        let length = self.integer()?.max(0) as usize;
        self.spend(length)
    }

    fn text(&mut self) -> Result<String> {
        let length = self.length()?;
        Ok(decode(self.take(length)?))
    }

    fn repeated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.length()?).map(|_| item(self)).collect()
    }

    fn word(&mut self, depth: usize) -> Result<String> {
        self.value(depth)?.texts().pop().ok_or_else(foreign)
    }

    fn value(&mut self, depth: usize) -> Result<Value> {
        let flags = self.integer()?;
        self.value_with(flags, depth + 1)
    }

    fn value_with(&mut self, flags: i32, depth: usize) -> Result<Value> {
        if depth > DEEPEST {
            return refuse("its lists are nested too deeply");
        }
        let value = match flags as u8 {
            NULL => return Ok(Value::List(Vec::new())),
            PAIRS => return self.pairs(flags, depth),
            COMPACT => return self.compact(depth),
            REFERENCE => {
                let symbol = self.symbols.get(((flags >> 8) as usize).wrapping_sub(1));
                let symbol = symbol.cloned().ok_or_else(foreign)?;
                return self.spend(symbol.len()).map(|_| Value::Texts(vec![symbol]));
            }
            SYMBOL => {
                let name = self.word(depth)?;
                self.symbols.push(name.clone());
                Value::Texts(vec![name])
            }
            TEXT => Value::Texts(vec![self.text()?]),
            TEXTS => Value::Texts(self.repeated(|reader| reader.word(depth))?),
            LOGICAL | INTEGER => Value::Numbers(self.repeated(|reader| {
                reader.integer().map(|i| if i == i32::MIN { f64::NAN } else { i.into() })
            })?),
            DOUBLE => Value::Numbers(self.repeated(|reader| {
                Ok(f64::from_be_bytes(reader.take(8)?.try_into().unwrap_or_default()))
            })?),
            LIST => Value::List(self.repeated(|reader| Ok((String::new(), reader.value(depth)?)))?),
            _ => return Err(foreign()),
        };
        Ok(if flags & HAS_ATTRIBUTES == 0 { value } else { value.named_by(&self.value(depth)?) })
    }

    /// A linked list, as attributes are.
    fn pairs(&mut self, mut flags: i32, depth: usize) -> Result<Value> {
        let mut items = Vec::new();
        while flags as u8 == PAIRS && flags & HAS_ATTRIBUTES == 0 {
            self.spend(1)?;
            let name = if flags & HAS_TAG == 0 { String::new() } else { self.word(depth)? };
            items.push((name, self.value(depth)?));
            flags = self.integer()?;
        }
        match flags as u8 {
            PAIRS => return Err(foreign()),
            NULL => {}
            _ => items.push((String::new(), self.value_with(flags, depth + 1)?)),
        }
        Ok(Value::List(items))
    }

    /// One of the short forms of a plain vector that R itself makes.
    fn compact(&mut self, depth: usize) -> Result<Value> {
        let (class, state, attributes) =
            (self.value(depth)?, self.value(depth)?, self.value(depth)?);
        let class = class.items().first().map(|item| item.1.texts().concat()).unwrap_or_default();
        let value = match (class.as_str(), state.numbers(), state.items()) {
            ("compact_intseq" | "compact_realseq", &[length, first, step], _) => {
                let steps = 0..self.spend(length as usize)?;
                Value::Numbers(steps.map(|i| first + step * i as f64).collect())
            }
            ("deferred_string", _, [(_, numbers), ..]) => Value::Texts(numbers.texts()),
            (_, _, [(_, wrapped), ..]) if class.starts_with("wrap_") => wrapped.clone(),
            _ => return Err(foreign()),
        };
        Ok(value.named_by(&attributes))
    }
}
