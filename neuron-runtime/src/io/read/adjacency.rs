//! Turns an adjacency matrix, with or without labels, into a list of edges.

use std::sync::Arc;

use foldhash::HashMap;

use super::heading::Heading;
use super::store::Store;
use super::{Column, Contents, DataFile, Header, Identifiers};
use crate::error::Result;

/// The heading of a column of labels. It is the name that pandas gives one in a Parquet file.
pub(super) const ROW_LABELS: &str = "__index_level_0__";

/// Labels that only count, as pandas' `0,1` and R's `1,2` and `V1,V2` do, name nothing.
fn unless_counting(labels: Vec<String>) -> Option<Vec<String>> {
    let counts = |&(prefix, first): &(&str, usize)| {
        (labels.iter().zip(first..))
            .all(|(label, count)| label.eq_ignore_ascii_case(&format!("{prefix}{count}")))
    };
    (![("", 0), ("", 1), ("V", 1), ("X", 1)].iter().any(counts)).then_some(labels)
}

/// Whether spreadsheets or pandas give this label to sums. `SUM` is a region of the brain.
fn labels_sums(label: &str) -> bool {
    matches!(&*label.to_lowercase(), "total" | "totals" | "grand total")
        || matches!(label, "Sum" | "sum" | "All")
}

impl DataFile {
    pub(super) fn into_entries(self) -> Result<Self> {
        let (labelling, columns) = self.split_off_labels();
        let shape = [self.row_count(), columns.len()];
        let labels = self.labels(labelling, &columns)?;
        let (mut ends, mut weights) = ([Store::default(), Store::default()], Vec::new());
        for row in 0..shape[0] {
            for (place, column) in columns.iter().enumerate() {
                let weight = match self.number(row, column) {
                    Ok(number) if number.value().is_finite() => number.value(),
                    Ok(number) => {
                        let cause = format!(
                            "{} is no weight: write 0 where there is no edge",
                            number.value()
                        );
                        return Err(self.error_at(row, column, &cause));
                    }
                    Err(_) if self.text(row, column).is_some_and(|it| it.is_empty()) => 0.0,
                    Err(cause) => return Err(self.error_at(row, column, &cause)),
                };
                if weight == 0.0 {
                    continue;
                }
                weights.push(weight);
                for (side, index) in [row, place].into_iter().enumerate() {
                    match &labels {
                        Some(labels) => ends[side].push(&labels[side][index]),
                        None => ends[side].push(&index.to_string()),
                    }
                }
            }
        }
        let [sources, targets] = ends;
        let entries = [sources, targets, Store::Real(weights, f64::MANTISSA_DIGITS)];
        let contents = Contents {
            neurons: labels
                .map(|it| self.neurons_of(it))
                .transpose()?
                .map(Arc::new),
            ..Contents::of_matrix(shape, entries)
        };
        Ok(Self { contents, ..self })
    }

    /// The column of row labels if there is one, and the others.
    fn split_off_labels(&self) -> (Option<&Column>, Vec<&Column>) {
        let mut columns: Vec<&Column> = self.contents.columns.iter().collect();
        let has_labels =
            |column: &&Column| column.heading.text == ROW_LABELS || self.has_names(column);
        let found = columns.iter().position(has_labels);
        (found.map(|position| columns.remove(position)), columns)
    }

    /// The labels of the rows and of the columns. Those of one side of a square matrix serve both.
    fn labels(
        &self,
        labelling: Option<&Column>,
        columns: &[&Column],
    ) -> Result<Option<[Vec<String>; 2]>> {
        let of_rows = labelling.and_then(|column| {
            let label = |row| Heading::new(&self.cell(row, column)).text;
            unless_counting((0..self.row_count()).map(label).collect())
        });
        let of_columns = columns.iter().map(|column| column.heading.text.clone());
        let of_columns =
            unless_counting(of_columns.collect()).filter(|_| self.contents.header == Header::Row);
        match (of_rows, of_columns) {
            (None, None) => Ok(None),
            (Some(rows), Some(columns)) => Ok(Some([rows, columns])),
            (Some(both), None) | (None, Some(both)) if self.row_count() == columns.len() => {
                Ok(Some([both.clone(), both]))
            }
            _ => Err(self.error(format!(
                "is a matrix of {} rows and {} columns, with labels on one side only: label both, or neither",
                self.row_count(),
                columns.len()
            ))),
        }
    }

    /// The neurons of the rows, and then those that only the columns have.
    fn neurons_of(&self, [rows, columns]: [Vec<String>; 2]) -> Result<Identifiers> {
        let of = |labels: &[String]| {
            if labels.iter().any(String::is_empty) {
                return Err(
                    self.error("has a row or a column without a label, beside others with one")
                );
            }
            if let Some(last) = labels.last().filter(|it| labels_sums(it)) {
                return Err(self.error(format!(
                    "ends in a row or a column called `{last}`, which looks like sums: remove it, or rename it if it is a neuron"
                )));
            }
            Identifiers::of_labels(labels)
                .map_err(|cause| self.error(format!("has a label twice: {cause}")))
        };
        let (known, _) = (of(&rows)?, of(&columns)?);
        let mut more = columns;
        more.retain(|label| known.index_of_name(label).is_none());
        let spellings: HashMap<_, _> = rows.iter().map(|it| (it.to_lowercase(), it)).collect();
        for column in &more {
            if let Some(row) = spellings.get(&column.to_lowercase()) {
                return Err(self.error(format!(
                    "has a row `{row}` and a column `{column}`: spell them alike if they are one neuron, or else rename one"
                )));
            }
        }
        of(&rows.into_iter().chain(more).collect::<Vec<_>>())
    }
}
