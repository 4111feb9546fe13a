//! Spectrum's files, and other zips, from their bytes.

use std::fs::File;
use std::io::BufWriter;

use extendr_api::prelude::*;
use spectrum::{Archive, Options, Pjnz, Row};

use crate::failure::{Failure, Outcome, respond};

/// A list for each PJNZ in the file, with what identifies it and the `content` that `read` gives.
fn each_pjnz(bytes: &[u8], read: impl Fn(&Pjnz) -> spectrum::Result<List>) -> Outcome<List> {
    let describe = |pjnz: &Pjnz| -> Outcome<List> {
        let content = read(pjnz).map_err(|error| pjnz.locate(error))?;
        Ok(list!(
            member = pjnz.member.iter().cloned().collect::<Vec<_>>(),
            name = pjnz.name.as_str(),
            country_code = pjnz.country_code,
            region_code = pjnz.region_code,
            region_name = pjnz.region_name.as_str(),
            years = pjnz.years.clone().map(f64::from).collect::<Vec<_>>(),
            has_shiny90 = pjnz.has_shiny90(),
            warnings = pjnz.warnings(),
            content = content
        ))
    };
    let regions = spectrum::read_pjnz(bytes)?;
    Ok(List::from_values(regions.iter().map(describe).collect::<Outcome<Vec<_>>>()?))
}

#[extendr]
fn native_pjnz_table(bytes: &[u8], uses_shiny90: bool, mends_unaware: bool) -> List {
    let read = |pjnz: &Pjnz| {
        let table = spectrum::table(pjnz, Options { uses_shiny90, mends_unaware })?;
        let column = |value: fn(&Row) -> f64| -> Vec<f64> {
            let values = table.years.as_flattened().as_flattened().iter().map(value);
            values.map(|value| if value.is_nan() { f64::na() } else { value }).collect()
        };
        let columns = list!(
            totpop = column(|row| row.totpop),
            hivpop = column(|row| row.hivpop),
            artpop = column(|row| row.artpop),
            infections = column(|row| row.infections),
            asfr = column(|row| row.asfr),
            pregprev = column(|row| row.pregprev),
            pregartcov = column(|row| row.pregartcov),
            art_dec31_reported = column(|row| row.art_dec31[0]),
            art_dec31_attend = column(|row| row.art_dec31[1]),
            art_dec31_reside = column(|row| row.art_dec31[2]),
            artpop_dec31 = column(|row| row.artpop_dec31),
            unaware = column(|row| row.unaware)
        );
        Ok(list!(is_calendar = table.is_calendar, columns = columns))
    };
    respond(|| each_pjnz(bytes, read))
}

/// `art` has the reported, attending and resident numbers; of children, men and women; by year.
#[extendr]
fn native_pjnz_programme(bytes: &[u8]) -> List {
    let read = |pjnz: &Pjnz| {
        let (art, anc) = (spectrum::art_counts(pjnz)?, spectrum::anc_counts(pjnz)?);
        let art: Vec<f64> = art.into_iter().flatten().flat_map(|counts| counts.rounded()).collect();
        let anc = list!(
            indicator = anc.iter().map(|count| count.indicator).collect::<Vec<_>>(),
            year = anc.iter().map(|count| count.year).collect::<Vec<_>>(),
            value = anc.iter().map(|count| count.value).collect::<Vec<_>>()
        );
        Ok(list!(art = art, anc = anc))
    };
    respond(|| each_pjnz(bytes, read))
}

/// The members' `names`, and the `indices` that [`native_zip_member`] takes.
#[extendr]
fn native_zip_members(bytes: &[u8]) -> List {
    respond(|| {
        let members = Archive::new(bytes)?.members().into_iter();
        let (indices, names): (Vec<_>, Vec<_>) = members.map(|(i, name)| (i as f64, name)).unzip();
        Ok(list!(indices = indices, names = names))
    })
}

/// Unpacks a member to the file at `path`, since a large country's would not fit in memory twice.
#[extendr]
fn native_zip_member(bytes: &[u8], index: f64, limit: f64, path: &str) -> List {
    respond(|| {
        let mut file =
            BufWriter::with_capacity(1 << 20, File::create(path).map_err(Failure::internal)?);
        Archive::new(bytes)?.unpack(index as usize, limit as u64, &mut file)?;
        Ok(true)
    })
}

#[extendr]
fn native_gunzip(bytes: &[u8], limit: f64) -> List {
    respond(|| Ok(Raw::from_bytes(&spectrum::gunzip(bytes, limit as u64)?)))
}

extendr_module! {
    mod pjnz;
    fn native_pjnz_table;
    fn native_pjnz_programme;
    fn native_zip_members;
    fn native_zip_member;
    fn native_gunzip;
}
