//! What ranks work out together.

use std::hash::{Hash, Hasher};

use super::{Call, Messages, Ranks};
use crate::bytes;
use crate::column::Column;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::memory::try_with_capacity;

/// Long lists travel in pieces of this many items, which bounds the memory of a call.
const PIECE: usize = 1 << 16;

/// The kinds of error that can travel. Any other arrives as the first.
const KINDS: [ErrorKind; 8] = [
    ErrorKind::InvalidInput,
    ErrorKind::ForeignHandle,
    ErrorKind::NotFinite,
    ErrorKind::TooLarge,
    ErrorKind::Unsupported,
    ErrorKind::Io,
    ErrorKind::Damaged,
    ErrorKind::Other,
];

impl Ranks {
    /// Replaces `all` with the message of each rank.
    #[inline]
    pub(crate) fn gather_into(self, call: Call, message: &[u8], all: &mut Messages) {
        match self.transport {
            Some(transport) => transport.all_gather(call, message, all),
            None => {
                all.bytes = message.to_vec();
                all.places = std::iter::once(0..message.len()).collect();
            }
        }
    }

    pub(crate) fn gather(self, call: Call, message: &[u8]) -> Messages {
        let mut all = Messages::default();
        self.gather_into(call, message, &mut all);
        all
    }

    fn reduce(self, call: Call, value: u64, combine: fn(u64, u64) -> u64) -> u64 {
        if !self.are_several() {
            return value;
        }
        let all = self.gather(call, &value.to_le_bytes());
        (all.iter().flat_map(bytes::longs).reduce(combine)).unwrap_or(value)
    }

    pub(crate) fn min(self, call: Call, value: u64) -> u64 {
        self.reduce(call, value, u64::min)
    }

    pub(crate) fn max(self, call: Call, value: u64) -> u64 {
        self.reduce(call, value, u64::max)
    }

    pub(crate) fn sum(self, call: Call, value: usize) -> usize {
        self.reduce(call, value as u64, u64::saturating_add) as usize
    }

    pub(crate) fn all(self, call: Call, holds: bool) -> bool {
        self.min(call, holds.into()) == 1
    }

    pub(crate) fn any(self, call: Call, holds: bool) -> bool {
        !self.all(call, !holds)
    }

    /// Gives every rank the error of the first that has one.
    pub(crate) fn agree<T>(self, call: Call, outcome: Result<T>) -> Result<T> {
        if !self.are_several() {
            return outcome;
        }
        let message = outcome.as_ref().err().map(|error| {
            let kind = KINDS.iter().position(|&kind| kind == error.kind());
            [&[kind.unwrap_or(0) as u8], error.to_string().as_bytes()].concat()
        });
        let all = self.gather(call, &message.unwrap_or_default());
        match all.iter().find_map(<[u8]>::split_first) {
            Some((&kind, text)) => Err(Error::new(
                *KINDS.get(usize::from(kind)).unwrap_or(&KINDS[0]),
                String::from_utf8_lossy(text),
            )),
            None => outcome,
        }
    }

    /// Refuses to go on unless what `describe` hashes is the same on every rank.
    pub(crate) fn ensure_same(
        self,
        call: Call,
        what: impl FnOnce() -> String,
        describe: impl FnOnce(&mut crc32fast::Hasher),
    ) -> Result<()> {
        if !self.are_several() {
            return Ok(());
        }
        let mut hasher = crc32fast::Hasher::new();
        describe(&mut hasher);
        self.ensure_all_same(call, &[(what(), hasher.finish() as u32)])
    }

