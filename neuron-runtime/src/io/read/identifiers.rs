//! Neurons that are named by 64-bit numbers, or by text.

use std::borrow::Cow;
use std::fmt::Display;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::{HashMap, HashSet};

use crate::error::{Result, ensure};
use crate::memory::try_zeros;
use crate::threads::errands::{share_out, threads_for};

/// The identifier of each neuron of a population, as connectomes name them.
///
/// ```
/// use neuron_runtime::io::Identifiers;
///
/// let cells = Identifiers::new([720575940621039145, 720575940604737708])?;
/// assert_eq!(cells.index_of(720575940604737708), Some(1));
/// assert_eq!(cells.as_slice()[0], 720575940621039145);
///
/// let worm = Identifiers::named(["AVAL", "AVAR"])?;
/// assert_eq!(worm.find(["AVAR"])?, [1]);
/// assert_eq!(worm.name(0).unwrap(), "AVAL");
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identifiers {
    /// At most one of the two has entries.
    numbers: Listed<u64>,
    names: Listed<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Listed<T: Eq + Hash> {
    list: Vec<T>,
    indices: HashMap<T, usize>,
}

impl<T: Clone + Display + Eq + Hash> Listed<T> {
    fn new(list: Vec<T>) -> Result<Self> {
        let mut indices = HashMap::default();
        for (index, identifier) in list.iter().enumerate() {
            let first = *indices.entry(identifier.clone()).or_insert(index);
            ensure!(
                first == index,
                "neurons {first} and {index} have the same identifier, {identifier}"
            );
        }
        Ok(Self { list, indices })
    }
}

impl Identifiers {
    /// Names neuron `k` by the `k`-th of `identifiers`.
    ///
    /// # Errors
    /// If an identifier occurs twice.
    pub fn new(identifiers: impl IntoIterator<Item = u64>) -> Result<Self> {
        Ok(Self {
            numbers: Listed::new(identifiers.into_iter().collect())?,
            names: Listed::default(),
        })
    }

    /// The same with names. Their case matters.
    ///
    /// # Errors
    /// If a name occurs twice.
    pub fn named(names: impl IntoIterator<Item: Into<String>>) -> Result<Self> {
        Ok(Self {
            numbers: Listed::default(),
            names: Listed::new(names.into_iter().map(Into::into).collect())?,
        })
    }

    /// Numbers if all the labels are, and else names.
    pub(super) fn of_labels(labels: &[String]) -> Result<Self> {
        match labels
            .iter()
            .map(|it| it.parse())
            .collect::<Result<Vec<u64>, _>>()
        {
            Ok(numbers) => Self::new(numbers),
            Err(_) => Self::named(labels),
        }
    }

    /// The number of neurons.
    pub fn len(&self) -> usize {
        self.numbers.list.len() + self.names.list.len()
    }

    /// Whether there are no neurons.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The index of the neuron with this identifier.
    #[inline]
    pub fn index_of(&self, identifier: u64) -> Option<usize> {
        self.numbers.indices.get(&identifier).copied()
    }

    /// The index of the neuron with this name, or with the identifier that it spells.
    pub fn index_of_name(&self, name: &str) -> Option<usize> {
        (self.names.indices.get(name).copied()).or_else(|| self.index_of(name.parse().ok()?))
    }

    /// The indices of some names or identifiers, for [`Network::select`](crate::Network::select).
    ///
    /// # Errors
    /// If no neuron has one of them.
    pub fn find(&self, names: impl IntoIterator<Item: Display>) -> Result<Vec<usize>> {
        let find = |name: String| {
            let found = self.index_of_name(name.trim());
            ensure!(found.is_some(), "no neuron is called `{name}`");
            Ok(found.unwrap_or_default())
        };
        names
            .into_iter()
            .map(|name| find(name.to_string()))
            .collect()
    }

    /// The name or the identifier of the neuron at an index.
    pub fn name(&self, index: usize) -> Option<Cow<'_, str>> {
        let spelt = || Some(self.numbers.list.get(index)?.to_string().into());
        self.names.list.get(index).map(Cow::from).or_else(spelt)
    }

    /// The identifiers, by index. There are none if the neurons have [`names`](Self::names).
    pub fn as_slice(&self) -> &[u64] {
        &self.numbers.list
    }

    /// The names, by index. There are none if the neurons have numbers.
    pub fn names(&self) -> &[String] {
        &self.names.list
    }
}

/// The quick ways for columns that are held as whole numbers.
impl Identifiers {
    /// Each number of the columns once, in ascending order.
    pub(super) fn among(columns: [&[u64]; 2]) -> Result<Self> {
        let mut found = [Vec::new(), Vec::new()];
        let pairs = found.iter_mut().zip(columns);
        share_out(threads_for(columns[0].len()), pairs, |(found, column)| {
            let mut seen = HashSet::default();
            for number in column {
                // Nearly all are known, and looking is quicker than inserting.
                if !seen.contains(number) {
                    seen.insert(*number);
                }
            }
            found.extend(seen);
        });
        let mut all = found.concat();
        all.sort_unstable();
        all.dedup();
        Self::new(all)
    }

    /// The indices of each row's two numbers, unless one of them is unknown.
    pub(super) fn edges(
        [pre, post]: [&Self; 2],
        [sources, targets]: [&[u64]; 2],
    ) -> Result<Option<Vec<(usize, usize)>>> {
        const ROWS: usize = 1 << 18;
        let (mut edges, is_complete) = (
            try_zeros(sources.len(), "rows of a file")?,
            AtomicBool::new(true),
        );
        let parts = (edges.chunks_mut(ROWS)).zip(sources.chunks(ROWS).zip(targets.chunks(ROWS)));
        share_out(
            threads_for(sources.len()),
            parts,
            |(edges, (sources, targets))| {
                for (edge, (&source, &target)) in edges.iter_mut().zip(sources.iter().zip(targets))
                {
                    match pre.index_of(source).zip(post.index_of(target)) {
                        Some(found) => *edge = found,
                        None => is_complete.store(false, Ordering::Relaxed),
                    }
                }
            },
        );
        Ok(is_complete.into_inner().then_some(edges))
    }
}
