//! Checks the workers' barrier with loom, which tries each interleaving and each stale read that
//! the memory model allows.

#[allow(
    dead_code,
    reason = "a panic cannot be modelled, so its guard is not used"
)]
#[path = "../src/threads/barrier.rs"]
mod barrier;

mod spin {
    pub use loom::sync::atomic::{AtomicBool, AtomicU32, Ordering};

    pub fn pause(_: &mut u32) {
        loom::thread::yield_now();
    }
}

use std::sync::Arc;

use barrier::Barrier;

fn check(workers: usize, work: fn(&Barrier, usize)) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model.check(move || {
        let barrier = Arc::new(Barrier::new(&vec![1; workers]));
        let spawn = |worker| {
            let barrier = Arc::clone(&barrier);
            loom::thread::spawn(move || work(&barrier, worker))
        };
        let others: Vec<_> = (1..workers).map(spawn).collect();
        work(&barrier, 0);
        others.into_iter().for_each(|other| other.join().unwrap());
    });
}

#[test]
fn each_worker_reads_the_message_of_its_own_meeting() {
    // The third meeting writes over the first.
    check(2, |barrier, worker| {
        for meeting in 1..=3 {
            barrier
                .meet(worker, meeting, &[10 * meeting + worker as u32])
                .unwrap();
            let other = 1 - worker;
            assert_eq!(
                barrier.read(other, meeting, 0).next(),
                Some(10 * meeting + other as u32)
            );
        }
    });
}

#[test]
fn a_worker_that_gives_up_leaves_nobody_waiting() {
    check(2, |barrier, worker| {
        let first = barrier.meet(worker, 1, &[]);
        if worker == 1 {
            assert!(first.is_ok());
            barrier.abandon();
        } else {
            assert!(first.and_then(|()| barrier.meet(worker, 2, &[])).is_err());
        }
    });
}
