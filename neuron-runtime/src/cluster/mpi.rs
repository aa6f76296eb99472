//! Ranks that are MPI processes.
//!
//! Every collective call starts with the same `MPI_Allgather`, which carries the kind of call, and
//! so does the end of a process. A rank that leaves early or goes its own way is therefore noticed
//! at the next call of the others, instead of being waited for.

#![expect(unsafe_code, reason = "MPI is a C library with rules about threads")]

use std::sync::{Mutex, MutexGuard, OnceLock, TryLockError};

use mpi::Threading;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use super::{Call, Messages, Ranks, Transport};
use crate::bytes;
use crate::error::{Error, ErrorKind, Result, ensure};

/// The kind of call, and the length of the message.
const HEADER: usize = 8;
/// The bytes that each rank sends in the first exchange. Longer messages take a second.
const SLOTS: std::ops::RangeInclusive<usize> = 64..=1 << 15;
/// After this many calls, the slots are fitted to the longest message among them.
const CALLS_PER_REVIEW: u32 = 64;

#[derive(Debug)]
struct Mpi;

/// None before this process has joined the others, and after it has left them.
static SESSION: Mutex<Option<Session>> = Mutex::new(None);

struct Session {
    /// A copy of the world, so that no message of the user's own can get mixed up with ours.
    world: SimpleCommunicator,
    /// Dropping it finalises MPI.
    _universe: Universe,
    slot: usize,
    longest: usize,
    calls_since_review: u32,
    outgoing: Vec<u8>,
    calls: Vec<Call>,
    counts: Vec<mpi::Count>,
    starts: Vec<mpi::Count>,
}

// SAFETY: MPI is checked to take calls from any one thread at a time, which the lock ensures.
unsafe impl Send for Session {}

unsafe extern "C" {
    safe fn atexit(callback: extern "C" fn()) -> std::ffi::c_int;
}

/// Joins the other processes, unless this one has already.
pub(crate) fn join() -> Result<Ranks> {
    static RANKS: OnceLock<Result<Ranks>> = OnceLock::new();
    ensure!(
        rayon::current_thread_index().is_none(),
        Unsupported: "a distributed network cannot be built inside a parallel loop, since all ranks must make their calls in one order"
    );
    RANKS.get_or_init(start).clone()
}

fn start() -> Result<Ranks> {
    // A program that finalised MPI by itself could leave the other ranks waiting for ever.
    let Some((universe, threading)) = mpi::initialize_with_threading(Threading::Serialized) else {
        let message = "the program has started MPI itself; build the distributed network first, which starts it";
        return Err(Error::new(ErrorKind::Unsupported, message));
    };
    ensure!(threading >= Threading::Serialized, Unsupported: "this MPI library cannot be used with threads");
    let world = SimpleCommunicator::world().duplicate();
    let ranks = Ranks {
        rank: world.rank() as usize,
        count: world.size() as usize,
        neighbours: neighbours(&world),
        transport: (world.size() > 1).then_some(&Mpi),
    };
    *session() = Some(Session {
        world,
        _universe: universe,
        slot: *SLOTS.start(),
        longest: 0,
        calls_since_review: 0,
        outgoing: Vec::new(),
        calls: Vec::new(),
        counts: Vec::new(),
        starts: Vec::new(),
    });
    atexit(leave);
    Ok(ranks)
}

/// Counts the ranks on this machine that the launcher has bound to the same cores as this one.
fn neighbours(world: &SimpleCommunicator) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let cores = status
        .lines()
        .find(|line| line.starts_with("Cpus_allowed:"));
    let ours = crc32fast::hash(cores.unwrap_or_default().as_bytes());
    let machine = world.split_shared(0);
    let mut all = vec![0; machine.size() as usize];
    machine.all_gather_into(&ours, &mut all[..]);
    all.iter().filter(|&&theirs| theirs == ours).count()
}

/// Tells the others that this process is ending, and finalises MPI.
extern "C" fn leave() {
    // If another thread is in a call, ending without a word makes the launcher stop the others.
    let Some(mut session) = SESSION.try_lock().ok().and_then(|mut held| held.take()) else {
        return;
    };
    if mpi::environment::is_finalized() {
        return std::mem::forget(session);
    }
    session.exchange_slots(Call::Exit, &[], &mut Messages::default());
}

