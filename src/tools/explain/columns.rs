//! Text in aligned columns.

use std::fmt;

/// A longer cell pushes the rest of its own row aside, so that it does not widen every row.
const WIDEST: usize = 48;

pub fn write_columns<const N: usize>(
    out: &mut fmt::Formatter,
    heading: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    write_grid(out, "", std::iter::once(heading.map(String::from)).chain(rows).map(Vec::from))
}

/// Starts each line with `margin`.
pub fn write_grid(
    out: &mut fmt::Formatter,
    margin: &str,
    rows: impl Iterator<Item = Vec<String>>,
) -> fmt::Result {
    let rows: Vec<_> = rows.collect();
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().min(WIDEST).max(*width);
        }
    }
    for row in &rows {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        writeln!(out, "{margin}{}", cells.trim_end())?;
    }
    Ok(())
}