    /// Refuses to go on unless each of these named checksums is the same on every rank.
    pub(crate) fn ensure_all_same(self, call: Call, sums: &[(String, u32)]) -> Result<()> {
        let own = bytes::from_words(sums.iter().map(|sum| sum.1));
        let all = self.gather(call, &own);
        let first = all.iter().next().unwrap_or_default();
        let compare = |(rank, theirs): (usize, &[u8])| {
            let pairs = bytes::words(first).zip(bytes::words(theirs));
            let differing = pairs.zip(sums).find(|((a, b), _)| a != b);
            let what = differing.map_or("their parts", |(_, sum)| &sum.0);
            ensure!(
                first == theirs,
                "ranks 0 and {rank} have different networks: they differ in {what}"
            );
            Ok(())
        };
        let outcome = all.iter().enumerate().try_for_each(compare);
        // The names may differ too.
        outcome.or_else(|error| self.agree(call, Err(error)))
    }

    /// For rows that hold the items of each rank in turn, and of which this rank has `counts`,
    /// where its items start among all.
    pub(crate) fn row_starts(self, call: Call, counts: &[u32]) -> Result<Vec<u32>> {
        let starts = try_with_capacity(counts.len(), "rows of synapses");
        let (mut starts, mut next) = (self.agree(call, starts)?, 0u32);
        for piece in counts.chunks(PIECE) {
            let all = self.gather(call, &bytes::from_words(piece.iter().copied()));
            let mut ranks: Vec<_> = all.iter().map(bytes::words).collect();
            for _ in piece {
                for (rank, counts) in ranks.iter_mut().enumerate() {
                    starts.extend((rank == self.rank).then_some(next));
                    next = next.wrapping_add(counts.next().unwrap_or(0));
                }
            }
        }
        Ok(starts)
    }

    /// Calls `put` with the items of every rank, each a position and a value.
    pub(crate) fn share_items(
        self,
        call: Call,
        mut items: impl Iterator<Item = (usize, f64)>,
        mut put: impl FnMut(usize, f64),
    ) {
        loop {
            let piece = items.by_ref().take(PIECE);
            let longs = piece.flat_map(|(position, value)| [position as u64, value.to_bits()]);
            let all = self.gather(call, &longs.flat_map(u64::to_le_bytes).collect::<Vec<_>>());
            for mut longs in all.iter().map(bytes::longs) {
                while let (Some(position), Some(bits)) = (longs.next(), longs.next()) {
                    put(position as usize, f64::from_bits(bits));
                }
            }
            if all.iter().all(|message| message.len() < PIECE * 16) {
                return;
            }
        }
    }

    /// Completes a column of the population at `position` with the shares of the other ranks.
    pub(crate) fn share_column(
        self,
        column: &Column,
        position: usize,
        (message, all): &mut (Vec<u8>, Messages),
    ) {
        let own = self.share(column.len(), position);
        message.clear();
        bytes::encode(column.view(), own.start as usize..own.end as usize, message);
        self.gather_into(Call::Step, message, all);
        for (rank, values) in all
            .iter()
            .enumerate()
            .filter(|(rank, _)| *rank != self.rank)
        {
            let first = self.share_of(rank, column.len(), position).start;
            bytes::decode(values, column.view(), first as usize);
        }
    }

    /// Hands `write` on rank 0 the pieces of each rank in turn, none of which may be empty. All
    /// ranks must just have made a collective call, so that none is waited for in vain.
    pub(crate) fn funnel(
        self,
        pieces: impl Iterator<Item = Vec<u8>>,
        mut write: impl FnMut(&[u8]),
    ) {
        match self.transport {
            Some(transport) if self.rank > 0 => pieces
                .chain([Vec::new()])
                .for_each(|piece| transport.send(&piece)),
            transport => {
                let of = |rank| {
                    std::iter::from_fn(move || Some(transport?.receive(rank)))
                        .take_while(|piece| !piece.is_empty())
                };
                (pieces.chain((1..self.count).flat_map(of))).for_each(|piece| write(&piece));
            }
        }
    }
}

/// Hashes a value, for [`Ranks::ensure_same`], by how it prints.
pub(crate) fn hash_debug(value: &impl std::fmt::Debug, hasher: &mut impl Hasher) {
    format!("{value:?}").hash(hasher);
}
