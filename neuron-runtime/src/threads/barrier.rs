//! The barrier at which workers meet, and the messages that they leave each other there.
//!
//! A message starts in the cache line of the flag that announces it, so a meeting with few spikes
//! costs one transfer of a line from each worker.

// The model checker compiles this file too, with its own versions of these.
use super::spin::{AtomicBool, AtomicU32, Ordering, pause};

/// Words in a pair of cache lines, which processors fetch together.
const LINE: usize = 32;

/// One message: the number of its meeting, and then its words.
struct Outbox {
    words: Box<[AtomicU32]>,
    /// Where the first whole line starts.
    start: usize,
}

impl Outbox {
    fn new(len: usize) -> Self {
        let words: Box<[_]> = (0..len + 1 + 2 * LINE).map(|_| AtomicU32::new(0)).collect();
        Self {
            start: words.as_ptr().addr().wrapping_neg() / 4 % LINE,
            words,
        }
    }
}

/// Another worker has panicked, so the meeting will not take place.
#[derive(Debug)]
pub(crate) struct Abandoned;

pub(crate) struct Barrier {
    /// Two for each worker, used in turn: nobody gets two meetings ahead of a reader.
    outboxes: Vec<[Outbox; 2]>,
    abandoned: AtomicBool,
}

impl Barrier {
    /// For workers whose messages have at most these lengths.
    pub(crate) fn new(lengths: &[usize]) -> Self {
        let outboxes = lengths
            .iter()
            .map(|&len| [Outbox::new(len), Outbox::new(len)])
            .collect();
        Self {
            outboxes,
            abandoned: AtomicBool::new(false),
        }
    }

    /// Zero for a lone worker, which has nobody to meet.
    pub(crate) fn workers(&self) -> usize {
        self.outboxes.len()
    }

    #[inline]
    fn outbox(&self, worker: usize, meeting: u32) -> &[AtomicU32] {
        let outbox = &self.outboxes[worker][meeting as usize % 2];
        &outbox.words[outbox.start..]
    }

    /// Leaves a message for a meeting, and waits until all workers have. Meetings count from 1.
    #[inline]
    pub(crate) fn meet(
        &self,
        worker: usize,
        meeting: u32,
        message: &[u32],
    ) -> Result<(), Abandoned> {
        let outbox = self.outbox(worker, meeting);
        outbox[1..=message.len()]
            .iter()
            .zip(message)
            .for_each(|(slot, &word)| slot.store(word, Ordering::Relaxed));
        outbox[0].store(meeting, Ordering::Release);
        for other in (0..self.workers()).filter(|&other| other != worker) {
            let (flag, mut looks) = (&self.outbox(other, meeting)[0], 0);
            while flag.load(Ordering::Acquire) != meeting {
                if self.abandoned.load(Ordering::Relaxed) {
                    return Err(Abandoned);
                }
                pause(&mut looks);
            }
        }
        Ok(())
    }

    /// The words of a worker's message for the last meeting, from `offset` on.
    #[inline]
    pub(crate) fn read(
        &self,
        worker: usize,
        meeting: u32,
        offset: usize,
    ) -> impl Iterator<Item = u32> {
        self.outbox(worker, meeting)[1 + offset..]
            .iter()
            .map(|word| word.load(Ordering::Relaxed))
    }

    /// A guard that lets the other workers go if its holder panics.
    pub(crate) fn guard(&self) -> impl Drop {
        struct Guard<'a>(&'a Barrier);
        impl Drop for Guard<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.abandon();
                }
            }
        }
        Guard(self)
    }

    pub(crate) fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }
}
