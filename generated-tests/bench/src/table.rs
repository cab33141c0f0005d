//! Markdown tables, and the figures in them.

use std::fmt;

/// The first column holds names, and the others figures.
pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl ToString>) -> Self {
        Table { rows: vec![headings.into_iter().map(|heading| heading.to_string()).collect()] }
    }

    pub fn row(&mut self, name: &str, figures: impl IntoIterator<Item = String>) {
        self.rows.push([name.to_owned()].into_iter().chain(figures).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell: &String| cell.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.rows[0].len()).map(width).collect();
        for (number, row) in self.rows.iter().enumerate() {
            write!(formatter, "| {:1$} |", row[0], widths[0])?;
            for (column, &width) in widths.iter().enumerate().skip(1) {
                write!(formatter, " {:>width$} |", row.get(column).map_or("", String::as_str))?;
            }
            if number == 0 {
                write!(formatter, "\n|-{}-|", "-".repeat(widths[0]))?;
                widths[1..].iter().try_for_each(|&width| write!(formatter, "-{}:|", "-".repeat(width)))?;
            }
            writeln!(formatter)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    None,
}

/// The growth that counts as linear, for ten times the work.
pub const TENFOLD_WORK: Target = Target::AtMost(15.0);

impl Target {
    /// The cells for a figure and for this target, which says so if the figure misses it.
    pub fn judge(self, figure: f64, unit: &str) -> [String; 2] {
        let target = |sign, bound, met| format!("{sign} {bound}{unit}{}", if met { "" } else { " (missed)" });
        let decimals = if unit == "×" { 2 } else { usize::from(figure.fract() != 0.0) };
        let verdict = match self {
            Target::AtLeast(bound) => target('≥', bound, figure >= bound),
            Target::AtMost(bound) => target('≤', bound, figure <= bound),
            Target::None => String::new(),
        };
        [format!("{figure:.decimals$}{unit}"), verdict]
    }
}

pub fn megabytes_a_second(bytes: usize, seconds: f64) -> String {
    let speed = bytes as f64 / 1e6 / seconds;
    format!("{speed:.0$}", usize::from(speed < 100.0))
}
