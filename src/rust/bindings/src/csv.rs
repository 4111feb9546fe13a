//! The rows of a table as R's `write.csv()` gives them, which takes many seconds for a country.

use std::fmt::Write;
use std::ops::Range;

use extendr_api::prelude::*;
use rayon::prelude::*;

use crate::failure::{Failure, Outcome, respond};
use crate::session::run;

/// The rows that one thread writes at a time.
const BLOCK: usize = 5000;

enum Column<'c> {
    Numbers(&'c [f64]),
    /// Cells as they are to be written, and which of them each row has, counting from 1.
    Cells(Vec<&'c str>, &'c [i32]),
}

/// The fewest digits that give the value to 15, in the shorter notation; or the fixed one, on a tie.
fn write_number(line: &mut String, value: f64, scratch: &mut String) -> std::fmt::Result {
    if value.is_infinite() {
        return line.write_str(if value > 0.0 { "Inf" } else { "-Inf" });
    }
    line.push_str(if value < 0.0 { "-" } else { "" });
    scratch.clear();
    write!(scratch, "{:.14e}", value.abs())?;
    scratch.remove(1);
    let (digits, exponent) = scratch.split_once('e').ok_or(std::fmt::Error)?;
    let (first, rest) = (&digits[..1], digits[1..].trim_end_matches('0'));
    let exponent: isize = exponent.parse().map_err(|_| std::fmt::Error)?;
    let (size, point) = (exponent.unsigned_abs(), if rest.is_empty() { "" } else { "." });
    let decimals = rest.len().saturating_add_signed(-exponent);
    let fixed_width = exponent.max(0) as usize + 1 + decimals + usize::from(decimals > 0);
    if fixed_width > 1 + point.len() + rest.len() + if size < 100 { 4 } else { 5 } {
        write!(line, "{first}{point}{rest}e{}{size:02}", if exponent < 0 { '-' } else { '+' })
    } else if exponent < 0 {
        write!(line, "0.{first:0>size$}{rest}")
    } else if decimals > 0 {
        write!(line, "{first}{}.{}", &rest[..size], &rest[size..])
    } else if size < digits.len() {
        line.write_str(&digits[..=size])
    } else {
        write!(line, "{:.0}", value.abs())
    }
}

/// Each column is a vector of doubles, or else of indices into its own element of `cells`.
#[extendr]
fn native_csv_rows(columns: List, cells: List, missing: &str, context: List) -> List {
    respond(|| {
        let (values, cells): (Vec<Robj>, Vec<Robj>) = columns.values().zip(cells.values()).unzip();
        let columns =
            values.iter().zip(&cells).map(|(values, cells)| match values.as_real_slice() {
                Some(numbers) => Some(Column::Numbers(numbers)),
                None => Some(Column::Cells(cells.as_str_vector()?, values.as_integer_slice()?)),
            });
        let columns: Option<Vec<Column>> = columns.collect();
        let columns = columns.ok_or_else(|| Failure::internal("expected numbers or cells"))?;
        let n_rows = values.first().map_or(0, Robj::len);
        let blocks: Vec<String> = run(&context, |_| {
            let block =
                |first: usize| write_rows(&columns, first..n_rows.min(first + BLOCK), missing);
            (0..n_rows).into_par_iter().step_by(BLOCK).map(block).collect()
        })?;
        Ok(Raw::from_bytes(blocks.concat().as_bytes()))
    })
}

fn write_rows(columns: &[Column], rows: Range<usize>, missing: &str) -> Outcome<String> {
    let (mut text, mut scratch) = (String::new(), String::new());
    for row in rows {
        for (index, column) in columns.iter().enumerate() {
            match column {
                Column::Cells(cells, rows) => text.push_str(cells[rows[row] as usize - 1]),
                Column::Numbers(numbers) if numbers[row].is_nan() => text.push_str(missing),
                Column::Numbers(numbers) => write_number(&mut text, numbers[row], &mut scratch)
                    .map_err(Failure::internal)?,
            }
            text.push(if index + 1 < columns.len() { ',' } else { '\n' });
        }
    }
    Ok(text)
}

extendr_module! {
    mod csv;
    fn native_csv_rows;
}
