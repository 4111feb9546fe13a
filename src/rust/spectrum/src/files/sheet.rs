//! The comma-separated text of a `.DP` or `.PJN`, which is a run of tagged blocks.
//!
//! Rows count from a block's tag, 0, and columns from 1. Only the blocks that are asked for are
//! parsed, which is about one in eight.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use csv::{ByteRecord, ReaderBuilder};

use super::{Version, decode};
use crate::{Error, Result, refuse, try_array};

/// The column of a row's first value.
pub(crate) const FIRST_COLUMN: usize = 4;
const MISSING: f64 = -9999.0;
/// Far more than any file needs, and bounds on the memory that a hostile one can take.
const MOST_ROWS: usize = 1000;
const MOST_TAGS: usize = 1_000_000;

struct Tag {
    name: String,
    /// Such as "MV2", or empty.
    version: String,
    start: usize,
}

pub(crate) struct Sheet {
    text: Vec<u8>,
    tags: Vec<Tag>,
    /// What must close a block. Without it, the file was cut short.
    closing: Option<&'static str>,
    pub version: String,
    pub years: Range<i32>,
    warnings: RefCell<BTreeSet<String>>,
}

fn label(name: &str, version: &str) -> String {
    format!("<{}>", [name, version].join(" ").trim_end())
}

impl Tag {
    fn at(text: &[u8], start: usize) -> Option<Self> {
        let line = &text[start..];
        let inside = line.strip_prefix(b"\"").unwrap_or(line).strip_prefix(b"<")?;
        let end = inside.iter().position(|byte| b">\r\n".contains(byte))?;
        let whole = decode(inside.get(..end).filter(|_| inside[end] == b'>')?);
        let is_version = |word: &str| {
            word.strip_prefix("MV").is_some_and(|rest| rest.bytes().all(|b| b.is_ascii_digit()))
        };
        let parts = whole.trim().rsplit_once(' ').filter(|(_, last)| is_version(last));
        let (name, version) = parts.unwrap_or((&whole, ""));
        Some(Self { name: name.trim().into(), version: version.into(), start })
    }
}

impl Sheet {
    pub fn new(text: Vec<u8>, closing: Option<&'static str>) -> Self {
        let first = if text.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        let later = memchr::memchr2_iter(b'\n', b'\r', &text).map(|end| end + 1);
        let tags = [first].into_iter().chain(later).filter_map(|at| Tag::at(&text, at));
        let tags = tags.take(MOST_TAGS).collect();
        let (version, years, warnings) = Default::default();
        Self { text, tags, closing, version, years, warnings }
    }

    pub fn warn(&self, message: String) {
        self.warnings.borrow_mut().insert(message);
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.borrow().iter().cloned().collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.tags.iter().any(|tag| tag.name == name)
    }

    /// The block in the latest of its known `versions` that is there.
    pub fn block(&self, name: &str, versions: &[&'static str]) -> Result<Block> {
        self.find(name, versions)?.ok_or_else(|| {
            Error::new(match Version::parse(&self.version) {
                Ok(version) if version.is_too_old() => format!(
                    "it is from Spectrum {}, which is too old. Open it in a newer Spectrum, run \
                     the projection, and save it again",
                    self.version
                ),
                _ => self.absence(name, versions),
            })
        })
    }

    /// A block that has a default. An unknown version is never guessed at.
    pub fn optional(&self, name: &str, versions: &[&'static str]) -> Result<Option<Block>> {
        let found = self.find(name, versions)?;
        if found.is_none() && self.has(name) {
            self.warn(format!("{}, so its default is used", self.absence(name, versions)));
        }
        Ok(found)
    }

    fn absence(&self, name: &str, versions: &[&str]) -> String {
        let known: Vec<_> = versions.iter().map(|version| label(name, version)).collect();
        let found = self.tags.iter().filter(|tag| tag.name == name).take(5);
        let found: Vec<_> = found.map(|tag| label(name, &tag.version)).collect();
        let found = if found.is_empty() { "no other version".into() } else { found.join(" and ") };
        let origin = Some(&self.version).filter(|version| !version.is_empty());
        let origin = origin.map(|version| format!(" (it is from Spectrum {version})"));
        format!("it lacks {}, and has {found}{}", known.join(" or "), origin.unwrap_or_default())
    }

    fn find(&self, name: &str, versions: &[&'static str]) -> Result<Option<Block>> {
        let place = |&version: &&'static str| {
            let is_it = |tag: &Tag| tag.name == name && tag.version == version;
            Some((self.tags.iter().position(is_it)?, version))
        };
        let Some((index, version)) = versions.iter().rev().find_map(place) else { return Ok(None) };
        let (tag, next) = (label(name, version), self.tags.get(index + 1));
        if let (Some(closing), None) = (self.closing, next) {
            return refuse(format!("it is cut short, since {tag} has no {closing}"));
        }
        let text = &self.text[self.tags[index].start..next.map_or(self.text.len(), |n| n.start)];
        let reader = ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text);
        let rows = reader.into_byte_records().take(MOST_ROWS).collect::<csv::Result<_>>();
        let rows = rows.map_err(|error| Error::new(format!("{tag} is damaged ({error})")))?;
        Ok(Some(Block { tag, version, rows, years: self.years.clone() }))
    }
}

pub(crate) struct Block {
    tag: String,
    pub version: &'static str,
    rows: Vec<ByteRecord>,
    years: Range<i32>,
}

impl Block {
    fn cell(&self, row: usize, column: usize) -> Result<&[u8]> {
        match self.rows.get(row) {
            Some(cells) => Ok(cells.get(column - 1).unwrap_or_default().trim_ascii()),
            None => refuse(format!("{} ends before row {row}", self.tag)),
        }
    }

