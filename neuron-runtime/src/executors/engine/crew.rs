//! The workers of an engine, with the tiles shared out among them.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crossbeam_utils::CachePadded;

use super::plan::Plan;
use super::tile::TileTasks;
use super::worker::Worker;
use crate::error::Result;
use crate::memory::ensure_room;
use crate::state::History;
use crate::task::Task;
use crate::threads::balance::{self, Load};
use crate::threads::barrier::Barrier;

/// The time that the workers run before their shares are first reviewed. It then doubles.
const FIRST_REVIEW: Duration = Duration::from_millis(30);
const LONGEST_REVIEW: Duration = Duration::from_secs(1);
/// Tiles are timed only if each has this many nanoseconds of work in a window, so that reading the
/// clock costs next to nothing.
const WORTH_TIMING: f64 = 5000.0;

pub(super) struct Crew {
    pub(super) workers: Vec<CachePadded<Mutex<Worker>>>,
    pub(super) barrier: Barrier,
    /// Whether the workers' events are in order when they are put end to end.
    pub(super) in_order: bool,
    /// Whether the workers time their tiles.
    pub(super) timing: bool,
    /// The time that is to pass between reviews, and how much has.
    patience: Duration,
    waited: Duration,
}

impl Crew {
    /// A lone worker.
    pub(super) fn new(tiles: Vec<TileTasks>, plan: &Plan) -> Result<Self> {
        let mut worker = Worker::new(0, plan, &[], 0)?;
        worker.tiles = tiles;
        Ok(Self {
            workers: vec![Mutex::new(worker).into()],
            barrier: Barrier::new(&[]),
            in_order: true,
            timing: false,
            patience: FIRST_REVIEW,
            waited: Duration::ZERO,
        })
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Worker> {
        let workers = self.workers.iter_mut();
        workers.map(|worker| worker.get_mut().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn tasks(&mut self) -> impl Iterator<Item = &mut Box<dyn Task>> {
        self.iter_mut()
            .flat_map(|worker| &mut worker.tiles)
            .flat_map(TileTasks::tasks)
    }

    pub(super) fn first(&mut self) -> &mut Worker {
        self.iter_mut().next().expect("there is always a worker")
    }

    /// Shares the tiles out among `count` workers, by the guesses at their work.
    pub(super) fn resize(&mut self, count: usize, plan: &Plan, history: &[History]) -> Result<()> {
        let loads: Vec<Load> = self
            .tiles()
            .iter()
            .map(|(_, tile)| (tile.population, tile.work))
            .collect();
        let mut owners = balance::deal(&loads, count);
        // In lockstep the workers meet after each stage, so equal total loads would not make them
        // wait less.
        if !plan.lockstep {
            owners = balance::improve(&loads, &owners, count).unwrap_or(owners);
        }
        self.assign(&loads, &owners, count, plan, history)?;
        let work = loads.iter().map(|load| load.1).sum::<f64>() * plan.window as f64;
        self.timing = !plan.lockstep
            && (2..loads.len()).contains(&count)
            && work >= WORTH_TIMING * loads.len() as f64;
        Ok(())
    }

    /// Notes that the workers have run for some time. Now and then it levels their shares, by the
    /// time that each tile has taken.
    pub(super) fn review(&mut self, elapsed: Duration, plan: &Plan, history: &[History]) {
        self.waited += elapsed;
        if !self.timing || self.waited < self.patience {
            return;
        }
        (self.patience, self.waited) = (LONGEST_REVIEW.min(2 * self.patience), Duration::ZERO);
        let count = self.workers.len();
        let measure = |(owner, tile): (usize, &mut TileTasks)| {
            // Older times count half as much at each review, since activity changes.
            tile.spent /= 2;
            (owner, (tile.population, tile.spent.as_secs_f64()))
        };
        let (owners, loads): (Vec<usize>, Vec<Load>) =
            self.tiles().into_iter().map(measure).unzip();
        if let Some(owners) = balance::improve(&loads, &owners, count) {
            // Without the memory for new shares, the old ones still serve.
            let _ = self.assign(&loads, &owners, count, plan, history);
        }
    }

    /// All tiles in order, each with its owner.
    fn tiles(&mut self) -> Vec<(usize, &mut TileTasks)> {
        let workers = self.iter_mut().enumerate();
        let mut tiles: Vec<_> = workers
            .flat_map(|(owner, worker)| worker.tiles.iter_mut().map(move |tile| (owner, tile)))
            .collect();
        tiles.sort_by_key(|(_, tile)| tile.place());
        tiles
    }

    /// Gives each tile to its owner. An error changes nothing.
    fn assign(
        &mut self,
        loads: &[Load],
        owners: &[usize],
        count: usize,
        plan: &Plan,
        history: &[History],
    ) -> Result<()> {
        let tiles = self.tiles();
        let longest = |worker: usize| {
            let own = tiles
                .iter()
                .zip(owners)
                .filter(|(_, owner)| **owner == worker);
            plan.longest_message(own.map(|((_, tile), _)| &**tile))
        };
        // A lone worker sends no messages.
        let sizes: Vec<usize> = (0..count).filter(|_| count > 1).map(longest).collect();
        let worker = |index| {
            // The first worker borrows the network's own history.
            let history = if index == 0 { &[] } else { history };
            Worker::new(index, plan, history, sizes.get(index).copied().unwrap_or(0))
        };
        let mut workers = (0..count).map(worker).collect::<Result<Vec<_>>>()?;
        // Each worker has two outboxes.
        let bytes = sizes
            .iter()
            .sum::<usize>()
            .saturating_mul(2 * size_of::<u32>());
        ensure_room(
            bytes,
            format_args!("the spikes that {count} threads exchange"),
        )?;
        self.barrier = Barrier::new(&sizes);

        let mut tiles: Vec<TileTasks> = self
            .iter_mut()
            .flat_map(|worker| worker.tiles.drain(..))
            .collect();
        tiles.sort_by_key(TileTasks::place);
        for (tile, &owner) in tiles.into_iter().zip(owners) {
            workers[owner].tiles.push(tile);
        }
        self.in_order = balance::is_in_order(loads, owners);
        self.workers = workers
            .into_iter()
            .map(|worker| Mutex::new(worker).into())
            .collect();
        Ok(())
    }
}
