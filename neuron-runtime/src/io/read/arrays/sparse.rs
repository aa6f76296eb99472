//! Reads what `scipy.sparse.save_npz` writes as an edge list: an entry leads from its row to its column.

use super::archive::{Archive, damaged};
use crate::io::read::store::Store;
use crate::io::read::{Contents, Fault, excerpt};

pub(super) fn read(archive: &mut Archive<'_>) -> Result<Contents, Fault> {
    let format = archive.text("format")?;
    if !["coo", "csr", "csc"].contains(&format.as_str()) {
        let format = excerpt(&format);
        return Err(Fault::of_file(format!(
            "is a sparse matrix in SciPy's format `{format}`: save its `tocsr()`"
        )));
    }
    let [rows, columns] = archive.whole_numbers("shape")?[..] else {
        return Err(Fault::of_file(
            "is a sparse array of SciPy that does not have two axes",
        ));
    };
    let weights = archive.numbers("data", |number| Ok(number.value()))?;
    let count = weights.len();
    let (sources, targets) = match format.as_str() {
        "csr" => (
            expanded(archive, rows, count)?,
            indices(archive, "indices", columns, count)?,
        ),
        "csc" => (
            indices(archive, "indices", rows, count)?,
            expanded(archive, columns, count)?,
        ),
        _ => (
            indices(archive, "row", rows, count)?,
            indices(archive, "col", columns, count)?,
        ),
    };
    let entries = [
        Store::Whole(sources),
        Store::Whole(targets),
        Store::Real(weights, f64::MANTISSA_DIGITS),
    ];
    Ok(Contents::of_matrix(
        [rows as usize, columns as usize],
        entries,
    ))
}

/// An index below `bound` for each of `count` entries.
fn indices(
    archive: &mut Archive<'_>,
    key: &str,
    bound: u64,
    count: usize,
) -> Result<Vec<u64>, Fault> {
    let indices = archive.whole_numbers(key)?;
    let fit = indices.len() == count && indices.iter().all(|&index| index < bound);
    fit.then_some(indices).ok_or_else(|| damaged(key))
}

/// The index of each entry along the axis that is compressed.
fn expanded(archive: &mut Archive<'_>, len: u64, count: usize) -> Result<Vec<u64>, Fault> {
    let starts = archive.whole_numbers("indptr")?;
    let ends = (starts.first(), starts.last());
    if ends != (Some(&0), Some(&(count as u64)))
        || starts.len() as u64 - 1 != len
        || !starts.is_sorted()
    {
        return Err(damaged("indptr"));
    }
    let runs = starts.windows(2).zip(0..);
    Ok(runs
        .flat_map(|(ends, index)| std::iter::repeat_n(index, (ends[1] - ends[0]) as usize))
        .collect())
}