    /// `year` counts from the first.
    pub fn fault<T>(&self, row: usize, year: usize, problem: &str) -> Result<T> {
        let year = self.years.start + year as i32;
        refuse(format!("{}, row {row}, has {problem} in {year}", self.tag))
    }

    /// A number or a missing value; or else, as the inner error, the words for what is there.
    fn parse(&self, row: usize, column: usize) -> Result<std::result::Result<Option<f64>, String>> {
        let cell = self.cell(row, column)?;
        let number = std::str::from_utf8(cell).ok().and_then(|text| text.parse::<f64>().ok());
        Ok(match number.filter(|number| number.is_finite()) {
            Some(number) => Ok(Some(number).filter(|&number| number != MISSING)),
            None if cell.is_empty() => Ok(None),
            None => Err(format!("the text \"{}\"", decode(&cell[..cell.len().min(40)]))),
        })
    }

    pub fn text(&self, row: usize) -> Result<String> {
        Ok(decode(self.cell(row, FIRST_COLUMN)?))
    }

    pub fn optional_number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let fault = |problem| format!("{}, row {row}, has {problem} in column {column}", self.tag);
        self.parse(row, column)?.map_err(|problem| Error::new(fault(problem)))
    }

    pub fn number(&self, row: usize, column: usize) -> Result<f64> {
        let fault = || format!("{}, row {row}, has no value in column {column}", self.tag);
        self.optional_number(row, column)?.ok_or_else(|| Error::new(fault()))
    }

    pub fn numbers<const N: usize>(&self, row: usize, first_column: usize) -> Result<[f64; N]> {
        try_array(|i| self.number(row, first_column + i))
    }

    pub fn scalar(&self) -> Result<f64> {
        self.number(2, FIRST_COLUMN)
    }

    pub fn whole(&self, row: usize, range: RangeInclusive<i32>) -> Result<i32> {
        let number = self.number(row, FIRST_COLUMN)?;
        match f64::from(number as i32) == number && range.contains(&(number as i32)) {
            true => Ok(number as i32),
            false => refuse(format!("{}, row {row}, cannot be {number}", self.tag)),
        }
    }

    /// The value for a year, which is in `column`.
    pub fn dated(&self, row: usize, column: usize, year: usize) -> Result<Option<f64>> {
        self.parse(row, column)?.or_else(|problem| self.fault(row, year, &problem))
    }

    pub fn optional_in(&self, row: usize, year: usize) -> Result<Option<f64>> {
        self.dated(row, FIRST_COLUMN + year, year)
    }

    pub fn value_in(&self, row: usize, year: usize) -> Result<f64> {
        self.optional_in(row, year)?.map_or_else(|| self.fault(row, year, "no value"), Ok)
    }

    /// A year's values for each sex, where `row(sex, i)` says which row holds each.
    pub fn by_sex<const N: usize>(
        &self,
        year: usize,
        row: impl Fn(usize, usize) -> usize,
    ) -> Result<[[f64; N]; 2]> {
        try_array(|sex| try_array(|i| self.value_in(row(sex, i), year)))
    }
}
