//! A PJNZ is a zip of a `.DP` and a `.PJN`, and perhaps a `.shiny90`. A bundle is a zip of PJNZs.

mod archive;
mod rds;
mod sheet;
mod shiny90;
mod version;

use std::ops::Range;

use crate::{Error, Result, refuse};
pub use archive::{Archive, gunzip};
pub(crate) use rds::Value;
pub(crate) use sheet::{Block, FIRST_COLUMN, Sheet};
pub(crate) use shiny90::Shiny90;
pub(crate) use version::Version;

/// One region's projection.
pub struct Pjnz {
    /// Its name in a bundle.
    pub member: Option<String>,
    pub name: String,
    pub country_code: i32,
    pub region_code: i32,
    pub region_name: String,
    pub years: Range<i32>,
    pub(crate) dp: Sheet,
    /// The `.PJN` has its own, which the testing run goes by.
    pub(crate) versions: (Version, Version),
    /// Left unread until it is wanted, so that a fault in it need not matter.
    archive: Vec<u8>,
}

/// The PJNZs in a file, in order of name.
pub fn read_pjnz(bytes: &[u8]) -> Result<Vec<Pjnz>> {
    let mut archive = Archive::new(bytes)?;
    if archive.is_pjnz() {
        return Ok(vec![Pjnz::new(bytes.to_vec(), None)?]);
    }
    let mut found = Vec::new();
    for (index, name) in archive.members() {
        let read = |archive: &mut Archive| -> Result<Option<Pjnz>> {
            let is_named_so = archive::has_ending(&name, ".pjnz");
            if !is_named_so && !archive.holds_zip(index) {
                return Ok(None);
            }
            let bytes = archive.read(index)?;
            let is_pjnz = is_named_so || Archive::new(&bytes).is_ok_and(|inner| inner.is_pjnz());
            is_pjnz.then(|| Pjnz::new(bytes, Some(name.clone()))).transpose()
        };
        found.extend(read(&mut archive).map_err(|error| error.within(&name))?);
    }
    match found.is_empty() {
        true => refuse("it is neither a PJNZ, which holds a .DP file, nor a zip of PJNZs"),
        false => Ok(found),
    }
}

impl Pjnz {
    fn new(bytes: Vec<u8>, member: Option<String>) -> Result<Self> {
        let mut archive = Archive::new(&bytes)?;
        let mut dp = Sheet::new(archive.read_only_one(".DP")?, Some("<End>"));
        let mut pjn = Sheet::new(archive.read_only_one(".PJN")?, None);
        let general = pjn.block("Projection General", &[""])?.text(4)?;
        (dp.version, pjn.version) = (general.clone(), general.clone());
        let valid = dp.block("ValidVers", &["MV"])?.text(2)?;
        let year = |tag: &str| dp.block(tag, &["MV2"])?.whole(2, 1900..=2200);
        let years = year("FirstYear")?..year("FinalYear")? + 1;
        if years.is_empty() {
            return refuse("its <FinalYear> is before its <FirstYear>");
        }
        dp.years = years.clone();
        let region = pjn.block("Projection Parameters - Subnational Region Name2", &[""])?;
        Ok(Self {
            member,
            name: pjn.block("Projection Name", &[""])?.text(2)?,
            country_code: pjn.block("Projection Parameters", &[""])?.whole(2, 0..=i32::MAX)?,
            region_code: region.whole(3, 0..=i32::MAX)?,
            region_name: region.text(2)?,
            years,
            versions: (Version::parse(&valid)?, Version::parse(&general)?),
            dp,
            archive: bytes,
        })
    }

    pub fn has_shiny90(&self) -> bool {
        Archive::new(&self.archive).is_ok_and(|archive| !archive.ending_in(".shiny90").is_empty())
    }

    pub(crate) fn shiny90(&self) -> Result<Option<Shiny90>> {
        let mut archive = Archive::new(&self.archive)?;
        let members = archive.ending_in(".shiny90");
        let Some((index, name)) = members.iter().min_by_key(|(_, name)| name.chars().count())
        else {
            return Ok(None);
        };
        if members.len() > 1 {
            self.dp
                .warn(format!("it has {} Shiny90 files, of which {name} is used", members.len()));
        }
        archive.read(*index).and_then(|bytes| Shiny90::new(&bytes)).map(Some).map_err(in_shiny90)
    }

    /// What was passed over in all reading so far.
    pub fn warnings(&self) -> Vec<String> {
        self.dp.warnings()
    }

    /// Adds this PJNZ's place in its bundle.
    pub fn locate(&self, error: Error) -> Error {
        match &self.member {
            Some(member) => error.within(member),
            None => error,
        }
    }
}

pub(crate) fn in_shiny90(error: Error) -> Error {
    Error { is_in_shiny90: true, ..error.within("its Shiny90 file") }
}

/// Text in UTF-8, or else in Windows-1252.
fn decode(bytes: &[u8]) -> String {
    const FROM_128: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let character = |&byte: &u8| match byte {
        128..160 => FROM_128.chars().nth(usize::from(byte - 128)).unwrap_or_default(),
        _ => char::from(byte),
    };
    let text = std::str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().map(character).collect(), String::from);
    text.replace('\0', "")
}
