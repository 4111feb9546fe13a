//! Zips and gzip, read in memory. Members' names are only ever labels, and never paths.

use std::io::{self, Cursor, Read, Write};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::decode;
use crate::{Error, Result, refuse};

const MEGABYTE: u64 = 1_000_000;
pub(super) const USUAL_LIMIT: u64 = 200 * MEGABYTE;

pub struct Archive<'b> {
    zip: ZipArchive<Cursor<&'b [u8]>>,
    /// In order of name, each with its index.
    members: Vec<(usize, String)>,
}

pub(super) fn has_ending(name: &str, ending: &str) -> bool {
    name.to_lowercase().ends_with(&ending.to_lowercase())
}

/// Folders, and what macOS adds to the zips that it makes.
fn is_clutter(name: &str) -> bool {
    let last = name.rsplit('/').next().unwrap_or_default();
    last.is_empty() || last.starts_with("._") || name.split('/').any(|part| part == "__MACOSX")
}

/// Copies all that `reader` gives, unless that is more than `limit` bytes.
fn copy_within(reader: impl Read, limit: u64, writer: &mut impl Write) -> Result<()> {
    let failure = |error: io::Error| match error.kind() {
        io::ErrorKind::StorageFull => Error::new("it cannot be unpacked, since the disk is full"),
        _ => Error::new(format!("it is damaged ({error})")),
    };
    match io::copy(&mut reader.take(limit + 1), writer).map_err(failure)? > limit {
        true => refuse(format!("it unpacks to more than {} MB", limit / MEGABYTE)),
        false => writer.flush().map_err(failure),
    }
}

/// A file that was cut short fails its checksum.
pub fn gunzip(bytes: &[u8], limit: u64) -> Result<Vec<u8>> {
    let mut unpacked = Vec::new();
    copy_within(MultiGzDecoder::new(bytes), limit, &mut unpacked).map(|()| unpacked)
}

impl<'b> Archive<'b> {
    pub fn new(bytes: &'b [u8]) -> Result<Self> {
        let unreadable = |error| match bytes.starts_with(b"PK") {
            true => Error::new(format!("it is a damaged zip ({error})")),
            false => Error::new("it is not a zip"),
        };
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let mut members = Vec::new();
        for index in 0..zip.len() {
            let name = decode(zip.by_index_raw(index).map_err(unreadable)?.name_raw());
            members.push((index, name.replace('\\', "/")));
        }
        members.retain(|(_, name)| !is_clutter(name));
        members.sort_by(|a, b| a.1.cmp(&b.1));
        Ok(Self { zip, members })
    }

    pub fn members(&self) -> Vec<(usize, String)> {
        self.members.clone()
    }

    pub(super) fn ending_in(&self, ending: &str) -> Vec<(usize, String)> {
        self.members.iter().filter(|(_, name)| has_ending(name, ending)).cloned().collect()
    }

    pub(super) fn is_pjnz(&self) -> bool {
        !self.ending_in(".DP").is_empty()
    }

    pub(super) fn holds_zip(&mut self, index: usize) -> bool {
        let mut start = [0; 2];
        let member = self.zip.by_index(index);
        member.is_ok_and(|mut member| member.read_exact(&mut start).is_ok()) && start == *b"PK"
    }

    pub fn unpack(&mut self, index: usize, limit: u64, writer: &mut impl Write) -> Result<()> {
        let unreadable = |error| Error::new(format!("it cannot be unpacked ({error})"));
        copy_within(self.zip.by_index(index).map_err(unreadable)?, limit, writer)
    }

    pub(super) fn read(&mut self, index: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.unpack(index, USUAL_LIMIT, &mut bytes).map(|()| bytes)
    }

    pub(super) fn read_only_one(&mut self, ending: &str) -> Result<Vec<u8>> {
        match &self.ending_in(ending)[..] {
            [(index, name)] => self.read(*index).map_err(|error| error.within(name)),
            [] => refuse(format!("it has no {ending} file")),
            several => refuse(format!("it has {} {ending} files, not one", several.len())),
        }
    }
}
