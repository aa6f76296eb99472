//! Some of the neurons of a population, or of the synapses of a projection.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::memory::{Grow, try_collect, try_to_vec};

/// In [`Subset::places`], an index that is not chosen.
pub(crate) const NOWHERE: u32 = u32::MAX;

const WHAT: &str = "chosen neurons or synapses";

/// A span of members, or some of it. An *index* counts from the span's start, and a *place* is a
/// position among the chosen ones.
#[derive(Clone, Debug)]
pub(crate) struct Subset {
    pub(crate) span: Range<u32>,
    /// The chosen indices in the user's order, each at most once. Without it, all are chosen.
    pub(crate) listed: Option<Arc<[u32]>>,
}

impl Subset {
    pub(crate) fn len(&self) -> usize {
        (self.listed.as_ref()).map_or(self.span.len(), |listed| listed.len())
    }

    #[inline]
    pub(crate) fn index(&self, place: usize) -> u32 {
        (self.listed.as_ref()).map_or(place as u32, |listed| listed[place])
    }

    pub(crate) fn indices(&self) -> impl ExactSizeIterator<Item = u32> + Clone {
        (0..self.len()).map(|place| self.index(place))
    }

    /// The chosen ones, counted from the start of their population.
    pub(crate) fn members(&self) -> impl ExactSizeIterator<Item = u32> + Clone {
        self.indices().map(|index| self.span.start + index)
    }

    /// The place of each index of the span, or [`NOWHERE`].
    pub(crate) fn places(&self) -> Result<Vec<u32>> {
        let mut places = try_collect(std::iter::repeat_n(NOWHERE, self.span.len()), WHAT)?;
        (self.indices().zip(0..)).for_each(|(index, place)| places[index as usize] = place);
        Ok(places)
    }

    /// Of an item for each index of the span, those of the chosen ones.
    pub(crate) fn pick<T: Copy>(&self, all: Vec<T>) -> Result<Vec<T>> {
        match &self.listed {
            None => Ok(all),
            Some(listed) => try_collect(listed.iter().map(|&index| all[index as usize]), WHAT),
        }
    }

    /// The members as ascending ranges with gaps between them.
    pub(crate) fn runs(&self) -> Result<Vec<Range<u32>>> {
        let Some(listed) = &self.listed else {
            return Ok(vec![self.span.clone()]);
        };
        let (mut sorted, mut runs) = (try_to_vec(listed, WHAT)?, Vec::new());
        sorted.sort_unstable();
        for run in sorted.chunk_by(|before, after| before + 1 == *after) {
            let first = self.span.start + run[0];
            runs.try_push(first..first + run.len() as u32, WHAT)?;
        }
        Ok(runs)
    }
}