fn session() -> MutexGuard<'static, Option<Session>> {
    match SESSION.try_lock() {
        Ok(session) => session,
        Err(TryLockError::Poisoned(session)) => session.into_inner(),
        Err(TryLockError::WouldBlock) => give_up("two threads use distributed networks at once"),
    }
}

fn with_session<T>(work: impl FnOnce(&mut Session) -> T) -> T {
    let outcome = session().as_mut().map(work);
    outcome.unwrap_or_else(|| give_up("a distributed network is used while the process ends"))
}

/// Ends every rank, for a fault that the others cannot know of.
fn give_up(reason: &str) -> ! {
    eprintln!("error: {reason}");
    SimpleCommunicator::world().abort(1)
}

impl Session {
    /// Exchanges the calls, the lengths, and the messages that fit in a slot.
    fn exchange_slots(&mut self, call: Call, message: &[u8], all: &mut Messages) {
        let len = u32::try_from(message.len()).unwrap_or(u32::MAX);
        self.outgoing.clear();
        (self.outgoing).extend([call as u32, len].into_iter().flat_map(u32::to_le_bytes));
        if HEADER + message.len() <= self.slot {
            self.outgoing.extend_from_slice(message);
        }
        self.outgoing.resize(self.slot, 0);
        all.bytes.resize(self.slot * self.world.size() as usize, 0);
        (self.world).all_gather_into(&self.outgoing[..], &mut all.bytes[..]);

        self.calls.clear();
        all.places.clear();
        for start in (0..all.bytes.len()).step_by(self.slot) {
            let mut header = bytes::words(&all.bytes[start..]).map(|word| word as usize);
            self.calls.push(Call::ALL[header.next().unwrap_or(0)]);
            (all.places).push(start + HEADER..start + HEADER + header.next().unwrap_or(0));
        }
    }

    /// Exchanges messages whose lengths are known.
    fn exchange_whole(&mut self, message: &[u8], all: &mut Messages) {
        self.counts.clear();
        self.starts.clear();
        let mut end = 0;
        for place in &mut all.places {
            *place = end..end + place.len();
            self.counts.push(place.len() as mpi::Count);
            self.starts.push(place.start as mpi::Count);
            end = place.end;
        }
        if mpi::Count::try_from(end).is_err() {
            give_up("the ranks have more than 2 GB to exchange at once; use smaller populations");
        }
        all.bytes.resize(end, 0);
        let mut parts = PartitionMut::new(&mut all.bytes[..], &self.counts[..], &self.starts[..]);
        self.world.all_gather_varcount_into(message, &mut parts);
    }

    /// All ranks see the same lengths, so they choose the same slot.
    fn fit_slot(&mut self, longest: usize) {
        if HEADER + longest <= *SLOTS.end() {
            self.longest = self.longest.max(longest);
        }
        let fitting = (HEADER + self.longest).next_multiple_of(*SLOTS.start());
        self.slot = self.slot.max(fitting);
        self.calls_since_review += 1;
        if self.calls_since_review == CALLS_PER_REVIEW {
            (self.slot, self.longest, self.calls_since_review) = (fitting, 0, 0);
        }
    }
}

impl Transport for Mpi {
    fn all_gather(&self, call: Call, message: &[u8], all: &mut Messages) {
        let agreed = with_session(|session| {
            session.exchange_slots(call, message, all);
            if let Some(discord) = Call::discord(&session.calls) {
                let speaker = session.calls.iter().position(|&call| call != Call::Exit);
                if speaker == Some(session.world.rank() as usize) {
                    eprintln!("error: {discord}");
                }
                return false;
            }
            let longest = all
                .places
                .iter()
                .map(|place| place.len())
                .max()
                .unwrap_or(0);
            if HEADER + longest > session.slot {
                session.exchange_whole(message, all);
            }
            session.fit_slot(longest);
            true
        });
        if !agreed {
            // Every rank knows, so all can end in good order.
            drop(session().take());
            std::process::exit(1);
        }
    }

    fn send(&self, bytes: &[u8]) {
        // Waiting for the receiver keeps the pieces of all ranks from piling up on rank 0.
        with_session(|session| session.world.process_at_rank(0).synchronous_send(bytes));
    }

    fn receive(&self, rank: usize) -> Vec<u8> {
        with_session(|session| {
            session
                .world
                .process_at_rank(rank as mpi::Rank)
                .receive_vec()
                .0
        })
    }
}
