//! Writes CSV: the facts as comments, a header with units, and numbers that read back exactly.

use std::io::{self, Write};

use super::record::{Fact, Record, Span, Values};

/// No `f64` takes more characters than this.
const LONGEST_NUMBER: usize = 24;

/// `text` without anything that would end its line, or start a cell in which a spreadsheet could
/// find a formula.
fn inert(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || ",;\"\u{2028}\u{2029}".contains(c),
        " ",
    )
}

/// Its length does not depend on `span`, so that a stream can write it anew in place.
pub(super) fn write_header(
    out: &mut impl Write,
    facts: &[Fact],
    span: Span,
    record: &Record<'_>,
) -> io::Result<()> {
    for fact in facts.iter().chain(&span.facts()) {
        match fact {
            Fact::Whole(key, value) => writeln!(out, "# {key}: {value}")?,
            Fact::Seconds(key, value) => {
                writeln!(
                    out,
                    "# {key}: {:1$}",
                    format!("{value:?} second"),
                    LONGEST_NUMBER + " second".len()
                )?;
            }
            Fact::Text(key, text) => writeln!(out, "# {key}: {}", inert(text))?,
            // They are in the headings.
            Fact::Indices(_) | Fact::Headings(_) => {}
            Fact::Chosen(indices) => {
                let listed = Vec::from_iter(indices.iter().map(usize::to_string));
                writeln!(out, "# indices: {}", listed.join(" "))?;
            }
            Fact::Parameters(all) => {
                for each in all {
                    let unit = if each.unit == "1" {
                        String::new()
                    } else {
                        format!(" {}", each.unit)
                    };
                    writeln!(
                        out,
                        "# parameter {}: {:?}{unit}",
                        inert(&each.name),
                        each.value
                    )?;
                }
            }
        }
    }
    writeln!(out, "{}", record.headings().join(","))
}

pub(super) fn write_rows(out: &mut impl Write, record: &Record<'_>) -> io::Result<()> {
    for row in 0..record.rows {
        for (field, separator) in record
            .fields
            .iter()
            .zip(std::iter::once("").chain(std::iter::repeat(",")))
        {
            match &field.values {
                Values::Indices(indices) => write!(out, "{separator}{}", indices[row])?,
                Values::Numbers { at, .. } => write!(out, "{separator}{:?}", at(row))?,
                Values::Samples {
                    members, values, ..
                } => values[row * members.len()..][..members.len()]
                    .iter()
                    .try_for_each(|value| write!(out, ",{value:?}"))?,
            }
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_within_its_comment() {
        assert_eq!(super::inert("a,=1+1\n0;\"b\"\t"), "a =1+1 0  b  ");
    }
}
